"""Actions that paste and copy rotations as text. This module is imported when first needed."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache, partial
from math import pi
from typing import TYPE_CHECKING

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.errors import UsageError
from viewer.notation.labelled_rotation import format_labelled
from viewer.notation.numerals import format_numbers
from viewer.notation.snippets import snippet
from viewer.notation.text import (
    MAY_BE_RADIANS,
    Ambiguous,
    Parsed,
    bare_numbers,
    format_rotation,
    parse,
)
from viewer.rotation.frames import Frame
from viewer.scene.attitude import Attitude
from viewer.scene.dialogs import Notice, Option, QuestionDialog
from viewer.scene.state import State

if TYPE_CHECKING:
    from viewer.notation.identify import InterpretationRanker

_MAX_PASTE_CHARACTERS = 20_000
_SPELLED_OUT_FORMS = {"ypr": "yaw pitch roll", "rpy": "roll pitch yaw"}


def attitude_from_parsed(parsed: Parsed, current: Attitude) -> Attitude:
    """Return the attitude for a parsed rotation, in the current attitude's mode and frame.

    Euler angles bring their convention with them, so that they can stay as they were typed.
    """
    if parsed.euler is None:
        return current.with_orientation(current.frame.to_opengl(parsed.rotation))
    convention, angles = parsed.euler
    return replace(current, convention=convention).with_angles(angles)


def paste(state: State, text: str) -> None:
    """Set the attitude from pasted text. On the Identify page, identify its numbers instead."""
    if not text.strip() or len(text) > _MAX_PASTE_CHARACTERS:
        attitude_actions.notify(state, "The clipboard does not hold a rotation.", "warning")
    elif state.page == "Identify" and not state.lesson:
        identify_numbers(state, text)
    else:
        enter_rotation(state, text)


@attitude_actions.requires_manual_attitude
def enter_rotation(state: State, text: str, radians: bool = False) -> None:
    """Set the attitude from a rotation in any written form, as one undo step.

    Ambiguous text opens a question, and text that cannot be read shows an error. `radians` is the
    unit of angles that state none.
    """
    # An earlier paste's buttons would bring that paste back.
    state.notices = [notice for notice in state.notices if not _offers_to_paste_again(notice)]
    try:
        parsed = parse(text, state.scene.attitude.frame, radians=radians)
    except Ambiguous as ambiguity:
        state.dialog = _ambiguity_question(state, ambiguity)
        return
    except UsageError as error:
        attitude_actions.notify(state, f"Not pasted: {error}", "error")
        return
    attitude_actions.begin_undo_step(state)
    state.scene.attitude = attitude_from_parsed(parsed, state.scene.attitude)
    _report_how_parsed(state, parsed, text, radians)


@lru_cache(maxsize=1)
def find_interpretations(numbers: tuple[float, ...], frame: Frame) -> "InterpretationRanker":
    """Return the ways to read some numbers as a rotation. The last result is cached."""
    from viewer.notation.identify import InterpretationRanker

    return InterpretationRanker(numbers, frame)


def identify_numbers(state: State, text: str) -> None:
    """Open the Identify page on the numbers in this text. Empty text clears the page.

    Text that cannot be identified gives an error notice, and leaves the page as it was.
    """
    try:
        numbers = tuple(bare_numbers(text)) if text.strip() else ()
        if numbers:
            find_interpretations(
                numbers, state.scene.attitude.frame
            )  # Raises now, not while drawing.
    except UsageError as error:
        attitude_actions.notify(state, f"Cannot identify these: {error}", "error")
        return
    state.numbers_to_identify = numbers
    state.page = "Identify"
    state.show_panel = True


def copy_text(state: State, form: str) -> None:
    """Copy the attitude in a written form such as "wxyz" or "euler", in the current frame."""
    attitude = state.scene.attitude
    degrees = state.preferences.use_degrees
    text = format_rotation(
        attitude.orientation_in_frame, form, attitude.frame, attitude.convention, degrees
    )
    if form == "euler":  # Copy the angles as the panel shows them, even out of their usual range.
        label = text.partition(":")[0]
        angles = attitude.angles * (180 / pi) if degrees else attitude.angles
        text = format_labelled(label, angles.tolist(), degrees, decimals=9)
    _copy(state, text)


def copy_code(state: State, library: str) -> None:
    """Copy the attitude as a line of code for a library.

    If that library uses another frame than the current one, warn and offer to convert.
    """
    attitude = state.scene.attitude
    code = snippet(library, attitude.orientation_in_frame)
    _copy(state, code)
    if frame_mismatch := parse(code, attitude.frame).program_frame:
        library_frame, _ = frame_mismatch
        converted = snippet(library, library_frame.from_opengl(attitude.orientation))
        attitude_actions.notify(
            state,
            f"These numbers are in {attitude.frame.name}, but {library} uses {library_frame.name}.",
            "warning",
            Option(f"Copy in {library_frame.name}", partial(_copy, state, converted)),
        )


def _copy(state: State, text: str) -> None:
    """Put text on the clipboard, and show a notice of it."""
    state.requests.append(requests.CopyText(text))
    attitude_actions.notify(state, f"Copied  {text}")


def _report_how_parsed(state: State, parsed: Parsed, text: str, radians: bool) -> None:
    """Show notices of how the text was read, with a button for each other way to read it."""
    if parsed.read_as:
        attitude_actions.notify(state, _as_sentence(parsed.read_as))
    if parsed.other_warnings:
        attitude_actions.notify(
            state, " ".join(map(_as_sentence, parsed.other_warnings)), "warning"
        )
    if parsed.may_be_radians:
        button = Option("Read as radians", partial(_paste_again, state, text, radians=True))
        attitude_actions.notify(state, _as_sentence(MAY_BE_RADIANS), "warning", button)
    if parsed.program_frame:
        frame, explanation = parsed.program_frame
        button = Option(f"Use {frame.name}", partial(_paste_again, state, text, radians, frame))
        attitude_actions.notify(state, _as_sentence(explanation), "warning", button)


@attitude_actions.requires_manual_attitude
def _paste_again(state: State, text: str, radians: bool, frame: Frame | None = None) -> None:
    """Enter the same text again, in another unit or after switching to another frame."""
    if frame:
        attitude_actions.set_frame(state, frame)
    enter_rotation(state, text, radians)


def _offers_to_paste_again(notice: Notice) -> bool:
    """Return whether the notice has a button that enters an earlier paste in another way."""
    if notice.button is None:
        return False
    callback = notice.button.on_choose
    return isinstance(callback, partial) and callback.func is _paste_again


def _as_sentence(clause: str) -> str:
    """Return a clause with a capital and a full stop. A name such as three.js keeps its case."""
    return re.sub(r"^[a-z](?=\w* )", lambda match: match[0].upper(), clause) + "."


def _ambiguity_question(state: State, ambiguity: Ambiguous) -> QuestionDialog:
    """Return the dialog that asks which of several rotations some pasted numbers mean."""
    attitude = state.scene.attitude
    labels = {
        choice: _short_label(choice, used_by) for choice, used_by in ambiguity.used_by.items()
    }
    label_counts = Counter(labels.values())
    options = []
    for choice, label in labels.items():
        # The numbers are shown once, above, unless only they tell two choices apart.
        unique_label = label if label_counts[label] == 1 else choice
        preview = attitude_from_parsed(parse(choice, attitude.frame), attitude).orientation
        options.append(Option(unique_label, partial(enter_rotation, state, choice), preview))

    exact_numbers = "  ".join(format_numbers(ambiguity.numbers))  # Without a position or a time.
    options.append(
        Option("I don't know: identify them", partial(identify_numbers, state, exact_numbers))
    )
    rounded_numbers = "  ".join(format_numbers(ambiguity.numbers, 5))
    text = f"{rounded_numbers}\nPoint at one to see it."
    return QuestionDialog("What do these numbers mean?", text, tuple(options))


def _short_label(choice: str, used_by: str) -> str:
    """Return a button's label for a labelled rotation: its form and unit, without its numbers.

    "ypr: 1 2 3 rad" gives "yaw pitch roll, rad". `used_by` names programs that write that form.
    """
    form, *_, last_field = re.split(": | (?=[a-z]+$)", choice)
    label = _SPELLED_OUT_FORMS.get(form, form)
    if last_field.isalpha():
        label += f", {last_field}"
    if used_by:
        label += f"  ·  {used_by}"
    return label
