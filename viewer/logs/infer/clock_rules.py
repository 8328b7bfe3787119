"""Rules for the unit of a time column that does not state one."""

from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.options import TICKS_PER_SECOND, TIME_UNITS
from viewer.logs.raw_track import ClockKind
from viewer.tracks.conventions import Basis, Setting

_USUAL_UNITS = tuple(TICKS_PER_SECOND[unit] for unit in TIME_UNITS)
UNIX_TIMES = (9e8, 4e9)
"""Seconds since 1970, from 1998 to 2096."""
_MAX_STEP_SECONDS = 60
_RECENT_UNIX_TIME = 1e9
"""In 2001. An earlier date is as likely a count of a finer unit, so its steps must be short."""
_SPREADSHEET_DAYS = (36_500, 55_000)
"""Days since 1900, from 1999 to 2050."""
_MAX_STEP_DAYS = 1e-4
_MAX_STEP_IF_SECONDS = 2
"""Sensors are read more often than this, so a larger step is in a smaller unit."""
MAX_TYPED_ROWS, _MAX_TYPED_SECONDS = 20, 120
"""A table that is this short may be keyframes that were typed in, seconds apart."""


def time_unit_from_unix_date(sample: TrackSample, found: Inference) -> Inference:
    """Choose the unit that makes the first time a date in this age."""
    if not _is_unknown(sample, found):
        return found
    clock = sample.rows.clock
    for ticks in _USUAL_UNITS:
        is_date = UNIX_TIMES[0] < clock.start / ticks < UNIX_TIMES[1]
        is_recent = clock.start / ticks >= _RECENT_UNIX_TIME
        max_step = _MAX_STEP_SECONDS if is_recent else _MAX_STEP_IF_SECONDS
        if is_date and clock.usual_step / ticks <= max_step:
            return found.with_settings(ticks_per_second=Setting(ticks, Basis.MOTION))
    return found


def time_unit_from_spreadsheet_date(sample: TrackSample, found: Inference) -> Inference:
    """Choose days if the times are a spreadsheet's dates, shown as numbers."""
    clock = sample.rows.clock
    is_date = _SPREADSHEET_DAYS[0] < clock.start < _SPREADSHEET_DAYS[1]
    if _is_unknown(sample, found) and is_date and 0 < clock.usual_step < _MAX_STEP_DAYS:
        return found.with_settings(ticks_per_second=Setting(TICKS_PER_SECOND["day"], Basis.MOTION))
    return found


def time_unit_from_step(sample: TrackSample, found: Inference) -> Inference:
    """Choose the largest unit in which the samples come at least once a second."""
    clock = sample.rows.clock
    is_typed = (
        sample.rows.count <= MAX_TYPED_ROWS and clock.start + clock.ticks[-1] <= _MAX_TYPED_SECONDS
    )
    if not _is_unknown(sample, found) or clock.usual_step < _MAX_STEP_IF_SECONDS or is_typed:
        return found
    fitting = (ticks for ticks in _USUAL_UNITS[1:] if clock.usual_step <= ticks)
    ticks_per_second = next(fitting, _USUAL_UNITS[-1])
    return found.with_settings(ticks_per_second=Setting(ticks_per_second, Basis.MOTION))


def _is_unknown(sample: TrackSample, found: Inference) -> bool:
    """Return whether there is a time column whose unit is still the default."""
    is_default = found.conventions.ticks_per_second.basis is Basis.DEFAULT
    return is_default and sample.raw.clock.columns.kind is ClockKind.TICKS
