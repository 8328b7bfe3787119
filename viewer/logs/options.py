"""The import settings that a user can give for a log, and the errors about them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from viewer.errors import FileError, UsageError, unknown_name
from viewer.rotation.euler import Convention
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
POSITION_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
"""The metres in each unit."""
NONE = "none"
"""In place of a column's name, this says that the table has no such column."""

_EULER_LAYOUT = re.compile(r"(intrinsic|extrinsic)[ _-]*([xyz]{3})")
_RATES = (1e-9, 1e9)
_TICK_SECONDS = (1e-15, 1e9)
_GYRO_SCALES = (1e-12, 1e6)


class OptionError(UsageError):
    """An import setting makes no sense. `field` is its name in `LogOptions`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.field, str(self))


@dataclass(frozen=True)
class LogOptions:
    """Import settings that override a file. A setting that is None is left to detection.

    A column is given by its name, or by its number counted from 1. In a list of columns, a minus
    sign before one negates it. A setting that makes no sense raises `OptionError`.
    """

    columns: tuple[str, ...] | None = None
    """The attitude's columns, in the order that `layout` says."""
    layout: str | None = None
    """A key of `LAYOUTS`, or an Euler convention such as "intrinsic zxz"."""
    angle_unit: str | None = None
    time_column: str | None = None
    """A column, or `NONE`."""
    time_unit: str | None = None
    """A key of `TIME_UNITS`, or the seconds in one tick, such as "1e-07"."""
    rate: float | None = None
    """Samples a second. It replaces the file's clock."""
    frame: str | None = None
    default_frame: str | None = None
    """The frame to use where the file does not fix its own."""
    invert: bool | None = None
    """Whether the file holds world-to-body rotations."""
    position_columns: tuple[str, ...] | None = None
    """x, y and z; x and y alone; or just `NONE`."""
    position_unit: str | None = None
    gyro_columns: tuple[str, ...] | None = None
    """x, y and z, or just `NONE`. So are the next two."""
    accel_columns: tuple[str, ...] | None = None
    mag_columns: tuple[str, ...] | None = None
    gyro_scale: float | None = None
    """Degrees a second for one unit in the file."""
    device_column: str | None = None
    """The column that says which device each row is from, or `NONE`."""
    header_row: int | None = None
    """The line that holds the names of the columns, counted from 1; or 0 if none does."""
    match: str | None = None
    """Only the lines that contain this text are read."""

    def __post_init__(self) -> None:
        for field, normalise in _NORMALISERS.items():
            if (value := getattr(self, field)) is None:
                continue
            try:
                object.__setattr__(self, field, normalise(value))
            except UsageError as error:
                raise OptionError(field, str(error)) from None
        self._check_attitude_columns()

    @property
    def attitude_layout(self) -> AttitudeLayout | None:
        """The order of the columns. An Euler convention's are taken as yaw, pitch and roll."""
        if self.layout is None:
            return None
        return AttitudeLayout.YPR if self.euler else AttitudeLayout(self.layout)

    @property
    def euler(self) -> Convention | None:
        """The Euler convention that `layout` names, if it names one."""
        match = _EULER_LAYOUT.fullmatch(self.layout or "")
        return Convention(match[2], intrinsic=match[1] == "intrinsic") if match else None

    @property
    def ticks_per_second(self) -> float | None:
        """How many of `time_unit` make a second."""
        if self.time_unit is None:
            return None
        return TICKS_PER_SECOND.get(self.time_unit) or 1 / float(self.time_unit)

    @property
    def selects_lines(self) -> bool:
        """Whether there is a header row or a line filter, which act on the text itself."""
        return self.header_row is not None or self.match is not None

    def given(self) -> dict[str, Any]:
        """Return the settings that are not None, by field, except for `default_frame`."""
        values = {field: getattr(self, field) for field in FLAGS}
        return {field: value for field, value in values.items() if value is not None}

    def overridden_by(self, other: "LogOptions") -> "LogOptions":
        """Return these settings with another's on top, less those that no longer make sense."""
        own, new = self.given(), other.given()
        has_clock = not is_none(other.time_column or self.time_column)
        if has_clock and ("time_column" in new or "time_unit" in new):
            own.pop("rate", None)
        if "rate" in new:
            own.pop("time_column", None)
        layout = other.attitude_layout or self.attitude_layout
        columns = other.columns or self.columns
        if layout and columns and len(columns) != WIDTHS[layout]:
            own.pop("layout" if other.columns else "columns", None)
        return LogOptions(**own | new, default_frame=other.default_frame or self.default_frame)

    def _check_attitude_columns(self) -> None:
        if self.columns is None:
            return
        count, layout = len(self.columns), self.attitude_layout
        if layout and count != WIDTHS[layout]:
            message = f"--layout {self.layout} needs {WIDTHS[layout]} --columns, not {count}"
            raise OptionError("columns", message)
        if count not in WIDTHS.values():
            needed = "3 angles, 4 quaternion parts, or 9 or 12 matrix entries"
            raise OptionError("columns", f"--columns needs {needed}, not {count}")


FLAGS = {
    field.name: "--log-frame" if field.name == "frame" else f"--{field.name.replace('_', '-')}"
    for field in fields(LogOptions)
    if field.name != "default_frame"
}
"""The flag for each field. Its keyword in `Track.load`, and its key in a profile, is its name."""
COLUMN_LISTS = ("columns", "position_columns", "gyro_columns", "accel_columns", "mag_columns")
"""The fields that list columns."""


def as_flags(settings: Mapping[str, Any]) -> list[str]:
    """Return the command-line arguments for some settings, such as `LogOptions.given` returns."""
    arguments = []
    for field, value in settings.items():
        if field == "invert":
            arguments.append("--invert" if value else "--invert=no")
            continue
        if field in COLUMN_LISTS:
            value = ",".join(value)
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        # A value that begins with a minus sign would be taken for another flag.
        arguments += [f"{FLAGS[field]}={text}"] if text.startswith("-") else [FLAGS[field], text]
    return arguments


def as_python(path: str, settings: Mapping[str, Any]) -> str:
    """Return the call of `Track.load` that reads a file with some settings."""
    arguments = [repr(path)]
    for field, value in settings.items():
        arguments.append(f"{field}={list(value) if field in COLUMN_LISTS else value!r}")
    return f"Track.load({', '.join(arguments)})"


def is_none(columns: str | tuple[str, ...] | None) -> bool:
    """Return whether a setting says that there is no such column."""
    names = (columns,) if isinstance(columns, str) else columns or ()
    return [name.strip().lower() for name in names] == [NONE]


def _one_of(kind: str, known: Iterable[str], value: str) -> str:
    if value.lower() not in known:
        raise unknown_name(kind, value, list(known))
    return value.lower()


def _layout(value: str) -> str:
    if match := _EULER_LAYOUT.fullmatch(value.strip().lower()):
        return str(Convention(match[2], intrinsic=match[1] == "intrinsic"))
    if value.lower() in LAYOUTS:
        return value.lower()
    error = unknown_name("layout", value, list(LAYOUTS))
    raise UsageError(f'{error} An Euler convention is written as "intrinsic zxz".')


def _time_unit(value: str) -> str:
    if value.lower() in TIME_UNITS:
        return value.lower()
    try:
        seconds = float(value)
    except ValueError:
        error = unknown_name("time unit", value, list(TIME_UNITS))
        raise UsageError(f"{error} Or give the seconds in one tick, such as 1e-7.") from None
    _within("--time-unit is the seconds in one tick, such as 1e-7", _TICK_SECONDS, seconds)
    return f"{seconds:.15g}"


def _within(meaning: str, limits: tuple[float, float], value: float) -> float:
    if not limits[0] <= value <= limits[1]:
        raise UsageError(f"{meaning}, not {value:g}")
    return value


def _axis_columns(flag: str, counts: tuple[int, ...], value: tuple[str, ...]) -> tuple[str, ...]:
    if len(value) not in counts and not is_none(value):
        raise UsageError(f"{flag} needs the 3 columns x, y and z, not {len(value)}")
    return value


def _header_row(value: int) -> int:
    if value < 0:
        raise UsageError(f"--header-row is a line's number, or 0 if there is none, not {value}")
    return value


def _match(value: str) -> str:
    if not value or "\n" in value or "\r" in value:
        raise UsageError("--match needs some text from a single line")
    return value


_NORMALISERS: dict[str, Callable[[Any], Any]] = {
    "layout": _layout,
    "angle_unit": partial(_one_of, "angle unit", ANGLE_UNITS),
    "time_unit": _time_unit,
    "rate": partial(_within, "--rate is samples a second, such as 100", _RATES),
    "frame": lambda name: get_frame(name).name,
    "default_frame": lambda name: get_frame(name).name,
    "position_columns": partial(_axis_columns, "--position-columns", (2, 3)),
    "position_unit": partial(_one_of, "position unit", POSITION_UNITS),
    "gyro_columns": partial(_axis_columns, "--gyro-columns", (3,)),
    "accel_columns": partial(_axis_columns, "--accel-columns", (3,)),
    "mag_columns": partial(_axis_columns, "--mag-columns", (3,)),
    "gyro_scale": partial(
        _within, "--gyro-scale is the degrees a second in one unit, such as 0.061", _GYRO_SCALES
    ),
    "header_row": _header_row,
    "match": _match,
}
"""Each checks a field's value, and returns it in its one spelling."""


class SettingError(FileError):
    """One import setting does not fit the file. `field` is its name in `LogOptions`.

    `plain` is the problem as a sentence that names no flag and no file. The message has the flag
    before it, and any `detail` after it.
    """

    def __init__(self, field: str, plain: str, detail: str = "") -> None:
        super().__init__(f"{FLAGS[field]}: {plain[:1].lower()}{plain[1:]} {detail}".rstrip())
        self.field, self.plain = field, plain

    def __reduce__(self) -> tuple[type, tuple[object, ...], dict[str, object]]:
        return type(self), (self.field, self.plain), {"args": self.args}


def refuse_line_settings(options: LogOptions, source: str) -> None:
    """Raise SettingError for a header row or a line filter, which a `source` has no use for."""
    if options.header_row is not None:
        raise SettingError("header_row", f"Only a table has a header row, and this is {source}.")
    if options.match:
        raise SettingError("match", f"Only lines of text can be filtered, and this is {source}.")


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
