"""Lays one path over the other. Positions also settle some of what attitudes leave open."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff.fit import FEWEST_PAIRS, Fit, nearest_rotations
from viewer.tracks.diff.pairing import TrackSamples, thinned
from viewer.tracks.track import Track

_WORST = 0.35  # Of the path's size. Two sensors on one rig do not follow quite the same one.


@dataclass(frozen=True, eq=False)
class SimilarityTransform:
    """A's position ≈ scale · turn · B's + shift. A negative scale is a mirror."""

    turn: Array
    scale: float
    shift: Array
    error: float
    """The median distance that is left, in A's units."""
    undone: str = ""


@dataclass(frozen=True, eq=False)
class TrajectoryPair:
    a: Array
    b: Array
    """At the same moments, in A's frame."""
    undone: str = ""
    """Whose positions, if either's, were taken to be the world's origin as the body sees it."""

    @cached_property
    def best_turn(self) -> Array:
        a, b = self._centred
        return quaternion.from_matrix(nearest_rotations(a.T @ b))

    @cached_property
    def misfit(self) -> float:
        return self.misfit_of(self.best_turn)

    def misfit_of(self, turn: Array, mirrored: bool = False) -> float:
        """What is left at the best scale, as a share of the path's size."""
        a, b = self._centred
        match = np.sum(a.T @ b * quaternion.to_matrix(turn)) / np.sqrt(np.sum(a**2) * np.sum(b**2))
        return float(np.sqrt(1 - np.clip(-match if mirrored else match, 0, 1) ** 2))

    def trimmed(self) -> "TrajectoryPair":
        """Without the moments that are far off the rest, as before a tracker has settled."""
        kept = self
        for _ in range(3):
            a, b = kept._centred
            turn = quaternion.to_matrix(kept.best_turn) * np.linalg.norm(a) / np.linalg.norm(b)
            apart = self.a - self.b @ turn.T
            errors = np.linalg.norm(apart - np.median(apart, axis=0), axis=1)
            near = errors <= max(3 * np.median(errors), np.quantile(errors, 0.8))
            fewer = TrajectoryPair(self.a[near], self.b[near], self.undone)
            kept = fewer if fewer.move else kept
        return kept

    @property
    def move(self) -> bool:
        return bool(np.ptp(self.a, axis=0).any() and np.ptp(self.b, axis=0).any())

    def overlay(self, turn: Array, mirrored: bool) -> SimilarityTransform:
        """A scale is used only where it halves the error, as it does for a single camera."""
        sign, overlays = -1.0 if mirrored else 1.0, []
        size = float(np.linalg.norm(self._centred[0]) / np.linalg.norm(self._centred[1]))
        for scale in (sign, sign * size):
            apart = self.a - scale * self.b @ quaternion.to_matrix(turn).T
            shift = np.median(apart, axis=0)
            error = float(np.median(np.linalg.norm(apart - shift, axis=1)))
            overlays.append(SimilarityTransform(turn, scale, shift, error, self.undone))
        plain, scaled = overlays
        alike = self.misfit_of(turn, mirrored) < _WORST
        worth_it = alike and abs(size - 1) > 0.03 and scaled.error < plain.error / 2
        return scaled if worth_it else plain

    @cached_property
    def _centred(self) -> tuple[Array, Array]:
        return self.a - self.a.mean(axis=0), self.b - self.b.mean(axis=0)


@dataclass(frozen=True)
class TrajectoryVariants:
    """The paths as written, and with either taken out of a world-to-body pose."""

    each: tuple[TrajectoryPair, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.each)

    def suiting(self, turn: Array | None, mirrored: bool, inverse: str) -> TrajectoryPair | None:
        """Those that this turn, or else their own best, lays together about as well as any can.

        `inverse` says whose attitudes are world-to-body, if either's.
        """
        limit = min(1.5 * min((paths.misfit for paths in self.each), default=0) + 0.05, _WORST)
        for paths in self.each:
            misfit = paths.misfit if turn is None else paths.misfit_of(turn, mirrored)
            if paths.undone in ("", inverse) and misfit < limit:
                return paths
        return None


def routes_of(
    a: tuple[Track, TrackSamples], b: tuple[Track, TrackSamples], fit: Fit
) -> TrajectoryVariants:
    """The tracks are in A's frame. There are none unless both have positions that move."""
    times = thinned(fit.pairs.times[fit.weights > 0.1 * np.median(fit.weights)], 2000)
    later = times + fit.lag + fit.skew * (times - fit.middle)
    of_a, of_b = _places(*a, times), _places(*b, later)
    known = np.isfinite(of_a + of_b).all(axis=(0, 2))
    of_a, of_b = of_a[:, known], of_b[:, known]
    if known.sum() < FEWEST_PAIRS:
        return TrajectoryVariants()
    each = (
        TrajectoryPair(of_a[0], of_b[0]),
        TrajectoryPair(of_a[1], of_b[0], "A"),
        TrajectoryPair(of_a[0], of_b[1], "B"),
    )
    return TrajectoryVariants(
        tuple(paths.trimmed() for paths in each if paths.move and each[0].move)
    )


def as_seen_from_the_world(places: Array, wxyz: Array) -> Array:
    """The body's position, from a world-to-body pose."""
    return -from_unit_wxyz(wxyz).inv().apply(places)


def _places(track: Track, log: TrackSamples, when: Array) -> Array:
    """As written, and as if they were part of a world-to-body pose."""
    if track.positions is None:
        return np.full((2, len(when), 3), np.nan)
    before, share, _ = log.locate(when)
    ends = []
    for index in (before, np.minimum(before + 1, len(log.rows) - 1)):
        places = track.positions[log.rows[index]]
        ends.append(np.array([places, as_seen_from_the_world(places, log.wxyz[index])]))
    return ends[0] + (ends[1] - ends[0]) * share[:, None]
