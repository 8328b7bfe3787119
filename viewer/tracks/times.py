"""Times as Python, NumPy and pandas hold them, turned into seconds."""

from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import type_checks

_SECOND = np.timedelta64(1, "s")
UNIX = np.datetime64(0, "s")


class Epoch(NamedTuple):
    """The date at a track's time 0."""

    moment: Any
    """A datetime64, in UTC if it is `zoned`."""
    zoned: bool | None
    """None for a file's, which was read as UTC if it named no zone."""

    @property
    def unix(self) -> float:
        return float((self.moment - UNIX) / _SECOND)


def counted(given: Any, name: str) -> tuple[Array, Epoch | None]:
    """Seconds. Dates are counted from the first of them, and that is returned too."""
    values, zoned = typed(given, name)
    epoch = Epoch(values.flat[0], zoned) if values.dtype.kind == "M" and values.size else None
    return _seconds(values, epoch, name), epoch


def on_clock(given: Any, epoch: Epoch | None, name: str) -> Array:
    """Seconds, on the clock of a track that has this epoch."""
    values, zoned = typed(given, name)
    if values.dtype.kind == "M":
        if not epoch:
            raise TypeError(f"{name} cannot be a date, as the track has none: give seconds")
        if epoch.zoned not in (zoned, None):
            has, lacks = (name, "the track")[:: 1 if zoned else -1]
            raise TypeError(f"{has} has a time zone and {lacks} has none")
    return _seconds(values, epoch, name)


def typed(given: Any, name: str) -> tuple[Array, bool]:
    """Floats, timedelta64 or datetime64; and whether they had a time zone, and are now in UTC."""
    if getattr(getattr(given, "dtype", None), "tz", None):  # From pandas.
        return np.asarray(given, dtype="datetime64[ns]"), True
    try:
        values = np.asarray(given)
        # NumPy would give a plain number in a list the unit of the timedelta beside it.
        listed = values.dtype.kind == "m" and isinstance(given, list | tuple)
        if values.dtype.kind in "mM" and not listed:
            return values, False
        items = list(given if listed else values.flat if values.dtype.kind == "O" else ())
        if not any(isinstance(item, type_checks.MOMENTS + type_checks.SPANS) for item in items):
            return type_checks.floats(given, name), False
    except ValueError as error:
        raise UsageError(f"{name} must be seconds, timedeltas or datetimes: {error}") from None
    for kind, convert in ((type_checks.SPANS, _span), (type_checks.MOMENTS, _moment)):
        if all(isinstance(item, kind) for item in items):
            zones = {bool(getattr(item, "tzinfo", None)) for item in items if item == item}
            if len(zones) > 1:
                raise TypeError(f"some of {name} have a time zone and some have none")
            return np.array([*map(convert, items)]).reshape(values.shape), any(zones)
    raise TypeError(f"{name} must be all seconds, all timedeltas or all datetimes")


def _span(item: Any) -> Any:
    return item.to_numpy() if hasattr(item, "to_numpy") else np.timedelta64(item)


def _moment(item: Any) -> Any:
    if hasattr(item, "to_numpy"):  # It has nanoseconds, which a datetime would lose.
        return item.to_numpy()
    if isinstance(item, datetime) and item.tzinfo:
        item = item.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(item)


def _seconds(values: Array, epoch: Epoch | None, name: str) -> Array:
    if values.dtype.kind not in "mM":
        return values
    spans = values - (epoch.moment if epoch else UNIX) if values.dtype.kind == "M" else values
    if np.datetime_data(spans.dtype)[0] in ("Y", "M", "generic") and not np.isnat(spans).all():
        raise UsageError(f"{name} must have a unit of fixed length, such as 'ms'")
    return np.asarray(spans / _SECOND)
