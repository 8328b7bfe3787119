"""From the numbers in a position's columns to a path in a frame's world axes."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.position import METRES, PositionColumns
from viewer.rotation.frames import FRAMES, get_frame
from viewer.rotation.rotation import Rotation
from viewer.tracks.geodesy import GeodeticPoint, positions_from_first_fix

_LATE = 2.5  # A reading that comes this many usual intervals after the last is not joined to it.


@dataclass(frozen=True, eq=False)
class Positions:
    positions: Array
    in_metres: bool
    origin: GeodeticPoint | None = None


def make_path(
    places: PositionColumns, rows: Array, clock: Array, frame: str, radians: bool
) -> Positions | None:
    """`clock` is any measure of time that rises from row to row."""
    if (wild := (rows > 1e30) | (rows < -1e30)).any():
        rows = np.where(wild, np.nan, rows)
    scale, origin = METRES[places.unit or "m"], None
    if places.axes == "fix":
        fixes = _fixes(rows, clock, scale, radians, bool(places.unit))
        if not (found := positions_from_first_fix(fixes)):
            return None
        rows, origin = found
        rows[:, :2] = steadied(rows[:, :2], clock, held=True)
        rows[:, 2] = fixes[:, 2] - origin.height
    else:
        rows = np.column_stack([rows, 0 * rows[:, 0] + 0.0]) if places.is_flat else rows
        rows = steadied(rows, clock, held=False)
        if scale != 1:
            rows *= scale
    if places.axes:
        given = FRAMES["enu" if places.axes == "fix" else places.axes]
        rows = rows @ (given.world_axes @ get_frame(frame).world_axes.T) + 0.0
    return Positions(rows, bool(places.unit or origin), origin)


def steadied(rows: Array, clock: Array, held: bool) -> Array:
    """Fills in between readings that come more slowly than the rows, so that nothing jerks.

    Between two readings the rows are NaN or, if `held`, repeat the last. Where readings come on
    every row, one that is missing stays so, and so does any long wait for the next.
    """
    known: Array = np.asarray(~np.isnan(rows).any(axis=1))
    if known.all() and not held:
        return rows
    fresh = known.copy()
    if held and known.any():
        fresh[np.flatnonzero(known)[1:]] = (np.diff(rows[known], axis=0) != 0).any(axis=1)
    news = np.flatnonzero(fresh)
    if len(news) < 3 or np.median(np.diff(news)) < 2:
        return rows
    at = clock[news]
    longest = _LATE * np.median(np.diff(at))
    before = np.clip(np.cumsum(fresh) - 1, 0, len(news) - 2)
    start, end = at[before], at[before + 1]
    late = end - start > longest
    # After a long stay in one place, the move to the next takes only the usual time.
    start = np.where(late, end - longest / _LATE, start)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.clip((clock - start) / (end - start), 0, 1)[:, None]
    result = rows[news[before]] * (1 - share) + rows[news[before + 1]] * share
    result[news] = rows[news]
    outside = late | (clock < at[0]) | (clock > at[-1] + longest)
    result[outside & ~known] = np.nan
    return result


def seen_from_the_world(translations: Array, rotations: Rotation) -> Array:
    """Where a body is, given the translation of a pose that maps the world to the body."""
    known = ~np.isnan(translations).any(axis=1, keepdims=True)
    return np.where(known, -rotations.apply(np.where(known, translations, 0.0)), np.nan)


def length_of(positions: Array) -> float:
    some = positions[:: len(positions) // 5000 + 1]
    return float(np.nansum(np.linalg.norm(np.diff(some, axis=0), axis=1)))


def _fixes(rows: Array, clock: Array, scale: float, radians: bool, has_unit: bool) -> Array:
    angles = np.degrees(rows[:, :2]) if radians else rows[:, :2]
    heights = rows[:, 2:] * scale if rows.shape[1] > 2 else np.zeros((len(rows), 1))
    # MAVLink and u-blox count ten-millionths of a degree, and millimetres.
    if 2 * np.sum(np.abs(angles) > 1e5) > np.sum(np.abs(angles) > 0):
        angles = angles / 1e7
        if not has_unit and np.nanmax(np.abs(heights), initial=0) > 20_000:
            heights = heights / 1000
    heights = steadied(heights, clock, held=True)
    if not np.isfinite(heights).any():
        heights = np.zeros_like(heights)
    return np.column_stack([angles, heights])
