"""Which of an attitude's rows are rotations, and their quaternions."""

from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.options import ANGLE_UNITS, AmbiguousLog, LogOptions
from viewer.logs.plan import Plan
from viewer.logs.readers.text.rows import ColumnRequest, Rows
from viewer.logs.to_quaternions import (
    common_scale,
    fits_radians,
    is_noise,
    is_rotation,
    wraps_as_radians,
)
from viewer.rotation import quaternion

_ROWS_AT_ONCE = 65_536


class NotRotations(AmbiguousLog):
    """The columns hold no attitude, whatever their names say."""


class NoUnit(AmbiguousLog):
    """The angles may be degrees or radians."""


def sifted(
    plan: Plan, options: LogOptions, rows: Rows, timed: Array
) -> tuple[Plan, Array, Array, Array]:
    """The plan as the numbers leave it, the good rows' quaternions, and the good and bad rows."""
    if not plan.columns:
        if not timed.any():
            raise _no_times(plan, "")
        at_rest = np.broadcast_to(quaternion.IDENTITY, (int(timed.sum()), 4))
        return replace(plan, inverted=False), at_rest, timed, ~timed
    numbers = rows.parts[ColumnRequest(plan.columns)]
    if plan.kind == "quaternion" and (scale := common_scale(numbers)) != 1:
        with np.errstate(over="ignore"):
            numbers /= scale
        notice = f"the quaternions have length {scale:.5g}, not 1; they were normalised"
        plan = replace(plan, notices=[*plan.notices, notice])
    blocks = [slice(at, at + _ROWS_AT_ONCE) for at in range(0, rows.count, _ROWS_AT_ONCE)]
    rotation = np.concatenate([is_rotation(plan.kind, numbers[block]) for block in blocks])
    good = rotation & timed
    bad = ~good
    if bad.any():
        line = rows.line_of(int(bad.argmax()))
        _refuse_if_hopeless(plan, numbers[~rotation], int(rotation.sum()), int(good.sum()), line)
        if doubt := _about_strays(plan, numbers[~rotation], int(rotation.sum())):
            plan = replace(plan, notices=[*plan.notices, doubt])
        # Where messages take turns, each row leaves the others' cells empty.
        absent = np.isnan(numbers).all(axis=1) & timed
        bad &= ~absent if absent.mean() > 0.3 else True
    if plan.kind == "angles" and not plan.angle_unit:
        plan = _with_unit(plan, numbers[good] if not good.all() else numbers, options)
    # Quaternions are written over the numbers that they come from, to halve the memory.
    wxyz, done = numbers if plan.kind == "quaternion" else np.empty((int(good.sum()), 4)), 0
    for block in blocks:
        some = plan.quaternions(numbers[block][good[block]])
        wxyz[done : done + len(some)] = some
        done += len(some)
    return plan, wxyz[:done], good, bad


def _refuse_if_hopeless(
    plan: Plan, wrong: Array, rotations: int, kept: int, line: int | None
) -> None:
    """A few rotations among many rows that are not are chance: the columns are wrong."""
    names = ", ".join(plan.table.header[column] for column in sorted(plan.columns))[:160]
    where = f" (see line {line})" if line else ""
    readable = wrong[np.isfinite(wrong).all(axis=1)]
    if readable.any(axis=1).sum() > rotations:
        needed = {"quaternion": "unit quaternions", "matrix": "rotation matrices"}
        problem = f"columns {names} do not hold {needed.get(plan.kind, 'angles')}{where}."
    elif kept:
        return
    elif rotations:
        raise _no_times(plan, where)
    elif len(readable):
        problem = f"columns {names} are all zeros, which means that no orientation was recorded."
    else:
        problem = f"no row has a number in each of columns {names}{where}."
    advice = "If the attitude is in other columns, name them with --columns and --layout."
    raise NotRotations(f"{problem}\n{advice}", [], plan.table.header)


def _no_times(plan: Plan, where: str) -> AmbiguousLog:
    advice = "Name another column with --time-column, or count rows with --rate."
    problem = f"no row has a time that can be read{where}."
    return AmbiguousLog(f"{problem}\n{advice}", [], plan.table.header)


def _about_strays(plan: Plan, wrong: Array, rotations: int) -> str | None:
    """Damage spoils a few rows. Where many are whole yet no rotations, the rest pass by luck."""
    strays = int((np.isfinite(wrong).all(axis=1) & wrong.any(axis=1)).sum())
    if strays < 20 or strays < 0.2 * (strays + rotations) or plan.kind == "angles":
        return None
    return (
        f"{strays / (strays + rotations):.0%} of the rows are no rotations, so the others may be "
        "wrong too: check that each part is written to its own column"
    )


def _with_unit(plan: Plan, angles: Array, options: LogOptions) -> Plan:
    if not fits_radians(angles):
        return plan.assuming_degrees()
    if wraps_as_radians(angles):
        return plan.assuming("rad", ", since an angle wraps round by 2π")
    doubt = " They jump about zero, as a gyro's rates would." * is_noise(angles)
    raise NoUnit(
        f"the angles have no unit, and are small enough to be degrees or radians.{doubt}\n"
        "Add --angle-unit rad or --angle-unit deg.",
        [(ANGLE_UNITS[unit], replace(options, angle_unit=unit)) for unit in ("rad", "deg")],
        plan.table.header,
    )
