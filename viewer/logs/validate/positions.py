"""Turns stored positions into lengths along known axes, with a value on as many rows as it can."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.options import POSITION_UNITS
from viewer.logs.outliers import MAX_VALUE, without_wild_cells
from viewer.logs.raw_track import PositionAxes, PositionColumns, Stored, read_only
from viewer.rotation.frames import FRAMES, get_frame
from viewer.tracks.geodesy import GeodeticPoint, positions_from_first_fix

_MAX_INTERVALS = 2.5
"""A reading that comes this many usual intervals after the last is not joined to it."""
_NEARLY_EVERY_ROW = 0.8
_FIXED_POINT_DEGREES = 1e7
"""MAVLink and u-blox count ten-millionths of a degree, and millimetres of height."""
_MAX_HEIGHT_IN_METRES = 20_000
_AXES_FRAMES = {PositionAxes.NED: "ned", PositionAxes.ENU: "enu", PositionAxes.GEODETIC: "enu"}


@dataclass(frozen=True, eq=False)
class Positions:
    """A track's positions."""

    columns: PositionColumns
    values: Array
    """(rows, 3), read-only, with NaN where one is unknown. A fix has become east, north and up."""
    kept: Array | slice
    """The rows that are samples."""
    metres_per_unit: float = 1.0
    origin: GeodeticPoint | None = None

    @property
    def in_metres(self) -> bool:
        """Whether the unit is known, so that `in_frame` gives metres."""
        return bool(self.columns.unit or self.origin)

    def select(self, samples: slice) -> "Positions":
        """Return the positions of some of the samples."""
        if isinstance(self.kept, slice):
            return replace(self, values=self.values[samples])
        return replace(self, kept=self.kept[samples])

    def in_frame(self, frame: str) -> Array:
        """Return the samples' (n, 3) positions along a frame's world axes. North stays north."""
        values = self.values[self.kept]
        if self.metres_per_unit != 1:
            values = values * self.metres_per_unit
        if self.columns.axes is PositionAxes.FRAME:
            return values
        own = FRAMES[_AXES_FRAMES[self.columns.axes]]
        return values @ (own.world_axes @ get_frame(frame).world_axes.T) + 0.0


def repair_positions(
    stored: Stored[PositionColumns], ticks: Array, kept: Array | slice
) -> Positions | None:
    """Return the positions of the rows `kept`, or None if there are none.

    `ticks` is any measure of time that rises from row to row.
    """
    columns, values = stored.columns, stored.values
    if columns.is_final:
        return Positions(columns, values, kept, POSITION_UNITS[columns.unit or "m"], columns.origin)
    if (too_large := (values > MAX_VALUE) | (values < -MAX_VALUE)).any():
        values = np.where(too_large, np.nan, values)
    values = without_wild_cells(values)
    if columns.axes is PositionAxes.GEODETIC:
        return _from_fixes(columns, values, ticks, kept)

    if columns.is_flat:
        values = np.column_stack([values, np.where(np.isnan(values[:, 0]), np.nan, 0.0)])
    values = fill_between_readings(values, ticks, is_held=False)
    if not ((values > 0) | (values < 0))[kept].any():
        return None  # Loggers that must fill the columns write zeros when they have no position.
    return Positions(columns, read_only(values), kept, POSITION_UNITS[columns.unit or "m"])


def fill_between_readings(values: Array, ticks: Array, is_held: bool) -> Array:
    """Return (n, k) values interpolated between readings that come more slowly than the rows.

    Between two readings the rows are NaN or, if `is_held`, repeat the last. Where readings come on
    every row, one that is missing stays so, and so does any long wait for the next.
    """
    is_known: Array = np.asarray(~np.isnan(values).any(axis=1))
    if is_known.mean() > _NEARLY_EVERY_ROW and not is_held:
        return values
    is_new = is_known.copy()
    if is_held and is_known.any():
        is_new[np.flatnonzero(is_known)[1:]] = (np.diff(values[is_known], axis=0) != 0).any(axis=1)
    new_rows = np.flatnonzero(is_new)
    if len(new_rows) < 3 or np.median(np.diff(new_rows)) < 2:
        return values

    new_ticks = ticks[new_rows]
    interval = np.median(np.diff(new_ticks))
    longest = _MAX_INTERVALS * interval
    before = np.clip(np.cumsum(is_new) - 1, 0, len(new_rows) - 2)
    start, end = new_ticks[before], new_ticks[before + 1]
    is_late = end - start > longest
    # After a long stay in one place, the move to the next takes only the usual time.
    start = np.where(is_late, end - longest / _MAX_INTERVALS, start)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.clip((ticks - start) / (end - start), 0, 1)[:, None]
    filled = values[new_rows[before]] * (1 - share) + values[new_rows[before + 1]] * share
    filled[new_rows] = values[new_rows]
    is_outside = is_late | (ticks < new_ticks[0]) | (ticks > new_ticks[-1] + longest)
    filled[is_outside & ~is_known] = np.nan
    return filled


def _from_fixes(
    columns: PositionColumns, values: Array, ticks: Array, kept: Array | slice
) -> Positions | None:
    """Return latitudes, longitudes and any heights as metres from the first fix."""
    degrees = np.degrees(values[:, :2]) if columns.in_radians else values[:, :2]
    heights = np.zeros((len(values), 1))
    if values.shape[1] > 2:
        heights = values[:, 2:] * POSITION_UNITS[columns.unit or "m"]
    is_fixed_point = 2 * np.sum(np.abs(degrees) > 1e5) > np.sum(np.abs(degrees) > 0)
    if is_fixed_point:
        degrees = degrees / _FIXED_POINT_DEGREES
        if not columns.unit and np.nanmax(np.abs(heights), initial=0) > _MAX_HEIGHT_IN_METRES:
            heights = heights / 1000
    heights = fill_between_readings(heights, ticks, is_held=True)
    if not np.isfinite(heights).any():
        heights = np.zeros_like(heights)

    if not (local := positions_from_first_fix(np.column_stack([degrees, heights]))):
        return None
    east_north_up, origin = local
    east_north_up[:, :2] = fill_between_readings(east_north_up[:, :2], ticks, is_held=True)
    east_north_up[:, 2] = heights[:, 0] - origin.height
    return Positions(columns, read_only(east_north_up), kept, origin=origin)
