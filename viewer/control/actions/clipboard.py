"""Actions that take rotations in as text, and give them out. Imported when first needed."""

import re
from dataclasses import replace
from functools import lru_cache, partial
from math import pi
from typing import TYPE_CHECKING

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.errors import UsageError
from viewer.notation.labelled import labelled_text
from viewer.notation.numerals import spell
from viewer.notation.snippets import snippet
from viewer.notation.text import MAY_BE_RADIANS, Ambiguous, Parsed, as_text, bare_numbers, parse
from viewer.rotation.frames import Frame
from viewer.scene.attitude import Attitude
from viewer.scene.dialogs import Option, Question
from viewer.scene.state import State

if TYPE_CHECKING:
    from viewer.notation.identify import Interpretations

_LONGEST_PASTE = 20_000


def attitude_from(parsed: Parsed, now: Attitude) -> Attitude:
    """Euler angles bring their convention with them, so that they can stay as they were typed."""
    if parsed.euler is None:
        return now.with_orientation(now.frame.to_opengl(parsed.rotation))
    convention, angles = parsed.euler
    return replace(now, convention=convention).with_angles(angles)


def paste(state: State, text: str) -> None:
    """Take a rotation in any written form. On the Identify page, take its bare numbers."""
    if not text.strip() or len(text) > _LONGEST_PASTE:
        attitude_actions.notify(state, "The clipboard does not hold a rotation.", "warning")
    elif state.page == "Identify" and not state.lecture:
        identify(state, text)
    else:
        enter_rotation(state, text)


@attitude_actions.by_hand
def enter_rotation(state: State, text: str, radians: bool = False) -> None:
    # An earlier paste's buttons would bring that paste back.
    state.notices = [
        notice
        for notice in state.notices
        if not (notice.offer and getattr(notice.offer.choose, "func", None) is _read_again)
    ]
    try:
        parsed = parse(text, state.scene.attitude.frame, radians=radians)
    except Ambiguous as doubt:
        state.dialog = _choice(state, doubt)
        return
    except UsageError as error:
        attitude_actions.notify(state, f"Not pasted: {error}", "error")
        return
    attitude_actions.remember(state)
    state.scene.attitude = attitude_from(parsed, state.scene.attitude)
    _report(state, parsed, text, radians)


def _report(state: State, parsed: Parsed, text: str, radians: bool) -> None:
    """Says how the text was read, with a button for each other way to read it."""
    if parsed.read_as:
        attitude_actions.notify(state, _sentences([parsed.read_as]))
    if doubts := [each for each in parsed.notices if not each.startswith(MAY_BE_RADIANS)]:
        attitude_actions.notify(state, _sentences(doubts), "warning")
    if len(doubts) < len(parsed.notices):
        offer = Option("Read as radians", partial(_read_again, state, text, True))
        attitude_actions.notify(state, _sentences([MAY_BE_RADIANS]), "warning", offer)
    if parsed.own_frame:
        frame, said = parsed.own_frame
        offer = Option(f"Use {frame.name}", partial(_read_again, state, text, radians, frame))
        attitude_actions.notify(state, _sentences([said]), "warning", offer)


@attitude_actions.by_hand
def _read_again(state: State, text: str, radians: bool, frame: Frame | None = None) -> None:
    if frame:
        attitude_actions.set_frame(state, frame)
    enter_rotation(state, text, radians)


def _sentences(clauses: list[str]) -> str:
    # A name such as three.js keeps its small letter.
    return " ".join(
        re.sub(r"^[a-z](?=\w* )", lambda c: c[0].upper(), each) + "." for each in clauses
    )


@lru_cache(maxsize=1)
def readings_for(numbers: tuple[float, ...], frame: Frame) -> "Interpretations":
    from viewer.notation.identify import Interpretations

    return Interpretations(numbers, frame)


def identify(state: State, text: str) -> None:
    try:
        numbers = tuple(bare_numbers(text)) if text.strip() else ()
        if numbers:
            readings_for(numbers, state.scene.attitude.frame)
    except UsageError as error:
        attitude_actions.notify(state, f"Cannot identify these: {error}", "error")
        return
    state.unknown, state.page, state.panel = numbers, "Identify", True


def copy_text(state: State, form: str) -> None:
    attitude = state.scene.attitude
    text = as_text(
        attitude.numbers, form, attitude.frame, attitude.convention, state.preferences.degrees
    )
    if form == "euler":  # As the panel shows them, even out of their usual range.
        angles = attitude.angles * (180 / pi if state.preferences.degrees else 1)
        text = labelled_text(
            text.partition(":")[0], angles.tolist(), state.preferences.degrees, decimals=9
        )
    _copy(state, text)


def copy_code(state: State, library: str) -> None:
    attitude = state.scene.attitude
    _copy(state, code := snippet(library, attitude.numbers))
    if own_frame := parse(code, attitude.frame).own_frame:
        usual = own_frame[0]
        converted = snippet(library, usual.from_opengl(attitude.orientation))
        attitude_actions.notify(
            state,
            f"These numbers are in {attitude.frame.name}, but {library} uses {usual.name}.",
            "warning",
            Option(f"Copy in {usual.name}", partial(_copy, state, converted)),
        )


def _copy(state: State, text: str) -> None:
    state.requests.append(requests.Copy(text))
    attitude_actions.notify(state, f"Copied  {text}")


def _without_numbers(choice: str) -> str:
    label, *_, last = re.split(": | (?=[a-z]+$)", choice)
    label = {"ypr": "yaw pitch roll", "rpy": "roll pitch yaw"}.get(label, label)
    return f"{label}, {last}" if last.isalpha() else label


def _choice(state: State, doubt: Ambiguous) -> Question:
    attitude = state.scene.attitude
    # The numbers are shown once, above, unless only they tell two choices apart.
    short = {
        choice: _without_numbers(choice) + f"  ·  {by}" * bool(by)
        for choice, by in doubt.used_by.items()
    }
    options = [
        Option(
            label if [*short.values()].count(label) == 1 else choice,
            partial(enter_rotation, state, choice),
            attitude_from(parse(choice, attitude.frame), attitude).orientation,
        )
        for choice, label in short.items()
    ]
    numbers = "  ".join(spell(doubt.numbers))  # Without a position or a time.
    options.append(Option("I don't know: identify them", partial(identify, state, numbers)))
    shown = "  ".join(spell(doubt.numbers, 5))
    return Question("What do these numbers mean?", f"{shown}\nPoint at one to see it.", (*options,))
