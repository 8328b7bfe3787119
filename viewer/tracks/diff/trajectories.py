"""Aligns B's positions with A's. Positions also settle some of what the attitudes leave open.

A log of world-to-body poses may hold inverted positions too: the world's origin as the body sees
it. So each comparison is also tried with A's positions, and with B's, converted back.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff.fit import MIN_PAIRS, Fit, nearest_rotations
from viewer.tracks.diff.pairing import TrackPair, TrackSamples, subsample
from viewer.tracks.track import Track

MAX_MISFIT = 0.35
"""As a fraction of the path's size. Two sensors on one rig do not follow quite the same path."""
# A rotation aligns two paths about as well as the best one within this ratio, plus this margin.
_MAX_MISFIT_RATIO = 1.5
_MISFIT_MARGIN = 0.05
MIN_SCALE_DIFFERENCE = 0.03
"""Two paths whose sizes differ by a smaller fraction are taken to be of one size."""

_MAX_POSITIONS = 2000
_MIN_RELATIVE_WEIGHT = 0.1  # A pair of attitudes with less of the median weight is an outlier.
_TRIMMING_ROUNDS = 3
_OUTLIER_IN_MEDIANS = 3
_MIN_FRACTION_KEPT = 0.8


@dataclass(frozen=True, eq=False)
class SimilarityTransform:
    """The alignment of two paths: A's position ≈ scale · rotation · B's position + shift."""

    rotation: Array
    """A wxyz quaternion."""
    scale: float
    """Negative for a mirror image."""
    shift: Array
    error: float
    """The distance that is left, in A's units."""
    inverted_log: str = ""
    """The log, "A" or "B", whose inverted positions must be converted first; or empty."""
    keeps_own_clock: bool = False
    """Whether the positions stay at their own timestamps, so that a delay moves attitudes alone."""

    @property
    def changes_nothing(self) -> bool:
        """Whether every position stays where it is."""
        is_identity = quaternion.angle(self.rotation) == 0 and self.scale == 1
        return bool(is_identity and not self.shift.any() and not self.inverted_log)

    def apply(self, positions: Array) -> Array:
        """Return (n, 3) positions scaled, rotated and shifted. They are not inverted."""
        return self.scale * positions @ quaternion.to_matrix(self.rotation).T + self.shift


@dataclass(frozen=True, eq=False)
class TrajectoryPair:
    """The (n, 3) positions of A and of B at the same moments, in A's frame."""

    a: Array
    b: Array
    inverted_log: str = ""
    """The log, "A" or "B", whose positions were taken as inverted and converted; or empty."""

    @property
    def both_move(self) -> bool:
        """Whether each path has more than one distinct position."""
        return bool((self.a != self.a[0]).any() and (self.b != self.b[0]).any())

    @cached_property
    def best_rotation(self) -> Array:
        """The quaternion that best rotates B's path onto A's, by Kabsch's method."""
        a, b = self._centred
        return quaternion.from_matrix(nearest_rotations(a.T @ b))

    @cached_property
    def best_misfit(self) -> float:
        """The misfit that `best_rotation` leaves."""
        return self.misfit(self.best_rotation)

    def misfit(self, rotation: Array, mirrored: bool = False) -> float:
        """Return the error after this rotation and the best scale, as a fraction of the path."""
        a, b = self._centred
        norms = np.sqrt(np.sum(a**2) * np.sum(b**2))
        correlation = np.sum(a.T @ b * quaternion.to_matrix(rotation)) / norms
        if mirrored:
            correlation = -correlation
        return float(np.sqrt(1 - np.clip(correlation, 0, 1) ** 2))

    def without_outliers(self) -> "TrajectoryPair":
        """Return the pair without moments that fit far worse, as before a tracker has settled."""
        kept = self
        for _ in range(_TRIMMING_ROUNDS):
            a, b = kept._centred
            rotation = quaternion.to_matrix(kept.best_rotation)
            scaled_rotation = rotation * np.linalg.norm(a) / np.linalg.norm(b)
            offsets = self.a - self.b @ scaled_rotation.T
            errors = np.linalg.norm(offsets - np.median(offsets, axis=0), axis=1)
            max_error = max(
                _OUTLIER_IN_MEDIANS * np.median(errors), np.quantile(errors, _MIN_FRACTION_KEPT)
            )
            inliers = errors <= max_error
            trimmed = TrajectoryPair(self.a[inliers], self.b[inliers], self.inverted_log)
            if trimmed.both_move:
                kept = trimmed
        return kept

    def align(self, rotation: Array, mirrored: bool) -> SimilarityTransform:
        """Return the transform that lays B's path over A's with this rotation.

        It has a scale only if that halves the error, as it does for a monocular camera.
        """
        sign = -1.0 if mirrored else 1.0
        a, b = self._centred
        size_ratio = float(np.linalg.norm(a) / np.linalg.norm(b))
        # The paths' own rotation decides, so that the answer is the same however B is rotated.
        own = quaternion.from_matrix(nearest_rotations(sign * a.T @ b))
        same_shape = self.misfit(own, mirrored) < MAX_MISFIT
        sizes_differ = abs(size_ratio - 1) > MIN_SCALE_DIFFERENCE
        scaled, unscaled = (self._fit_shift(own, sign * size).error for size in (size_ratio, 1))
        needs_scale = same_shape and sizes_differ and scaled < unscaled / 2
        return self._fit_shift(rotation, sign * size_ratio if needs_scale else sign)

    def _fit_shift(self, rotation: Array, scale: float) -> SimilarityTransform:
        """Return the transform with this rotation and scale, and the median shift."""
        offsets = self.a - scale * self.b @ quaternion.to_matrix(rotation).T
        shift = np.median(offsets, axis=0)
        error = float(np.median(np.linalg.norm(offsets - shift, axis=1)))
        return SimilarityTransform(rotation, scale, shift, error, self.inverted_log)

    @cached_property
    def _centred(self) -> tuple[Array, Array]:
        """A's and B's positions, each less its mean."""
        return self.a - self.a.mean(axis=0), self.b - self.b.mean(axis=0)


@dataclass(frozen=True)
class TrajectoryVariants:
    """The two paths as written, and with either log's positions taken as inverted.

    It is empty, and so false, if there are no paths to compare.
    """

    pairs: tuple[TrajectoryPair, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.pairs)

    def find_aligned(
        self, rotation: Array | None, mirrored: bool, inverted_log: str
    ) -> TrajectoryPair | None:
        """Return the first variant that `rotation` aligns about as well as any can be, or None.

        With no rotation, each variant uses its own best. Only the log that `inverted_log` names as
        having world-to-body attitudes may have inverted positions.
        """
        least_misfit = min((pair.best_misfit for pair in self.pairs), default=0)
        max_misfit = min(_MAX_MISFIT_RATIO * least_misfit + _MISFIT_MARGIN, MAX_MISFIT)
        for pair in self.pairs:
            misfit = pair.best_misfit if rotation is None else pair.misfit(rotation, mirrored)
            if pair.inverted_log in ("", inverted_log) and misfit < max_misfit:
                return pair
        return None


def pair_trajectories(
    track_a: Track, track_b: Track, samples: TrackPair, fit: Fit
) -> TrajectoryVariants:
    """Return the two tracks' positions at moments where their attitudes fit.

    Both tracks are in A's frame. The result is empty unless both have positions that move.
    """
    is_inlier = fit.weights > _MIN_RELATIVE_WEIGHT * np.median(fit.weights)
    times = subsample(fit.pairs.times[is_inlier], _MAX_POSITIONS)
    variants_a = _position_variants(track_a, samples.a, times)
    variants_b = _position_variants(track_b, samples.b, fit.times_in_b(times))
    known = np.isfinite(variants_a + variants_b).all(axis=(0, 2))
    if known.sum() < MIN_PAIRS:
        return TrajectoryVariants()
    a, converted_a = variants_a[:, known]
    b, converted_b = variants_b[:, known]
    as_written = TrajectoryPair(a, b)
    if not as_written.both_move:
        return TrajectoryVariants()
    pairs = (as_written, TrajectoryPair(converted_a, b, "A"), TrajectoryPair(a, converted_b, "B"))
    return TrajectoryVariants(tuple(pair.without_outliers() for pair in pairs if pair.both_move))


def invert_positions(positions: Array, wxyz: Array) -> Array:
    """Return the body's positions in the world, given the two parts of world-to-body poses."""
    return -from_unit_wxyz(wxyz).inv().apply(positions)


def _position_variants(track: Track, samples: TrackSamples, times: Array) -> Array:
    """Return (2, n, 3) positions at these times: as written, and inverted. NaN is unknown."""
    if track.positions is None:
        return np.full((2, len(times), 3), np.nan)
    before, fraction, _ = samples.locate(times)
    after = np.minimum(before + 1, len(samples.rows) - 1)
    neighbours = []
    for index in (before, after):
        positions = track.positions[samples.rows[index]]
        neighbours.append(np.array([positions, invert_positions(positions, samples.wxyz[index])]))
    start, end = neighbours
    return start + (end - start) * fraction[:, None]
