"""Gyro, accelerometer and magnetometer readings, and the arithmetic that finds their units."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.tracks.gaps import LONG_STEP_QUANTILE, mean_step_without_gaps

GRAVITY = 9.80665
"""Standard gravity, in m/s²."""

# A long log is judged by an excerpt of this many runs of consecutive rows.
_EXCERPT_RUNS = 10
_ROWS_PER_RUN = 2000

_GAP_IN_LONG_STEPS = 5  # When measuring the sample rate, only a step this long is left out.
# The time over which two rotations are compared: long against noise, and short against drift.
_SPAN_SECONDS = 0.3
_MAX_SPAN_STRETCH = 3  # A span that lasts this many times longer than it should has a gap.

_OUTLIER_QUANTILE = 0.95  # Longer vectors than this are scaled down to it before a comparison.
_MIN_OUTLIER_LENGTH = 1e-3  # Keeps the weights finite if nearly all the vectors are zero.

# An accelerometer's median magnitude is gravity if it is within these multiples of it, and the
# lower quartile is at least this fraction of the median.
_GRAVITY_RATIO_RANGE = (0.8, 1.5)
_MIN_LOWER_QUARTILE = 0.55
_STEADY_SPREAD_IN_G = 0.1  # The widest interquartile range of a steady 1 g.
# In an unknown unit, gravity is above this, with an interquartile range below this fraction of it.
_MIN_RAW_GRAVITY = 25
_MAX_RAW_SPREAD = 0.3


@dataclass(frozen=True, eq=False)
class ImuSamples:
    """Sensor readings at n times. Each is (n, 3) in the sensor's axes with no NaN, or None."""

    times: Array
    """Seconds."""
    gyro: Array | None = None
    """Angular rate."""
    specific_force: Array | None = None
    """The accelerometer's reading in m/s², which points up when the sensor is at rest."""
    magnetic_field: Array | None = None
    """The magnetometer's reading."""
    force_sign_known: bool = True
    """False if the accelerometer's reading may point down at rest, as it does on an iPhone."""

    def select_rows(self, index: Array | slice) -> "ImuSamples":
        """Return the samples that a slice, a mask or an array of indices selects."""

        def select(readings: Array | None) -> Array | None:
            return None if readings is None else readings[index]

        return replace(
            self,
            times=self.times[index],
            gyro=select(self.gyro),
            specific_force=select(self.specific_force),
            magnetic_field=select(self.magnetic_field),
        )


def excerpt_rows(count: int) -> Array:
    """Return the indices of the rows by which to judge a log of `count` rows.

    They are all the rows of a short log, or runs of consecutive rows spread through a long one.
    """
    if count <= _EXCERPT_RUNS * _ROWS_PER_RUN:
        return np.arange(count)
    run_starts = np.linspace(0, count - _ROWS_PER_RUN, _EXCERPT_RUNS).astype(int)
    return (run_starts[:, None] + np.arange(_ROWS_PER_RUN)).ravel()


def mean_sample_step(times: Array) -> float:
    """Return the mean seconds between samples, leaving out gaps; 0 if the time never advances."""
    steps = np.diff(times[excerpt_rows(len(times))])
    forward = steps[steps > 0]
    if not len(forward):
        return 0.0
    long_step = float(np.quantile(forward, LONG_STEP_QUANTILE, method="lower"))
    return mean_step_without_gaps(steps, long_step, _GAP_IN_LONG_STEPS)


def find_short_spans(times: Array, seconds: float = _SPAN_SECONDS) -> tuple[Array, Array]:
    """Return the first and last row indices of spans that last about `seconds` and have no gap.

    Each span overlaps the next by half.
    """
    step = mean_sample_step(times)
    span_rows = int(np.clip(round(seconds / (step or 1)), 1, _ROWS_PER_RUN // 3))
    first = np.arange(0, len(times) - span_rows, max(span_rows // 2, 1))
    durations = times[first + span_rows] - times[first]
    first = first[(durations > 0) & (durations < _MAX_SPAN_STRETCH * span_rows * step)]
    return first, first + span_rows


def integrate_spans(times: Array, rates: Array, first: Array, last: Array) -> Array:
    """Return the integral of the (n, 3) `rates` from each row in `first` to the one in `last`."""
    trapezoids = (rates[1:] + rates[:-1]) / 2 * np.diff(times)[:, None]
    integral = np.concatenate([np.zeros((1, 3)), np.cumsum(trapezoids, axis=0)])
    return integral[last] - integral[first]


def scale_and_similarity(measured: Array, expected: Array) -> tuple[float, float]:
    """Return the least-squares factor from `measured` to `expected`, and their cosine similarity.

    Both arrays are (n, 3). The similarity is from −1 to 1. Both results are 0 if either array is
    empty or all zero.
    """
    if not len(measured):
        return 0.0, 0.0
    # One jump, such as a filter's reset, must not outweigh all the rest.
    lengths = np.linalg.norm(expected, axis=1, keepdims=True)
    outlier_length = max(np.quantile(lengths, _OUTLIER_QUANTILE), _MIN_OUTLIER_LENGTH)
    weights = 1 / np.maximum(lengths, outlier_length)
    a = (measured * weights).ravel()
    b = (expected * weights).ravel()
    if not a @ a or not b @ b:
        return 0.0, 0.0
    return float(a @ b / (a @ a)), float(a @ b / np.sqrt((a @ a) * (b @ b)))


def measure_gravity(readings: Array, may_be_in_g: bool = True) -> float | None:
    """Return the size of gravity in the unit of these (n, 3) accelerometer readings.

    The result is None if gravity has been removed from them. Pass `may_be_in_g=False` if the
    columns' names give another unit.
    """
    magnitudes = np.linalg.norm(readings[excerpt_rows(len(readings))], axis=1)
    lower_quartile, median, upper_quartile = np.quantile(magnitudes, [0.25, 0.5, 0.75])
    spread = upper_quartile - lower_quartile

    # Shaking at 1 m/s² must not be taken for 1 g, but a steady 1 is 1 g whatever the name says.
    candidates = [1.0, GRAVITY] if may_be_in_g or spread < _STEADY_SPREAD_IN_G else [GRAVITY]
    min_ratio, max_ratio = _GRAVITY_RATIO_RANGE
    rarely_small = lower_quartile > _MIN_LOWER_QUARTILE * median
    for gravity in candidates:
        if min_ratio < median / gravity < max_ratio and rarely_small:
            return gravity
    # In thousandths of g, in feet or in a chip's counts, only gravity is so large and so steady.
    if median > _MIN_RAW_GRAVITY and spread < _MAX_RAW_SPREAD * median:
        return float(median)
    return None
