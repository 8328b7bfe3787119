"""Finds neighbouring columns whose numbers show them to be an attitude, where no name does."""

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.layouts import SHAPES, Candidate, group_of
from viewer.logs.columns.names import time_columns, unitless
from viewer.logs.columns.sample import CONSECUTIVE_ROWS, clean_rows
from viewer.logs.columns.words import WordPattern
from viewer.logs.options import WIDTHS
from viewer.logs.table import Table
from viewer.logs.to_quaternions import common_scale, is_rotation
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

_OTHER_QUANTITY = WordPattern(
    r"acc|accel\w*|gyro?|gyroscope|mag|magn|magnet\w+|grav|gravity|lat|latitude|lon|long|longitude"
    r"|alt|altitude|vel|velocity|speed|rates?|pos|position|temp|temperature|volt|volts|voltage"
    r"|press|pressure|force|axis [pidf]|motor|^rc|^n ?[xyz]$|normal|^(red|green|blue)$|intensity"
    r"|joints?|cov|covariance|[pt] ?[xyz]$"
)
_PART_OF_AN_ATTITUDE = WordPattern(r"^q|quat|quaternion|yaw|pitch|roll|^[xyz]$")
_MAX_FIRST_COLUMN = 200
"""Runs of columns are tried only this far into a very wide table."""
_FEW_ROWS = 12
"""So few may be keyframes that were typed, and need not follow on from one another."""
_MAX_COMPONENT = 2.0**31
"""No quaternion is stored in more than 32 bits of fixed point."""

_FIXED_POINT_SCALES = (10**3, 10**4, 2**14, 2**15, 2**30)
_SCALE_TOLERANCE = 0.01
_MIN_SHARE_OF_ROTATIONS = 0.8
_MAX_LENGTH_ERROR = 0.02
"""Of quaternions that a filter normalises only roughly."""
_SCATTER_AT_TWO_DECIMALS = 0.006
_SCATTER_AT_THREE_DECIMALS = 0.0006
"""How far rounding alone moves a quaternion's length. An accelerometer's noise moves it further."""
_NEARLY_CONSTANT = 0.95
"""The share of the rows that are the same in columns of flags."""
_SMALL_COMPONENT = 0.05
_CLEARLY_BETTER = 5
"""Of overlapping runs, one whose length is this many times nearer to 1 rules out the other."""
_NEGLIGIBLE_ERROR = 1e-6

_MAX_DEGREES = (720, 360, 720)
"""Of three angles. The middle one is a pitch in either order, and is not counted on past a turn."""
_MAX_STEP_OF_SPREAD = 0.3
_MAX_STEP_OF_SIZE = 0.02
"""A motion's step is small beside its spread or, if it stands still, beside its size."""


def likely_candidates(table: Table, layout: AttitudeLayout | None) -> list[Candidate]:
    """Return the runs of columns that may hold an attitude, likeliest first.

    With a `layout` the user has said that there is one, and less proof is asked.
    """
    runs = _runs(table, layout)
    # The attitude alone, or after a time, is far likelier than any other run of columns.
    alone = [run for run in runs if run.columns[0] <= 1 and run.columns[-1] == table.width - 1]
    excluded = {i for i, name in enumerate(table.names) if _OTHER_QUANTITY.found_in(unitless(name))}
    excluded |= {*time_columns(table.names), *table.clocks}

    proven = _proven_runs(table, [run for run in runs if excluded.isdisjoint(run.columns)])
    if proven:
        return proven
    if layout:
        return alone or (runs if SHAPES[layout].kind is AttitudeKind.ANGLES else [])

    # Any three numbers could be angles, so they are the last resort.
    if any(_PART_OF_AN_ATTITUDE.found_in(unitless(name)) for name in table.names):
        return []
    angles = [run for run in alone if run.kind is AttitudeKind.ANGLES]
    return [
        run for run in angles if excluded.isdisjoint(run.columns) and _may_be_angles(table, run)
    ]


def _runs(table: Table, layout: AttitudeLayout | None) -> list[Candidate]:
    """Return every run of neighbouring columns in one layout, or in all that numbers can show."""
    layouts = [each for each in AttitudeLayout if each is not AttitudeLayout.ROTVEC]
    return [
        Candidate(each, tuple(range(first, first + WIDTHS[each])))
        for each in ([layout] if layout else layouts)
        for first in range(min(table.width - WIDTHS[each] + 1, _MAX_FIRST_COLUMN))
    ]


def _proven_runs(table: Table, runs: list[Candidate]) -> list[Candidate]:
    """Return the runs that hold rotation matrices, or else those that hold unit quaternions."""
    matrices = [
        run
        for run in runs
        if run.kind is AttitudeKind.MATRIX and _are_rotations(run.kind, _filled_rows(table, run))
    ]
    if matrices:
        return matrices  # Each row of a matrix, with a small neighbour, looks like a quaternion.
    quaternions = [
        run for run in runs if run.kind is AttitudeKind.QUATERNION and _is_quaternion(table, run)
    ]
    return _best_of_overlapping(table, quaternions)


def _filled_rows(table: Table, run: Candidate) -> Array:
    """Return the sample's rows in a run, without those that are blank, all zeros or huge."""
    rows = table.sample[:, group_of(*run).columns]
    return rows[(np.abs(rows) > 0).any(axis=1) & (np.abs(rows) < _MAX_COMPONENT).all(axis=1)]


def _are_rotations(kind: AttitudeKind, rows: Array) -> bool:
    """Return whether there are rows, and most of them are rotations."""
    return bool(len(rows) and is_rotation(kind, rows).mean() >= _MIN_SHARE_OF_ROTATIONS)


def _is_quaternion(table: Table, run: Candidate) -> bool:
    """Return whether four columns have unit length, and not by chance."""
    rows = _without_fixed_point(_filled_rows(table, run))
    if not _are_rotations(run.kind, rows):
        return False
    rows = rows[is_rotation(run.kind, rows)]
    lengths = np.linalg.norm(rows, axis=1)
    error = float(np.median(np.abs(lengths - 1)))
    has_two_decimals = np.allclose(rows, rows.round(2), rtol=0, atol=1e-9)
    max_scatter = _SCATTER_AT_TWO_DECIMALS if has_two_decimals else _SCATTER_AT_THREE_DECIMALS
    if error > _MAX_LENGTH_ERROR or np.median(np.abs(lengths - np.median(lengths))) > max_scatter:
        return False
    is_constant = (rows == np.median(rows, axis=0)).all(axis=1).mean() > _NEARLY_CONSTANT
    if table.named and is_constant:
        return False  # Flags such as 0, 0, 0, 1 have unit length too.
    if not (rows % 1).any():
        return bool(is_constant and run.columns[-1] == table.width - 1)
    return not _is_direction(rows, error)


def _without_fixed_point(rows: Array) -> Array:
    """Return quaternions divided by their length, if they are whole numbers with a usual scale."""
    if len(rows) > _FEW_ROWS and not (rows % 1).any():
        length = common_scale(rows)
        for scale in _FIXED_POINT_SCALES:
            if abs(length / scale - 1) < _SCALE_TOLERANCE:
                return rows / scale
    return rows


def _is_direction(rows: Array, error: float) -> bool:
    """Return whether four columns are a unit vector, such as a normal, beside small numbers.

    `error` is the usual distance of the length of all four from 1.
    """
    sizes = np.abs(rows).max(axis=0)
    largest_three = np.delete(rows, sizes.argmin(), axis=1)
    error_of_three = np.median(np.abs(np.linalg.norm(largest_three, axis=1) - 1))
    uses_all_three = np.sort(sizes)[1] > _SMALL_COMPONENT
    return bool(error_of_three <= error and uses_all_three and len(rows) > _FEW_ROWS)


def _best_of_overlapping(table: Table, runs: list[Candidate]) -> list[Candidate]:
    """Return the runs that no overlapping one fits clearly better.

    Three components of a quaternion and a small neighbour nearly pass for all four.
    """
    errors = {}
    for run in runs:
        lengths = np.linalg.norm(_filled_rows(table, run), axis=1)
        errors[run] = np.quantile(np.abs(lengths - 1), _MIN_SHARE_OF_ROTATIONS)

    def is_beaten(run: Candidate) -> bool:
        overlapping = (other for other in runs if set(other.columns) & set(run.columns))
        best = min(errors[other] for other in overlapping)
        return bool(_CLEARLY_BETTER * best + _NEGLIGIBLE_ERROR < errors[run])

    return [run for run in runs if not is_beaten(run)]


def _may_be_angles(table: Table, run: Candidate) -> bool:
    """Return whether three columns are within the range of angles, and change as a motion does."""
    rows = clean_rows(table, run.columns)
    if not len(rows) or (np.abs(rows) > _MAX_DEGREES).any():
        return False
    return len(rows) <= _FEW_ROWS or _is_continuous(rows)


def _is_continuous(rows: Array) -> bool:
    """Return whether each row is near the last, as a motion's are and a point cloud's are not."""
    step = np.median(np.linalg.norm(np.diff(rows[:CONSECUTIVE_ROWS], axis=0), axis=1))
    spread, size = np.linalg.norm(rows.std(axis=0)), np.abs(rows).max()
    return bool(step <= _MAX_STEP_OF_SPREAD * spread or step < _MAX_STEP_OF_SIZE * size)
