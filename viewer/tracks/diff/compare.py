"""Compares two logs, from the search for the delay to the sentences of the report."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.notation.formatting import format_angle, format_duration
from viewer.rotation import quaternion
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff import report
from viewer.tracks.diff.causes import Cause, rank_causes
from viewer.tracks.diff.fit import MIN_PAIRS
from viewer.tracks.diff.inputs import DiffInputs
from viewer.tracks.diff.metrics import AttitudeErrors, is_still, measure_errors
from viewer.tracks.diff.pairing import TrackPair
from viewer.tracks.diff.report import CauseText
from viewer.tracks.diff.search import SearchResult, search
from viewer.tracks.diff.trajectories import (
    SimilarityTransform,
    TrajectoryVariants,
    invert_positions,
    pair_trajectories,
)
from viewer.tracks.sampling import interpolate_columns
from viewer.tracks.track import Track

_MAX_PAIRS_BEFORE = 100_000  # The most pairs on which the uncorrected error is measured.
_SMALL_ERROR_DEGREES = 3.0  # A median error below this may be no more than the sensors' noise.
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
    """Sentences on assumptions and doubts, and advice."""
    cause: Cause | None = None
    """None unless the two are shown to be one motion."""
    parts: tuple[CauseText, ...] = ()
    """A sentence for each part of the cause, and for the delay."""
    delay: float = 0.0
    """Seconds by which B's clock is ahead of A's."""
    drift: float = 0.0
    """Degrees a minute by which the two worlds rotate apart."""
    path_alignment: SimilarityTransform | None = None
    """What lays B's path over A's. None unless each has a path of its own."""

    @property
    def sentences(self) -> list[str]:
        """The explanation: the parts of the cause, and then the findings."""
        return [*(part.sentence for part in self.parts), *self.findings]

    @property
    def path_sentence(self) -> str:
        """A sentence on how near B's path comes to A's, or "" if no paths were aligned."""
        if not self.path_alignment:
            return ""
        unit = " m" if self.inputs.a.in_metres else ""
        return f"B's path is laid over A's, to a median of {self.path_alignment.error:.2g}{unit}."

    def corrected_track(self) -> Track:
        """Return B corrected to match A: its clock, frame, attitudes and path. Needs a cause."""
        assert self.cause
        _, track = self.inputs.tracks
        corrected_wxyz = track.rotations.as_quat("wxyz") @ self.cause.map.T
        return Track(
            track.times + (self.inputs.b.start - self.delay),
            from_unit_wxyz(corrected_wxyz),
            frame=track.frame,
            positions=self._corrected_positions(track, corrected_wxyz),
        )

    def _corrected_positions(self, track: Track, corrected_wxyz: Array) -> Array | None:
        """Return the positions of `track`, which is B in A's frame, laid over A's path."""
        assert self.cause
        positions = track.positions
        if positions is None:
            return None
        if self.inputs.share_positions:
            # The path was right all along, so it must not move in time with the attitudes.
            return interpolate_columns(track.times - self.delay, track.times, positions)
        alignment = self.path_alignment
        if not alignment:
            scale = -1.0 if self.cause.mirrored else 1.0
            alignment = SimilarityTransform(self.cause.world, scale, np.zeros(3), error=0.0)
        if alignment.inverted_log == "B":
            positions = invert_positions(positions, track.rotations.as_quat("wxyz"))
        rotated = from_unit_wxyz(alignment.rotation).apply(positions)
        positions = alignment.scale * rotated + alignment.shift
        if alignment.inverted_log == "A":  # Write them as A does, as part of a world-to-body pose.
            positions = -from_unit_wxyz(corrected_wxyz).apply(positions)
        return positions


def compare(inputs: DiffInputs) -> Comparison:
    """Find why two logs disagree, and return the cause, the errors and the sentences."""
    before, overlap_notes = _errors_as_read(inputs)
    notes = [*inputs.notes, *overlap_notes]
    cleaned = TrackPair(inputs.samples.a.without_spikes(), inputs.samples.b.without_spikes())
    result = search(
        cleaned, inputs.expected_lag, lambda fit: rank_causes(inputs, fit)[0].complexity
    )
    if not result or not result.related:
        finding, advice = _explain_no_cause(cleaned, result, before)
        return Comparison(inputs, before, before, findings=(finding,), notes=(advice, *notes))

    fit = result.fit
    trajectories = TrajectoryVariants()
    if not inputs.share_positions:
        trajectories = pair_trajectories(*inputs.tracks, cleaned, fit)
    causes = rank_causes(inputs, fit, trajectories)
    cause = causes[0]
    delay = float(fit.lag - inputs.expected_lag)
    up = inputs.frame.world_vector("up")
    after = measure_errors(inputs.samples.pair_at(fit.lag), up, cause.map)

    parts = report.describe_cause(inputs, cause, delay)
    findings = list(report.describe_drift(inputs, fit))
    if not parts and not findings:
        findings.append("They agree: no delay or turn stands out from the noise.")
    notes += report.describe_doubts(inputs, result, causes, trajectories)
    if parts and _leaves_most_of_the_error(inputs, delay, before, after):
        notes.append("Most of the error is no fixed turn or delay, so this is a fit but no cause.")
    if after.outliers:
        worst_time, _ = after.worst_moments[0]
        notes.append(
            f"The fit ignores {after.outliers:,} of {after.samples:,} samples as far beyond the "
            f"rest; the worst is {format_duration(worst_time)} into A."
        )

    alignment = None
    if trajectories:
        alignment, path_note = _align_paths(cause, trajectories)
        if path_note:
            notes.append(path_note)
        if abs(alignment.scale) != 1:
            findings.append(f"A's path is {abs(alignment.scale):.3g} times the size of B's.")

    return Comparison(
        inputs=inputs,
        before=before,
        after=after,
        findings=tuple(findings),
        notes=tuple(notes),
        cause=cause,
        parts=tuple(parts),
        delay=delay,
        drift=0.0 if fit.drift is None else float(60 * np.degrees(np.linalg.norm(fit.drift))),
        path_alignment=alignment,
    )


def _errors_as_read(inputs: DiffInputs) -> tuple[AttitudeErrors, list[str]]:
    """Return the errors before any correction, and a note if the clocks do not overlap."""
    samples = inputs.samples
    notes = []
    pairs = samples.pair_at(inputs.expected_lag, _MAX_PAIRS_BEFORE)
    if len(pairs) < min(MIN_PAIRS, len(samples.a.times), len(samples.b.times)):
        pairs = samples.pair_at(0.0, _MAX_PAIRS_BEFORE)
        notes.append(
            "The clocks do not overlap, so the error before is with their starts together."
        )
    return measure_errors(pairs, inputs.frame.world_vector("up")), notes


def _leaves_most_of_the_error(
    inputs: DiffInputs, delay: float, before: AttitudeErrors, after: AttitudeErrors
) -> bool:
    """Return True if most of the error outlasts the correction, and is more than sensor noise.

    Between a vehicle and its setpoint even a small error is real, so none counts as noise.
    """
    noise = 0.0 if report.setpoint_follower(inputs, delay) else _SMALL_ERROR_DEGREES
    return after.median > max(_MAX_UNEXPLAINED_FRACTION * before.median, noise)


def _align_paths(cause: Cause, trajectories: TrajectoryVariants) -> tuple[SimilarityTransform, str]:
    """Return the transform that lays B's path over A's, and a note if there is anything odd.

    The attitudes' own world rotation should align the paths, so it is tried first.
    """
    # Each is a rotation (None for the paths' own best), whether to mirror, and the note to give.
    attempts = (
        (cause.world, cause.mirrored, ""),
        (
            quaternion.IDENTITY,
            False,
            "The paths need no turn, though the --world flag would turn B's.",
        ),
        (None, False, "The paths need another turn of the world than the attitudes."),
        (cause.world, not cause.mirrored, "The paths are mirror images: check their handedness."),
    )
    for rotation, mirrored, note in attempts:
        pair = trajectories.find_aligned(rotation, mirrored, cause.inverted_log)
        if not pair:
            continue
        if pair.inverted_log:
            note += f" {pair.inverted_log}'s positions are inverted too, which --invert leaves."
        if rotation is None:
            rotation = pair.best_rotation
        return pair.align(rotation, mirrored), note.strip()
    rough = trajectories.pairs[0].align(cause.world, cause.mirrored)
    return rough, f"The paths differ in shape: laid together, they stay {rough.error:.2g} apart."


def _explain_no_cause(
    tracks: TrackPair, result: SearchResult | None, before: AttitudeErrors
) -> tuple[str, str]:
    """Return a sentence on why no cause was found, and one on what the user can do about it."""
    if not result:
        return (
            "There are too few samples to tell why they differ.",
            "A fit needs 8 of each log within the other's span. Check their units of time.",
        )
    a_is_still, b_is_still = is_still(tracks.a), is_still(tracks.b)
    median_error = format_angle(np.radians(before.median))
    record_again = "Record both while turning the body well about two axes."
    if a_is_still and b_is_still:
        return (
            f"They stay {median_error} apart, with too little motion to tell why.",
            f"With so little motion any delay fits, and either world or mounting. {record_again}",
        )
    if before.median < _SMALL_ERROR_DEGREES:
        return (
            f"They are mostly within {median_error}, but their motions look "
            "unrelated: no delay, turn or inverse explains the rest.",
            f"There may be too little motion to tell. {record_again}",
        )
    if a_is_still or b_is_still:
        still_log = "A" if a_is_still else "B"
        return (
            f"They look unrelated: {still_log} has too little motion, and the other turns.",
            f"Check that {still_log} is the track that you meant, and the unit of its angles.",
        )
    return (
        "They look unrelated: no delay, turn or inverse makes one follow the other beyond chance.",
        "If they are one motion, there is too little of it to show that; or else a unit of time, "
        "or an order or unit of Euler angles, is wrong.",
    )
