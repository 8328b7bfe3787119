"""Numbers that nothing explains: what they could mean, as labelled texts to choose from."""

import re

import numpy as np

from viewer.errors import UsageError
from viewer.notation.fields import field_groups
from viewer.notation.interpretations import matrix_layout, skew
from viewer.notation.labelled import FULL_TURN, LabelledRotation, labelled_text, within_a_turn
from viewer.notation.numerals import NUMBER, WrongCount, in_degrees, numbers_in, quoted, value
from viewer.rotation.checks import FAR_OFF
from viewer.rotation.euler import ORDERS, Convention
from viewer.rotation.frames import Frame

EXAMPLE = "such as 'ypr: 30 10 5' or 'wxyz: 1 0 0 0'"

# What three numbers may be: a label, the order in which it takes them, and who writes them so.
_OF_THREE = (
    ("ypr", (0, 1, 2), ""),
    ("rpy", (0, 1, 2), ""),
    ("extrinsic xyz", (0, 1, 2), "ROS, Blender"),
    ("intrinsic zyx", (0, 1, 2), "aerospace, KUKA"),
    ("intrinsic xyz", (0, 1, 2), "three.js, MuJoCo"),
    ("intrinsic yxz", (1, 0, 2), "Unity, Godot"),
    ("rotvec", (0, 1, 2), "OpenCV, UR"),
)
_ZYX = Convention("zyx", intrinsic=True)
_ROTATION_KEY = r"""(?:rot|quat|orient|euler|attitude)[\w ]{0,20}+["']? ?[:=]\s?"""
# A name or a few words that only introduce the numbers, and say nothing of their layout.
_LEAD_IN = r"""(?![^:=]*col)(?:(?:[^:=()\[\]]|[(\[][a-z_ ]*[)\]])*+[:=]|(?:[a-z_]\w*+ ?)++\n)?"""


class Ambiguous(UsageError):
    """The numbers could mean several rotations. Each of `choices` is a text that says which."""

    def __init__(self, numbers: list[float], choices: dict[str, str]) -> None:
        """`choices` maps each text to who writes rotations that way, if anyone is known for it."""
        self.numbers, self.choices, self.used_by = numbers, list(choices), choices
        listed = " or ".join(f"'{text}'" + f" ({by})" * bool(by) for text, by in choices.items())
        super().__init__(
            f"these {len(numbers)} numbers could mean more than one rotation. "
            f"Label them, or try `trackball identify`:\n{listed}"
        )

    def __reduce__(self) -> tuple[type["Ambiguous"], tuple[list[float], dict[str, str]]]:
        return Ambiguous, (self.numbers, self.used_by)


def read_unlabelled(text: str, frame: Frame) -> LabelledRotation:
    """Bare numbers, where their layout leaves one meaning. Otherwise raises `Ambiguous`."""
    if re.search(r"<\w+ \w+ ?= ?[\"']", text):
        raise UsageError('the tag holds no rotation that is known, such as rpy="0 0 1.57"')
    part = _rotation_part(text)
    numbers = numbers_in(part, among_words=True)
    if not numbers:
        raise UsageError(f"no numbers in {quoted(text)}; give a rotation {EXAMPLE}")
    if not np.isfinite(numbers).all():
        raise UsageError(
            f"a rotation cannot hold {'NaN' if np.isnan(numbers).any() else 'infinity'}"
        )
    body = re.sub(rf"\A{_LEAD_IN}", "", part)
    if in_rows(body) and not re.search(r"[a-z]|\A[^']*\]'", re.sub(NUMBER, "", body)):
        return LabelledRotation(
            "matrix", numbers, notices=("the numbers were read as a matrix, by rows",)
        )
    if frame.name == "unity" and len(numbers) == 4 and re.fullmatch(r"\([^()]*\)", text):
        return LabelledRotation(
            "xyzw", numbers, notices=("the numbers were read as Unity's x, y, z, w",)
        )
    raise _doubt(numbers, part, frame)


def check_named_quaternion(wxyz: list[float]) -> None:
    """Raises `Ambiguous` where w looks more like an angle, and x, y and z like its axis."""
    w, *axis = wxyz
    if not abs(np.hypot.reduce(wxyz) - 1) > FAR_OFF or not np.isfinite(wxyz).all():
        return
    length = np.hypot.reduce(axis)
    # 1 0 1 0 is how people type a quarter turn.
    if (abs(length - 1) <= FAR_OFF and abs(w) != 1) or (
        length and abs(w) > max(FULL_TURN, 2 * length)
    ):
        turns = (labelled_text("axis-angle", [*axis, w], unit, None) for unit in _units([w], None))
        choices = dict.fromkeys(turns, "Blender's axis angle, SceneKit")
        raise Ambiguous(wxyz, choices | {labelled_text("wxyz", wxyz, True, None): ""})


def in_rows(text: str) -> bool:
    """Whether the numbers are set out as a matrix, by brackets or else by lines."""
    return any(
        [count for row in re.split(end, text) if (count := len(re.findall(NUMBER, row)))]
        in ([3] * 3, [4] * 3, [4] * 4)
        for end in (r"[;\])}]", r"[\n\])}]")
    )


def either_kind(axes: str, numbers: list[float], degrees: bool | None) -> dict[str, str]:
    """Euler angles whose axes are known, but not whether those turn with the body."""
    return {
        labelled_text(f"{kind} {axes}", numbers, unit, None): ""
        for unit in _units(numbers, degrees)
        for kind in ("intrinsic", "extrinsic")
    }


def _rotation_part(text: str) -> str:
    """Of a record with several lists, the one whose key says that it is the rotation."""
    parts = re.findall(rf"{_ROTATION_KEY}(?:\[[^\[\]]*+\]|\([^()]*+\)|\{{[^{{}}]*+\}})", text)
    if len(parts) == 1 and len(re.findall(NUMBER, parts[0])) in (3, 4):
        others = re.findall(NUMBER, text.replace(parts[0], " "))
        if others and re.search(r"[:=]", text.replace(parts[0], " ")):
            return str(parts[0])
    return text


def _doubt(numbers: list[float], text: str, frame: Frame) -> Ambiguous:
    count = len(numbers)
    if count in (3, 6):  # Six are a position and then a rotation.
        return Ambiguous(numbers[-3:], _of_three(numbers[-3:], text, frame))
    if count == 4:
        return Ambiguous(numbers, _of_four(numbers, in_degrees(text)))
    grid = matrix_layout(np.array(numbers))[:3, :3] if count in (9, 12, 16) else None
    # A line of a log has its quaternion among a time, a position and the like.
    fours = [numbers[at : at + 4] for at in range(count - 3 if 7 <= count <= 20 else 0)]
    fours = [four for four in reversed(fours) if abs(np.hypot.reduce(four) - 1) < FAR_OFF / 10]
    if grid is not None and (not fours or skew(grid) < 0.5 or skew(-grid) < 0.5):
        texts = [
            labelled_text("matrix", way.ravel().tolist(), True, None) for way in (grid, grid.T)
        ]
        return Ambiguous(numbers, dict(zip(texts, ("by rows", "by columns"), strict=True)))
    if not fours:
        raise WrongCount(f"a rotation has 3, 4, 9, 12 or 16 numbers, not {count}")
    return Ambiguous(
        fours[0], {text: by for four in fours[:4] for text, by in _orders(four).items()}
    )


def _orders(four: list[float]) -> dict[str, str]:
    users = {"wxyz": "Eigen, MuJoCo, Blender", "xyzw": "ROS, SciPy, Unity, glTF"}
    return {labelled_text(order, four, True, None): by for order, by in users.items()}


def _of_four(numbers: list[float], degrees: bool | None) -> dict[str, str]:
    """Four numbers of length 1 are hardly ever that by chance."""
    if degrees is None and abs(np.hypot.reduce(numbers) - 1) <= FAR_OFF:
        return _orders(numbers)
    turns = [numbers]
    if abs(np.hypot.reduce(numbers[1:]) - 1) <= FAR_OFF:  # The angle first, as in glRotate.
        last_too = abs(np.hypot.reduce(numbers[:3]) - 1) <= FAR_OFF
        turns.insert(int(last_too), [*numbers[1:], numbers[0]])
    return {
        labelled_text("axis-angle", turn, unit, None): ""
        for turn in turns
        if any(turn[:3])
        for unit in _units(turn[3:], degrees)
    } | _orders(numbers)


def _of_three(numbers: list[float], text: str, frame: Frame) -> dict[str, str]:
    degrees = in_degrees(text)
    units = _units(numbers, degrees)
    choices: dict[str, str] = {}
    for run in field_groups(text):
        named = {field["name"]: value(field["number"]) for field in run}
        if sorted(named) == ["x", "y", "z"] and list(named.values()) == numbers:
            numbers = [named[axis] for axis in "xyz"]
    if sorted(letters := re.findall(r"\b([ypr]) ?[:=]", text)[-3:]) == [*"pry"]:
        ypr = [numbers[letters.index(letter)] for letter in "ypr"]
        choices |= {labelled_text("ypr", ypr, unit, None): "by the letters" for unit in units}
    for axes in re.findall(r"(?<![a-z])[sr]?([xyz]{3})\b", text)[:1]:
        if axes in ORDERS:
            choices |= either_kind(axes, numbers, degrees)
            if len(set(axes)) == 3:
                choices |= either_kind(axes, [numbers["xyz".index(a)] for a in axes], degrees)
    # Where the frame's own angles are one of the rows, they are offered once, by name.
    same = {"intrinsic zyx": "ypr", "extrinsic xyz": "rpy"} if frame.ypr == _ZYX else {}
    for unit in units:
        for label, order, used_by in _OF_THREE:
            listed = [numbers[index] for index in order]
            choice = labelled_text(same.get(label, label), listed, unit, None)
            choices[choice] = choices.get(choice) or used_by
    return choices


def _units(angles: list[float], degrees: bool | None) -> list[bool]:
    """Degrees or not, the likelier first."""
    if degrees is not None or not within_a_turn(angles):
        return [degrees is not False]
    return [False, True] if LabelledRotation("ypr", angles).may_be_radians else [True, False]
