"""Match my sensor: of all the ways to read a stream, the one under which some poses come out right.

Many ways are the same way: swapping a quaternion's order, for one, equals inverting it and
renaming its axes. Of those the plainest is given.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.infer.frame_inference import EVERY_SENSE
from viewer.logs.live.line_parser import ParsedLine
from viewer.logs.options import AmbiguousLog, LogOptions
from viewer.logs.plan import Plan, make_plan
from viewer.logs.to_quaternions import common_scale, is_rotation
from viewer.rotation import quaternion
from viewer.rotation.frames import (
    BODY_LETTERS,
    FRAMES,
    WORLD_LETTERS,
    Frame,
    axis_triples,
    get_frame,
)

POSES = (
    "Lay it flat, with its nose pointing away from you.",
    "Lift its nose, about halfway to upright.",
    "Keep its nose up, and turn it to the right by about a quarter turn.",
    "Those fit more than one way. Lay it flat without turning it back, and dip its right side.",
)
"""The last is asked for only if it is needed, as it is for angles: nothing has moved the roll."""

_TOLERANCE = 15.0  # Degrees. A hand is no rotary table.
_DOUBT = 6.0  # A reading that fits within this of the best is not ruled out.
_WORLDS = ("enu", "ned", "eus", "edn", "uen", "dwn")
_ANY = quaternion.normalise(np.array([0.3, 0.5, -0.7, 0.41]))
_PROBES = {
    "quaternion": _ANY,
    "angles": np.array([23, 37, -51]),
    "matrix": quaternion.to_matrix(_ANY),
}


@dataclass(frozen=True)
class SensorMatch:
    options: LogOptions
    degrees: float
    """The furthest that a pose was from what was asked."""

    @property
    def flags(self) -> str:
        options = self.options
        words = {
            "--columns ": ",".join(options.columns or ()),
            "--layout ": options.layout,
            "--angle-unit ": options.angle_unit,
            "--invert": {True: " ", False: "=no", None: ""}[options.invert],
            "--log-frame ": options.frame,
        }
        return " ".join(f"{flag}{value}".strip() for flag, value in words.items() if value)


class NoMatch(Exception):
    """The message says why, to the user."""


@dataclass(frozen=True, eq=False)
class _Trial:
    options: LogOptions
    oddness: float
    attitudes: Array
    """As opengl matrices: one for each pose, and then one for made-up numbers."""


def match_lines(lines: Sequence[ParsedLine], options: LogOptions) -> SensorMatch | None:
    """One line for each pose so far. None if it takes the next pose to tell."""
    line = lines[-1]
    if any(each.table.header != line.table.header for each in lines):
        raise NoMatch("The lines changed their form between the poses.")
    values = np.array([[line.table.dialect.number(cell) for cell in each.cells[: line.table.width]]
                       for each in lines])  # fmt: skip
    trials = []
    for reading, oddness in _readings(line, options):
        plan = _plan(line, reading)
        rows = values[:, plan.columns] if plan else values
        rows = rows / common_scale(rows) if plan and plan.kind == "quaternion" else rows
        if not (plan and is_rotation(plan.kind, rows).all()):
            continue
        rows = np.vstack([rows, _PROBES[plan.kind].ravel()[np.argsort(np.argsort(plan.columns))]])
        plan = plan.assuming_degrees()
        wxyz = plan.quaternions(rows)
        for frame, odd in _frames(plan.kind, plan.frame):
            wxyz = (
                replace(plan, frame=frame.name).quaternions(rows) if plan.kind == "angles" else wxyz
            )
            told = replace(reading, frame=frame.name)
            trials.append(_Trial(told, oddness + odd, _as_opengl(wxyz, frame)))
    return _chosen(trials)


def match_estimates(wxyz: Array, frame: Frame, options: LogOptions) -> SensorMatch | None:
    """For raw sensors, whose world is known: only the board's nose and top are in question."""
    wxyz = np.vstack([wxyz, _ANY])
    frames = (each for each in _frames("quaternion", frame.name) if each[0].world == frame.world)
    return _chosen(
        [_Trial(replace(options, frame=f.name), odd, _as_opengl(wxyz, f)) for f, odd in frames]
    )


def _chosen(trials: Sequence[_Trial]) -> SensorMatch | None:
    if not trials:
        raise NoMatch("The numbers are not a rotation in any order.")
    poses = np.array([trial.attitudes[:-1] for trial in trials])
    misfits = _misfits(poses)
    if misfits.min() > _TOLERANCE:
        raise NoMatch(
            "The board hardly moved between two of the poses."
            if np.abs(np.diff(poses, axis=1)).max(axis=(0, 2, 3)).min() < 0.1
            else "The poses do not fit any order or axes. Keep its wings level, and let it settle "
            "in each pose. A sensor that is fixed at a slant needs its mounting set instead."
        )
    near: list[int] = np.flatnonzero(misfits <= misfits.min() + _DOUBT).tolist()
    best = min(near, key=lambda index: trials[index].oddness)
    # Readings that differ only in where north is are one reading.
    moves = np.array([trials[i].attitudes[0].T @ trials[i].attitudes[-1] for i in (best, *near)])
    if np.abs(moves - moves[0]).max() < 0.01:
        return SensorMatch(trials[best].options, float(misfits[best]))
    if poses.shape[1] == len(POSES):
        raise NoMatch("The poses fit more than one way. Make each of them larger.")
    return None


def _misfits(poses: Array) -> Array:
    """For each trial, by how many degrees its worst pose is off. `poses` is (trials, n, 3, 3)."""
    wing, top, nose = poses[..., 0], poses[..., 1], -poses[..., 2]
    pitch = np.degrees(np.arctan2(nose[..., 1], top[..., 1]))
    dip = np.degrees(np.arcsin(np.clip(-wing[..., 1], -1, 1)))
    heading = np.degrees(np.arctan2(wing[..., 2], wing[..., 0]))
    turn = (heading - heading[:, :1] + 180) % 360 - 180

    def beyond(values: Array, low: float, high: float) -> Array:
        return np.where((low < values) & (values < high), 0.0, 180.0)

    errors = [
        *np.abs(dip[:, :3].T), np.abs(pitch[:, 0]), np.abs(turn[:, 1]) / 2,
        beyond(pitch[:, 1], 15, 110), beyond(pitch[:, 2], -20, 110), beyond(turn[:, 2], 25, 155),
    ]  # fmt: skip
    if poses.shape[1] > 3:
        level = np.degrees(np.abs(np.arcsin(np.clip(nose[:, 3, 1], -1, 1))))
        errors += [beyond(dip[:, 3], 15, 91), level]
    return np.max(errors, axis=0)


def _readings(line: ParsedLine, options: LogOptions) -> Iterator[tuple[LogOptions, float]]:
    """Every order and sense of the attitude's columns, and how unlikely each is."""
    options = replace(options, frame=None, invert=None)
    try:
        plan: Plan | None = make_plan(line.table, options, line.source)
    except AmbiguousLog as question:
        offered = (replace(each, angle_unit=options.angle_unit) for _, each in question.choices)
        plan = next((_plan(line, each) for each in offered), None)
    except FileError:
        return
    if plan is None:
        return
    columns = sorted(plan.columns)
    layouts = {"quaternion": ("wxyz", "xyzw"), "matrix": ("matrix", "matrix-columns")}
    orders = [(options, 0.0)]
    for layout in layouts.get(plan.kind, ("ypr", "rpy")):
        orders.append((replace(options, layout=layout, columns=None), 1.1))
    for order in permutations(columns) if plan.kind == "angles" else [columns]:
        numbers = tuple(str(column + 1) for column in order)
        for layout in layouts.get(plan.kind, ("ypr",)):
            orders.append((replace(options, layout=layout, columns=numbers), 1.2))
    unitless = plan.kind == "angles" and not plan.angle_unit
    for reading, oddness in orders:
        for unit in (None, "rad") if unitless else (options.angle_unit,):
            yield replace(reading, angle_unit=unit), oddness
            yield replace(reading, angle_unit=unit, invert=not plan.inverted), oddness + 1


def _plan(line: ParsedLine, options: LogOptions) -> Plan | None:
    try:
        return make_plan(line.table, options, line.source)
    except FileError:
        return None


@cache
def _frames(kind: str, usual: str) -> list[tuple[Frame, float]]:
    """Each with how unlikely it is. Angles are the same whatever the body's axes are."""
    found = {get_frame(usual): 0.0}
    for frame in (FRAMES["enu"], FRAMES["ned"], *FRAMES.values()):
        found.setdefault(frame, 0.1 + 0.01 * len(found))
    worlds = dict.fromkeys(
        w for w in (get_frame(usual).letters[:3], *_WORLDS) if w in axis_triples(WORLD_LETTERS, 1)
    )
    pairs = [f"{world}/{body}" for world in worlds for body in axis_triples(BODY_LETTERS, 1)]
    for name in EVERY_SENSE if kind == "angles" else pairs:
        found.setdefault(get_frame(name), 1.5 if name[2] in "ud" else 2.5)
    return list(found.items())


def _as_opengl(wxyz: Array, frame: Frame) -> Array:
    return frame.world_axes.T @ quaternion.to_matrix(wxyz) @ frame.body_axes
