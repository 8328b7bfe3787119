"""Resamples the values of one message, the source, at the times of another, the target."""

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import MessageColumns
from viewer.tracks.gaps import median_step_and_gap_threshold

DERIVED_TIME = "time (s)"
"""The field for times that were worked out, rather than logged in the message itself."""
MAX_STEP_BACK_SECONDS = 1.0
"""Messages overtake each other by less than this. A longer step back is a clock restarting."""

_MIN_GAP_SECONDS = 0.5  # Loggers drop a few samples all the time, and those are bridged.
_MAX_SPREAD_STEPS = 5  # Untimed samples are not spread over more than this many median steps.


def clock_restarts(message: MessageColumns) -> bool:
    """Return True if the message's clock jumps back, as it does after a reboot."""
    return bool((np.diff(message.seconds) < -MAX_STEP_BACK_SECONDS).any())


def find_neighbours(target: MessageColumns, source: MessageColumns) -> tuple[Array, Array, Array]:
    """Return the source samples on either side of each target sample, for interpolation.

    The result is three arrays as long as the target: the index before, the index after, and the
    fraction of the way from one to the other. The fraction is NaN before the source begins, after
    it ends and across its gaps.
    """
    target_times, source_times = _comparable_times(target, source)
    by_time = np.argsort(source_times, kind="stable")
    source_times = source_times[by_time]
    before = _index_before(source_times, target_times)
    is_exact = source_times[before] == target_times
    after = np.where(is_exact, before, np.minimum(before + 1, len(source_times) - 1))
    elapsed = target_times - source_times[before]
    fraction = np.where(is_exact, 0.0, elapsed / (source_times[after] - source_times[before]))

    # A gap takes up no room in the file, so it is measured in seconds wherever there is a clock.
    gap_times = source.seconds[by_time] if source.time_field else source_times
    steps = np.abs(np.diff(gap_times, append=np.nan))
    _, longest_step = median_step_and_gap_threshold(steps)
    is_bridged = is_exact | (steps[before] <= max(longest_step, _MIN_GAP_SECONDS))
    return by_time[before], by_time[after], np.where(is_bridged & (fraction >= 0), fraction, np.nan)


def interpolate(target: MessageColumns, source: MessageColumns, values: Array) -> Array:
    """Return `values`, of shape (len(source), k), interpolated linearly at the target's samples.

    The result is NaN outside the source's time, across its gaps and next to a row of NaN.
    """
    if target is source:
        return values
    before, after, fraction = find_neighbours(target, source)
    # For whole rows, `take` is several times faster than indexing.
    start, end = values.take(before, axis=0), values.take(after, axis=0)
    return start + (end - start) * fraction[:, None]


def hold_last(target: MessageColumns, source: MessageColumns, values: Array) -> Array:
    """Return the source's latest value at each target sample: a zero-order hold.

    `values` has a row for each source sample. Before the source begins, its first row is used.
    """
    target_times, source_times = _comparable_times(target, source)
    by_time = np.argsort(source_times, kind="stable")
    return values[by_time][_index_before(source_times[by_time], target_times)]


def find_changes(
    target: MessageColumns, source: MessageColumns, values: Array
) -> list[tuple[int, int]]:
    """Return (index, value) for the first target sample, and each at which the value changes.

    `values` has a whole number, such as a flight mode, for each source sample.
    """
    current = hold_last(target, source, values)
    is_new = np.isfinite(current) & (np.diff(current, prepend=np.nan) != 0)
    return [(int(index), int(current[index])) for index in np.flatnonzero(is_new)]


def set_derived_time(message: MessageColumns, seconds: Array) -> None:
    """Add these times to the message, and make them its clock."""
    message.fields[DERIVED_TIME] = seconds
    message.time_field = DERIVED_TIME
    message.ticks_per_second = 1


def borrow_clock(message: MessageColumns, timed: MessageColumns) -> None:
    """Give `message` times, interpolated from the samples of `timed` around it in the file."""
    seconds = _fill_forward(timed.seconds)
    indices = np.arange(len(timed))
    fractional_index = np.interp(_file_order(message), _file_order(timed), indices)
    # Next to a gap or a restart, a sample was logged with its nearer neighbour, not in between.
    steps = np.abs(np.diff(seconds, append=seconds[-1]))
    is_in_gap = steps[fractional_index.astype(int)] > _MAX_SPREAD_STEPS * np.median(steps)
    fractional_index = np.where(is_in_gap, fractional_index.round(), fractional_index)
    set_derived_time(message, np.interp(fractional_index, indices, seconds))


def _comparable_times(first: MessageColumns, second: MessageColumns) -> tuple[Array, Array]:
    """Return both messages' seconds, or their order in the file if a clock is missing or resets."""
    pair = (first, second)
    have_order = all(message.file_order is not None for message in pair)
    if have_order and any(not message.time_field or clock_restarts(message) for message in pair):
        return _file_order(first), _file_order(second)
    return _fill_forward(first.seconds), _fill_forward(second.seconds)


def _file_order(message: MessageColumns) -> Array:
    """Return each sample's byte offset or line number, as a float."""
    return np.asarray(message.file_order, dtype=float)


def _fill_forward(seconds: Array) -> Array:
    """Return the times, with each that could not be read replaced by the one before it."""
    is_valid = np.isfinite(seconds)
    if is_valid.all():
        return seconds
    valid_indices = np.where(is_valid, np.arange(len(seconds)), 0)
    return seconds[np.maximum.accumulate(valid_indices)]


def _index_before(sorted_times: Array, times: Array) -> Array:
    """Return the index of the last of `sorted_times` at or before each time, or 0 if none is."""
    return np.maximum(np.searchsorted(sorted_times, times, side="right") - 1, 0)
