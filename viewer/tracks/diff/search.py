"""Chooses among the candidate lags, and judges whether the two logs show one motion at all."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from viewer.tracks.diff.delay import candidate_lags
from viewer.tracks.diff.fit import MIN_PAIRS, NEGLIGIBLE_ANGLE, Fit, closed_form_fit, refine_fit
from viewer.tracks.diff.pairing import TrackPair

# How many pairs each stage fits: every candidate lag, the shortlist, and the winner.
_ROUGH_PAIRS = 400
_SHORTLIST_PAIRS = 800
_FINAL_PAIRS = 4000

# The shortlist has the fits with the most evidence, and the plausible ones nearest the clocks' lag.
_STRONGEST_KEPT = 3
_NEAREST_KEPT = 5
# Arbitrary fractions of the overlap. If the lag can move by all of them, then any lag fits.
_PROBE_SHIFTS = (-0.113, 0.071, 0.184)
_SAMPLING_LOSS = 0.01  # The fraction of the motion that a true lag may lose between samples.

# A fit is as good as the best one within these ratios of its overlap, median error and misfit.
_MIN_OVERLAP_RATIO = 0.3
_MAX_ERROR_RATIO = 1.3
_MAX_MISFIT_RATIO = 1.5
_NEGLIGIBLE_MISFIT = 0.002
_MAX_ERROR_RATIO_WITH_DRIFT = 0.8  # Drift is believed only if it cuts the median error to this.

# What rules out a match by chance. Trying every lag finds better chance matches than trusting the
# clocks does, and so does allowing for drift.
_MAX_MISFIT = 0.5
# Two logs that mostly circle the same way follow each other's movements loosely, while their
# attitudes stay far from each other. So a fit with a large median error needs a smaller misfit.
_LARGE_ERROR = np.radians(10)
_MAX_MISFIT_WITH_LARGE_ERROR = 0.2
_MIN_MOVEMENTS = 2.5
_MIN_EVIDENCE = 8.0
_MIN_EVIDENCE_ON_ONE_CLOCK = 5.0
_EXTRA_EVIDENCE_FOR_DRIFT = 2
_ONE_CLOCK_FRACTION = 0.01  # Two logs are on one clock if the delay is less of the overlap.

# A misfit this small, over most of the shorter log, is reported anyway, with a warning.
_CLOSE_MISFIT = 0.03
_CLOSE_MISFIT_ON_ONE_CLOCK = 3 * _CLOSE_MISFIT
_CLOSE_OVERLAP_FRACTION = 0.8


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The best fit over all lags, and how far it can be believed."""

    fit: Fit
    """The best there is, even if that is mere chance."""
    related: bool
    """Whether the fit is good enough to report as a cause."""
    proven: bool = True
    """False if the motion is so simple that an unrelated one might match it as well."""
    other_lags: tuple[float, ...] = ()
    """Other lags that fit as well, because the motion repeats."""
    any_lag_fits: bool = False
    """Whether the motion is so steady, as on a turntable, that every lag fits as well."""


def search(
    tracks: TrackPair, expected_lag: float, complexity_of: Callable[[Fit], float]
) -> SearchResult | None:
    """Return the best fit over all lags, or None if there are too few samples.

    `expected_lag` is the lag at which the two clocks agree. `complexity_of` scores the simplest
    cause of a fit, to choose between lags that fit equally well.
    """
    result = _search_once(tracks, expected_lag, complexity_of)
    if not result or (result.proven and not result.any_lag_fits):
        return result
    # Slow motion may be lost in the noise of single samples, and still show in their means.
    averaged = TrackPair(tracks.a.block_averages(), tracks.b.block_averages())
    if averaged.a is tracks.a and averaged.b is tracks.b:
        return result
    retry = _search_once(averaged, expected_lag, complexity_of)
    return retry if retry and retry.related else result


def _search_once(
    tracks: TrackPair, expected_lag: float, complexity_of: Callable[[Fit], float]
) -> SearchResult | None:
    """Fit every candidate lag, choose one, refine it and judge it. See `search`."""
    # If the clocks do not overlap, the natural guess is that the logs start together.
    clocks_overlap = len(tracks.pair_at(expected_lag, _ROUGH_PAIRS)) >= MIN_PAIRS
    default_lag = expected_lag if clocks_overlap else 0.0
    rough_fits = _rough_fits(tracks, [default_lag, *candidate_lags(tracks, default_lag)])
    if not rough_fits:
        return None
    shortlist = _shortlist(rough_fits, default_lag)
    fits = [refine_fit(tracks, fit, _SHORTLIST_PAIRS) for fit in shortlist]
    best = max(fits, key=lambda fit: fit.evidence)
    one_clock_seconds = _ONE_CLOCK_FRACTION * best.overlap_seconds

    any_lag_fits = _any_lag_fits(tracks, best)
    rivals: list[Fit] = []
    if not any_lag_fits:
        best, rivals = _choose_among_repeats(tracks, best, fits, default_lag, complexity_of)
    elif _is_as_good(rough_fits[0], best):
        best = rough_fits[0]

    fit = _final_fit(tracks, best, expected_lag, any_lag_fits)
    on_one_clock = default_lag == expected_lag and abs(fit.lag - expected_lag) < one_clock_seconds
    proven = _rules_out_chance(fit, on_one_clock)
    related = proven or _is_close_throughout(tracks, fit, on_one_clock)
    return SearchResult(fit, related, proven, tuple(rival.lag for rival in rivals), any_lag_fits)


def _rough_fits(tracks: TrackPair, lags: list[float]) -> list[Fit]:
    """Return a closed-form fit for each lag at which the logs overlap enough."""
    fits = []
    for lag in lags:
        pairs = tracks.pair_at(lag, _ROUGH_PAIRS)
        if len(pairs) >= MIN_PAIRS:
            fits.append(closed_form_fit(pairs, lag))
    return fits


def _shortlist(fits: list[Fit], default_lag: float) -> list[Fit]:
    """Return the fits worth refining: the strongest, and plausible ones near the default lag."""
    strongest = sorted(fits, key=lambda fit: -fit.evidence)[:_STRONGEST_KEPT]
    # Rough fits are crude, so one may be far worse than the strongest and still be plausible.
    max_misfit = min(_MAX_MISFIT, 3 * strongest[0].misfit + 0.1)
    plausible = [fit for fit in fits if fit.misfit < max_misfit]
    nearest = sorted(plausible, key=lambda fit: abs(fit.lag - default_lag))[:_NEAREST_KEPT]
    return list(dict.fromkeys(strongest + nearest))


def _any_lag_fits(tracks: TrackPair, best: Fit) -> bool:
    """Return True if a few arbitrary lags all fit as well as the best one."""
    for shift in _PROBE_SHIFTS:
        probes = _rough_fits(tracks, [best.lag + shift * best.overlap_seconds])
        if not probes or not _is_as_good(probes[0], best):
            return False
    return True


def _choose_among_repeats(
    tracks: TrackPair,
    best: Fit,
    fits: list[Fit],
    default_lag: float,
    complexity_of: Callable[[Fit], float],
) -> tuple[Fit, list[Fit]]:
    """Return the preferred fit of those that are as good as `best`, and the others of them.

    A repeating motion fits at several lags. The simplest cause wins, and then the least delay.
    """

    def preference(fit: Fit) -> tuple[int, float]:
        complexity = round(complexity_of(fit))
        if _lag_is_significant(fit, default_lag):
            complexity += 1
        return complexity, abs(fit.lag - default_lag)

    rivals: list[Fit] = []
    for fit in (best, *fits):
        if not _is_as_good(fit, best, _SAMPLING_LOSS):
            continue
        if all(_lags_differ(tracks, fit, rival) for rival in rivals):
            rivals.append(fit)
    if len(rivals) > 1:
        rivals.sort(key=preference)
    winner = next(fit for fit in rivals if _is_as_good(fit, best))
    rivals.remove(winner)
    return winner, rivals


def _final_fit(tracks: TrackPair, fit: Fit, expected_lag: float, any_lag_fits: bool) -> Fit:
    """Return the fit refined on many pairs, with drift and delay only if they are significant."""
    fit = refine_fit(tracks, fit, _FINAL_PAIRS, fit_lag=not any_lag_fits)
    fit = _add_significant_drift(tracks, fit, fit_lag=not any_lag_fits)
    if _lag_is_significant(fit, expected_lag) or fit.skew or any_lag_fits:
        return fit
    without_delay = replace(fit, lag=expected_lag)
    has_drift = fit.drift is not None
    return refine_fit(tracks, without_delay, _FINAL_PAIRS, fit_lag=False, fit_drift=has_drift)


def _add_significant_drift(tracks: TrackPair, fit: Fit, fit_lag: bool) -> Fit:
    """Return the fit with a drift of the world or the clock, if that outweighs all other error."""
    drifting = refine_fit(tracks, fit, _FINAL_PAIRS, fit_lag=fit_lag, fit_drift=True)
    assert drifting.drift is not None
    time_variance = np.var(drifting.pairs.times)
    other_error = drifting.variance + 10 * NEGLIGIBLE_ANGLE**2
    world_drifts = drifting.drift @ drifting.drift * time_variance > other_error
    clock_drifts = drifting.skew**2 * time_variance * drifting.lag_stiffness > other_error
    gains_little = np.median(drifting.errors) > _MAX_ERROR_RATIO_WITH_DRIFT * np.median(fit.errors)
    if gains_little or not (world_drifts or clock_drifts):
        return fit
    return replace(
        drifting,
        drift=drifting.drift if world_drifts else np.zeros(3),
        skew=drifting.skew if clock_drifts else 0.0,
    )


def _rules_out_chance(fit: Fit, on_one_clock: bool) -> bool:
    """Return True if the fit is close enough, over enough movements, not to be a coincidence."""
    needed = _MIN_EVIDENCE_ON_ONE_CLOCK if on_one_clock else _MIN_EVIDENCE
    if fit.drift is not None:
        needed += _EXTRA_EVIDENCE_FOR_DRIFT
    is_far = np.median(fit.errors) > _LARGE_ERROR
    max_misfit = _MAX_MISFIT_WITH_LARGE_ERROR if is_far else _MAX_MISFIT
    return fit.misfit < max_misfit and fit.evidence > needed and fit.movement_count > _MIN_MOVEMENTS


def _is_close_throughout(tracks: TrackPair, fit: Fit, on_one_clock: bool) -> bool:
    """Return True if the fit is very close over most of the shorter log, and needs no drift."""
    shorter = min(tracks.a.duration, tracks.b.duration)
    covers_most = fit.overlap_seconds > _CLOSE_OVERLAP_FRACTION * shorter
    max_misfit = _CLOSE_MISFIT_ON_ONE_CLOCK if on_one_clock else _CLOSE_MISFIT
    return covers_most and fit.drift is None and fit.misfit < max_misfit


def _is_as_good(fit: Fit, best: Fit, leeway: float = 0.0) -> bool:
    """Return True if a fit is about as good as the best, give or take `leeway` of the motion."""
    overlaps = fit.overlap_seconds > _MIN_OVERLAP_RATIO * best.overlap_seconds
    max_error = (
        _MAX_ERROR_RATIO * np.median(best.errors) + 3 * NEGLIGIBLE_ANGLE + leeway * best.motion
    )
    max_misfit = _MAX_MISFIT_RATIO * best.misfit + _NEGLIGIBLE_MISFIT + 2 * leeway
    return bool(overlaps and np.median(fit.errors) < max_error and fit.misfit < max_misfit)


def _lags_differ(tracks: TrackPair, first: Fit, second: Fit) -> bool:
    """Return True if two fits' lags are over two sample steps, and two uncertainties, apart."""
    uncertainty = max(np.sqrt(fit.variance / fit.lag_stiffness) for fit in (first, second))
    return bool(abs(first.lag - second.lag) > 2 * max(uncertainty, tracks.a.step, tracks.b.step))


def _lag_is_significant(fit: Fit, expected_lag: float) -> bool:
    """Return True if using `expected_lag` in place of the fit's own would be noticeably worse.

    Slow errors hide a lag less than they hide a rotation, so it gets a third of the tolerance.
    """
    return (fit.lag - expected_lag) ** 2 * fit.lag_stiffness > fit.tolerance / 3
