"""Works out what to ask about a table whose attitude cannot be found. No choice would fail."""

from collections.abc import Sequence

import numpy as np

from viewer.logs.columns.headerless_imu import find_accelerometers
from viewer.logs.columns.layouts import Candidate
from viewer.logs.columns.names import key, unit_in
from viewer.logs.columns.sample import clean_rows
from viewer.logs.notes import Choice, Problem, Refusal, note
from viewer.logs.options import ANGLE_UNITS, LogOptions
from viewer.logs.table import Table
from viewer.logs.to_quaternions import fits_radians
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

_MIN_POINTS = 50
"""Fewer rows are too few to tell a point cloud from a motion."""
_MAP_COORDINATE = 4e4
"""Beyond any 16-bit sensor's reading, so that a steady value above it is a place on a map."""
_MAX_CLOUD_COLUMNS = 10
_CLEAR_MISFIT = 0.5
"""With no gyro to confirm it, an accelerometer must fit twice as well as usual."""


def which_reading(table: Table, candidates: Sequence[Candidate], options: LogOptions) -> Refusal:
    """Return the question of which of several ways to read a table is meant."""
    choices = []
    for candidate in candidates:
        if options.angle_unit or not _needs_unit(table, candidate):
            choices.append(Choice(*candidate))
        else:
            choices += [Choice(*candidate, angle_unit=unit) for unit in ("rad", "deg")]
    first = candidates[0]
    if len(candidates) == 1 or any(each.columns != first.columns for each in candidates):
        problem = Problem.WHICH_COLUMNS
    elif first.layout is AttitudeLayout.ROTVEC:
        problem = Problem.VECTOR_OR_ANGLES
    elif first.kind is AttitudeKind.ANGLES and not table.named:
        problem = Problem.MAYBE_ANGLES
    else:
        problem = Problem.WHICH_ORDER
    return Refusal(note(problem, names=table.header_of(first.columns)), tuple(choices))


def why_no_attitude(table: Table, vendor: Vendor) -> Refusal:
    """Return the likeliest reason that a table has no columns that could hold an attitude."""
    keys = {key(name) for name in table.names}
    if vendor.lacks:
        return Refusal(note(Problem.VENDOR_LOGS_NO_ATTITUDE, advice=vendor.lacks))
    if "pitch" in keys and keys & {"roll", "bank"}:
        return Refusal(note(Problem.NO_HEADING))
    if starts := find_accelerometers(table, max_misfit=_CLEAR_MISFIT):
        return Refusal(note(Problem.ONLY_AN_ACCELEROMETER, first=starts[0] + 1, last=starts[0] + 3))
    if _is_point_cloud(table, keys):
        return Refusal(note(Problem.POINT_CLOUD))
    return Refusal(note(Problem.NO_ATTITUDE))


def _needs_unit(table: Table, candidate: Candidate) -> bool:
    """Return whether a candidate is angles that could be in either unit."""
    if candidate.kind is not AttitudeKind.ANGLES:
        return False
    if any(unit_in(table.names[index], list(ANGLE_UNITS)) for index in candidate.columns):
        return False
    return fits_radians(clean_rows(table, candidate.columns))


def _is_point_cloud(table: Table, keys: set[str]) -> bool:
    """Return whether the rows begin with x, y and z, or with three fractions and no clock."""
    if table.named:
        begins_with_x = key(table.names[0]) == "x"
        return {"x", "y", "z"} <= keys and begins_with_x and len(table.sample) > _MIN_POINTS
    head = table.sample[:_MIN_POINTS]
    has_clock = ((head[1:] > head[:-1]).sum(axis=0) > 0.9 * _MIN_POINTS).any()
    points = clean_rows(table, range(min(3, table.width)))
    if has_clock or len(points) <= _MIN_POINTS or not (points % 1).any(axis=0).all():
        return False
    is_steady = np.linalg.norm(points.std(axis=0)) < np.linalg.norm(points.mean(axis=0)) / 20
    if is_steady:
        return bool(points.max() > _MAP_COORDINATE)
    is_unordered = (np.diff(points[:, 0]) < 0).mean() > 0.2
    return bool(table.width <= _MAX_CLOUD_COLUMNS and is_unordered)
