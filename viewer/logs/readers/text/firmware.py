"""The lines of particular devices and stock sketches, whose numbers have no names of their own."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, reduce
from math import atan2, copysign, cos, degrees, radians, sin
from operator import xor

from viewer.logs.vendors import Vendor

LABELLED = Vendor(
    "labelled lines",
    known_by="`qW: … qX: …`, `Yaw: … Pitch: …`, `Gyro X: …` or a JSON object on each line",
    document="the labels themselves",
)
BNO055 = Vendor(
    "BNO055",
    "enu",
    known_by="`Quaternion: w, x, y, z` among other lines",
    document="Adafruit_BNO055, the webserial_3d example",
)
BNO055_ANGLES = Vendor(
    "BNO055 angles",
    "ned",
    signs=(1, 1, -1),
    known_by="the `X: Y: Z:`, `Orient:` or `Orientation:` lines of Adafruit's sketches",
    document="Bosch's BNO055 data sheet, on its Android format; Adafruit_BNO055's examples",
)
BNO08X = Vendor(
    "BNO08x",
    "enu",
    known_by="`Rotation Vector - r: i: j: k:`, or the five columns of the yaw, pitch, roll sketch",
    document="Adafruit_BNO08x's examples",
)
MPU6050 = Vendor(
    "MPU6050",
    "enu",
    inverted=("angles",),
    known_by="`quat`, `euler` or `a/g:`, and tabs",
    document="i2cdevlib's MPU6050_DMP6 and MPU6050_raw examples, and `dmpGetEuler`",
)
MPU6050_ANGLES = Vendor(
    "MPU6050 angles",
    "ned",
    known_by="`ypr` and tabs, after the stock sketch's greeting",
    document="i2cdevlib's `dmpGetYawPitchRoll`",
)
VECTORNAV = Vendor(
    "VectorNav sentences",
    "ned",
    fixes_frame=True,
    known_by="`$VNYMR`, `$VNYPR`, `$VNQTN`, `$VNQMR`, `$VNYBA`, `$VNYIA` or `$VNINS`",
    document="VectorNav's VN-100 and VN-200 user manuals",
)
RAZOR = Vendor("Razor AHRS", "ned", known_by="`#YPR=`", document="the sketch's notes on its axes")
VENDORS = (LABELLED, RAZOR, BNO055, BNO055_ANGLES, BNO08X, MPU6050, MPU6050_ANGLES, VECTORNAV)


class Sign(Enum):
    """What a stream's other lines may have shown about the firmware that prints it."""

    BNO055 = auto()
    BNO08X = auto()
    MPU6050 = auto()
    CHECKSUMS = auto()


# i2cdevlib sets the MPU6050 to ±2 g and ±250°/s.
_COUNTS_PER_G = 16384
_COUNTS_PER_DEGREE_A_SECOND = 131
_SIXTEENTHS = r"-?\d{1,3}\.(?:" + "|".join(f"{625 * count:04}" for count in range(16)) + ")"
SIGNS = {
    Sign.BNO055: re.compile(
        r"Orientation Sensor (Raw Data )?Test|Calibration: (\d \d \d \d|Sys=\d)"
        rf"|^X: {_SIXTEENTHS}\tY: {_SIXTEENTHS}\tZ: {_SIXTEENTHS}\s*$"  # As the chip counts.
    ),
    Sign.BNO08X: re.compile(r"Adafruit BNO08x test|BNO08x Found"),
    Sign.MPU6050: re.compile(
        r"MPU6050 connection|begin DMP programming|Waiting for first interrupt"
    ),
}
"""Other lines, by which a sketch is known when its numbers could be anyone's."""
PROMPT = re.compile(r"(?i)(send|press|type|enter) any (character|key)")
INTERVAL = re.compile(r"(\d+)\t[0-3](?:\t-?\d+\.\d\d){3}")
"""The BNO08x sketch's row. Unlike a clock, its first number does not keep rising."""


@dataclass(frozen=True)
class FirmwareFormat:
    """One kind of line, and the names of its numbers."""

    shape: str
    """A pattern in which # is a number to keep. A line's tabs have become single spaces."""
    names: Sequence[str]
    vendor: Vendor
    sign: Sign | None = None
    """The sign that must have been seen, if the line alone could be anyone's."""
    convert: Callable[[Sequence[float]], Sequence[float]] | None = None

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """The regular expression, with a group for each number."""
        return re.compile(self.shape.replace("#", r"([-+]?\d{1,9}(?:\.\d+)?(?:[eE][-+]?\d\d?)?)"))


def _sentence(name: str, names: Sequence[str], before: int = 0) -> FirmwareFormat:
    """Return a VectorNav sentence's format. `before` fields precede those that are named."""
    fields = ",[^,]*" * before + ",#" * len(names)
    return FirmwareFormat(rf"\$VN{name}{fields}(?:,[^*]*)?\*\w+(?:,.*)?", names, VECTORNAV)


def _triple(name: str, unit: str = "") -> list[str]:
    """Return the names of a sensor's three columns."""
    suffix = f" ({unit})" if unit else ""
    return [f"{name} {axis}{suffix}" for axis in "xyz"]


def _true_angles(printed: Sequence[float]) -> Sequence[float]:
    """Return yaw, pitch and roll in degrees, from the three angles that i2cdevlib prints.

    Its yaw is north's bearing in the board's own plane, which is the heading only on the level.
    When the board is upside down, its pitch runs on past 90°.
    """
    yaw, pitch, roll = map(radians, printed)
    pitch = atan2(sin(pitch), abs(cos(pitch)))
    side = copysign(1, cos(roll))
    across = sin(yaw) * cos(pitch) + cos(yaw) * sin(pitch) * sin(roll)
    heading = atan2(side * across, cos(yaw) * abs(cos(roll)))
    return degrees(heading), degrees(pitch), degrees(roll)


def _from_counts(counts: Sequence[float]) -> Sequence[float]:
    """Return an MPU6050's six raw counts as three accelerations in g and three rates in °/s."""
    accelerations = [count / _COUNTS_PER_G for count in counts[:3]]
    return accelerations + [count / _COUNTS_PER_DEGREE_A_SECOND for count in counts[3:]]


def checksum_holds(line: str) -> bool | None:
    """Return whether the checksum of a sentence such as `$…*6A` is right, or None if absent."""
    match = re.fullmatch(r"\$([^*]*)\*([0-9A-Fa-f]{2})(?:,.*)?", line)
    return reduce(xor, match[1].encode(), 0) == int(match[2], 16) if match else None


_YPR = ["yaw (deg)", "pitch (deg)", "roll (deg)"]
_XYZW = ["qx", "qy", "qz", "qw"]
_ACCEL, _GYRO = _triple("accel", "m/s^2"), _triple("gyro", "rad/s")
FORMS = (
    FirmwareFormat(r"X: # Y: # Z: # (?:! )?(?:CALIBRATION: )?Sys[:=]\d.*", _YPR, BNO055_ANGLES),
    FirmwareFormat(r"X: # Y: # Z: #", _YPR, BNO055_ANGLES, Sign.BNO055),
    FirmwareFormat(r"Orient: x= # \| y= # \| z= #", _YPR, BNO055_ANGLES),
    FirmwareFormat(r"Orientation: # # #", _YPR, BNO055_ANGLES, Sign.BNO055),
    FirmwareFormat(r"\d+ [0-3] # # #", _YPR, BNO08X, Sign.BNO08X),
    FirmwareFormat(r"ypr # # #", _YPR, MPU6050_ANGLES, Sign.MPU6050, _true_angles),
    FirmwareFormat(r"euler # # #", _YPR, MPU6050, Sign.MPU6050),
    FirmwareFormat(r"quat # # # #", ["qw", "qx", "qy", "qz"], MPU6050, Sign.MPU6050),
    FirmwareFormat(
        r"a/g: # # # # # #",
        _triple("accel", "g") + _triple("gyro", "deg/s"),
        MPU6050,
        convert=_from_counts,
    ),
    FirmwareFormat(r"\x23YPR=#,#,#", _YPR, RAZOR),
    _sentence("YMR", _YPR + _triple("mag") + _ACCEL + _GYRO),
    _sentence("QMR", _XYZW + _triple("mag") + _ACCEL + _GYRO),
    _sentence("(?:YPR|YBA|YIA)", _YPR),
    _sentence("(?:QTN|QTM|QTA|QTR|QMA|QAR)", _XYZW),
    _sentence("INS", _YPR, before=3),
)
