"""The `from_*` calls of SciPy's Rotation and of ours. They are read as text, and never run.

A signature here is a call's parameter names, separated by spaces. As in Python, those after a `*`
can be given only by keyword.
"""

import math
import re

from viewer.errors import UsageError, quoted
from viewer.notation.labelled_rotation import LabelledRotation, Program
from viewer.notation.paste_format import PasteFormat, numbers_in_code

SCIPY = Program("SciPy", frame=None, document="scipy.spatial.transform.Rotation")
TRACKBALL = Program("Trackball", frame=None, document="docs/reference/python.md")

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_ARRAY = r"(?P<array>\(? ?\[[^*]*\] ?\)?)"
_FACTOR_THEN_ARRAY = rf"(?P<factor>[^\[\],]+?) ?\* ?{_ARRAY}"
_ARRAY_THEN_FACTOR = rf"{_ARRAY} ?\* ?(?P<factor>[^\[\],]+)"
_LETTER_OTHER_THAN_EXPONENT = "[a-df-z]"
_QUOTED_AXES = r"""["'] ?([xyz]{1,3}|[XYZ]{1,3}) ?["']"""


def _split_arguments(body: str) -> list[str]:
    """Split a call's arguments at the commas that are outside all brackets."""
    arguments = [""]
    depth = 0
    for character in body:
        if character in "([":
            depth += 1
        elif character in ")]":
            depth -= 1
        if character == "," and depth == 0:
            arguments.append("")
        else:
            arguments[-1] += character
    return [argument.strip() for argument in arguments if argument.strip()]


def bind_arguments(body: str, signature: str) -> dict[str, str]:
    """Return each argument's text by its parameter's name, or raise `UsageError`."""
    names = signature.split()
    positional_names = signature.partition("*")[0].split()
    arguments: dict[str, str] = {}
    for index, argument in enumerate(_split_arguments(body)):
        name, value = "", argument
        if "=" in argument:
            name, value = re.split(r" ?= ?", argument, maxsplit=1)
        if not name and index < len(positional_names):
            name = positional_names[index]
        if name not in names or name in arguments:
            raise UsageError(f"cannot place the argument {quoted(argument)}")
        arguments[name] = value
    return arguments


def _boolean_argument(arguments: dict[str, str], name: str, default: bool = False) -> bool:
    """Return the value of an argument that must be True or False, if it is given."""
    if name not in arguments:
        return default
    if arguments[name].lower() not in _BOOLEANS:
        raise UsageError(f"{name} must be True or False, not {quoted(arguments[name])}")
    return _BOOLEANS[arguments[name].lower()]


def _read_array(text: str) -> list[float]:
    """Return the numbers of an array, which may have one factor: `pi/2 * np.array([0, 0, 1])`."""
    product = re.fullmatch(_FACTOR_THEN_ARRAY, text) or re.fullmatch(_ARRAY_THEN_FACTOR, text)
    if product:
        factor = numbers_in_code(product["factor"].lower())
        # Normalised text keeps only the brackets of `np.array(…)`. Python repeats a plain list.
        if len(factor) == 1 and "(" in product["array"]:
            return [factor[0] * number for number in numbers_in_code(product["array"].lower())]
    return numbers_in_code(text.lower())


def _read_call(body: str, label: str, signature: str) -> LabelledRotation:
    """Read a call whose first parameter is an array, which gets `label`.

    For a quaternion, the keywords `wxyz`, `xyzw` and `scalar_first` override the label.
    """
    first_parameter = signature.split()[0]
    try:
        arguments = bind_arguments(body, signature)
    except UsageError:
        if re.search(_LETTER_OTHER_THAN_EXPONENT, body, re.IGNORECASE):
            raise
        arguments = {first_parameter: body}  # Numbers that lack their brackets.
    if "wxyz" in arguments:
        label = "wxyz"
    numbers = _read_array(arguments.get(label) or arguments.get(first_parameter, ""))
    if _boolean_argument(arguments, "scalar_first"):
        label = "wxyz"
    return LabelledRotation(label, numbers, _boolean_argument(arguments, "degrees"))


def _read_from_quat(body: str, _text: str) -> LabelledRotation:
    return _read_call(body, label="xyzw", signature="quat * scalar_first wxyz xyzw")


def _read_from_rotvec(body: str, _text: str) -> LabelledRotation:
    return _read_call(body, label="rotvec", signature="rotvec degrees")


def _read_from_matrix(body: str, _text: str) -> LabelledRotation:
    return _read_call(body, label="matrix", signature="matrix * assume_valid")


def _read_from_mrp(body: str, _text: str) -> LabelledRotation:
    """Read modified Rodrigues parameters, the axis times tan(angle / 4), as an axis and angle."""
    mrp = _read_call(body, label="mrp", signature="mrp").numbers
    axis = mrp if any(mrp) else [1, 0, 0]
    angle = 4 * math.atan(math.hypot(*mrp))
    return LabelledRotation("axis-angle", [*axis, angle], degrees=False)


def _read_from_euler(body: str, _text: str) -> LabelledRotation:
    """Read one to three Euler angles. Capitals are intrinsic, unless `intrinsic=` is given."""
    arguments = bind_arguments(body, "seq angles degrees * intrinsic axes")
    axes_argument = re.fullmatch(_QUOTED_AXES, arguments.get("seq") or arguments.get("axes", ""))
    if not axes_argument:
        raise UsageError("from_euler needs its axes, all small or all capitals, such as 'ZYX'")
    axes = axes_argument[1]
    angles = _read_array(arguments.get("angles", ""))
    if len(angles) != len(axes):
        raise UsageError(f"'{axes}' needs one angle for each axis, not {len(angles)} in all")
    intrinsic = _boolean_argument(arguments, "intrinsic", default=axes.isupper())
    order = axes.lower()
    if len(order) < 3:
        if len(set(order)) < len(order):
            raise UsageError(f"'{axes}' has one axis twice in a row")
        order, angles = _pad_to_three_axes(order, angles)
    label = f"{'intrinsic' if intrinsic else 'extrinsic'} {order}"
    return LabelledRotation(label, angles, _boolean_argument(arguments, "degrees"))


def _pad_to_three_axes(axes: str, angles: list[float]) -> tuple[str, list[float]]:
    """Return "xyz" or "zyx", whichever keeps these axes in order, and angles padded with 0."""
    angle_by_axis = dict(zip(axes, angles, strict=True))
    order = "xyz" if axes[0] <= axes[-1] else "zyx"
    return order, [angle_by_axis.get(axis, 0.0) for axis in order]


FORMATS = (
    PasteFormat(TRACKBALL, r"\bfrom_quat(?= \( (?:wxyz|xyzw) =)", reader=_read_from_quat),
    PasteFormat(TRACKBALL, r"\bfrom_euler", reader=_read_from_euler, requires=r"\bintrinsic ="),
    PasteFormat(SCIPY, r"\bfrom_quat", reader=_read_from_quat),
    PasteFormat(SCIPY, r"\bfrom_euler", reader=_read_from_euler),
    PasteFormat(SCIPY, r"\bfrom_mrp", reader=_read_from_mrp),
    PasteFormat(SCIPY, r"\bfrom_rotvec", reader=_read_from_rotvec),
    PasteFormat(SCIPY, r"\bfrom_(?:matrix|dcm)", reader=_read_from_matrix),
)
