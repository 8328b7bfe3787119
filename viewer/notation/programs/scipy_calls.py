"""The `from_*` calls of SciPy's Rotation and of ours. They are read as text, and never run."""

import math
import re
from functools import partial

from viewer.errors import UsageError
from viewer.notation.forms import PasteFormat, code_numbers
from viewer.notation.labelled import LabelledRotation, Program
from viewer.notation.numerals import quoted

SCIPY = Program("SciPy", None, "scipy.spatial.transform.Rotation")
OURS = Program("Trackball", None, "docs/python.md")

_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def _bind(body: str, parameters: str) -> dict[str, str]:
    """Each argument's text by name. Those after a * can be given only by name."""
    pieces, depth = [""], 0
    for letter in body:
        depth += (letter in "([") - (letter in ")]")
        if letter == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += letter
    positions, names = parameters.partition("*")[0].split(), parameters.split()
    bound: dict[str, str] = {}
    for index, piece in enumerate(filter(None, map(str.strip, pieces))):
        name, text = re.split(r" ?= ?", piece, maxsplit=1) if "=" in piece else ("", piece)
        name = name or (positions[index] if index < len(positions) else "")
        if name not in names or name in bound:
            raise UsageError(f"cannot place the argument {quoted(piece)}")
        bound[name] = text
    return bound


def _flag(bound: dict[str, str], name: str, default: bool = False) -> bool:
    if name in bound and bound[name].lower() not in _TRUTH:
        raise UsageError(f"{name} must be True or False, not {quoted(bound[name])}")
    return _TRUTH[bound[name].lower()] if name in bound else default


def _numbers(text: str) -> list[float]:
    """A list, perhaps with one factor, as in `np.pi/2 * np.array([0, 0, 1])`."""
    listing = r"(?P<list>\(? ?\[[^*]*\] ?\)?)"
    before = re.fullmatch(rf"(?P<factor>[^\[\],]+?) ?\* ?{listing}", text)
    if scaled := before or re.fullmatch(rf"{listing} ?\* ?(?P<factor>[^\[\],]+)", text):
        factor = code_numbers(scaled["factor"].lower())
        if len(factor) == 1 and "(" in scaled["list"]:  # A plain list would be repeated instead.
            return [factor[0] * each for each in code_numbers(scaled["list"].lower())]
    return code_numbers(text.lower())


def _call(label: str, parameters: str, body: str, _: str) -> LabelledRotation:
    try:
        bound = _bind(body, parameters)
    except UsageError:
        if re.search("[a-df-z]", body, re.IGNORECASE):
            raise
        bound = {parameters.split()[0]: body}  # Numbers that lack their brackets.
    label = next((order for order in ("wxyz", "xyzw") if order in bound), label)
    numbers = _numbers(bound.get(label) or bound.get(parameters.split()[0], ""))
    label = "wxyz" if _flag(bound, "scalar_first") else label
    return LabelledRotation(label, numbers, _flag(bound, "degrees"))


def _euler(body: str, _: str) -> LabelledRotation:
    bound = _bind(body, "seq angles degrees * intrinsic axes")
    given = bound.get("seq") or bound.get("axes", "")
    if not (axes := re.fullmatch(r"""["'] ?([xyz]{1,3}|[XYZ]{1,3}) ?["']""", given)):
        raise UsageError("from_euler needs its axes, all small or all capitals, such as 'ZYX'")
    order, numbers = axes[1].lower(), _numbers(bound.get("angles", ""))
    if len(numbers) != len(order):
        raise UsageError(f"'{axes[1]}' needs one angle for each axis, not {len(numbers)} in all")
    kind = "intrinsic" if _flag(bound, "intrinsic", axes[1].isupper()) else "extrinsic"
    if len(order) < 3:  # Filled out with angles of 0.
        if len(set(order)) < len(order):
            raise UsageError(f"'{axes[1]}' turns twice in a row about one axis")
        angles = dict(zip(order, numbers, strict=True))
        order = "xyz" if order[0] <= order[-1] else "zyx"
        numbers = [angles.get(axis, 0.0) for axis in order]
    return LabelledRotation(f"{kind} {order}", numbers, _flag(bound, "degrees"))


def _mrp(body: str, text: str) -> LabelledRotation:
    """Modified Rodrigues parameters: the axis, times the tangent of a quarter of the angle."""
    axis = _call("mrp", "mrp", body, text).numbers
    angle = 4 * math.atan(math.hypot(*axis))
    return LabelledRotation("axis-angle", [*(axis if any(axis) else [1, 0, 0]), angle], False)


_QUAT = partial(_call, "xyzw", "quat * scalar_first wxyz xyzw")

FORMS = (
    PasteFormat(OURS, r"\bfrom_quat(?= \( (?:wxyz|xyzw) =)", "", read=_QUAT),
    PasteFormat(OURS, r"\bfrom_euler", "", read=_euler, cue=r"\bintrinsic ="),
    PasteFormat(SCIPY, r"\bfrom_quat", "", read=_QUAT),
    PasteFormat(SCIPY, r"\bfrom_euler", "", read=_euler),
    PasteFormat(SCIPY, r"\bfrom_mrp", "", read=_mrp),
    PasteFormat(SCIPY, r"\bfrom_rotvec", "", read=partial(_call, "rotvec", "rotvec degrees")),
    PasteFormat(
        SCIPY, r"\bfrom_(?:matrix|dcm)", "", read=partial(_call, "matrix", "matrix * assume_valid")
    ),
)
