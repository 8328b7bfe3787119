"""What a user can say about a log, and the error that asks them to."""

import math
from dataclasses import dataclass

from viewer.errors import FileError, UsageError, unknown_name
from viewer.rotation.frames import get_frame
from viewer.tracks.conventions import AttitudeLayout

LAYOUTS = {
    "wxyz": "quaternion, w first",
    "xyzw": "quaternion, w last",
    "ypr": "yaw, pitch, roll",
    "rpy": "roll, pitch, yaw",
    "matrix": "3×3 matrix, by rows",
    "matrix-columns": "3×3 matrix, by columns",
    "pose": "3×4 matrix, by rows",
    "rotvec": "rotation vector",
}
WIDTHS = {
    "wxyz": 4,
    "xyzw": 4,
    "ypr": 3,
    "rpy": 3,
    "matrix": 9,
    "matrix-columns": 9,
    "pose": 12,
    "rotvec": 3,
}
ANGLE_UNITS = {"deg": "degrees", "rad": "radians"}
TIME_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
TICKS_PER_SECOND = {"day": 1 / 86400, "min": 1 / 60, "s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


@dataclass(frozen=True)
class LogOptions:
    """Overrides for what a file says or leaves unsaid. A senseless one raises UsageError."""

    columns: tuple[str, ...] | None = None
    """Names, or numbers counted from 1, of the attitude's columns."""
    layout: str | None = None
    angle_unit: str | None = None
    time_column: str | None = None
    """A name, a number counted from 1, or "none"."""
    time_unit: str | None = None
    rate: float | None = None
    """Samples a second. It replaces the file's clock."""
    frame: str | None = None
    default_frame: str | None = None
    """The frame to use where the file does not fix its own."""
    invert: bool | None = None
    """Whether the file holds world-to-body rotations. None leaves that to its source."""

    def __post_init__(self) -> None:
        for name, kind, known in (
            ("layout", "layout", list(LAYOUTS)),
            ("angle_unit", "angle unit", list(ANGLE_UNITS)),
            ("time_unit", "time unit", list(TIME_UNITS)),
        ):
            if (value := getattr(self, name)) is not None:
                if value.lower() not in known:
                    raise unknown_name(kind, value, known)
                object.__setattr__(self, name, value.lower())
        for name in ("frame", "default_frame"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, get_frame(value).name)
        if self.rate is not None and not (math.isfinite(self.rate) and 1e-9 <= self.rate <= 1e9):
            raise UsageError(f"--rate is samples a second, such as 100, not {self.rate:g}")
        if self.columns is not None:
            count = len(self.columns)
            if self.layout and count != WIDTHS[self.layout]:
                needed = WIDTHS[self.layout]
                raise UsageError(f"--layout {self.layout} needs {needed} --columns, not {count}")
            if count not in WIDTHS.values():
                raise UsageError(
                    f"--columns needs 3 angles, 4 quaternion parts, or 9 or 12 matrix entries, "
                    f"not {count}"
                )

    @property
    def attitude_layout(self) -> AttitudeLayout | None:
        """The layout that `layout` names."""
        return AttitudeLayout(self.layout) if self.layout else None


class AmbiguousLog(FileError):
    """The file could mean several things. Each choice is a label and the options that settle it."""

    needs_a_flag = False
    """Whether the file does hold an attitude, which one more option would open."""

    def __init__(
        self, message: str, choices: list[tuple[str, LogOptions]], header: tuple[str, ...]
    ) -> None:
        super().__init__(message)
        self.choices, self.header = choices, header

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.choices, self.header)
