"""Rotations whose numbers carry their own names, whichever program printed them."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace

from viewer.errors import UsageError
from viewer.notation.labelled import LabelledRotation
from viewer.notation.numerals import DECIMAL, NUMBER, UNIT, has_pi, in_degrees, value
from viewer.rotation.checks import FAR_OFF

_FIELD = re.compile(
    r"(?<![\w.])(?P<owner>(?:[a-z_][\w.]{0,80}?)??)(?:(?<![a-z])|(?<=q)|(?<=quat)|(?<=rot))"
    r"(?P<name>[wxyz]|yaw|heading|pitch|roll)"
    rf"""(?P<unit>_deg|_rad| ?[(\[] ?{UNIT} ?[)\]])?["']?\s*[:= ]\s*{NUMBER}(?: ?{UNIT})?"""
)


def field_groups(text: str) -> Iterator[list[re.Match[str]]]:
    """Runs of fields such as `x: 1`. Any other word, like `orientation:`, begins a new run."""
    run: list[re.Match[str]] = []
    for field in _FIELD.finditer(text):
        if run and (
            field["owner"] != run[-1]["owner"]
            or (len(field["name"]) == 1) != (len(run[-1]["name"]) == 1)
            or re.search(r"\w", text[run[-1].end() : field.start()])
        ):
            yield run
            run = []
        run.append(field)
    if run:
        yield run


def named_rotations(text: str) -> Iterator[tuple[int, int, LabelledRotation]]:
    """Each quaternion, and each yaw, pitch and roll, with its start and end in lower-case text."""
    for run in field_groups(text):
        start, end = run[0].start(), run[-1].end()
        names = [field["name"].replace("heading", "yaw") for field in run]
        named = {name: value(field["number"]) for name, field in zip(names, run, strict=True)}
        if sorted(names) == ["w", "x", "y", "z"]:
            yield start, end, _four_named(run, [named[name] for name in "wxyz"], text)
        elif sorted(names) == ["pitch", "roll", "yaw"]:
            ypr = [named[name] for name in ("yaw", "pitch", "roll")]
            yield start, end, _named_angles(ypr, text[start:end], text)
        elif "w" in names and len(names) > 1:
            raise UsageError(f"a quaternion needs w, x, y and z once each; got {', '.join(names)}")


def _four_named(run: list[re.Match[str]], wxyz: list[float], text: str) -> LabelledRotation:
    """A quaternion, unless w is an angle and the rest its axis, as in Blender's panel."""
    angles = {
        field["name"]: unit for field in run if (unit := in_degrees(_spaced(field))) is not None
    }
    if set(angles) - {"w"}:
        raise UsageError("x, y and z cannot be angles beside a w: a quaternion has no unit")
    # The word may also be another field's name, in a record that holds the quaternion too.
    said = re.search(r"axis[\s_-]?angle|angle[\s_-]?axis", text)
    if angles or (said and not surely_unit(wxyz)):
        return turn_of_w(wxyz, angles.get("w"), text)
    return LabelledRotation("wxyz", wxyz)


def turn_of_w(wxyz: list[float], degrees: bool | None, text: str) -> LabelledRotation:
    written = with_unit("axis-angle", [*wxyz[1:], wxyz[0]], degrees, text)
    notice = "w was read as an angle, and x, y and z as its axis"
    return replace(written, notices=(notice, *written.notices))


def _spaced(field: re.Match[str]) -> str:
    return field[0][len(field["owner"]) :].replace("_", " ")


def surely_unit(wxyz: list[float]) -> bool:
    """The four are nearer to length 1 than the last three are."""
    return abs(math.hypot(*wxyz) - 1) < min(abs(math.hypot(*wxyz[1:]) - 1), FAR_OFF)


def scattered_angles(text: str) -> LabelledRotation | None:
    """One yaw, one pitch and one roll with other fields between, as in an autopilot's log."""
    fields = [each for each in _FIELD.finditer(text) if each["name"][1:] and not each["owner"]]
    if sorted(each["name"] for each in fields) != ["pitch", "roll", "yaw"]:
        return None
    ((*_, written),) = named_rotations(" ".join(each[0] for each in fields))
    notice = "yaw, pitch and roll were picked from among other fields"
    return replace(written, notices=(notice, *written.notices))


def _named_angles(ypr: list[float], fields: str, text: str) -> LabelledRotation:
    """A unit outside the three fields counts only if no other number could own it."""
    degrees = in_degrees(fields.replace("_", " "))
    if degrees is None and len(re.findall(NUMBER, text)) == 3:
        if (degrees := in_degrees(text)) is False and re.match(rf"{UNIT} ?=", text):
            return LabelledRotation(
                "ypr", ypr, False, notices=("the name was taken to mean radians",)
            )
    elif degrees is None and "rad" in text and not LabelledRotation("ypr", ypr).may_be_radians:
        return LabelledRotation("ypr", ypr, notices=("yaw, pitch and roll were read as degrees",))
    return with_unit("ypr", ypr, degrees, fields)


def with_unit(
    label: str, numbers: list[float], degrees: bool | None, text: str
) -> LabelledRotation:
    """Angles that are written with π, and name no unit, are radians."""
    if degrees is None and has_pi(text):
        return LabelledRotation(
            label, numbers, False, notices=("angles with π were read as radians",)
        )
    return LabelledRotation(label, numbers, degrees)


def under_heading(text: str) -> str | None:
    """`X Y Z W P R` and then six values, rewritten as `X: 500 Y: 20 …`."""
    units = re.findall(rf"[(\[]({UNIT})[)\]]", text)
    cells = re.findall(r"""[^\s,;:=()\[\]{}|"'#]+""", re.sub(rf"[(\[]{UNIT}[)\]]", " ", text))
    names, values = cells[: len(cells) // 2], cells[len(cells) // 2 :]
    if len(names) < 3 or len(names) < len(values) or re.search(NUMBER, " ".join(names).lower()):
        return None
    fields = (f"{name}={each}" for name, each in zip(names, values, strict=True))
    return " ".join([*fields, *sorted(set(units))])


def our_json(text: str) -> LabelledRotation | None:
    try:
        whole = json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        return None
    match whole:
        case {"wxyz": list(numbers)} | {"matches": [{"wxyz": list(numbers)}, *_]}:
            if not all(isinstance(each, float) for each in numbers):
                raise UsageError("the JSON's wxyz must be a list of 4 numbers")
            return LabelledRotation("wxyz", numbers, frame=str(whole.get("frame") or "") or None)
    return None


def sum_of_terms(text: str) -> LabelledRotation | None:
    """Eigen's `0i + -0.7j + 0k + 0.7`, and the same terms in any other order."""
    term = rf"([+-]?) ?([+-]?(?:{DECIMAL}|nan|inf)) ?\*?([ijk]?) ?"
    body = re.split("[:=]", text)[-1].strip(" ();")
    if not re.fullmatch(rf"{term}(?:(?=[+-]){term}){{1,3}}", body):
        return None
    terms = re.findall(term, body)
    parts = {unit: float(sign + "1") * float(number) for sign, number, unit in terms}
    if len(parts) < len(terms):
        return None
    return LabelledRotation("wxyz", [parts.get(unit, 0.0) for unit in ("", "i", "j", "k")])
