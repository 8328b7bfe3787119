"""Whose attitude some columns hold, by what their names share: "gimbal" in gimbal_yaw."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Literal

Role = Literal["", "setpoint", "truth", "estimate"]

_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])|\d+")
_OF_ANY_ATTITUDE = re.compile(
    r"[qmro]|quat|quaternions?|ori|orient|orientation|rot|rotation|att|attitude|euler|eul|ang|angles?"
    r"|helical|mat|matrix|dcm|rpy|ypr|element|field|pose|transform|value|data|ned|enu|nwu"
)
_NO_ATTITUDE = re.compile(
    r"(delta|reset|rate|speed|vel|acc|gyr|bias|err|cov|std|sigma|varian|offset|uncert|torque"
    r"|moment|stick|servo|trim|gain|diff|joint)\w*|dq|inc|increment|dot|var|sd|rms|rc|pid|pwm|out|max|min"
)
_A_CHANGE = re.compile(
    r"(delta|reset|bias|err|offset|increment|uncert|cov|std|sigma|varian)\w*|diff(erence)?|dq|inc|dot|rate"
)
_ROLES: dict[Role, re.Pattern[str]] = {
    "setpoint": re.compile(r"des|desired|target|tgt|setpoint|sp|qd|cmd|command(ed)?|demand|goal"),
    "truth": re.compile(r"gt|truth|true|groundtruth|ref|reference|vicon|mocap|optitrack"),
    "estimate": re.compile(r"est|estimated?"),
}
_CARRIED = re.compile(r"gimbal|gmb|camera|cam|mount")


def words(name: str) -> list[str]:
    """In lower case, parted at punctuation, digits and capitals."""
    return [word.casefold() for word in _WORD.findall(name)]


def shared_part(names: Sequence[str]) -> str:
    before = _common_start(names)
    after = _common_start([name[len(before) :][::-1] for name in names])[::-1]
    return f"{before}_{after}"


def without(common: re.Pattern[str], name: str) -> str:
    """The name less some words, and less the punctuation that they leave behind."""
    left = _WORD.sub(lambda word: "" if common.fullmatch(word[0].casefold()) else word[0], name)
    left = re.sub(r"([\W_])[\W_]+", r"\1", left)
    return re.sub(r"^(?!/.)[\W_]+|[\W_]+$", "", left)


def owner_in(shared: str) -> str:
    """Empty where the names say no more than "attitude"."""
    return without(_OF_ANY_ATTITUDE, shared)


def is_attitude(owner: str) -> bool:
    """False for a rate, an error or a stick's position."""
    return not _says(_NO_ATTITUDE, owner)


def is_change(owner: str) -> bool:
    """Whether even a true rotation of this name is only a step or an error."""
    return _says(_A_CHANGE, re.sub(r"(?i)diff.?drive", "", owner))


def role_of(owner: str) -> Role:
    return next((role for role, sign in _ROLES.items() if _says(sign, owner)), "")


def is_camera(owner: str) -> bool:
    return _says(_CARRIED, owner)


def precedence(owner: str) -> int:
    """0 for the vehicle itself, and more for what only accompanies it."""
    return {"setpoint": 3, "truth": 1}.get(role_of(owner), 2 * is_camera(owner))


def _common_start(names: Sequence[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike)


def _says(sign: re.Pattern[str], owner: str) -> bool:
    return any(map(sign.fullmatch, words(owner)))
