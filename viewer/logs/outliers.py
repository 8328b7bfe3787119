"""Finds the few wild values that would otherwise decide a whole log's statistics."""

import numpy as np

from viewer.arrays import Array
from viewer.logs.to_quaternions import FULL_TURN

MIN_ROWS = 20
"""Fewer rows may be keyframes that were typed in, and nothing among them counts as wild."""
MAX_VALUE = 1e30
"""No real measurement is this large, and its square would overflow in single precision."""

_MISSING_MARKERS = (-999.0, 999.0, -9999.0, 9999.0, -99999.0, 99999.0, -999.9, -999.99)
"""What loggers write in place of a reading that they do not have."""
_WILD_STEPS = 20
"""A wild value is this many times further from its neighbours than a large usual step."""
_ABSURD_RANGES = 1000
"""No real reading is this many times the range of all the others away from them."""
_MIN_ABSURD = 1e5
"""A tap on a sensor that lies still is also far out of its range, but is never this large."""
_MAX_SPIKE_ROWS, _MAX_WILD_SHARE = 3, 0.01
_MIN_ROWS_FOR_MARKERS = 5
_SAMPLE_ROWS = 20_000
_NO_ROWS = np.empty(0, dtype=int)
_MAX_DEGREES = 720
"""Only a heading that is counted on through whole turns goes beyond this, and it goes smoothly."""
_MAX_DEGREES_A_ROW = 200
_WILD_TIME_STEPS = 50
"""A time this many times further from its neighbours than they are apart is not just late."""


def without_wild_cells(values: Array) -> Array:
    """Return (n, k) values with NaN for markers such as −999, and for lone absurd numbers.

    The array itself is returned if it has none.
    """
    result = values
    if len(values) < MIN_ROWS:
        return result
    for index, column in enumerate(values.T):
        extremes = float(np.fmin.reduce(column)), float(np.fmax.reduce(column))
        wild = np.concatenate([_marker_rows(column, extremes), _absurd_rows(column, extremes)])
        if len(wild):
            result = values.copy() if result is values else result
            result[wild, index] = np.nan
    return result


def without_spikes(values: Array) -> Array:
    """Return a copy of (n, k) values in which each lone wild value is replaced by a neighbour."""
    result = np.array(values, dtype=float)
    for column in result.T:
        rows = np.flatnonzero(np.isfinite(column))
        if len(rows) < MIN_ROWS:
            continue
        known = column[rows]
        # An end is judged with the two values beside it, so that no wild value counts twice.
        padded = np.concatenate([known[2:3], known, known[-3:-2]])
        middle = np.median([padded[:-2], known, padded[2:]], axis=0)
        limit = max(_WILD_STEPS * _large_step(known), 2 * np.ptp(middle))
        is_spike = np.abs(known - middle) > limit
        column[rows[is_spike]] = middle[is_spike]
    return result


def wild_angle_rows(angles: Array, scale: float = 1.0, may_be_radians: bool = False) -> Array:
    """Return a mask of the rows in which an angle jumps far out of range for a moment.

    `angles` is (n, 3), and `scale` is the degrees in one stored count if they are degrees. A marker
    such as −999 may last until there is a reading again.
    """
    wild = np.zeros(len(angles), dtype=bool)
    if len(angles) < _MIN_ROWS_FOR_MARKERS:
        return wild
    limit, jump = _MAX_DEGREES / scale, _MAX_DEGREES_A_ROW / scale
    if may_be_radians and len(angles) >= MIN_ROWS:
        beyond_a_turn = np.count_nonzero(((angles > FULL_TURN) | (angles < -FULL_TURN)).any(axis=1))
        if beyond_a_turn <= max(_MAX_SPIKE_ROWS, _MAX_WILD_SHARE * len(angles)):
            limit = jump = FULL_TURN
    for column in angles.T:
        if not (np.abs(column) > limit).any():
            continue
        rows = np.flatnonzero(np.isfinite(column))
        values = column[rows]
        is_beyond = np.abs(values) > limit
        crossings = np.flatnonzero(is_beyond[1:] != is_beyond[:-1])
        run = np.searchsorted(crossings, np.arange(len(values)))
        lengths, markers = np.bincount(run), np.bincount(run, np.isin(values, _MISSING_MARKERS))
        is_wild = markers == lengths
        if len(angles) >= MIN_ROWS:
            is_wild |= lengths <= _MAX_SPIKE_ROWS
        # A run that is entered or left smoothly is real.
        smooth = np.flatnonzero(np.abs(values[crossings + 1] - values[crossings]) < jump)
        is_wild[smooth] = is_wild[smooth + 1] = False
        if len(crossings):
            wild[rows[is_beyond & is_wild[run]]] = True
    return wild


def wild_time_rows(times: Array) -> Array:
    """Return a mask of the rows whose time is far from two neighbours that are close."""
    wild = np.zeros(len(times), dtype=bool)
    if len(times) < MIN_ROWS:
        return wild
    backward = np.flatnonzero(times[1:] < times[:-1])
    suspects = np.unique(np.concatenate([backward, backward + 1]).clip(1, len(times) - 2))
    before, own, after = times[suspects - 1], times[suspects], times[suspects + 1]
    distance = np.maximum(before - own, own - after)
    is_far = distance > _WILD_TIME_STEPS * (after - before)
    is_marker = np.isin(own, _MISSING_MARKERS) & (distance > 0)
    wild[suspects] = (after > before) & (is_far | is_marker)
    # The first and last rows have one neighbour, and a long wait is normal there.
    for end, inner, next_inner in ((0, 1, 2), (-1, -2, -3)):
        step = abs(times[next_inner] - times[inner])
        is_far = abs(times[end] - times[inner]) > _WILD_TIME_STEPS * step
        wild[end] = is_far and times[end] in _MISSING_MARKERS
    return wild


def _marker_rows(column: Array, extremes: tuple[float, float]) -> Array:
    """Return the rows that hold a missing-value marker which is far from all the readings."""
    # Rounding undoes single precision.
    markers = [value for value in extremes if round(value, 2) in _MISSING_MARKERS]
    if not markers:
        return _NO_ROWS
    is_marker = np.isin(column, markers)
    suspects, usual = np.flatnonzero(is_marker), np.flatnonzero(~is_marker & np.isfinite(column))
    if len(usual) < MIN_ROWS // 2:
        return _NO_ROWS
    readings = column[usual]
    steps = np.abs(np.diff(readings[:_SAMPLE_ROWS]))
    if not steps.any():
        return suspects if len(suspects) <= _MAX_SPIKE_ROWS else _NO_ROWS
    # A height of 999 is real if the others come near it, however long each of them is held.
    outside = np.maximum(readings.min() - column[suspects], column[suspects] - readings.max())
    return suspects[outside > _WILD_STEPS * np.quantile(steps[steps > 0], 0.95)]


def _absurd_rows(column: Array, extremes: tuple[float, float]) -> Array:
    """Return the rows whose value is far beyond the column's range while neither neighbour's is."""
    sample = column[:: len(column) // _SAMPLE_ROWS + 1]
    sample = np.sort(sample[np.isfinite(sample)])
    if len(sample) < MIN_ROWS:
        return _NO_ROWS
    ends = max(1, len(sample) // 1000)
    low, high = float(sample[ends]), float(sample[-1 - ends])
    margin = max(_ABSURD_RANGES * (high - low), _MIN_ABSURD)
    if low - margin <= extremes[0] <= extremes[1] <= high + margin:
        return _NO_ROWS
    rows = np.flatnonzero((column < low - margin) | (column > high + margin))
    return rows[~np.isin(rows - 1, rows) & ~np.isin(rows + 1, rows)]


def _large_step(values: Array) -> float:
    """Return a step between neighbours that few others exceed."""
    return float(np.quantile(np.abs(np.diff(values[:100_000])), 0.95))
