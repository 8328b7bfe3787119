"""The lags worth trying. No change of axes alters angular speed, so the two speeds must match."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from viewer.arrays import Array
from viewer.tracks.diff.pairing import TrackPair, TrackSamples, angles

_MOST_POINTS, _FEWEST_POINTS = 2**16, 40
_LEAST_OVERLAP = 0.08  # Of the shorter log.
_PEAKS = 4


def likely_lags(both: TrackPair, expected: float) -> list[float]:
    """The best peaks of the speeds' correlation, and the strong ones nearest to `expected`.

    Noise hides slow motion over short steps, and long steps blur quick motion, so try several.
    """
    shorter, longer = sorted((both.a.duration, both.b.duration))
    step = max(both.a.step, both.b.step, longer / _MOST_POINTS)
    lags: list[float] = []
    while shorter / step >= (_FEWEST_POINTS if lags else 8):
        for peak in _peaks(*_correlation(both, step), expected / step):
            if all(abs(peak * step - known) > step / 2 for known in lags):
                lags.append(peak * step)
        step *= 4
    return lags


def _speeds(log: TrackSamples, step: float) -> tuple[Array, Array]:
    """The angle turned in every two steps, less its mean; and 1 where it is known, else 0."""
    wxyz, covered = log.at(np.arange(0, log.duration, step))
    known = covered[2:] & covered[:-2]
    turned = angles(wxyz[2:], wxyz[:-2])
    # A jump spoils two of these, which the median of five ignores.
    turned = np.sort(sliding_window_view(np.pad(turned, 2, "reflect"), 5))[:, 2]
    if not known.any():
        return 0 * turned, 0 * turned
    turned = np.sqrt(np.minimum(turned, np.quantile(turned[known], 0.99)))
    return (turned - turned[known].mean()) * known, known.astype(float)


def _correlation(both: TrackPair, step: float) -> tuple[Array, Array, Array]:
    """Every lag in steps, Pearson's r over what overlaps there, and how many points do.

    This is Padfield's masked correlation (2012), by six Fourier transforms each way.
    """
    (a, has_a), (b, has_b) = _speeds(both.a, step), _speeds(both.b, step)
    size = 1 << (len(a) + len(b)).bit_length()
    lags = np.arange(1 - len(a), len(b))
    of_a = np.fft.rfft([has_a, a, a * a], size).conj()
    of_b = np.fft.rfft([has_b, b, b * b], size)
    count, sum_a, sum_b, aa, bb, ab = (
        np.fft.irfft(of_a[i] * of_b[j], size)[lags]
        for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))
    )
    enough = count > max(4.5, _LEAST_OVERLAP * min(has_a.sum(), has_b.sum()))
    count = np.maximum(count, 1)
    spread = (aa - sum_a**2 / count) * (bb - sum_b**2 / count)
    r = (ab - sum_a * sum_b / count) / np.sqrt(np.maximum(spread, 0) + 1e-18)
    return lags, np.where(enough, np.clip(r, -1, 0.999), -1.0), count


def _peaks(lags: Array, r: Array, count: Array, expected: float) -> Iterator[float]:
    tops = 1 + np.flatnonzero((r[1:-1] > r[:-2]) & (r[1:-1] >= r[2:]) & (r[1:-1] > 0))
    if not len(tops):
        return
    # A short overlap correlates well by chance.
    tops = tops[np.argsort(-np.arctanh(r[tops]) * np.sqrt(count[tops]))]
    strong = tops[r[tops] > 0.9 * r[tops[0]]]
    nearest = strong[np.argsort(np.abs(lags[strong] - expected))]
    for top in (*tops[:_PEAKS], *nearest[:_PEAKS]):
        left, middle, right = r[top - 1 : top + 2]
        yield float(lags[top] + (left - right) / (2 * (left - 2 * middle + right)))
