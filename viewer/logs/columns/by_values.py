"""Where no name says so, which neighbouring columns the numbers show to be an attitude."""

import re

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.layouts import SHAPES, Candidate, group_of
from viewer.logs.columns.names import key, plain, time_columns
from viewer.logs.options import WIDTHS
from viewer.logs.table import Table
from viewer.logs.to_quaternions import common_scale, is_rotation
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

_SOMETHING_ELSE = re.compile(
    r"acc|gyr|mag|grav|^lat|^lon|^alt|vel|speed|rate|pos|temp|volt|press|force|axis[pidf]|motor"
    r"|^rc|^n[xyz]$|normal|^(red|green|blue)$|intensity|joint|cov|(^|[\W_])[pt]_?[xyz]$"
)
_PART_OF_AN_ATTITUDE = re.compile(r"^q|yaw|pitch|roll|^[xyz]$")
_FIXED_POINT = (10**3, 10**4, 2**14, 2**15, 2**30)
_FEW = 12  # Rows. So few may be keys that were typed, and need not follow on from one another.
_RUN = 50  # A table's sample begins with at least this many rows in succession.


def likely_readings(table: Table, layout: AttitudeLayout | None) -> list[Candidate]:
    """With a `layout`, the user has said that there is one, and less proof is asked."""
    width = table.width
    runs = [
        Candidate(each, tuple(range(first, first + WIDTHS[each])))
        for each in (
            [layout]
            if layout
            else [each for each in AttitudeLayout if each is not AttitudeLayout.ROTVEC]
        )
        for first in range(min(width - WIDTHS[each] + 1, 200))
    ]
    # The attitude alone, or after a time, is far likelier than any other run of columns.
    alone = [run for run in runs if run[1][0] <= 1 and run[1][-1] == width - 1]
    keys = [key(name) for name in table.names[:220]]
    other = {i for i, name in enumerate(table.names) if _SOMETHING_ELSE.search(plain(name))}
    other |= {*time_columns(table.names), *table.clocks}
    proven = [
        run
        for run in runs
        if run.kind is not AttitudeKind.ANGLES
        and other.isdisjoint(run[1])
        and _is_proven(table, run)
    ]
    proven = [run for run in proven if run.kind is AttitudeKind.MATRIX] or _best_fitting(
        table, proven
    )
    if not layout:
        proven.sort(key=lambda run: run[0] != "xyzw" or not keys[run[1][0]].endswith("x"))
    if layout:
        angles = runs if SHAPES[layout].kind is AttitudeKind.ANGLES else []
        return [run for run in proven if run in alone] or proven or alone or angles
    if proven:
        return [run for run in proven if run in alone] or proven
    # Any three numbers are angles, so they are the last resort.
    if other & {*range(width - 3, width)} or any(map(_PART_OF_AN_ATTITUDE.search, keys)):
        return []
    return [run for run in alone if run.kind is AttitudeKind.ANGLES and _may_be_angles(table, run)]


def _best_fitting(table: Table, runs: list[Candidate]) -> list[Candidate]:
    """Three parts of a quaternion and a small neighbour nearly pass for all four."""
    errors = {}
    for _, columns in runs:
        rows = table.sample[:, columns]
        lengths = np.linalg.norm(rows[(np.abs(rows) < 1e9).all(axis=1)], axis=1)
        errors[columns] = np.quantile(np.abs(lengths[lengths > 0] - 1), 0.8)
    return [
        Candidate(layout, columns)
        for layout, columns in runs
        if not any(
            abs(o[0] - columns[0]) < 4 and 5 * e + 1e-6 < errors[columns] for o, e in errors.items()
        )
    ]


def _is_proven(table: Table, reading: Candidate) -> bool:
    group = group_of(*reading)
    rows = table.sample[:, group.columns]
    rows = rows[(np.abs(rows) > 0).any(axis=1) & (np.abs(rows) < 1e9).all(axis=1)]
    if group.kind is AttitudeKind.QUATERNION and len(rows) > _FEW and not (rows % 1).any():
        scale = common_scale(rows)
        rows = rows / next((each for each in _FIXED_POINT if abs(scale / each - 1) < 0.01), 1)
    if not len(rows) or is_rotation(group.kind, rows).mean() < 0.8:
        return False
    if group.kind is AttitudeKind.MATRIX:
        return True
    # A quaternion's length varies only by rounding, and an accelerometer's by its noise.
    lengths = np.linalg.norm(rows, axis=1)
    rounding = 0.006 if np.allclose(rows, rows.round(2), rtol=0, atol=1e-9) else 0.0006
    error = np.median(np.abs(lengths - 1))
    if error > 0.02 or np.median(np.abs(lengths - np.median(lengths))) > rounding:
        return False
    # Flags and small counts have unit length by chance, unless they stand where attitudes do.
    if not (rows % 1).any():
        return reading[1][-1] == table.width - 1 and not table.named and not np.ptp(rows, 0).any()
    # So has a direction, such as a normal or a compass's, beside any column of small numbers.
    sizes = np.abs(rows).max(axis=0)
    three = np.delete(rows, sizes.argmin(), axis=1)
    is_direction = np.median(np.abs(np.linalg.norm(three, axis=1) - 1)) <= error
    return not (is_direction and np.sort(sizes)[1] > 0.05 and len(rows) > _FEW)


def _may_be_angles(table: Table, reading: Candidate) -> bool:
    rows = table.sample[:, reading[1]]
    rows = rows[np.isfinite(rows).all(axis=1)]
    if not len(rows) or np.abs(rows).max() > 720 or np.abs(rows[:, 1]).max() > 360:
        return False
    if (
        reading[1][0]
        and len(rows) > 1
        and not np.mean(table.sample[1:, 0] >= table.sample[:-1, 0]) > 0.9
    ):
        return False  # What comes before them is no time.
    return len(rows) <= _FEW or _follows_on(rows)


def _follows_on(rows: Array) -> bool:
    """Whether each row is near the last, as a motion's are and a point cloud's are not."""
    step = np.median(np.linalg.norm(np.diff(rows[:_RUN], axis=0), axis=1))
    return bool(step <= 0.3 * np.linalg.norm(rows.std(axis=0)) or step < 0.02 * np.abs(rows).max())
