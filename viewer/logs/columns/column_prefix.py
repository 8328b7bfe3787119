"""Finds the owner of some columns in what their names share: "gimbal" in `gimbal_yaw`."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import takewhile
from typing import Literal

from viewer.logs.columns.words import WRITTEN_WORD, WordPattern, split_words

Role = Literal["", "setpoint", "truth", "estimate"]


class Precedence(IntEnum):
    """The order in which a table's tracks are offered."""

    VEHICLE = 0
    TRUTH = 1
    CAMERA = 2
    SETPOINT = 3


_ATTITUDE_WORD = re.compile(
    r"[qmro]|quat|quaternions?|ori|orient|orientation|rot|rotation|att|attitude|euler|eul|ang|angles?"
    r"|helical|mat|matrix|dcm|rpy|ypr|element|field|pose|transform|value|data|ned|enu|nwu"
)
_CHANGE_WORDS = (
    r"deltas?|resets?|bias(es)?|errs?|errors?|offsets?|inc|increments?|uncert(ainty)?|cov|covar"
    r"|covariances?|std|stdd?ev|sigmas?|variances?|diff(?! drive)|difference|dq|dot|rate"
)
_CHANGE = WordPattern(_CHANGE_WORDS)
_OTHER_QUANTITY = WordPattern(
    _CHANGE_WORDS + r"|rates|speeds?|vel|velo|velocity|velocities|acc|accel|accelerations?"
    r"|accelerometer|accuracy|gyro?|gyros|gyroscope|torques?|moments?|momentum|sticks?|servos?"
    r"|trims?|gains?|joints?|var|sd|rms|rc|pid|pwm|out|max|min"
)
_ROLES: dict[Role, WordPattern] = {
    "setpoint": WordPattern(r"des|desired|target|tgt|setpoint|sp|qd|cmd|command(ed)?|demand|goal"),
    "truth": WordPattern(r"gt|truth|true|groundtruth|ref|reference|vicon|mocap|optitrack"),
    "estimate": WordPattern(r"est|estimated?"),
}
_CAMERA = WordPattern(r"gimbal|gmb|camera|cam|mount")


def words(name: str) -> list[str]:
    """Return a name's words in lower case."""
    return list(split_words(name))


def shared_part(names: Sequence[str]) -> str:
    """Return the start and the end that some names have in common, joined by an underscore."""
    before = _common_start(names)
    after = _common_start([name[len(before) :][::-1] for name in names])[::-1]
    return f"{before}_{after}"


def without(unwanted: re.Pattern[str], name: str) -> str:
    """Return a name without the words that match, or the punctuation that they leave behind.

    Words that were written as one stay together, since the result may name a track.
    """

    def kept(word: re.Match[str]) -> str:
        return "" if unwanted.fullmatch(word[0].casefold()) else word[0]

    rest = re.sub(r"([\W_])[\W_]+", r"\1", WRITTEN_WORD.sub(kept, name))
    return re.sub(r"^(?!/.)[\W_]+|[\W_]+$", "", rest)  # A ROS topic keeps its first slash.


def owner_in(shared: str) -> str:
    """Return the owner in the shared part of an attitude's names; "" if it only says "attitude"."""
    return without(_ATTITUDE_WORD, shared)


def is_attitude(owner: str) -> bool:
    """Return False if the owner is another quantity: a rate, an error or a stick's position."""
    return not _OTHER_QUANTITY.found_in(owner)


def is_change(owner: str) -> bool:
    """Return whether even a true rotation with this owner is only a step or an error."""
    return _CHANGE.found_in(owner)


def role_of(owner: str) -> Role:
    """Return the role that an owner's name states, or "" if it states none."""
    return next((role for role, pattern in _ROLES.items() if pattern.found_in(owner)), "")


def is_camera(owner: str) -> bool:
    """Return whether the owner is a camera or the gimbal that carries one."""
    return _CAMERA.found_in(owner)


def precedence(owner: str) -> Precedence:
    """Return an owner's place among the tracks. The vehicle itself comes first."""
    role = role_of(owner)
    if role == "setpoint":
        return Precedence.SETPOINT
    if role == "truth":
        return Precedence.TRUTH
    return Precedence.CAMERA if is_camera(owner) else Precedence.VEHICLE


def _common_start(names: Sequence[str]) -> str:
    """Return the characters with which all of the names begin."""
    equal = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in equal)
