"""The build stage: applies the conventions to a track's stored numbers, and makes any estimates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache, partial

import numpy as np

from viewer.arrays import Array
from viewer.logs.infer.sample import TrackSample, invert_positions
from viewer.logs.limits import MAX_DEFERRED_ROWS, MAX_GYRO_ALONE_ROWS
from viewer.logs.notes import Note, Oddity, note
from viewer.logs.raw_track import MIN_ROWS_TO_OVERWRITE, RawTrack, read_only
from viewer.logs.settings_used import column_name
from viewer.logs.to_quaternions import blocks, body_to_world
from viewer.logs.validate.rows import ValidRows
from viewer.logs.vendors import HELICAL, VECTOR_PART
from viewer.rotation.frames import FRAMES, Frame, get_frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks import fusion
from viewer.tracks.conventions import Conventions
from viewer.tracks.imu import ImuSamples, excerpt_rows
from viewer.tracks.loaded_track import StoredAngles
from viewer.tracks.track import DeferredTrack, Track

MAX_KEYFRAMES = 500
"""A saved track with more samples than this is a recording, and not keyframes to edit."""

_MANY_REPEATS = 0.1


class Origin(Enum):
    """Where a built track's attitudes come from."""

    LOGGED = auto()
    ESTIMATE = auto()
    GYRO_ALONE = auto()


@dataclass(frozen=True, eq=False)
class Timing:
    """A track's times and their irregularities, in seconds."""

    times: Array
    start: float
    """The file's clock at time 0."""
    gaps: Array
    """(n, 2): the start and end of each."""
    reversals: Array


@dataclass(frozen=True, eq=False)
class BuiltTracks:
    """The tracks that one `RawTrack` gives: the logged one first, if there is one."""

    tracks: dict[Origin, Track]
    timing: Timing
    modes: tuple[tuple[float, str], ...]
    reset_times: Array | None
    is_keyframes: bool
    notes: tuple[Note, ...]


def build_tracks(
    raw: RawTrack,
    rows: ValidRows,
    conventions: Conventions,
    heading_of: tuple[Track, float] | None = None,
) -> BuiltTracks:
    """Return the logged track and any estimates. `raw` and `rows` must not be used afterwards.

    `heading_of` is a track, and the file's clock at its time 0, whose heading an estimate from raw
    sensors alone is to start with.
    """
    is_keyframes = raw.interpolation is not None and rows.count <= MAX_KEYFRAMES
    imu_times = None
    if rows.imu and conventions.imu and raw.attitude:
        imu_times = rows.imu.ticks / conventions.ticks_per_second.value
    timing = _timing(raw, rows, conventions, is_keyframes)
    notes = _clock_notes(rows, timing)

    if raw.attitude:
        logged = _logged_track(raw, rows, conventions, timing.times)
        tracks = {Origin.LOGGED: logged}
        if imu_times is not None and fusion.is_available():
            tracks |= _estimates_beside(logged, _imu_samples(rows, conventions, imu_times))
    else:
        notes = _imu_notes(rows) + notes
        imu = _imu_samples(rows, conventions, timing.times)
        frame = get_frame(conventions.frame.value)
        estimate = partial(_estimate_with_start_heading, imu, frame, timing.start, heading_of)
        can_wait = rows.count <= MAX_DEFERRED_ROWS and not conventions.positions_inverted.value
        if heading_of and can_wait and fusion.is_available():
            tracks = _deferred_estimates(estimate, imu, frame, _positions(rows, conventions))
        else:
            wxyz = estimate()
            tracks = _with_gyro_alone(wxyz, imu, frame, _positions(rows, conventions, wxyz))
    modes = _modes(raw, rows, timing.times)
    reset_times = _reset_times(raw, rows, timing.times)
    return BuiltTracks(tracks, timing, modes, reset_times, is_keyframes, tuple(notes))


def keep_open_angles(
    sample: TrackSample, conventions: Conventions, times: Array
) -> StoredAngles | None:
    """Return the samples' stored Euler angles, if there is another way in which to read them.

    A very long log has no room for them, and positions that depend on them could not follow.
    """
    raw, angles = sample.raw, conventions.angles
    if raw.attitude is None or angles is None or conventions.positions_inverted.value:
        return None
    if raw.row_count >= MIN_ROWS_TO_OVERWRITE or angles.euler.value in (HELICAL, VECTOR_PART):
        return None
    vendor = raw.vendor
    vendor_defines_angles = vendor.frame or vendor.euler or vendor.signs != (1, 1, 1)
    convention_is_open = not (vendor_defines_angles or sample.options.layout)
    if angles.unit.is_stated and not convention_is_open:
        return None
    columns = tuple(
        ("-" if index in raw.negated else "") + column_name(raw.header, index)
        for index in raw.attitude.columns.indices
    )
    return StoredAngles(raw.attitude.values[sample.rows.kept], times, columns, convention_is_open)


@cache
def filter_world_to(frame: Frame) -> Array:
    """Return the wxyz rotation from the fusion filter's world, which is ENU, to a frame's."""
    axes = frame.world_axes @ FRAMES["enu"].world_axes.T
    return Rotation.from_matrix(axes * (frame.handedness, 1, 1)).as_quat("wxyz")


def _may_overwrite(values: Array) -> bool:
    """Return whether a stored array is too long to copy, and if so unlock it.

    This is the last stage to read it, and `RawTrack` promises that no other track shares it.
    """
    if len(values) < MIN_ROWS_TO_OVERWRITE:
        return False
    if isinstance(values.base, np.ndarray):
        values.base.flags.writeable = True
    values.flags.writeable = True
    return True


def _timing(raw: RawTrack, rows: ValidRows, conventions: Conventions, is_keyframes: bool) -> Timing:
    """Return the times in seconds from the first sample, or for a saved track its own times."""
    clock, per_second = rows.clock, conventions.ticks_per_second.value
    times = np.divide(
        clock.ticks, per_second, out=clock.ticks if _may_overwrite(clock.ticks) else None
    )
    start = clock.start / per_second + raw.epoch if raw.clock.columns.indices else 0.0
    if raw.interpolation is not None and raw.clock.columns.indices and per_second == 1:
        own = raw.clock.values[rows.kept, 0]
        if np.all(own[1:] >= own[:-1]):
            times, start = own, 0.0
    gaps = np.column_stack([times[clock.gap_rows], times[clock.gap_rows + 1]])
    if is_keyframes:
        gaps = gaps[:0]  # A long wait between two keyframes is no gap.
    return Timing(read_only(times), float(start), gaps, times[clock.reversal_rows])


def _clock_notes(rows: ValidRows, timing: Timing) -> list[Note]:
    """Return a warning for each thing that was wrong with the clock."""
    notes = []
    if rows.clock.order is not None:
        notes.append(note(Oddity.ROWS_SORTED))
    if rows.clock.respaced:
        notes.append(note(Oddity.TIMES_RESPACED, count=rows.clock.respaced))
    if rows.clock.is_coarse:
        notes.append(note(Oddity.COARSE_CLOCK))
    if len(timing.gaps):
        start, end = timing.gaps[np.argmax(np.diff(timing.gaps))]
        notes.append(note(Oddity.GAPS, count=len(timing.gaps), longest=end - start, time=start))
    if len(timing.reversals):
        count, first = len(timing.reversals), timing.reversals[0]
        notes.append(note(Oddity.CLOCK_RAN_BACKWARDS, count=count, time=first))
    repeats = int(np.sum(timing.times[1:] == timing.times[:-1]))
    if repeats > _MANY_REPEATS * len(timing.times):
        notes.append(note(Oddity.CLOCK_STANDS_STILL, count=repeats))
    return notes


def _logged_track(raw: RawTrack, rows: ValidRows, conventions: Conventions, times: Array) -> Track:
    """Return the track that the file's own attitude gives."""
    assert raw.attitude is not None
    stored = raw.attitude.values
    # Each block is read before it is written, and is never written ahead of the rows still to read.
    in_place = stored.shape[1] == 4 and rows.clock.order is None and _may_overwrite(stored)
    wxyz = stored[: rows.count] if in_place else np.empty((rows.count, 4))
    for block in blocks(rows.count):
        wxyz[block] = body_to_world(
            stored[rows.rows_of(block)], conventions, rows.quaternion_length
        )

    positions = _positions(rows, conventions, wxyz)
    return Track(
        times,
        from_unit_wxyz(wxyz),
        frame=conventions.frame.value,
        interpolation=raw.interpolation or "slerp",
        positions=positions,
    )


def _positions(
    rows: ValidRows, conventions: Conventions, wxyz: Array | None = None
) -> Array | None:
    """Return the samples' (n, 3) positions in the frame's world axes.

    `wxyz` is their attitudes, which only inverted positions need.
    """
    if rows.positions is None:
        return None
    stored = rows.positions.values
    in_place = rows.clock.order is None and _may_overwrite(stored)
    positions = stored[: rows.count] if in_place else np.empty((rows.count, 3))
    for block in blocks(rows.count):
        values = rows.positions.select(block).in_frame(conventions.frame.value)
        if conventions.positions_inverted.value:
            assert wxyz is not None
            values = invert_positions(values, wxyz[block])
        positions[block] = values
    return read_only(positions)


def _modes(raw: RawTrack, rows: ValidRows, times: Array) -> tuple[tuple[float, str], ...]:
    """Return the time at which each flight mode began. Between two samples, the last wins."""
    if not raw.modes:
        return ()
    samples = np.array([row for row, _ in raw.modes])
    if not isinstance(rows.kept, slice):
        samples = np.searchsorted(np.sort(rows.kept), samples)
    names = (name for _, name in raw.modes)
    at_sample = dict(zip(samples.clip(max=rows.count - 1).tolist(), names, strict=True))
    modes: list[tuple[float, str]] = []
    for sample, name in sorted(at_sample.items()):
        if not modes or modes[-1][1] != name:
            modes.append((float(times[sample]), name))
    return tuple(modes)


def _reset_times(raw: RawTrack, rows: ValidRows, times: Array) -> Array | None:
    """Return the time of each sample at which the reset counter changed, or None without one."""
    if raw.reset_counter is None:
        return None
    counts = raw.reset_counter[rows.kept]
    known = np.flatnonzero(np.isfinite(counts))
    if not len(known):
        return None
    return times[known[1:][np.diff(counts[known]) != 0]]


def _imu_notes(rows: ValidRows) -> list[Note]:
    """Return the warnings about raw sensors that are a log's only source of an attitude."""
    assert rows.imu is not None
    notes = []
    # Where sensors take turns, a row lacks all three axes of one. Lacking only some is damage.
    by_sensor = np.isnan(rows.imu.values).reshape(len(rows.imu.values), -1, 3)
    if damaged := int((by_sensor.sum(axis=2, dtype=np.int8) % 3).any(axis=1).sum()):
        notes.append(note(Oddity.IMU_CELLS_UNREADABLE, count=damaged))
    if rows.count > MAX_GYRO_ALONE_ROWS:
        notes.append(note(Oddity.TOO_LONG_FOR_GYRO_ALONE, limit=MAX_GYRO_ALONE_ROWS))
    return notes


def _imu_samples(rows: ValidRows, conventions: Conventions, times: Array) -> ImuSamples:
    """Return the IMU's readings in SI units, without a magnetometer that is not to be used."""
    assert rows.imu is not None and conventions.imu is not None
    values, settings = rows.imu.values, conventions.imu
    if not _may_overwrite(values):
        values = values.copy()
    imu = rows.imu.sensors.read(times, values, use_up=True)
    assert imu.gyro is not None and imu.specific_force is not None
    np.multiply(imu.gyro, settings.gyro_scale.value, out=imu.gyro)
    np.multiply(imu.specific_force, settings.accelerometer_sign, out=imu.specific_force)
    return imu if settings.uses_magnetometer else replace(imu, magnetic_field=None)


def _estimate(imu: ImuSamples, frame: Frame) -> Array:
    """Return the filter's (n, 4) wxyz attitudes in a frame's world."""
    return fusion.rotate_in_place(filter_world_to(frame), fusion.estimate_attitudes(imu))


def _estimate_with_start_heading(
    imu: ImuSamples, frame: Frame, start: float, heading_of: tuple[Track, float] | None
) -> Array:
    """Return an estimate that starts with another track's heading, or else with a yaw of 0.

    One that has a compass's heading, and no track to be compared with, keeps that.
    """
    wxyz = _estimate(imu, frame)
    up = frame.world_vector("up")
    if heading_of:
        other, other_start = heading_of
        early = slice(len(wxyz) // 20 + 1)
        wanted = other.at(imu.times[early] + (start - other_start)).as_quat("wxyz")
        fusion.rotate_in_place(fusion.fit_heading(wanted, wxyz[early], up), wxyz)
    elif imu.magnetic_field is None:
        without_yaw = frame.ypr.to_quaternion(frame.ypr.from_quaternion(wxyz[:1]) * (0, 1, 1))
        fusion.rotate_in_place(fusion.fit_heading(without_yaw, wxyz[:1], up), wxyz)
    return wxyz


def _estimates_beside(logged: Track, imu: ImuSamples) -> dict[Origin, Track]:
    """Return the estimates to compare with a logged track, which share its frame and positions."""
    positions = logged.positions if np.array_equal(logged.times, imu.times) else None
    estimate = partial(_estimate_with_heading_of, logged, imu)
    return _deferred_estimates(estimate, imu, get_frame(logged.frame), positions)


def _estimate_with_heading_of(logged: Track, imu: ImuSamples) -> Array:
    """Return an estimate in the frame of a logged track, turned to match its heading."""
    frame = get_frame(logged.frame)
    wxyz, runs = _estimate(imu, frame), excerpt_rows(len(imu.times))
    wanted = logged.at(imu.times[runs]).as_quat("wxyz")
    heading = fusion.fit_heading(wanted, wxyz[runs], frame.world_vector("up"))
    return fusion.rotate_in_place(heading, wxyz)


def _deferred_estimates(
    estimate: Callable[[], Array], imu: ImuSamples, frame: Frame, positions: Array | None
) -> dict[Origin, Track]:
    """Return an estimate and the gyro's own track, each to be computed only if it is used.

    They take longer than all the rest of reading a log, and most users never show them.
    """
    filtered = DeferredTrack(imu.times, partial(_as_rotations, estimate), frame.name, positions)
    integrate = partial(_as_rotations, partial(_integrate_from_start_of, filtered, imu))
    return {
        Origin.ESTIMATE: filtered,
        Origin.GYRO_ALONE: DeferredTrack(imu.times, integrate, frame.name, positions),
    }


def _integrate_from_start_of(track: Track, imu: ImuSamples) -> Array:
    """Return the (n, 4) attitudes that the gyro gives, from a track's first."""
    return fusion.integrate_gyro(imu, track.rotations[0].as_quat("wxyz"))


def _as_rotations(compute_wxyz: Callable[[], Array]) -> Rotation:
    """Return the rotations of the unit quaternions that a function gives."""
    with np.errstate(all="ignore"):  # As while the file was read: damage gives huge numbers.
        return from_unit_wxyz(compute_wxyz())


def _with_gyro_alone(
    wxyz: Array, imu: ImuSamples, frame: Frame, positions: Array | None
) -> dict[Origin, Track]:
    """Return an estimate as a track and, if there is room, the gyro integrated from its start."""
    attitudes = {Origin.ESTIMATE: wxyz}
    if len(wxyz) <= MAX_GYRO_ALONE_ROWS:
        attitudes[Origin.GYRO_ALONE] = fusion.integrate_gyro(imu, wxyz[0])
    return {
        origin: Track(imu.times, from_unit_wxyz(each), frame=frame.name, positions=positions)
        for origin, each in attitudes.items()
    }
