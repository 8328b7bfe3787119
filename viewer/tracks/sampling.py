"""The arithmetic of cutting a track, resampling it, and finding its angular velocity."""

import numpy as np

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation.rotation import Rotation

TIME_EPSILON = 1e-9
"""Seconds. Two times on a timeline that are closer than this are the same moment."""
_MAX_RESAMPLED = 100_000_000
_DATE_PRECISION = 5e-7  # Seconds. A time that was once a date is no more exact than this.


def rows_between(times: Array, start: Array, end: Array) -> slice:
    """Return the rows whose times are from `start` to `end`, both included. There must be some."""
    if np.ndim(start) or np.ndim(end):
        raise TypeError("start and end must each be one time")
    first = int(np.searchsorted(times, start - _DATE_PRECISION))
    past_last = int(np.searchsorted(times, end + _DATE_PRECISION, "right"))
    if first >= past_last:
        raise UsageError(
            f"there is no sample from {start:g} to {end:g} s; "
            f"the track runs from {times[0]:g} to {times[-1]:g} s"
        )
    return slice(first, past_last)


def uniform_times(times: Array, rate: float) -> Array:
    """Return times at `rate` a second, from the first of `times` and not beyond the last."""
    if not 0 < rate < np.inf:
        raise UsageError(f"rate is samples a second, such as 100, not {rate:g}")
    steps = (times[-1] - times[0]) * rate
    if steps > _MAX_RESAMPLED:
        raise UsageError(
            f"a rate of {rate:g} would make over {_MAX_RESAMPLED:,} samples, the limit"
        )
    rounding_in_steps = min(rate * _DATE_PRECISION, 0.5)
    count = int(steps + rounding_in_steps) + 1
    return np.minimum(times[0] + np.arange(count) / rate, times[-1])


def interpolate_columns(new_times: Array, times: Array, values: Array) -> Array:
    """Return the (n, k) `values` interpolated linearly at `new_times`, as `np.interp` does.

    Between a NaN and its neighbours, the result is NaN.
    """
    return np.column_stack([np.interp(new_times, times, column) for column in values.T])


def body_rates(times: Array, rotations: Rotation) -> Array:
    """Return the (n, 3) angular velocity at each sample, in rad/s about the body's axes.

    It is exact for a constant angular acceleration about one axis, however uneven the steps.
    Of samples that share a time, the last one counts, as it does in playback.
    """
    is_last_at_its_time = np.r_[times[1:] > times[:-1], True]
    attitudes = rotations[is_last_at_its_time]
    steps = np.diff(times[is_last_at_its_time])[:, None]
    if not len(steps):
        return np.zeros((len(times), 3))
    # A rotation leaves its own axis alone, so this is in the body's axes at both ends of a step.
    step_rates = (attitudes[:-1].inv() * attitudes[1:]).as_rotvec() / steps
    weighted_sum = step_rates[:-1] * steps[1:] + step_rates[1:] * steps[:-1]
    interior_rates = weighted_sum / (steps[:-1] + steps[1:])
    rates = np.vstack([step_rates[:1], interior_rates, step_rates[-1:]])
    distinct_time_index = np.cumsum(is_last_at_its_time) - is_last_at_its_time
    return rates[distinct_time_index]
