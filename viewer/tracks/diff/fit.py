"""The best world and mounting at one lag, and how far such a fit can be believed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps, quaternion
from viewer.tracks.diff.pairing import PairedSamples, TrackPair, angles, dots

FEWEST_PAIRS = 8
EXACT = np.radians(0.01)  # Nobody minds an error below this.
_ROUNDING = 1e-5


@dataclass(frozen=True, eq=False)
class Fit:
    """a(t) ≈ exp(drift · (t − middle)) · map(b(t + lag + skew · (t − middle)))."""

    pairs: PairedSamples
    lag: float
    map: Array
    drift: Array | None = None
    """Radians a second, about A's world axes."""
    skew: float = 0.0
    middle: float = 0.0
    lag_stiffness: float = 0.0
    """The mean squared error that a lag one second off would add, with all else fitted anew."""

    @cached_property
    def steadied(self) -> Array:
        """A, without the drift."""
        if self.drift is None:
            return self.pairs.a
        back = quaternion.exp(np.outer(self.middle - self.pairs.times, self.drift))
        return quaternion.multiply(back, self.pairs.a)

    @cached_property
    def mended(self) -> Array:
        return self.pairs.b @ self.map.T

    @cached_property
    def errors(self) -> Array:
        return angles(self.steadied, self.mended)

    @cached_property
    def offsets(self) -> Array:
        """The quaternions that would turn B's world the rest of the way."""
        return quaternion.multiply(self.steadied, quaternion.conjugate(self.mended))

    @cached_property
    def residuals(self) -> Array:
        return 2 * self.offsets[:, 1:] * np.sign(self.offsets[:, :1])

    @cached_property
    def weights(self) -> Array:
        """They sum to 1, and all but ignore an outlier (Geman and McClure)."""
        # A log that mostly rests has a tiny median, and its motion must not pass for outliers.
        scale = max(4 * np.median(self.errors), 0.05 * self.motion, EXACT)
        weights = (1 + (self.errors / scale) ** 2) ** -2
        return weights / weights.sum()

    @cached_property
    def variance(self) -> float:
        return float(self.weights @ self.errors**2)

    @cached_property
    def motion(self) -> float:
        """The root mean square of the turns that both logs make."""
        return float(np.sqrt(np.mean(self._turns.min(axis=0) ** 2)))

    @cached_property
    def misfit(self) -> float:
        """The share of a typical turn that the other log does not follow; about 1 by chance."""
        early, late = self._spans
        missed = angles(self.offsets[early], self.offsets[late])
        shares = (missed + _ROUNDING) / (self._turns.mean(axis=0) + _ROUNDING)
        order = np.argsort(shares)
        weights = np.cumsum(self._turns.min(axis=0)[order])
        return float(shares[order[np.searchsorted(weights, weights[-1] / 2)]])

    @cached_property
    def moves(self) -> float:
        """About how many independent movements the overlap holds."""
        apart = max(1, len(self.pairs) // 200)
        a, b = (_turn_vectors(q[:-apart], q[apart:]) for q in (self.steadied, self.mended))
        sizes = np.linalg.norm([a, b], axis=-1)
        shared = (a * sizes[1, :, None] + b * sizes[0, :, None]) / (sizes.sum(0)[:, None] + 1e-12)
        return _independent(shared)

    @cached_property
    def evidence(self) -> float:
        """Grows with the closeness of the fit, and with the motion that it had to follow."""
        return float(-np.log(max(self.misfit, 1e-3)) * np.sqrt(self.moves))

    @cached_property
    def allowance(self) -> float:
        """How much more mean squared error a simpler answer may leave, and still be as good.

        Real errors wander slowly, so they count as far fewer than there are samples.
        """
        independent = _independent(self.residuals * np.sqrt(self.weights)[:, None])
        share = max(min(4 / independent, 0.25), 2 / np.sqrt(len(self.pairs)))
        return float(share * self.variance + EXACT**2)

    @cached_property
    def moments(self) -> Array:
        """The weighted mean of a bᵀ, with signs that agree: all that any other map needs."""
        signs = np.sign(dots(self.steadied, self.mended))
        return self.steadied.T * (self.weights * signs) @ self.pairs.b

    @cached_property
    def _spans(self) -> tuple[Array, Array]:
        count = len(self.pairs)
        lengths = [max(1, count // part) for part in (60, 15, 4)]
        early = [np.arange(count - length) for length in lengths]
        late = [each + length for each, length in zip(early, lengths, strict=True)]
        return np.concatenate(early), np.concatenate(late)

    @cached_property
    def _turns(self) -> Array:
        early, late = self._spans
        return np.array([angles(q[early], q[late]) for q in (self.steadied, self.pairs.b)])


def rough_fit(pairs: PairedSamples, lag: float) -> Fit:
    """In closed form, on matrices, which have no sign to get wrong (Shah, 2013)."""
    a, b = quaternion.to_matrix(pairs.a), quaternion.to_matrix(pairs.b)
    fits = []
    for inverted in (False, True):
        flat, weights = (b.mT if inverted else b).reshape(-1, 9), np.ones(len(pairs))
        for _ in range(3):
            moments = (a.reshape(-1, 9).T * weights @ flat).reshape(3, 3, 3, 3)
            world, mounting = _solved(moments.swapaxes(1, 2))
            squares = 3 - dots(a.reshape(-1, 9), flat @ np.kron(world.T, mounting))
            weights = (1 + squares / max(4 * np.median(squares), EXACT**2)) ** -2
        turns = quaternion.from_matrix(np.array([world, mounting]))
        fits.append(Fit(pairs, lag, convention_maps.joined(turns[0], turns[1], inverted)))
    return min(fits, key=lambda each: each.misfit)


def refined(
    both: TrackPair, fit: Fit, most: int, *, lag: bool = True, drifting: bool = False
) -> Fit:
    """By Gauss and Newton, on `most` pairs. `drifting` lets the world and the lag creep."""
    if not drifting:
        fit = replace(fit, drift=None, skew=0.0)
    fit = _paired_again(both, replace(fit, middle=fit.middle or fit.pairs.times.mean()), most)
    reach = max(float(np.ptp(fit.pairs.times)), 1e-9)
    rates_at, rates = fit.pairs.times, _rates(both, fit) * lag
    for _ in range(12):
        times, roots = fit.pairs.times, np.sqrt(fit.weights)[:, None]
        rate = rates[np.minimum(np.searchsorted(rates_at, times - 1e-9), len(rates) - 1), :, None]
        body = quaternion.to_matrix(fit.mended)
        slopes = np.concatenate([rate, np.broadcast_to(np.eye(3), body.shape), body], axis=2)
        if drifting:
            creep = slopes[..., :4] * ((times - fit.middle) / reach)[:, None, None]
            slopes = np.concatenate([slopes, creep], axis=2)
        slopes = (slopes * roots[..., None]).reshape(3 * len(times), -1)
        # The damping holds still whatever the motion leaves free.
        normal = slopes.T @ slopes + (1e-9 + 0.01 * fit.variance) * np.eye(slopes.shape[1])
        step = np.linalg.solve(normal, slopes.T @ (fit.residuals * roots).ravel())
        turned = (
            convention_maps.joined(quaternion.exp(step[1:4]), quaternion.exp(step[4:7])) @ fit.map
        )
        stiffness = 1 / np.linalg.inv(normal)[0, 0]
        fit = replace(fit, lag=fit.lag + step[0], map=turned, lag_stiffness=stiffness)
        if drifting:
            drift = step[8:] / reach + (0 if fit.drift is None else fit.drift)
            fit = replace(fit, drift=drift, skew=np.clip(fit.skew + step[7] / reach, -0.1, 0.1))
        gained = step @ normal @ step
        fit = _paired_again(both, fit, most)
        if gained < 3e-4 * fit.variance + 1e-14:
            break
    return fit


def _paired_again(both: TrackPair, fit: Fit, most: int) -> Fit:
    pairs = both.paired(fit.lag - fit.skew * fit.middle, most, fit.skew)
    return replace(fit, pairs=pairs) if len(pairs) >= FEWEST_PAIRS else fit


def _solved(moments: Array) -> tuple[Array, Array]:
    table = moments.reshape(9, 9)
    guess = np.linalg.svd(table)[0][:, 0].reshape(3, 3)
    worlds = nearest_rotations(np.array([guess, -guess]))
    wanted = (worlds.reshape(2, 9) @ table).reshape(2, 3, 3)
    mountings = nearest_rotations(wanted)
    best = np.argmax((wanted * mountings).sum(axis=(1, 2)))
    return worlds[best], mountings[best].T


def nearest_rotations(matrices: Array) -> Array:
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.linalg.det(left @ right)[..., None]
    return left @ right


def _rates(both: TrackPair, fit: Fit) -> Array:
    """Angular velocity at each pair, over a span that is long enough to rise above the noise.

    Minimising the error outright would favour lags that fall between samples, where blending
    smooths the noise. A slope taken from the samples either side has no such bias.
    """
    log, times, turn = both.a, fit.pairs.times, convention_maps.SAME
    if both.b_is_denser:
        log, times, turn = both.b, times + fit.lag + fit.skew * (times - fit.middle), fit.map
    few = times[:: len(times) // 200 + 1]
    spans = log.step * 2.0 ** np.arange(1, 9)
    turned = angles(log.at((few + spans[:, None]).ravel())[0].reshape(8, -1, 4), log.at(few)[0])
    typical = np.quantile(turned, 0.7, axis=1)
    span = spans[np.argmax(typical >= min(3 * np.median(fit.errors), typical.max() / 3))]
    slopes = [
        _turn_vectors(log.at(times - half)[0] @ turn.T, log.at(times + half)[0] @ turn.T) / half / 2
        for half in (0.6 * span, span, 1.5 * span)
    ]
    rates = np.median(slopes, axis=0)
    sizes = np.linalg.norm(rates, axis=1, keepdims=True)
    doubts = np.linalg.norm(np.ptp(slopes, axis=0), axis=1, keepdims=True)
    return rates * (doubts <= 6 * np.median(doubts) + 0.5 * sizes)


def _turn_vectors(start: Array, end: Array) -> Array:
    return quaternion.log(quaternion.multiply(end, quaternion.conjugate(start)))


def _independent(series: Array) -> float:
    """How many independent vectors a series is worth, by its autocorrelation."""
    power = np.abs(np.fft.rfft(series, 2 * len(series), axis=0)) ** 2
    echo = np.fft.irfft(power.sum(axis=1))[: len(series)]
    if echo[0] <= 0:
        return 1.0
    fades = np.argmax(np.append(echo, 0) <= 0)
    return float(len(series) / (2 * echo[:fades].sum() / echo[0] - 1))
