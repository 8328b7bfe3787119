"""Compares two logs, from the search for the delay to the sentences of the report."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.notation.formatting import format_angle, format_duration
from viewer.tracks.diff import report
from viewer.tracks.diff.causes import Cause, no_cause, rank_causes
from viewer.tracks.diff.corrected_track import correct_b, on_clock_of_a
from viewer.tracks.diff.fit import MIN_PAIRS
from viewer.tracks.diff.inputs import DiffInputs
from viewer.tracks.diff.metrics import AttitudeErrors, is_still, is_worse, measure_errors
from viewer.tracks.diff.pairing import TrackPair, TrackSamples
from viewer.tracks.diff.path_correction import PathCorrection, correct_path
from viewer.tracks.diff.report import CauseText
from viewer.tracks.diff.rereading import find_rereading
from viewer.tracks.diff.search import SearchResult, search
from viewer.tracks.diff.steps import Steps, refit_without_steps
from viewer.tracks.diff.trajectories import (
    SimilarityTransform,
    TrajectoryVariants,
    pair_trajectories,
)
from viewer.tracks.diff.trajectory_error import (
    PathAlignment,
    Poses,
    TrajectoryError,
    measure_trajectory_error,
    pair_poses,
)
from viewer.tracks.track import Track

_MAX_PAIRS_BEFORE = 100_000  # The most pairs on which the uncorrected error is measured.
_SMALL_ERROR_DEGREES = 3.0  # A median error below this may be no more than the sensors' noise.
_MIN_GAIN_RATIO = 0.98  # A correction must cut the RMS or the median error to this.
_MAX_UNEXPLAINED_FRACTION = 0.6  # A fit that leaves more of the median error is not its cause.


@dataclass(frozen=True, eq=False)
class Comparison:
    """All that comparing two logs has found."""

    inputs: DiffInputs
    before: AttitudeErrors
    """The errors between the logs as they were read."""
    after: AttitudeErrors
    """The errors with B corrected. They are the same as `before` if there is no cause."""
    findings: tuple[str, ...]
    """Sentences on what `parts` does not correct, such as drift, or on why there are no parts."""
    notes: tuple[str, ...]
    """The warnings: sentences on assumptions and doubts. They name no flag."""
    trajectory_error: TrajectoryError | None = None
    """The ATE and RPE, on the files' own timestamps if those overlap. None without two paths."""
    cause: Cause | None = None
    """None unless the two are shown to be one motion."""
    parts: tuple[CauseText, ...] = ()
    """A sentence for each part of the cause, and for the delay."""
    delay: float = 0.0
    """Seconds by which B's clock is ahead of A's."""
    drift: float = 0.0
    """Degrees a minute by which the two worlds rotate away from each other."""
    steps: tuple[tuple[float, float], ...] = ()
    """Each lasting jump in the error: seconds since A's first sample, and degrees."""
    path: PathCorrection | None = None
    """How B's path is moved onto A's. None unless each has a path of its own."""

    @property
    def sentences(self) -> list[str]:
        """The explanation: the parts of the cause, and then the findings."""
        return [*(part.sentence for part in self.parts), *self.findings]

    @property
    def path_alignment(self) -> SimilarityTransform | None:
        """The transform that moves B's path onto A's, if each has a path of its own."""
        return self.path.transform if self.path else None

    @property
    def path_sentence(self) -> str:
        """A sentence on how near B's path comes to A's, or "" if it is not moved."""
        if not self.path or self.path.transform.changes_nothing:
            return ""
        error = report.format_length(self.path.transform.error, self.inputs.length_unit)
        moved = "aligned" if abs(self.path.transform.scale) == 1 else "scaled and aligned"
        return f"With B corrected and its path {moved}, the RMSE between the paths is {error}."

    def corrected_track(self) -> Track:
        """Return B corrected to match A: its clock, frame, attitudes and path. Needs a cause."""
        assert self.cause
        corrected = correct_b(self.inputs, self.cause, self.delay, self.path_alignment)
        return on_clock_of_a(self.inputs, corrected, self.delay)


@dataclass(frozen=True, eq=False)
class _AppliedCorrection:
    """A correction, with what was measured after applying it."""

    cause: Cause
    delay: float
    path: PathCorrection | None
    corrected: Track | None
    """B with the correction applied. None if it has no path, as the attitudes then need no copy."""
    after: AttitudeErrors


def compare(inputs: DiffInputs, alignment: PathAlignment = PathAlignment.SE3) -> Comparison:
    """Find why two logs disagree, and return the cause, the errors and the sentences."""
    before, clocks_overlap = _errors_as_read(inputs)
    tracks, result = _search(inputs)
    if reread := find_rereading(inputs, result):
        inputs = reread
        _, clocks_overlap = _errors_as_read(inputs)
        tracks, result = _search(inputs)
    steps = None
    if result and (
        found := refit_without_steps(tracks, result, lambda pair: _search_pair(inputs, pair))
    ):
        steps, result = found

    notes = inputs.notes
    if not clocks_overlap:
        notes += (
            "The clocks do not overlap, so the uncorrected error is with both starting together.",
        )
    error = _error_on_own_timestamps(inputs, alignment)
    if error:
        notes += report.describe_thin_pairing(inputs, error)
    comparison = Comparison(inputs, before, before, (), notes, error)
    if not result or not result.related:
        finding, advice = _explain_no_cause(tracks, result, before)
        have_clocks = inputs.a.has_clock and inputs.b.has_clock
        if not have_clocks and len(inputs.a.track) != len(inputs.b.track):
            error = None  # Nothing confirms the rate that was assumed, so the pairs may be false.
        return replace(
            comparison, findings=(finding,), notes=(advice, *notes), trajectory_error=error
        )

    trajectories = TrajectoryVariants()
    if inputs.has_two_paths:
        trajectories = pair_trajectories(*inputs.tracks, tracks, result.fit)
    causes = rank_causes(inputs, result.fit, trajectories)
    delay = float(result.fit.lag - inputs.expected_lag)
    applied = _apply(inputs, causes[0], delay, trajectories, alignment)
    findings = list(report.describe_drift(inputs, result.fit))
    doubts = list(report.describe_doubts(inputs, result, causes, trajectories))
    does_harm = clocks_overlap and is_worse(applied.after, before)
    if does_harm:
        findings.append(report.describe_rejected_correction(before, applied.after))
    if does_harm or _gains_nothing(applied, before, trajectories):
        applied = _apply(inputs, no_cause(inputs), 0.0, trajectories, alignment)
        doubts = []
    findings = [*report.describe_steps(inputs, steps, causes[0], result.fit), *findings]
    comparison = replace(comparison, findings=tuple(findings), notes=(*notes, *doubts))
    comparison = _with_correction(comparison, applied, result, steps)
    return _with_corrected_trajectory_error(comparison, applied, alignment)


def _search(inputs: DiffInputs) -> tuple[TrackPair, SearchResult | None]:
    """Return the samples without their spikes, and the best fit of those over all delays."""
    tracks = TrackPair(inputs.samples.a.without_spikes(), inputs.samples.b.without_spikes())
    return tracks, _search_pair(inputs, tracks)


def _search_pair(inputs: DiffInputs, tracks: TrackPair) -> SearchResult | None:
    """Return the best fit of these samples over all delays."""
    return search(tracks, inputs.expected_lag, lambda fit: rank_causes(inputs, fit)[0].complexity)


def _apply(
    inputs: DiffInputs,
    cause: Cause,
    delay: float,
    trajectories: TrajectoryVariants,
    alignment: PathAlignment,
) -> _AppliedCorrection:
    """Correct B with a cause and a delay, and compare it with A again."""
    up = inputs.frame.world_vector("up")
    path = correct_path(inputs, cause, delay, trajectories, alignment)
    corrected = correct_b(inputs, cause, delay, path.transform) if path else None
    if corrected is not None and path and path.transform.keeps_own_clock:
        # The attitudes were resampled, so it is those that must be measured.
        a = inputs.samples.a
        b = TrackSamples.from_arrays(corrected.times, corrected.rotations.as_quat("wxyz"))
        after = measure_errors(TrackPair(a, b).pair_at(a.start - b.start), up)
    else:
        after = measure_errors(inputs.samples.pair_at(inputs.expected_lag + delay), up, cause.map)
    return _AppliedCorrection(cause, delay, path, corrected, after)


def _gains_nothing(
    applied: _AppliedCorrection, before: AttitudeErrors, trajectories: TrajectoryVariants
) -> bool:
    """Return True if a rotation leaves the attitudes' error as it was, and the paths need none."""
    if applied.delay or applied.cause.changes_nothing or applied.cause.agrees_with(trajectories):
        return False
    return (
        applied.after.rms > _MIN_GAIN_RATIO * before.rms
        and applied.after.median > _MIN_GAIN_RATIO * before.median
    )


def _with_correction(
    comparison: Comparison, applied: _AppliedCorrection, result: SearchResult, steps: Steps | None
) -> Comparison:
    """Return the comparison with a correction, its sentences and its warnings."""
    inputs, after, path = comparison.inputs, applied.after, applied.path
    keeps_own_clock = bool(path and path.transform.keeps_own_clock)
    parts = report.describe_cause(inputs, applied.cause, applied.delay, steps, keeps_own_clock)
    findings, notes = list(comparison.findings), list(comparison.notes)
    if not parts and not findings:
        findings.append("They agree in attitude: no delay or rotation stands out from the noise.")
    if path and (scale_sentence := report.describe_scale(path.transform.scale)):
        findings.append(scale_sentence)

    if (
        parts
        and not steps
        and _leaves_most_of_the_error(inputs, applied.delay, comparison.before, after)
    ):
        notes.append(
            "A fixed rotation and delay explain little of the error, so this may not be its cause."
        )
    if after.outliers and not steps:
        worst_time, _ = after.worst_moments[0]
        notes.append(
            f"The fit ignores {after.outliers:,} of {after.samples:,} samples as outliers. "
            f"The worst is {format_duration(worst_time)} into A."
        )
    if path and path.warning:
        notes.append(path.warning)

    drift = result.fit.drift
    step_rows = (
        zip(steps.times.tolist(), np.degrees(steps.angles).tolist(), strict=True) if steps else ()
    )
    return replace(
        comparison,
        after=after,
        findings=tuple(findings),
        notes=tuple(notes),
        cause=applied.cause,
        parts=tuple(parts),
        delay=applied.delay,
        drift=0.0 if drift is None else float(60 * np.degrees(np.linalg.norm(drift))),
        steps=tuple(step_rows),
        path=path,
    )


def _trajectory_error(
    inputs: DiffInputs, b: Track, time_offset: float, alignment: PathAlignment
) -> TrajectoryError | None:
    """Return the ATE and RPE of a track against A, or None if they share too few moments."""
    pairs = pair_poses(Poses.from_track(inputs.a.track), Poses.from_track(b, time_offset))
    return measure_trajectory_error(pairs, alignment, inputs.length_unit) if pairs else None


def _error_on_own_timestamps(
    inputs: DiffInputs, alignment: PathAlignment
) -> TrajectoryError | None:
    """Return the ATE and RPE on the files' own timestamps, or None if there are none to give."""
    if not inputs.has_two_paths:
        return None
    _, b = inputs.tracks
    return _trajectory_error(inputs, b, inputs.b_time_offset + inputs.stamp_offset, alignment)


def _with_corrected_trajectory_error(
    comparison: Comparison, applied: _AppliedCorrection, alignment: PathAlignment
) -> Comparison:
    """Return the comparison with a warning if the trajectory error depends on the correction.

    If the clocks do not overlap, this is also where the error is measured, with the delay removed.
    """
    if applied.corrected is None:
        return comparison
    inputs, error = comparison.inputs, comparison.trajectory_error
    warnings = []
    if not error:
        _, b = inputs.tracks
        error = _trajectory_error(inputs, b, inputs.b_time_offset - applied.delay, alignment)
        warnings.append("The trajectory error is measured with the delay removed.")
    corrected = _trajectory_error(inputs, applied.corrected, 0.0, alignment)
    if not error:
        return comparison
    if corrected:
        warnings += report.describe_corrected_error(error, corrected)
    return replace(comparison, trajectory_error=error, notes=(*comparison.notes, *warnings))


def _errors_as_read(inputs: DiffInputs) -> tuple[AttitudeErrors, bool]:
    """Return the errors before any correction, and whether the clocks overlap.

    If they do not, the errors are measured with both logs starting together.
    """
    samples = inputs.samples
    pairs = samples.pair_at(inputs.expected_lag, _MAX_PAIRS_BEFORE)
    clocks_overlap = len(pairs) >= min(MIN_PAIRS, len(samples.a.times), len(samples.b.times))
    if not clocks_overlap:
        pairs = samples.pair_at(0.0, _MAX_PAIRS_BEFORE)
    return measure_errors(pairs, inputs.frame.world_vector("up")), clocks_overlap


def _leaves_most_of_the_error(
    inputs: DiffInputs, delay: float, before: AttitudeErrors, after: AttitudeErrors
) -> bool:
    """Return True if most of the error outlasts the correction, and is more than sensor noise.

    Between a vehicle and its setpoint even a small error is real, so none counts as noise.
    """
    noise = 0.0 if report.setpoint_follower(inputs, delay) else _SMALL_ERROR_DEGREES
    return after.median > max(_MAX_UNEXPLAINED_FRACTION * before.median, noise)


def _explain_no_cause(
    tracks: TrackPair, result: SearchResult | None, before: AttitudeErrors
) -> tuple[str, str]:
    """Return a sentence on why no cause was found, and one on what the user can do about it."""
    if not result:
        return (
            "There are too few samples to tell why they differ.",
            "A fit needs 8 samples of each log during the other. One log may be very short, or "
            "have the wrong unit of time.",
        )
    a_is_still, b_is_still = is_still(tracks.a), is_still(tracks.b)
    median_error = format_angle(np.radians(before.median))
    record_again = "Record both while the body rotates well about two axes."
    if a_is_still and b_is_still:
        return (
            f"They differ by {median_error}, and there is too little motion to tell why.",
            f"Any delay would fit, and either a world rotation or a mounting. {record_again}",
        )
    if before.median < _SMALL_ERROR_DEGREES:
        return (
            f"They are mostly within {median_error}, but their motions look "
            "unrelated: no delay, rotation or inverse explains the rest.",
            f"There may be too little motion to tell. {record_again}",
        )
    if a_is_still or b_is_still:
        still_log = "A" if a_is_still else "B"
        return (
            f"They look unrelated: {still_log} has too little motion, while the other rotates.",
            f"Check that {still_log} is the track that you meant, and the unit of its angles.",
        )
    return (
        "They look unrelated: no delay, rotation or inverse makes them match better than chance.",
        "If they do record one motion, either there is too little of it, or a log was imported "
        "with the wrong columns or units.",
    )
