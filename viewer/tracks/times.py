"""Converts the times of Python, NumPy and pandas (numbers, timedeltas and dates) to seconds.

Each function's `name` is the name of the caller's argument, for error messages.
"""

from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import type_checks

UNIX_EPOCH = np.datetime64(0, "s")
"""The start of 1970, from which Unix time is counted."""
_SECOND = np.timedelta64(1, "s")
# NumPy's codes for `dtype.kind`.
_DATETIME = "M"
_TIMEDELTA = "m"
_OBJECT = "O"


class Epoch(NamedTuple):
    """The date at a track's time 0."""

    moment: Any
    """A datetime64, in UTC if it had a time zone."""
    has_time_zone: bool | None
    """None for a date from a file, which was read as UTC if it named no zone."""

    @property
    def unix(self) -> float:
        """The date in seconds since the start of 1970."""
        return float((self.moment - UNIX_EPOCH) / _SECOND)


def seconds_and_epoch(times: Any, name: str) -> tuple[Array, Epoch | None]:
    """Return the times in seconds and, if they are dates, the first date, which is their 0."""
    values, has_time_zone = _to_numpy(times, name)
    epoch = None
    if values.dtype.kind == _DATETIME and values.size:
        epoch = Epoch(values.flat[0], has_time_zone)
    return _to_seconds(values, epoch, name), epoch


def seconds_since_epoch(times: Any, epoch: Epoch | None, name: str) -> Array:
    """Return the times in seconds, with dates counted from `epoch`.

    Dates raise TypeError if there is no epoch, or if only one of the two has a time zone.
    """
    values, has_time_zone = _to_numpy(times, name)
    if values.dtype.kind == _DATETIME:
        if not epoch:
            raise TypeError(f"{name} cannot be a date, as the track has none: give seconds")
        if epoch.has_time_zone not in (has_time_zone, None):
            if has_time_zone:
                raise TypeError(f"{name} has a time zone and the track has none")
            raise TypeError(f"the track has a time zone and {name} has none")
    return _to_seconds(values, epoch, name)


def _to_numpy(times: Any, name: str) -> tuple[Array, bool]:
    """Return an array of floats, timedelta64 or datetime64, and whether it had a time zone.

    Dates that had a time zone are converted to UTC.
    """
    if getattr(getattr(times, "dtype", None), "tz", None):  # From pandas.
        return np.asarray(times, dtype="datetime64[ns]"), True
    try:
        values = np.asarray(times)
        if values.dtype.kind == _TIMEDELTA and isinstance(times, list | tuple):
            # Check each item: NumPy gives a plain number the unit of a timedelta beside it.
            items = list(times)
        elif values.dtype.kind in (_TIMEDELTA, _DATETIME):
            return values, False
        elif values.dtype.kind == _OBJECT:
            items = list(values.flat)
        else:
            items = []
        if not any(
            isinstance(item, type_checks.DATE_TYPES + type_checks.DURATION_TYPES) for item in items
        ):
            return type_checks.require_floats(times, name), False
    except ValueError as error:
        raise UsageError(f"{name} must be seconds, timedeltas or datetimes: {error}") from None
    converted, has_time_zone = _convert_objects(items, name)
    return converted.reshape(values.shape), has_time_zone


def _convert_objects(items: list[Any], name: str) -> tuple[Array, bool]:
    """Return timedelta or date objects as a NumPy array, and whether they had a time zone."""
    if all(isinstance(item, type_checks.DURATION_TYPES) for item in items):
        convert = _to_timedelta64
    elif all(isinstance(item, type_checks.DATE_TYPES) for item in items):
        convert = _to_datetime64
    else:
        raise TypeError(f"{name} must be all seconds, all timedeltas or all datetimes")
    present = [item for item in items if item == item]  # NaT does not equal itself.
    has_time_zone = {bool(getattr(item, "tzinfo", None)) for item in present}
    if len(has_time_zone) > 1:
        raise TypeError(f"some of {name} have a time zone and some have none")
    return np.array([convert(item) for item in items]), any(has_time_zone)


def _to_timedelta64(item: Any) -> Any:
    return item.to_numpy() if hasattr(item, "to_numpy") else np.timedelta64(item)


def _to_datetime64(item: Any) -> Any:
    if hasattr(item, "to_numpy"):  # A pandas Timestamp has nanoseconds, which a datetime lacks.
        return item.to_numpy()
    if isinstance(item, datetime) and item.tzinfo:
        item = item.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(item)


def _to_seconds(values: Array, epoch: Epoch | None, name: str) -> Array:
    """Return an array from `_to_numpy` as seconds. Dates count from `epoch`, or else from 1970."""
    if values.dtype.kind == _DATETIME:
        durations = values - (epoch.moment if epoch else UNIX_EPOCH)
    elif values.dtype.kind == _TIMEDELTA:
        durations = values
    else:
        return values
    unit, _ = np.datetime_data(durations.dtype)
    if unit in ("Y", "M", "generic") and not np.isnat(durations).all():
        raise UsageError(f"{name} must have a unit of fixed length, such as 'ms'")
    return np.asarray(durations / _SECOND)
