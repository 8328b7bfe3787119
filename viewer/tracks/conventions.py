"""How a log's stored numbers are to be read, and on what basis each setting was chosen."""

from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum
from typing import Generic, NamedTuple, TypeVar

from viewer.rotation.euler import Convention

Value = TypeVar("Value")


class Basis(IntEnum):
    """Where a setting came from. Where two disagree, the lower one wins."""

    USER = 0
    FILE = 1
    VENDOR = 2
    SENSORS = 3
    MOTION = 4
    DEFAULT = 5


@dataclass(frozen=True)
class Setting(Generic[Value]):
    """One import setting, with its basis and the other values that the data still allows."""

    value: Value
    basis: Basis
    alternatives: tuple[Value, ...] = ()
    is_open: bool = False
    """True if `value` is only a placeholder: the log is refused unless a rule settles it."""

    @property
    def is_stated(self) -> bool:
        """Whether the user, the file or its vendor gave the value, which no rule may change."""
        return self.basis <= Basis.VENDOR


class AttitudeKind(StrEnum):
    """The forms of an attitude, most trusted first. Few files say what their angles mean."""

    QUATERNION = "quaternion"
    MATRIX = "matrix"
    ANGLES = "angles"


class AttitudeLayout(StrEnum):
    """The named orders of an attitude's numbers in a row. The values are those of `--layout`."""

    WXYZ = "wxyz"
    XYZW = "xyzw"
    YPR = "ypr"
    RPY = "rpy"
    MATRIX = "matrix"
    MATRIX_COLUMNS = "matrix-columns"
    POSE = "pose"
    ROTVEC = "rotvec"


class ComponentOrder(NamedTuple):
    """Which of an attitude's stored numbers is which component."""

    kind: AttitudeKind
    parts: tuple[int, ...]
    """The stored index of w, x, y and z; of yaw, pitch and roll; or of a matrix by rows."""
    layout: AttitudeLayout | None
    """The name of this order, if it has one."""


@dataclass(frozen=True)
class AngleConventions:
    """The settings that only an attitude stored as three angles needs."""

    unit: Setting[str]
    """Either "deg" or "rad"."""
    euler: Setting[Convention]
    """The axes that yaw, pitch and roll turn about."""
    signs: tuple[int, int, int] = (1, 1, 1)
    """−1 for each of yaw, pitch and roll that is counted the other way round."""
    scale: float = 1.0
    """The units in one stored count: 0.1 for tenths of a degree."""


@dataclass(frozen=True)
class ImuConventions:
    """The settings that estimating an attitude from raw sensors needs."""

    gyro_scale: Setting[float]
    """Radians a second for one stored unit."""
    accelerometer_sign: float = 1.0
    """−1 if the accelerometer reads −1 g along the axis that points up."""
    uses_magnetometer: bool = False


@dataclass(frozen=True)
class Conventions:
    """The complete import settings of one track."""

    frame: Setting[str]
    ticks_per_second: Setting[float]
    """The unit of the time column, or the rate of the rows where there is none."""
    inverted: Setting[bool]
    """Whether the stored rotations map the world to the body."""
    order: Setting[ComponentOrder] | None = None
    """None if the track has no stored attitude."""
    angles: AngleConventions | None = None
    positions_inverted: Setting[bool] = Setting(False, Basis.DEFAULT)
    """Whether the stored positions are the world's origin as the body sees it."""
    imu: ImuConventions | None = None
    """None if no attitude is estimated from raw sensors."""

    @property
    def layout(self) -> AttitudeLayout | None:
        """The name of the stored order, if there is one."""
        return self.order.value.layout if self.order else None

    def for_estimate(self) -> "Conventions":
        """Return these without the stored attitude's settings, which an estimate does not use."""
        return replace(self, order=None, angles=None, inverted=Setting(False, Basis.DEFAULT))
