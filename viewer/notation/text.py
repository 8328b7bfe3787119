"""One rotation as text, in and out.

`numerals` finds the numbers. `printed` says what they mean in a known form and `labels` under a
label; failing both, `choices` says what they could mean. This builds the rotation from that.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError, unknown_name
from viewer.notation.choices import EXAMPLE, Ambiguous, read_unlabelled
from viewer.notation.fields import field_groups, under_heading
from viewer.notation.labelled import COUNTS, FULL_TURN, LabelledRotation, labelled_text
from viewer.notation.labels import LABELS, read_label
from viewer.notation.numerals import WrongCount, numbers_in, tidy, value, with_decimal_points
from viewer.notation.program_output import has_known_form, numbers_of_known_form, recognise
from viewer.rotation import checks
from viewer.rotation.euler import Convention
from viewer.rotation.frames import Frame, frame_named
from viewer.rotation.rotation import Rotation, from_unit_wxyz

__all__ = ["FORMS", "Ambiguous", "Parsed", "as_text", "bare_numbers", "parse"]

FORMS = ("wxyz", "xyzw", "euler", "axis-angle", "rotvec", "matrix")
MAY_BE_RADIANS = "the angles were read as degrees, but may be radians"

_IN_WORDS = {
    "wxyz": "a quaternion with w first", "xyzw": "a quaternion with w last",
    "matrix": "a matrix by rows", "columns": "a matrix by columns", "ypr": "yaw, pitch and roll",
    "axis-angle": "an axis and an angle", "rotvec": "a rotation vector",
}  # fmt: skip
# Our own label and plain numbers, which no program's form need be tried on.
_PLAINLY_OURS = rf"(?:{'|'.join(LABELS)})(?: [xyz]{{3}})?: [-+.e0-9 ]*+(?:deg|rad)?"


@dataclass(frozen=True)
class Parsed:
    rotation: Rotation
    """In the numbers of the frame that `parse` was given."""
    euler: tuple[Convention, Array] | None = None
    """Euler angles exactly as they were typed, in radians."""
    notices: tuple[str, ...] = ()
    """Whatever was mended or assumed."""
    read_as: str | None = None
    """Which program's form it was taken for, as a sentence."""
    own_frame: tuple[Frame, str] | None = None
    """That program's frame, if it is not the one given, and a sentence that says so."""

    @property
    def notes(self) -> list[str]:
        """All that a command has to say about the reading."""
        notes = [self.read_as] if self.read_as else []
        if self.own_frame:
            notes.append(f"{self.own_frame[1]}; --frame {self.own_frame[0].name} changes that")
        return [*notes, *self.notices]


def parse(text: str, frame: Frame, *, radians: bool = False) -> Parsed:
    """Read a labelled form, a program's output or a line of code.

    Angles that have no unit are degrees, unless `radians`. Raises `Ambiguous` for numbers that
    could mean two things, and `UsageError` for anything else.
    """
    text = tidy(text)
    if not text:
        raise UsageError(f"the rotation is empty; give one {EXAMPLE}")
    if (pointed := with_decimal_points(text)) and not has_known_form(text):
        with suppress(WrongCount):
            parsed = _parse(pointed, frame, radians)
            return _with_notices(parsed, "commas were read as decimal points")
    try:
        return _parse(text, frame, radians)
    except WrongCount:
        if (times := re.sub(r"(?i)(?<=[1-9]) pi\b", "*pi", text)) == text:
            raise
    return _with_notices(_parse(times, frame, radians), "a number before π was read as its factor")


def bare_numbers(text: str) -> list[float]:
    """The numbers in the order written, whatever their labels. Of a pose, its rotation's."""
    text = tidy(text)
    if as_written := numbers_of_known_form(text):
        return as_written
    text = text.lower()
    pointed = with_decimal_points(text)
    for run in field_groups(pointed or text):
        if sorted(field["name"] for field in run) == ["w", "x", "y", "z"]:
            return [value(field["number"]) for field in run]
    if pointed and len(numbers := numbers_in(pointed, among_words=True)) in (3, 4, 9, 12, 16):
        return numbers
    return numbers_in(text, among_words=True)


def as_text(
    rotation: Rotation, form: str, frame: Frame, convention: Convention, degrees: bool
) -> str:
    """A rotation that is already in `frame`'s numbers, as a labelled line that `parse` reads."""
    match form:
        case "wxyz" | "xyzw":
            numbers, degrees = rotation.as_quat(form), True
        case "euler":
            form = "ypr" if convention == frame.ypr else str(convention)
            numbers = convention.from_quaternion(rotation.as_quat("wxyz"))
            numbers = np.degrees(numbers) if degrees else numbers
        case "axis-angle":
            numbers = np.append(*rotation.as_axis_angle(degrees=degrees))
        case "rotvec":
            numbers = rotation.as_rotvec(degrees=degrees)
        case "matrix":
            numbers = rotation.as_matrix().ravel()
        case _:
            raise unknown_name("form", form, list(FORMS))
    return labelled_text(form, numbers.tolist(), degrees, decimals=9)


def _parse(text: str, frame: Frame, radians: bool) -> Parsed:
    try:
        written = _meaning(text, frame)
    except Ambiguous as doubt:
        _parse(doubt.choices[0], frame, radians)  # Offer none where none helps, as for a mirror.
        raise
    if radians and written.degrees is None:
        written = replace(written, degrees=False)
    program = written.program
    own = frame_named(program.frame) if program and program.frame else frame
    parsed = _with_notices(_build(written, own), *written.notices, *_doubts_of_unit(written))
    if program:
        unit = f" in {'radians' if written.degrees is False else 'degrees'}" * bool(written.angles)
        meaning = _IN_WORDS.get(written.label, f"{written.label} angles")
        parsed = replace(parsed, read_as=f"read by the rules of {program.name}: {meaning}{unit}")
    if program and own != frame:
        said = (
            f"{program.name} uses the {own.name} frame, but the numbers were taken in {frame.name}"
        )
        euler = parsed.euler if parsed.euler and parsed.euler[0].is_plain else None
        return replace(parsed, euler=euler, own_frame=(own, said))
    source = frame_named(written.frame) if written.frame else frame
    if source == frame:
        return parsed
    notice = f"the numbers were in the {source.name} frame, and were converted to {frame.name}"
    rotation = frame.from_opengl(source.to_opengl(parsed.rotation))
    return Parsed(rotation, None, (*parsed.notices, notice))


def _meaning(text: str, frame: Frame) -> LabelledRotation:
    lower = text.lower()
    known = None if re.fullmatch(_PLAINLY_OURS, lower) else recognise(text)
    if written := known or read_label(lower):
        return written
    table = under_heading(text)
    return (table and recognise(table)) or read_unlabelled(lower, frame)


def _doubts_of_unit(written: LabelledRotation) -> list[str]:
    if written.may_be_radians:
        return [f"{MAY_BE_RADIANS}: add 'rad' if they are"]
    if written.degrees is False and any(abs(angle) > FULL_TURN for angle in written.angles):
        return ["the angles were read as radians, but go beyond a full turn, as degrees would"]
    return []


def _with_notices(parsed: Parsed, *notices: str) -> Parsed:
    return replace(parsed, notices=(*notices, *parsed.notices))


def _build(written: LabelledRotation, frame: Frame) -> Parsed:
    label, numbers, degrees = written.label, np.array(written.numbers), written.degrees is not False
    counts = COUNTS.get(label, (3,))
    if len(numbers) not in counts:
        wanted, name = " or ".join(map(str, counts)), label.replace("columns", "matrix")
        raise WrongCount(f"'{name}' needs {wanted} numbers, not {len(numbers)}")
    match label:
        case "wxyz" | "xyzw":
            q, notices = checks.unit_quaternion(numbers[[label.index(part) for part in "wxyz"]])
            return Parsed(from_unit_wxyz(q), None, tuple(notices))
        case "axis-angle":
            return Parsed(Rotation.from_axis_angle(numbers[:3], numbers[3], degrees=degrees))
        case "rotvec":
            return Parsed(Rotation.from_rotvec(numbers, degrees=degrees))
        case "look-at":
            up = numbers[3:] if len(numbers) == 6 else None
            return Parsed(Rotation.look_at(numbers[:3], up, frame=frame.name))
        case "matrix" | "columns":
            grid = numbers.reshape(-1, 3 if len(numbers) == 9 else 4)
            return _matrix(grid.T if label == "columns" else grid)
    kind, _, axes = label.partition(" ")
    convention = Convention(axes, kind == "intrinsic") if axes else frame.ypr
    radians = checks.radians(checks.finite(numbers, "Euler angles", 3), degrees)
    radians = radians[::-1].copy() if label == "rpy" else radians
    return Parsed(from_unit_wxyz(convention.to_quaternion(radians)), (convention, radians))


def _matrix(grid: Array) -> Parsed:
    """The rotation of a 3×3 matrix, or of a 3×4 or 4×4 transform."""
    checks.finite(grid, "a matrix", *grid.shape)
    notices = []
    if len(grid) == 4 and np.abs(grid[3, :3]).max() > 1e-6:
        if np.abs(grid[:3, 3]).max() > 1e-6:
            raise UsageError("a 4×4 transform ends in the row 0 0 0 1, and this matrix does not")
        grid = grid.T
        notices.append("the translation is in the last row, so the matrix was transposed")
    if grid[:3, 3:].any():
        notices.append("the translation was left out")
    q, mended = checks.quaternion_of_matrix(grid[:3, :3])
    return Parsed(from_unit_wxyz(q), None, (*notices, *mended))
