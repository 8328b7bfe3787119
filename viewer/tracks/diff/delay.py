"""Finds the lags that are worth fitting, by cross-correlating the two logs' angular rates.

No change of axes alters the angular rate, so this works before the rotations are known.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.arrays import Array
from viewer.tracks.diff.pairing import TrackPair, TrackSamples, quaternion_angles

# Limits on the points of the time grid: for the longer log, and for the shorter log before and
# after any lag has been found.
_MAX_POINTS = 2**16
_MIN_POINTS_AT_FIRST = 8
_MIN_POINTS = 40
_STEP_GROWTH = 4  # Each time scale has a step this many times as long as the last.

_MIN_OVERLAP_FRACTION = 0.08  # Of the shorter log.
_MIN_OVERLAP_POINTS = 4.5  # That is five, allowing for the rounding in a Fourier transform.
_MAX_CORRELATION = 0.999  # Keeps arctanh finite.
_RATE_CLIP_QUANTILE = 0.99  # Higher rates are clipped, so that a few cannot decide the result.
_PEAKS_KEPT = 4
_STRONG_PEAK_FRACTION = 0.9  # Of the best peak's correlation.


def candidate_lags(tracks: TrackPair, expected_lag: float) -> list[float]:
    """Return lags in seconds: the correlation's best peaks, and strong ones near `expected_lag`.

    Noise hides slow motion over short steps, and long steps blur quick motion, so several time
    scales are tried.
    """
    shorter, longer = sorted((tracks.a.duration, tracks.b.duration))
    step = max(tracks.a.step, tracks.b.step, longer / _MAX_POINTS)
    lags: list[float] = []
    while shorter / step >= (_MIN_POINTS if lags else _MIN_POINTS_AT_FIRST):
        for peak in _best_peaks(*_correlate_rates(tracks, step), expected_lag / step):
            lag = peak * step
            if all(abs(lag - earlier) > step / 2 for earlier in lags):
                lags.append(lag)
        step *= _STEP_GROWTH
    return lags


def _rate_signal(samples: TrackSamples, step: float) -> tuple[Array, Array]:
    """Return a zero-mean measure of the angular rate every `step` seconds, and a mask.

    The measure is the square root of the angle turned in two steps. Where that is unknown, both
    it and the mask are 0; elsewhere the mask is 1.
    """
    wxyz, covered = samples.at(np.arange(0, samples.duration, step))
    known = covered[2:] & covered[:-2]
    angles = quaternion_angles(wxyz[2:], wxyz[:-2])
    # A jump spoils two of these, which a running median of five ignores.
    angles = np.sort(sliding_window_view(np.pad(angles, 2, "reflect"), 5))[:, 2]
    if not known.any():
        return np.zeros_like(angles), np.zeros_like(angles)
    signal = np.sqrt(np.minimum(angles, np.quantile(angles[known], _RATE_CLIP_QUANTILE)))
    return np.where(known, signal - signal[known].mean(), 0.0), known.astype(float)


def _correlate_rates(tracks: TrackPair, step: float) -> tuple[Array, Array, Array]:
    """Return every lag in steps, Pearson's r over the overlap there, and the points in the overlap.

    r is −1 where the overlap is too short. This is Padfield's masked correlation (2012), by six
    Fourier transforms each way.
    """
    a, mask_a = _rate_signal(tracks.a, step)
    b, mask_b = _rate_signal(tracks.b, step)
    size = 1 << (len(a) + len(b)).bit_length()
    lags = np.arange(1 - len(a), len(b))
    spectra_a = np.fft.rfft([mask_a, a, a * a], size).conj()
    spectra_b = np.fft.rfft([mask_b, b, b * b], size)

    def overlap_sum(power_a: int, power_b: int) -> Array:
        """Return the sum of a ** power_a · b ** power_b over the overlap, at each lag."""
        return np.fft.irfft(spectra_a[power_a] * spectra_b[power_b], size)[lags]

    count = overlap_sum(0, 0)
    min_count = max(_MIN_OVERLAP_POINTS, _MIN_OVERLAP_FRACTION * min(mask_a.sum(), mask_b.sum()))
    overlaps_enough = count > min_count
    count = np.maximum(count, 1)
    sum_a, sum_b = overlap_sum(1, 0), overlap_sum(0, 1)
    scatter_a = overlap_sum(2, 0) - sum_a**2 / count
    scatter_b = overlap_sum(0, 2) - sum_b**2 / count
    scatter_ab = overlap_sum(1, 1) - sum_a * sum_b / count
    r = scatter_ab / np.sqrt(np.maximum(scatter_a * scatter_b, 0) + 1e-18)
    return lags, np.where(overlaps_enough, np.clip(r, -1, _MAX_CORRELATION), -1.0), count


def _best_peaks(lags: Array, r: Array, count: Array, expected_lag: float) -> Iterator[float]:
    """Yield the lags of the most significant peaks, then of strong ones nearest `expected_lag`.

    Lags are in steps, and are refined to a fraction of a step by a parabola through three points.
    """
    peaks = 1 + np.flatnonzero((r[1:-1] > r[:-2]) & (r[1:-1] >= r[2:]) & (r[1:-1] > 0))
    if not len(peaks):
        return
    # A short overlap correlates well by chance, so rank the peaks by Fisher's z-score.
    significance = np.arctanh(r[peaks]) * np.sqrt(count[peaks])
    peaks = peaks[np.argsort(-significance)]
    strong = peaks[r[peaks] > _STRONG_PEAK_FRACTION * r[peaks[0]]]
    nearest = strong[np.argsort(np.abs(lags[strong] - expected_lag))]
    for peak in (*peaks[:_PEAKS_KEPT], *nearest[:_PEAKS_KEPT]):
        left, middle, right = r[peak - 1 : peak + 2]
        yield float(lags[peak] + (left - right) / (2 * (left - 2 * middle + right)))
