"""How far apart two logs are: in all, in tilt and in heading, and at their worst."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps, quaternion
from viewer.tracks.diff.causes import heading_and_tilt
from viewer.tracks.diff.pairing import PairedSamples, TrackSamples, angles, thinned

_MOMENTS = 3


@dataclass(frozen=True)
class AttitudeErrors:
    """In degrees. Tilt and heading are medians."""

    samples: int
    median: float
    rms: float
    max: float
    tilt: float
    heading: float
    wild: int
    """How many samples are far beyond the rest, as when motion capture jumps."""
    worst: tuple[tuple[float, float], ...]
    """The highest peaks that stand apart: the time since A's first sample, and the error."""


def errors_of(
    pairs: PairedSamples, up: Array, change: Array = convention_maps.SAME
) -> AttitudeErrors:
    """`change` is applied to B."""
    b = pairs.b @ change.T
    apart = np.degrees(angles(pairs.a, b))
    some = thinned(np.arange(len(pairs)))
    turns = quaternion.multiply(pairs.a[some], quaternion.conjugate(b[some]))
    heading, tilt = np.degrees(np.median(np.abs(heading_and_tilt(turns, up)), axis=1)).tolist()
    median, rms = float(np.median(apart)), float(np.sqrt(np.mean(apart**2)))
    wild = int(np.count_nonzero(apart > max(10 * median, 5.0)))
    worst = worst_moments(pairs.times, apart)
    return AttitudeErrors(len(pairs), median, rms, worst[0][1], tilt, heading, wild, worst)


def worst_moments(times: Array, errors: Array) -> tuple[tuple[float, float], ...]:
    left, reach = errors.copy(), np.ptp(times) / 20
    found: list[tuple[float, float]] = []
    while len(found) < _MOMENTS and left.max() >= 0:
        peak = int(left.argmax())
        found.append((float(times[peak]), float(errors[peak])))
        first = np.searchsorted(times, times[peak] - reach)
        left[first : np.searchsorted(times, times[peak] + reach, "right")] = -1
    return tuple(found)


def is_still(log: TrackSamples) -> bool:
    """Whether it hardly turns further than its own noise does."""
    some = thinned(np.arange(len(log.wxyz) - 1), 2000)
    if len(some) < 20:
        return bool(angles(log.wxyz, log.wxyz[0]).max() < np.radians(2))
    noise = np.median(angles(log.wxyz[some], log.wxyz[some + 1]))
    centre = np.linalg.eigh(log.wxyz[some].T @ log.wxyz[some])[1][:, -1]
    away = angles(log.wxyz[some], centre)
    steady = np.median(np.lib.stride_tricks.sliding_window_view(away, 7), axis=1)
    return bool(np.quantile(steady, 0.99) < np.radians(2) + min(2 * noise, np.radians(5)))
