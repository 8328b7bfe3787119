"""The roles that a table's columns can take, and the import settings that they stand for."""

from collections.abc import Sequence
from typing import NamedTuple

from viewer.logs.options import LAYOUTS

XYZ = ("x", "y", "z")
_ORDINALS = ("1st", "2nd", "3rd")


class RoleGroup(NamedTuple):
    """Columns that are read together, such as the four of a quaternion."""

    field: str
    """The field of `LogOptions` that lists them."""
    name: str
    parts: tuple[str, ...] = ("",)
    """The name of each column's part, in the order that the field lists them."""
    layout: str | None = None
    """The value of `LogOptions.layout`, for an attitude."""

    def holds_same_parts(self, other: "RoleGroup") -> bool:
        """Return whether the two differ at most in their order, as wxyz and xyzw do."""
        return self.name == other.name and set(self.parts) == set(other.parts)


class Role(NamedTuple):
    """What one column is read as."""

    group: RoleGroup
    part: str
    negated: bool = False

    @property
    def label(self) -> str:
        """Such as "Gyro x", or "−Pitch" for a negated angle."""
        name = _SHORT_NAMES.get(self.group.name, self.group.name)
        text = f"{name} {self.part}".strip() if name else self.part.capitalize()
        return f"−{text}" if self.negated else text


def _elements(columns: int) -> tuple[str, ...]:
    """Return the names of a matrix's elements by rows, such as "12" for row 1 and column 2."""
    return tuple(f"{row}{column}" for row in (1, 2, 3) for column in range(1, columns + 1))


TIME = RoleGroup("time_column", "Time")
DEVICE = RoleGroup("device_column", "Device id")
POSITION = RoleGroup("position_columns", "Position", XYZ)
GYRO = RoleGroup("gyro_columns", "Gyro", XYZ)
ACCELEROMETER = RoleGroup("accel_columns", "Accelerometer", XYZ)
MAGNETOMETER = RoleGroup("mag_columns", "Magnetometer", XYZ)
OPTIONAL_GROUPS = (TIME, POSITION, GYRO, ACCELEROMETER, MAGNETOMETER, DEVICE)

ATTITUDE_FIELD = "columns"
_NAMED_ATTITUDES = {
    "wxyz": ("Quaternion", ("w", *XYZ)),
    "xyzw": ("Quaternion", (*XYZ, "w")),
    "ypr": ("Angles", ("yaw", "pitch", "roll")),
    "rpy": ("Angles", ("roll", "pitch", "yaw")),
    "matrix": ("Matrix", _elements(3)),
    "matrix-columns": ("Matrix", tuple(name[::-1] for name in _elements(3))),
    "pose": ("Pose", _elements(4)),
    "rotvec": ("Rotation vector", XYZ),
}
_SHORT_NAMES = {
    "Quaternion": "Quat",
    "Angles": "",
    "Euler angles": "",
    "Rotation vector": "Rotvec",
    "Accelerometer": "Accel",
    "Magnetometer": "Mag",
}
_UNKNOWN_ORDER = "Attitude"


def attitude_group(layout: str) -> RoleGroup:
    """Return the group for a value of `LogOptions.layout`."""
    if layout in LAYOUTS:
        return RoleGroup(ATTITUDE_FIELD, *_NAMED_ATTITUDES[layout], layout)
    axes = layout[-3:]
    parts = tuple(f"{ordinal}: {axis}" for ordinal, axis in zip(_ORDINALS, axes, strict=True))
    return RoleGroup(ATTITUDE_FIELD, "Euler angles", parts, layout)


def unordered_attitude(width: int) -> RoleGroup:
    """Return the group for an attitude whose columns are known, but not their order."""
    return RoleGroup(ATTITUDE_FIELD, _UNKNOWN_ORDER, tuple(str(part + 1) for part in range(width)))


def signed_number(name: str, header: Sequence[str]) -> int | None:
    """Return the number from 1 of the column that a setting names, negative if it is negated."""
    folded = [each.casefold() for each in header]
    for text, sign in ((name, 1), (name.removeprefix("-"), -1)):
        if text.isdecimal() and 1 <= int(text) <= len(header):
            return sign * int(text)
        if text in header:
            return sign * (header.index(text) + 1)
        if text.casefold() in folded:
            return sign * (folded.index(text.casefold()) + 1)
    return None


def short_name(group: RoleGroup) -> str:
    """Return a group's name, shortened if it is a long one."""
    return _SHORT_NAMES[group.name] if group in (ACCELEROMETER, MAGNETOMETER) else group.name
