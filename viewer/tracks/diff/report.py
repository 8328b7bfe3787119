"""Puts a cause into short sentences, along with whatever the motion leaves in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.notation.formatting import format_angle, format_axis, format_duration
from viewer.notation.relation import describe_ypr
from viewer.rotation import convention_maps, quaternion
from viewer.rotation.frames import FRAMES, Frame, get_frame, spell_out_axes
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff.causes import (
    SMALL_WORLD_ANGLE,
    ZERO_TOLERANCE,
    Cause,
    heading_and_tilt,
    least_constrained_axis,
    rotates,
    single_axis,
)
from viewer.tracks.diff.fit import Fit
from viewer.tracks.diff.inputs import DiffInputs, frame_is_assumed, other_log
from viewer.tracks.diff.metrics import AttitudeErrors
from viewer.tracks.diff.search import SearchResult
from viewer.tracks.diff.steps import Steps
from viewer.tracks.diff.trajectories import MIN_SCALE_DIFFERENCE, TrajectoryVariants
from viewer.tracks.diff.trajectory_error import TrajectoryError
from viewer.tracks.loaded_track import LoadedTrack

# How much rotation may belong to either world or mounting before each of two warnings is given.
_UNDETERMINED_ANGLE = np.radians(10)
_UNCERTAIN_ANGLE = np.radians(2)

# The motion is about one axis if, in the longest quarter of 200 steps, this little is across it.
_RATE_STEPS = 200
_MOVING_QUANTILE = 0.75
_MAX_OFF_AXIS_FRACTION = 0.12

_NOTABLE_ERROR_RATIO = 0.8  # A trajectory error that the correction cuts to this gets a warning.
_THIN_PAIRING_FRACTION = 0.25
_NEGLIGIBLE_LENGTH = 1e-6
_HEADING_STEP_TILT_FRACTION = 0.3  # A step with less tilt than this is one of heading.
_MINOR_MOUNTING_ANGLE = np.radians(3)  # A smaller mounting is told after the world rotation.
_VERTICAL_COSINE = 0.95  # An axis this near to up is called the vertical.
_MINOR_MOUNTING_RATIO = 5  # A mounting this many times smaller than the world offset is told later.
_MINOR_HEADING_FRACTION = 0.1  # A heading that is less of the tilt is not mentioned.
_IDENTITY_ANGLE = np.radians(0.5)  # A first sample within this of the identity was zeroed.
_OTHER_DELAYS_LISTED = 3
_RIVAL_COMPLEXITY_MARGIN = 1  # A cause within this of the simplest is worth a mention.
# The products of two equal 4×4 orthogonal maps' elements sum to 4, or to −4 for the other sign.
_SAME_MAP_SUM = 3.99999

# The letters for opengl's +x, +y, +z, −x, −y and −z.
_WORLD_LETTERS = "euswdn"
_BODY_LETTERS = "rubldf"


@dataclass(frozen=True)
class CauseText:
    """The sentence for one part of a cause."""

    key: str
    """Which part it is: rereading, misreading, axes, mounting, world, delay or path."""
    sentence: str


def describe_cause(
    inputs: DiffInputs, cause: Cause, delay: float, steps: Steps | None, attitudes_only: bool
) -> list[CauseText]:
    """Return a sentence for each part of the cause that does anything, the main ones first.

    With `attitudes_only`, the delay does not apply to the positions.
    """
    rereading = CauseText("rereading", inputs.rereading.sentence if inputs.rereading else "")
    misreading = CauseText("misreading", _describe_misreading(inputs, cause))
    axes = CauseText("axes", _describe_axes(inputs, cause))
    mounting = CauseText("mounting", _describe_mounting(inputs.frame, cause))
    world = CauseText("world", _limit_to_longest_interval(_describe_world(inputs, cause), steps))
    clock = CauseText("delay", _describe_delay(inputs, delay, attitudes_only))
    mounting_is_minor = quaternion.angle(cause.mounting) < max(
        _MINOR_MOUNTING_ANGLE, quaternion.angle(cause.world_offset) / _MINOR_MOUNTING_RATIO
    )
    if mounting_is_minor and not rotates(cause.body_swap):
        parts = [rereading, misreading, axes, world, mounting, clock]
    else:
        parts = [rereading, misreading, axes, mounting, world, clock]
    return [part for part in parts if part.sentence]


def describe_steps(
    inputs: DiffInputs, steps: Steps | None, cause: Cause, fit: Fit
) -> Iterator[str]:
    """Yield a sentence for each step in the error, with its time."""
    if not steps:
        return
    drift = np.zeros(3) if fit.drift is None else fit.drift
    longest_heading, _ = heading_and_tilt(cause.world_offset, cause.up)
    # A vehicle can leave its setpoint for real, as in a crash, so no estimator is blamed then.
    has_setpoint = "setpoint" in (inputs.a.role, inputs.b.role)
    for index, (time, angle) in enumerate(zip(steps.times, steps.angles, strict=True)):
        old, new = levels = steps.levels[index : index + 2]
        _, tilt = heading_and_tilt(quaternion.multiply(new, quaternion.conjugate(old)), cause.up)
        if tilt < _HEADING_STEP_TILT_FRACTION * angle:
            drifted = quaternion.exp(drift * (time - fit.mid_time))
            world = quaternion.multiply(drifted, cause.world_offset)
            headings, _ = heading_and_tilt(quaternion.multiply(levels, world), cause.up)
            # The sentence on the headings gives no sign, so these are positive on that side.
            sign = np.sign(longest_heading or headings.sum())
            first, second = (format_angle(sign * heading) for heading in headings)
            change = f"The heading error steps from {first} to {second}"
        else:
            change = f"The error steps by {format_angle(angle)}"
        likely_reason = "" if index or has_setpoint else ", as after a relocalisation or a reset"
        yield f"{change} at {_format_time(time)}{likely_reason}."


def describe_drift(inputs: DiffInputs, fit: Fit) -> Iterator[str]:
    """Yield a sentence if the two worlds drift apart, and one if the two clocks do."""
    a_minute = "a minute"
    if not (_has_true_clock(inputs.a) or _has_true_clock(inputs.b)):
        a_minute += f" (at an assumed {1 / inputs.samples.a.step:.4g} Hz)"
    if fit.drift is not None and (rate := float(np.linalg.norm(fit.drift))):
        per_minute = format_angle(60 * rate)
        total = format_angle(rate * fit.overlap_seconds)
        if abs(fit.drift @ inputs.frame.world_vector("up")) > _VERTICAL_COSINE * rate:
            yield f"Their heading error drifts by {per_minute} {a_minute}, {total} in all."
        else:
            axis = format_axis(fit.drift)
            yield f"The error drifts by {per_minute} {a_minute} about {axis}, {total} in all."
    if fit.skew:
        per_minute = format_duration(60 * abs(fit.skew))
        total = format_duration(abs(fit.skew) * fit.overlap_seconds)
        pace = "fast" if fit.skew > 0 else "slow"
        yield f"B's clock runs {pace} by {per_minute} a minute, {total} in all."


def describe_scale(scale: float) -> str:
    """Return a sentence on the sizes of the paths, or "" if they are about the same."""
    if abs(abs(scale) - 1) < MIN_SCALE_DIFFERENCE:
        return ""
    return f"A's path is {abs(scale):.3g} times the size of B's."


def describe_rejected_correction(before: AttitudeErrors, after: AttitudeErrors) -> str:
    """Return the sentence for a best fit that is not offered, because it raises the error."""
    return (
        "No fixed rotation or delay is offered, because the best fit changes the median error "
        f"from {before.median:.2f}° to {after.median:.2f}°, and the RMS from {before.rms:.2f}° "
        f"to {after.rms:.2f}°."
    )


def trajectory_error_rows(error: TrajectoryError) -> list[tuple[str, str]]:
    """Return a label and a text for the ATE, the RPE, and the scale."""

    def length(value: float) -> str:
        return format_length(value, error.unit)

    ate = f"RMSE {length(error.ate_rmse)}, median {length(error.ate_median)}"
    return [
        ("ATE", f"{ate}, max {length(error.ate_max)}"),
        ("RPE", f"RMSE {length(error.rpe_rmse)} and {_significant(error.rpe_degrees)}°"),
        ("scale", f"{error.scale:.5g}"),
    ]


def describe_thin_pairing(inputs: DiffInputs, error: TrajectoryError) -> tuple[str, ...]:
    """Return a warning if the trajectory error rests on few of the poses, and else nothing."""
    available = min(len(inputs.a.track), len(inputs.b.track))
    if error.pairs >= _THIN_PAIRING_FRACTION * available:
        return ()
    return (
        f"The trajectory error rests on only {error.pairs:,} of {available:,} poses, as the "
        "others have no partner at the same time.",
    )


def describe_corrected_error(as_read: TrajectoryError, corrected: TrajectoryError) -> list[str]:
    """Return a warning if the correction lowers the trajectory error by much, and else nothing."""
    figures = []
    for name, old, new, unit in (
        ("ATE", as_read.ate_rmse, corrected.ate_rmse, as_read.unit),
        ("RPE", as_read.rpe_rmse, corrected.rpe_rmse, as_read.unit),
    ):
        if new < _NOTABLE_ERROR_RATIO * old and old > _NEGLIGIBLE_LENGTH:
            figures.append(f"the {name}'s RMSE would be {format_length(new, unit)}")
    if not figures:
        return []
    return [
        "The trajectory error is that of B as it was read. "
        f"With B corrected, {', and '.join(figures)}."
    ]


def format_length(length: float, unit: str) -> str:
    """Return a length with four significant digits, and its unit: "m", or "units" if unknown."""
    return f"{_significant(length)} {unit or 'units'}"


def _significant(value: float) -> str:
    """Return a number to four significant digits, with no exponent and at most seven decimals."""
    return np.format_float_positional(round(value, 7), 4, fractional=False, trim="-")


def _format_time(seconds: float) -> str:
    """Return a moment of A, such as "41.2 s"."""
    return f"{seconds:,.1f} s"


def _has_true_clock(loaded: LoadedTrack) -> bool:
    """Return True if a log's times are measured, and not rows or frames at an assumed rate."""
    return loaded.has_clock and not loaded.counts_frames


def _limit_to_longest_interval(sentence: str, steps: Steps | None) -> str:
    """Return a sentence on the world rotation, with the time for which it holds if it steps."""
    if not sentence or not steps:
        return sentence
    times = [_format_time(time) for time in steps.times]
    if steps.longest == 0:
        interval = f"until {times[0]}"
    elif steps.longest == len(times):
        interval = f"from {times[-1]} on"
    else:
        interval = f"from {times[steps.longest - 1]} to {times[steps.longest]}"
    return f"{sentence.removesuffix('.')}, {interval}."


def describe_doubts(
    inputs: DiffInputs, result: SearchResult, causes: list[Cause], trajectories: TrajectoryVariants
) -> Iterator[str]:
    """Yield a sentence for each thing that the motion cannot settle about the first of `causes`."""
    cause = causes[0]
    yield from _doubts_about_delay(inputs, result)
    yield from _doubts_about_mounting(result.fit, cause, trajectories)
    yield from _doubts_about_misreading(causes, trajectories)
    both_assumed = frame_is_assumed(inputs.a) and frame_is_assumed(inputs.b)
    if both_assumed and (rotates(cause.world) or rotates(cause.body_swap)):
        yield f"Neither log states its frame, so both were read in {inputs.frame.name}."


def true_frame(inputs: DiffInputs, cause: Cause) -> Frame:
    """Return the frame that the suspect log's numbers are really in, given the axis swaps."""
    if cause.frame:
        return cause.frame
    swaps = convention_maps.compose_map(cause.world_swap, cause.body_swap)
    to_a_frame = swaps.T if inputs.suspect == "A" else swaps @ inputs.b_to_a_frame
    world, body, _ = convention_maps.decompose_map(to_a_frame)
    sign = inputs.suspect_frame.handedness * inputs.frame.handedness
    world_axes = sign * (quaternion.to_matrix(world).T @ inputs.frame.world_axes)
    body_axes = sign * (quaternion.to_matrix(body) @ inputs.frame.body_axes)
    world_letters = _axis_letters(world_axes, _WORLD_LETTERS)
    body_letters = _axis_letters(body_axes, _BODY_LETTERS)
    return get_frame(f"{world_letters}/{body_letters}")


def setpoint_follower(inputs: DiffInputs, delay: float) -> str:
    """Return "A" or "B" if that track lags behind its own setpoint, the other track; else "".

    Within one file, such a delay is the vehicle's response time and not an error in a clock.
    """
    if not delay or inputs.a.name != inputs.b.name:
        return ""
    follower = "A" if delay < 0 else "B"
    leader_role = inputs.log_named(other_log(follower)).role
    follower_role = inputs.log_named(follower).role
    return follower if leader_role == "setpoint" and follower_role != "setpoint" else ""


def _axis_letters(axes: Array, letters: str) -> str:
    """Return the letter for the direction of each row of a (3, 3) array in opengl coordinates."""
    return "".join(letters[int(np.argmax(np.append(axis, -axis)))] for axis in axes)


def _describe_misreading(inputs: DiffInputs, cause: Cause) -> str:
    """Return the sentence for an inverse or a wrong quaternion order, or "" if there is none."""
    which_log, kind = cause.misreading.which_log, cause.misreading.kind
    if not which_log:
        return ""
    if kind != "inverse":
        read_as = "xyzw" if kind == "wxyz" else "wxyz"
        return f"{which_log}'s quaternions are {kind}, but were read as {read_as}."
    loaded = inputs.log_named(which_log)
    if loaded.inverted:
        return f"{which_log} was inverted as it was read, and should not have been."
    body = "camera" if loaded.body == "camera" else "body"
    other = other_log(which_log)
    return f"{which_log} is world-to-{body}: it is the inverse of what {other} holds."


def _describe_axes(inputs: DiffInputs, cause: Cause) -> str:
    """Return the sentence for the axis swaps, as a wrong frame if possible, or "" with none."""
    if not cause.swaps_axes:
        return ""
    suspect = inputs.suspect
    actual, read_in = true_frame(inputs, cause), inputs.suspect_frame
    if cause.frame and actual.name not in FRAMES:
        axis = next(
            "xyz"[index] for index in range(3) if actual.world[index] != read_in.world[index]
        )
        return f"{suspect} has the other handedness: its {axis} axis is mirrored."
    if cause.frame:
        name = actual.name
        if cause.mirrored:
            name += f", which is {'left' if actual.handedness < 0 else 'right'}-handed"
        return f"{suspect}'s frame is {name}, but it was read as {read_in.name}."

    read_alike = inputs.frame == inputs.frame_of_b
    versus = f" where {other_log(suspect)}'s are" if read_alike else ", not"
    halves = zip(
        ("world", "body"), actual.letters.split("/"), read_in.letters.split("/"), strict=True
    )
    clauses = [
        f"{half} axes are {spell_out_axes(actual_letters)}{versus} {spell_out_axes(read_letters)}"
        for half, actual_letters, read_letters in halves
        if actual_letters != read_letters
    ]
    return f"{suspect}'s {'; its '.join(clauses)}."


def _describe_mounting(frame: Frame, cause: Cause) -> str:
    """Return the sentence for the mounting that is left after any axis swap, or "" with none."""
    if not rotates(cause.mounting):
        return ""
    angle = format_angle(quaternion.angle(cause.mounting))
    if rotates(cause.body_swap):
        return f"B's mounting is tilted a further {angle}."
    ypr = frame.body_ypr(from_unit_wxyz(cause.mounting).inv())
    return f"B is mounted {angle} from A: {describe_ypr(ypr)}."


def _describe_world(inputs: DiffInputs, cause: Cause) -> str:
    """Return the sentence for the world rotation that is left after any swap, or "" with none."""
    if not rotates(cause.world_offset):
        return ""
    heading, tilt = np.abs(heading_and_tilt(cause.world_offset, cause.up))
    angle = format_angle(quaternion.angle(cause.world_offset))
    further = "a further " if rotates(cause.world_swap) else ""
    if tilt < ZERO_TOLERANCE:
        frame_name = _frame_that_explains_heading(inputs, cause)
        as_if = f", as if B were in {frame_name}" if frame_name else ""
        return f"Their headings differ by {further}{angle}{as_if}."
    a_is_zeroed = _is_near_identity(inputs.samples.a.wxyz[0])
    b_is_zeroed = _is_near_identity(inputs.samples.b.wxyz[0])
    if tilt > SMALL_WORLD_ANGLE and a_is_zeroed != b_is_zeroed:
        zeroed = "A" if a_is_zeroed else "B"
        return f"{zeroed} is measured from its own first pose, so their worlds differ by {angle}."
    if axis := single_axis(cause.world_offset):
        return f"Their worlds differ by {further}{angle} about {axis}."
    if heading < _MINOR_HEADING_FRACTION * tilt:
        return f"Their verticals differ by {further}{format_angle(tilt)}."
    if tilt > SMALL_WORLD_ANGLE:
        return f"Their worlds differ by {angle}, and their verticals by {format_angle(tilt)}."
    headings = f"Their headings differ by {further}{format_angle(heading)}"
    return f"{headings}, and their verticals by {format_angle(tilt)}."


def _frame_that_explains_heading(inputs: DiffInputs, cause: Cause) -> str:
    """Return the name of a frame for B that would account for the heading alone, or "".

    A heading of 90° is often no more than one log counting from east and the other from north.
    """
    if rotates(cause.world_swap):
        return ""
    b_to_a = (
        convention_maps.compose_map(cause.world_offset, quaternion.IDENTITY) @ inputs.b_to_a_frame
    )
    for name, frame in FRAMES.items():
        change = convention_maps.frame_change_map(frame, inputs.frame)
        # A tiny heading is also near the frame that B was read in, which explains nothing.
        if _is_same_map(change, b_to_a) and not _is_same_map(change, inputs.b_to_a_frame):
            return name
    return ""


def _is_same_map(first: Array, second: Array) -> bool:
    """Return True if two 4×4 maps of quaternions are equal, apart from their sign."""
    return bool(abs(np.sum(first * second)) > _SAME_MAP_SUM)


def _is_near_identity(wxyz: Array) -> bool:
    return bool(quaternion.angle(wxyz) < _IDENTITY_ANGLE)


def _describe_delay(inputs: DiffInputs, delay: float, attitudes_only: bool) -> str:
    """Return the sentence for the delay, in rows if a log has no clock, or "" if it is 0."""
    if not delay:
        return ""
    amount = format_duration(abs(delay))
    if follower := setpoint_follower(inputs, delay):
        return f"{follower} follows the setpoint {amount} late."
    on_true_clocks = _has_true_clock(inputs.a) and _has_true_clock(inputs.b)
    if not on_true_clocks:
        step = min(inputs.samples.a.step, inputs.samples.b.step)
        count = f"{abs(delay) / step:.2g}" if abs(delay) < step else f"{abs(delay) / step:.1f}"
        count = count.removesuffix(".0")
        amount = f"{count} {'row' if count == '1' else 'rows'}"
    if attitudes_only:
        late = "late" if delay > 0 else "early"
        return f"B's attitudes are {amount} {late}, but its positions fit best with no delay."
    if on_true_clocks:
        return f"B's clock is {amount} {'ahead' if delay > 0 else 'behind'}."
    return f"B shows each moment {amount} {'later' if delay > 0 else 'earlier'}."


def _doubts_about_delay(inputs: DiffInputs, result: SearchResult) -> Iterator[str]:
    """Yield a sentence if the match may be chance, or if other delays fit as well."""
    if result.any_lag_fits:
        yield "The motion is so steady that any delay fits as well, with another rotation."
    elif not result.proven:
        yield "There is too little motion to rule out a match by chance."
    if result.other_lags:
        lags = sorted(result.other_lags[:_OTHER_DELAYS_LISTED])
        delays = ", ".join(format_duration(lag - inputs.expected_lag) for lag in lags)
        yield f"The motion repeats, so several delays fit as well, such as {delays}."


def _doubts_about_mounting(
    fit: Fit, cause: Cause, trajectories: TrajectoryVariants
) -> Iterator[str]:
    """Yield a sentence if the motion cannot tell the world's rotation from the mounting's."""
    axis, uncertainty = least_constrained_axis(fit)
    is_vertical = abs(axis @ cause.up) > _VERTICAL_COSINE
    axis_name = "the vertical" if is_vertical else f"{format_axis(axis)} in A's world"
    if uncertainty > _UNDETERMINED_ANGLE and _rotates_about_one_axis(fit, axis):
        qualifier = " that suits the paths too" if cause.agrees_with(trajectories) else ""
        yield (
            f"The motion is about one axis only, {axis_name}, so the attitudes cannot tell a "
            "rotation of the world about it from a rotation of the mounting. This is the simplest "
            f"answer{qualifier}."
        )
    elif uncertainty > _UNCERTAIN_ANGLE and (
        rotates(cause.mounting) or uncertainty > _UNDETERMINED_ANGLE
    ):
        yield (
            f"The body tilts too little from {axis_name}, next to the error, to tell the world's "
            f"rotation about it from the mounting's. Up to {format_angle(min(uncertainty, np.pi))} "
            "could belong to either."
        )


def _rotates_about_one_axis(fit: Fit, axis: Array) -> bool:
    """Return True if A's angular rate is almost all about this world axis, as a car's is."""
    a = fit.pairs.a
    stride = max(1, len(a) // _RATE_STEPS)
    steps = quaternion.log(quaternion.multiply(a[stride:], quaternion.conjugate(a[:-stride])))
    sizes = np.linalg.norm(steps, axis=1)
    # Noise is not motion, so only the longer steps count, and the median ignores outliers.
    longer = sizes >= np.quantile(sizes, _MOVING_QUANTILE)
    across = np.linalg.norm(np.cross(steps[longer], axis), axis=1)
    return bool(np.median(across) <= _MAX_OFF_AXIS_FRACTION * np.median(sizes[longer]))


def _doubts_about_misreading(
    causes: list[Cause], trajectories: TrajectoryVariants
) -> Iterator[str]:
    """Yield a sentence for each other misreading that fits as well as the first cause's.

    The motion shows at most that one of the logs is misread. Only simplicity says which, and how.
    """
    best = causes[0]
    inverts = _includes_inverse(best)
    if not best.changes_nothing and any(_includes_inverse(cause) != inverts for cause in causes):
        with_or_without = "without" if inverts else "with"
        yield f"This motion fits as well {with_or_without} an inverse, given other rotations."
        return
    if not best.misreading.which_log:
        return

    if best.agrees_with(trajectories):
        causes = [cause for cause in causes if cause.agrees_with(trajectories)]
    blames_inverse = best.misreading.kind == "inverse"
    other = other_log(best.misreading.which_log)
    if blames_inverse and any(cause.inverted_log == other for cause in causes):
        yield f"The motion shows that one is the other's inverse, but not which: it may be {other}."
    max_complexity = best.complexity + _RIVAL_COMPLEXITY_MARGIN
    rivals = [cause for cause in causes if cause.complexity < max_complexity]
    if any((rival.misreading.kind == "inverse") != blames_inverse for rival in rivals):
        yield "An inverse and a swap of wxyz for xyzw look alike here, given other rotations."


def _includes_inverse(cause: Cause) -> bool:
    """Return True if the cause's map is world · q⁻¹ · mounting, as a wrong order's is too."""
    _, _, inverted = convention_maps.decompose_map(cause.map)
    return inverted
