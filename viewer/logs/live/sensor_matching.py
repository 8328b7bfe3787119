"""Match my sensor: finds the reading of a stream under which some known poses come out right.

Many readings are equivalent: swapping a quaternion's order, for one, equals inverting it and
renaming its axes. Of those, the plainest is chosen.
"""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.infer.frame_inference import FRAMES_OF_EVERY_ANGLE_SIGN
from viewer.logs.infer.stated import stated_conventions
from viewer.logs.live.reading import StreamReading, Unread, stated_reading
from viewer.logs.live.row_buffer import StreamBuffer
from viewer.logs.live.table_stream import ParsedLine
from viewer.logs.options import LogOptions, as_flags
from viewer.logs.readers.text.rows import read_row
from viewer.logs.table import Table
from viewer.logs.to_quaternions import body_to_world, is_rotation
from viewer.rotation import quaternion
from viewer.rotation.frames import (
    BODY_LETTERS,
    FRAMES,
    WORLD_LETTERS,
    Frame,
    axis_triples,
    get_frame,
)
from viewer.tracks.conventions import AttitudeKind, Conventions

POSES = (
    "Lay it flat, with its nose pointing away from you.",
    "Lift its nose, about halfway to upright.",
    "Keep its nose up, and turn it to the right by about a quarter turn.",
    "Those fit more than one way. Lay it flat without turning it back, and dip its right side.",
)
"""The last is asked for only if it is needed, as it is for angles: nothing has moved the roll."""

_TOLERANCE = 15.0
"""In degrees: how far off a pose may be, since it is held by hand."""
_RIVAL_MARGIN = 6.0
"""In degrees. A reading that fits within this of the best is not ruled out."""
_MIN_MOVEMENT = 0.1
"""The least change in an entry of a rotation matrix that counts as a new pose: about 6°."""
_SAME_MATRIX = 0.01
# The ranges, in degrees, that count as each of the movements that are asked for.
_NOSE_LIFTED, _NOSE_STILL_UP, _TURNED_RIGHT, _SIDE_DIPPED = (
    (15, 110),
    (-20, 110),
    (25, 155),
    (15, 91),
)

# Costs, by which the plainest of several equivalent readings is chosen.
_COST_OF_INVERSE, _COST_OF_LAYOUT, _COST_OF_COLUMNS = 1.0, 1.1, 1.2
_COST_OF_NAMED_FRAME, _COST_PER_NAMED_FRAME = 0.1, 0.01
_COST_OF_Z_VERTICAL_FRAME, _COST_OF_OTHER_FRAME = 1.5, 2.5

_WORLDS = ("enu", "ned", "eus", "edn", "uen", "dwn")
_LAYOUTS = {
    AttitudeKind.QUATERNION: ("wxyz", "xyzw"),
    AttitudeKind.MATRIX: ("matrix", "matrix-columns"),
    AttitudeKind.ANGLES: ("ypr", "rpy"),
}
_PROBE_WXYZ = quaternion.normalise(np.array([0.3, 0.5, -0.7, 0.41]))
_PROBES = {
    AttitudeKind.QUATERNION: _PROBE_WXYZ,
    AttitudeKind.MATRIX: quaternion.to_matrix(_PROBE_WXYZ).ravel(),
    AttitudeKind.ANGLES: np.array([23, 37, -51]),
}
"""Stored numbers with no symmetry. Two readings that agree on these are equivalent."""


@dataclass(frozen=True)
class SensorMatch:
    """The way to read a sensor that its poses have shown."""

    options: LogOptions
    degrees: float
    """The furthest that a pose was from what was asked."""
    reading: StreamReading | None = None
    """Every setting, even those that need no flag. None for raw sensors."""

    @property
    def flags(self) -> str:
        """The options as they are typed on the command line."""
        settings = self.options.given()
        frame = {"frame": settings.pop("frame")} if self.options.frame else {}
        return shlex.join(as_flags(settings | frame))  # The frame, which was sought, comes last.


class NoMatch(Exception):
    """Raised when the poses fit no reading. The message tells the user why."""


@dataclass(frozen=True, eq=False)
class _Trial:
    """One way to read the poses."""

    options: LogOptions
    cost: float
    attitudes: Array
    """Matrices in the opengl frame: one for each pose, and then one for the probe."""


def match_lines(lines: Sequence[ParsedLine], options: LogOptions) -> SensorMatch | None:
    """Return the match for one line from each pose so far, or None if it takes another pose."""
    if any(line.format != lines[-1].format for line in lines):
        raise NoMatch("The lines changed their form between the poses.")
    buffer = StreamBuffer(lines[-1].format)
    buffer.extend(line.cells for line in lines)
    table = buffer.table()
    trials: list[_Trial] = []
    for candidate, cost in _candidate_options(buffer, table, options):
        if reading := _read(buffer, table, candidate):
            stored = np.array([read_row(line.cells, table, reading.columns) for line in lines])
            trials += _trials_in_each_frame(reading, stored, cost)
    match = _best_match(trials)
    return replace(match, reading=_read(buffer, table, match.options)) if match else None


def match_estimates(wxyz: Array, frame: Frame, options: LogOptions) -> SensorMatch | None:
    """Return the match for an estimate in each pose so far, or None if it takes another pose.

    An estimate's world is known, so only the board's nose and top are in question.
    """
    wxyz = np.vstack([wxyz, _PROBE_WXYZ])
    trials = [
        _Trial(replace(options, frame=candidate.name), cost, _as_opengl(wxyz, candidate))
        for candidate, cost in _candidate_frames(AttitudeKind.QUATERNION, frame.name)
        if candidate.world == frame.world
    ]
    return _best_match(trials)


def _trials_in_each_frame(reading: StreamReading, stored: Array, cost: float) -> Iterator[_Trial]:
    """Yield a trial for each frame, if this reading makes rotations of the poses' stored rows."""
    conventions = reading.conventions
    assert conventions.order is not None
    kind, parts, _ = conventions.order.value
    stored = stored / reading.sample.rows.quaternion_length
    if not is_rotation(kind, stored[:, parts]).all():
        return
    stored = np.vstack([stored, _PROBES[kind]])
    wxyz = body_to_world(stored, conventions)
    for frame, frame_cost in _candidate_frames(kind, reading.frame):
        if conventions.angles:
            wxyz = body_to_world(stored, _with_angles_of(frame, reading))
        options = replace(reading.sample.options, frame=frame.name)
        yield _Trial(options, cost + frame_cost, _as_opengl(wxyz, frame))


def _with_angles_of(frame: Frame, reading: StreamReading) -> Conventions:
    """Return conventions whose angles turn about a frame's axes, unless they have their own."""
    options = replace(reading.sample.options, frame=frame.name)
    stated, own = stated_conventions(reading.raw, options).conventions, reading.conventions
    assert stated.angles is not None and own.angles is not None
    return replace(own, angles=replace(own.angles, euler=stated.angles.euler))


def _best_match(trials: Sequence[_Trial]) -> SensorMatch | None:
    """Return the plainest of the trials that fit best, or None if those are not equivalent."""
    if not trials:
        raise NoMatch("The numbers are not a rotation in any order.")
    poses = np.array([trial.attitudes[:-1] for trial in trials])
    misfits = _misfits(poses)
    if misfits.min() > _TOLERANCE:
        movements = np.abs(np.diff(poses, axis=1)).max(axis=(0, 2, 3))
        if movements.min() < _MIN_MOVEMENT:
            raise NoMatch("The board hardly moved between two of the poses.")
        raise NoMatch(
            "The poses do not fit any order or axes. Keep its wings level, and let it settle "
            "in each pose. A sensor that is fixed at a slant needs its mounting set instead."
        )
    rivals: list[int] = np.flatnonzero(misfits <= misfits.min() + _RIVAL_MARGIN).tolist()
    best = min(rivals, key=lambda index: trials[index].cost)
    # The probe is taken relative to the first pose, since where north is does not matter.
    probes = np.array([trials[i].attitudes[0].T @ trials[i].attitudes[-1] for i in (best, *rivals)])
    if np.abs(probes - probes[0]).max() < _SAME_MATRIX:
        return SensorMatch(trials[best].options, float(misfits[best]))
    if poses.shape[1] == len(POSES):
        raise NoMatch("The poses fit more than one way. Make each of them larger.")
    return None


def _misfits(poses: Array) -> Array:
    """Return by how many degrees each trial's worst pose is off. `poses` is (trials, n, 3, 3)."""
    wing, top, nose = poses[..., 0], poses[..., 1], -poses[..., 2]
    pitch = np.degrees(np.arctan2(nose[..., 1], top[..., 1]))
    dip = np.degrees(np.arcsin(np.clip(-wing[..., 1], -1, 1)))
    heading = np.degrees(np.arctan2(wing[..., 2], wing[..., 0]))
    turn = (heading - heading[:, :1] + 180) % 360 - 180

    def unless_within(values: Array, limits: tuple[float, float]) -> Array:
        return np.where((limits[0] < values) & (values < limits[1]), 0.0, 180.0)

    errors = [
        *np.abs(dip[:, :3].T),
        np.abs(pitch[:, 0]),
        np.abs(turn[:, 1]) / 2,  # A hand that lifts the nose easily turns it as well.
        unless_within(pitch[:, 1], _NOSE_LIFTED),
        unless_within(pitch[:, 2], _NOSE_STILL_UP),
        unless_within(turn[:, 2], _TURNED_RIGHT),
    ]
    if poses.shape[1] == len(POSES):
        nose_elevation = np.degrees(np.arcsin(np.clip(nose[:, 3, 1], -1, 1)))
        errors += [unless_within(dip[:, 3], _SIDE_DIPPED), np.abs(nose_elevation)]
    return np.max(errors, axis=0)


def _candidate_options(
    buffer: StreamBuffer, table: Table, options: LogOptions
) -> Iterator[tuple[LogOptions, float]]:
    """Yield options for each order, unit and direction of the attitude, with their costs."""
    options = replace(options, frame=None, invert=None)
    usual = _any_reading(buffer, table, options)
    if usual is None or usual.conventions.order is None:
        return
    kind = usual.conventions.order.value.kind
    orders = [(options, 0.0)]
    for layout in _LAYOUTS[kind]:
        orders.append((replace(options, layout=layout, columns=None), _COST_OF_LAYOUT))
    negated = usual.raw.negated
    numbers = tuple(
        str(-column - 1 if column in negated else column + 1) for column in usual.columns
    )
    if kind is AttitudeKind.ANGLES:
        listed = [("ypr", columns) for columns in permutations(numbers)]
    else:
        listed = [(layout, numbers) for layout in _LAYOUTS[kind]]
    for layout, columns in listed:
        orders.append((replace(options, layout=layout, columns=columns), _COST_OF_COLUMNS))

    units = (None, "rad") if usual.lacks_unit else (options.angle_unit,)
    opposite = not usual.conventions.inverted.value
    for order, cost in orders:
        for unit in units:
            yield replace(order, angle_unit=unit), cost
            yield replace(order, angle_unit=unit, invert=opposite), cost + _COST_OF_INVERSE


def _any_reading(buffer: StreamBuffer, table: Table, options: LogOptions) -> StreamReading | None:
    """Return a reading that shows which columns hold the attitude, even if its order is open."""
    try:
        result = stated_reading(buffer, table, options)
    except FileError:
        return None
    if not isinstance(result, Unread):
        return result
    for choice in result.refusal.choices:
        if choice.layout:
            columns = options.columns or tuple(str(column + 1) for column in choice.columns)
            answer = replace(options, layout=choice.layout.value, columns=columns)
            return _read(buffer, table, answer)
    return None


def _read(buffer: StreamBuffer, table: Table, options: LogOptions) -> StreamReading | None:
    """Return the reading that some options give, or None if they give no logged attitude."""
    try:
        result = stated_reading(buffer, table, options)
    except FileError:
        return None
    return None if isinstance(result, Unread) or result.is_estimate else result


@cache
def _candidate_frames(kind: AttitudeKind, usual: str) -> list[tuple[Frame, float]]:
    """Return the frames to try, with their costs. Angles do not depend on the body's axes."""
    costs = {get_frame(usual): 0.0}
    for frame in (FRAMES["enu"], FRAMES["ned"], *FRAMES.values()):
        costs.setdefault(frame, _COST_OF_NAMED_FRAME + _COST_PER_NAMED_FRAME * len(costs))
    names: Sequence[str] = FRAMES_OF_EVERY_ANGLE_SIGN
    if kind is not AttitudeKind.ANGLES:
        right_handed = axis_triples(WORLD_LETTERS, 1)
        worlds = [w for w in (get_frame(usual).letters[:3], *_WORLDS) if w in right_handed]
        names = [f"{world}/{body}" for world in worlds for body in axis_triples(BODY_LETTERS, 1)]
    for name in names:
        cost = _COST_OF_Z_VERTICAL_FRAME if name[2] in "ud" else _COST_OF_OTHER_FRAME
        costs.setdefault(get_frame(name), cost)
    return list(costs.items())


def _as_opengl(wxyz: Array, frame: Frame) -> Array:
    """Return (n, 3, 3) matrices in the opengl frame for quaternions in another."""
    return frame.world_axes.T @ quaternion.to_matrix(wxyz) @ frame.body_axes
