"""Reads the labelled forms, such as `ypr: 30 10 5`."""

import re
from dataclasses import replace
from difflib import get_close_matches
from itertools import permutations

from viewer.errors import UsageError, unknown_name
from viewer.notation.choices import EXAMPLE, Ambiguous, either_kind, in_rows
from viewer.notation.fields import surely_unit, turn_of_w, with_unit
from viewer.notation.labelled import LabelledRotation
from viewer.notation.numerals import NUMBER, UNIT, in_degrees, numbers_in, quoted
from viewer.rotation.euler import Convention

LABELS = [
    "wxyz", "xyzw", "ypr", "rpy", "intrinsic", "extrinsic", "axis-angle", "rotvec", "matrix",
    "look-at",
]  # fmt: skip

_YPR = ("yaw", "pitch", "roll")
# Other spellings, once everything but letters is gone.
_SPELLINGS = {label.replace("-", ""): label for label in LABELS if "trinsic" not in label} | {
    "qwqxqyqz": "wxyz", "qxqyqzqw": "xyzw", "axis": "axis-angle",
} | {"".join(names): "ypr" for names in permutations(_YPR)}  # fmt: skip
_FILLER = (
    r"\b(?:quat(?:ernion)?|q|rot(?:ation)?|orientation|attitude|euler|angles"
    r"|the|my|is|are|in|and|order|format)\b"
)
_EULER = r"((?:in|ex)trinsic)?([xyz]+)?((?:in|ex)trinsic)?"
_AXIS_NAME = r"\br?([xyz]) ?[:=]"
_NEGATED = r"[a-z]-[.0-9]|\b(?:inver|conjugate|transpose|not\b|jpl)"
_INNER_WORDS = {"axis-angle": "angle", "look-at": "up"}


def read_label(text: str) -> LabelledRotation | None:
    """What tidied, lower-case text means, if it opens with a label."""
    # Names that only repeat the order of a rotation vector or of roll, pitch and yaw.
    if re.match(r"rpy|rot(?:ation)?.?vec", text) and re.findall(_AXIS_NAME, text) == [*"xyz"]:
        text = re.sub(_AXIS_NAME, " ", text)
    first = re.search(NUMBER, text)
    head = text[: first.start()] if first else text
    body = text[len(head) :]
    label = _label(head) or _legend(head)
    if not label:  # It may follow a variable's name, which means nothing.
        variable, _, head = head.partition("=")
        if not (re.fullmatch(r"[\w. ]+", variable) and (label := _label(head))):
            _refuse_near_miss(f"{variable}={head}".removesuffix("="))
            return None
    numbers_in(head, among_words=True)  # Refuses what is left of a broken first number.
    if label in _INNER_WORDS:
        body = re.sub(rf"\b{_INNER_WORDS[label]}\b", " ", body, count=1)
    if not re.fullmatch(rf"{label} ?:\s?", head) and re.search(r"[a-z]['\"]? ?[:=]", body):
        return None  # One entry of a record.
    numbers, degrees = numbers_in(body), in_degrees((head + body).replace("_", " "))
    if "pitch" in head and len(numbers) == 3:
        listed = sorted(_YPR, key=head.find)
        numbers = [numbers[listed.index(angle)] for angle in _YPR]
    if label in ("wxyz", "xyzw") and len(numbers) == 4 and degrees is not None:
        wxyz = [numbers[label.index(part)] for part in "wxyz"]
        if re.search(UNIT, body) and not surely_unit(wxyz):
            return turn_of_w(wxyz, degrees, body)
    written = with_unit(label, numbers, degrees, body)
    if re.fullmatch("[xyz]{3}", label) and len(numbers) == 3:
        raise Ambiguous(numbers, either_kind(label, numbers, written.degrees))
    if label == "matrix" and not re.fullmatch(r"matrix ?:\s?", head) and not in_rows(body):
        return replace(written, notices=("the matrix was read by rows",))
    if head.count("=") > 1 or re.match(r"\w+ ?=.*:", head):
        return replace(written, notices=(*written.notices, f"the label was read as {label}"))
    return written


def convention_named(name: str) -> Convention:
    """From words such as "intrinsic zyx"."""
    label = _label(name.lower()) or ""
    kind, _, axes = label.partition(" ")
    if re.fullmatch("[xyz]{3}", label):
        raise UsageError(f"say which is meant: 'intrinsic {label}' or 'extrinsic {label}'")
    if not axes:
        raise UsageError(f"{quoted(name)} is not an Euler convention such as 'intrinsic zyx'")
    return Convention(axes, kind == "intrinsic")


def _label(head: str) -> str | None:
    words = re.sub(r"rot(?:ation)?[\s-]vec(?:tor)?", "rotvec", head.replace("_", " "))
    name = re.sub(r"[\W_]", "", re.sub(_FILLER, "", re.sub(UNIT, "", words)))
    euler = re.fullmatch(_EULER, name)
    if name in _SPELLINGS:
        return _SPELLINGS[name]
    if euler and (kind := euler[1] or euler[3]):
        if not euler[2]:
            raise UsageError(f"'{kind}' needs the order of the axes, such as '{kind} zyx: 30 10 5'")
        return f"{kind} {euler[2]}"
    return name if euler and len(name) == 3 else None


def _legend(head: str) -> str | None:
    """The order that ends a sentence such as "the orientation (x, y, z, w) is"."""
    legend = re.fullmatch(r"[a-z ]+[(\[]([wxyzq, ]+)[)\]](?: is)?[\s:=(\[]*", head)
    label = _label(legend[1]) if legend and not re.search(_NEGATED, head) else None
    return label if label in ("wxyz", "xyzw") else None


def _refuse_near_miss(head: str) -> None:
    """A mistyped or negated label must not pass for no label at all."""
    words = re.findall(r"[a-z]+(?:-[a-z]+)*", head)
    if set(words) & set(LABELS):
        if re.search(_NEGATED, head):
            label = quoted(head.strip(":=[( "))
            raise UsageError(f"cannot read the label {label}; use one {EXAMPLE}")
    elif len(words) == 1 and not any(label in words[0] for label in LABELS):
        shuffled = sorted(words[0]) in map(sorted, LABELS)
        if shuffled or get_close_matches(words[0], LABELS, cutoff=0.75):
            raise unknown_name("label", words[0], LABELS)
