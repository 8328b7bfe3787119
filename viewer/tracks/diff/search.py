"""Chooses among the lags, and judges whether the two logs show one motion at all."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from viewer.tracks.diff.delay import likely_lags
from viewer.tracks.diff.fit import EXACT, FEWEST_PAIRS, Fit, refined, rough_fit
from viewer.tracks.diff.pairing import TrackPair

_ROUGH, _FINE, _FINAL = 400, 800, 4000  # How many pairs each stage fits.
_WORST_MISFIT = 0.5
_PROOF, _PROOF_ON_ONE_CLOCK = 8.0, 5.0  # Trying every lag finds better matches by chance.
_FEWEST_MOVES = 2.5
_SAMPLING = 0.01  # The share of the motion that a true lag may lose between samples.
_CLOSE = 0.03  # A misfit this small, all through, is worth reporting anyway, with a warning.


@dataclass(frozen=True, eq=False)
class SearchResult:
    fit: Fit
    """The best there is, even where that is mere chance."""
    related: bool
    proven: bool = True
    """False where the motion is so simple that another might match it as well."""
    rivals: tuple[float, ...] = ()
    """Other lags that fit as well."""
    steady: bool = False
    """Whether every lag does."""


def search(both: TrackPair, expected: float, rarity: Callable[[Fit], float]) -> SearchResult | None:
    """`expected` is the lag at which the clocks agree. None if there are too few samples."""
    found = _search(both, expected, rarity)
    if found and (found.steady or not found.proven):
        # Slow motion may be lost in the noise of single samples, and still show in their means.
        calm = TrackPair(both.a.averaged(), both.b.averaged())
        again = (calm.a, calm.b) != (both.a, both.b) and _search(calm, expected, rarity)
        if again and again.related:
            return again
    return found


def _search(
    both: TrackPair, expected: float, rarity: Callable[[Fit], float]
) -> SearchResult | None:
    home = expected if len(both.paired(expected, _ROUGH)) >= FEWEST_PAIRS else 0.0
    rough = _rough_fits(both, [home, *likely_lags(both, home)])
    if not rough:
        return None
    likeliest = sorted(rough, key=lambda fit: -fit.evidence)[:3]
    fair = [fit for fit in rough if fit.misfit < min(_WORST_MISFIT, 3 * likeliest[0].misfit + 0.1)]
    nearest = sorted(fair, key=lambda fit: abs(fit.lag - home))[:5]
    fits = [refined(both, fit, _FINE) for fit in dict.fromkeys(likeliest + nearest)]
    best = max(fits, key=lambda fit: fit.evidence)

    span = float(np.ptp(best.pairs.times))
    probes = _rough_fits(both, [best.lag + share * span for share in (-0.113, 0.071, 0.184)])
    steady = len(probes) == 3 and all(_as_good(probe, best) for probe in probes)
    rivals: list[Fit] = []
    if steady:
        best = rough[0] if _as_good(rough[0], best) else best
    else:
        for fit in (best, *fits):
            if _as_good(fit, best, _SAMPLING) and all(_apart(both, fit, other) for other in rivals):
                rivals.append(fit)
        if len(rivals) > 1:
            rivals.sort(key=lambda f: (round(rarity(f)) + _is_late(f, home), abs(f.lag - home)))
        rivals.remove(best := next(fit for fit in rivals if _as_good(fit, best)))

    fit = _with_any_drift(both, refined(both, best, _FINAL, lag=not steady), steady)
    if not _is_late(fit, expected) and not fit.skew and not steady:
        on_time = replace(fit, lag=expected)
        fit = refined(both, on_time, _FINAL, lag=False, drifting=fit.drift is not None)
    one_clock = home == expected and abs(fit.lag - expected) < 0.01 * span
    needed = (_PROOF_ON_ONE_CLOCK if one_clock else _PROOF) + 2 * (fit.drift is not None)
    proven = fit.misfit < _WORST_MISFIT and fit.evidence > needed and fit.moves > _FEWEST_MOVES
    whole = np.ptp(fit.pairs.times) > 0.8 * min(both.a.duration, both.b.duration)
    close = whole and fit.drift is None and fit.misfit < _CLOSE * (1 + 2 * one_clock)
    related = bool(proven or close)
    return SearchResult(fit, related, proven, tuple(rival.lag for rival in rivals), steady)


def _rough_fits(both: TrackPair, lags: list[float]) -> list[Fit]:
    paired = ((both.paired(lag, _ROUGH), lag) for lag in lags)
    return [rough_fit(pairs, lag) for pairs, lag in paired if len(pairs) >= FEWEST_PAIRS]


def _as_good(fit: Fit, best: Fit, grace: float = 0.0) -> bool:
    overlaps = np.ptp(fit.pairs.times) > 0.3 * np.ptp(best.pairs.times)
    close = np.median(fit.errors) < 1.3 * np.median(best.errors) + 3 * EXACT + grace * best.motion
    return bool(overlaps and close and fit.misfit < 1.5 * best.misfit + 0.002 + 2 * grace)


def _apart(both: TrackPair, fit: Fit, other: Fit) -> bool:
    doubt = max(np.sqrt(each.variance / each.lag_stiffness) for each in (fit, other))
    return bool(abs(fit.lag - other.lag) > 2 * max(doubt, both.a.step, both.b.step))


def _is_late(fit: Fit, expected: float) -> bool:
    """Slow errors hide a lag less than they hide a turn, so it gets less benefit of the doubt."""
    return (fit.lag - expected) ** 2 * fit.lag_stiffness > fit.allowance / 3


def _with_any_drift(both: TrackPair, fit: Fit, steady: bool) -> Fit:
    """Only a creep of the world or of the lag that outweighs all the other error is kept."""
    creeping = refined(both, fit, _FINAL, lag=not steady, drifting=True)
    assert creeping.drift is not None
    spread, least = np.var(creeping.pairs.times), creeping.variance + 10 * EXACT**2
    drifts = creeping.drift @ creeping.drift * spread > least
    skews = creeping.skew**2 * spread * creeping.lag_stiffness > least
    if np.median(creeping.errors) > 0.8 * np.median(fit.errors) or not (drifts or skews):
        return fit
    return replace(creeping, drift=creeping.drift * drifts, skew=creeping.skew * skews)
