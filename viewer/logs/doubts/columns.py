"""Checks of the choice of columns: an attitude or a position that was ignored, or mistaken."""

import numpy as np

from viewer.arrays import Array
from viewer.logs import vendors
from viewer.logs.columns import column_prefix, names
from viewer.logs.columns.sample import CONSECUTIVE_ROWS, clean_rows
from viewer.logs.columns.words import WordPattern
from viewer.logs.doubts.finding import CheckedTrack, Finding, Settings
from viewer.logs.infer.motion_priors import MIN_SAMPLES
from viewer.logs.notes import Uncertainty, note
from viewer.logs.options import NONE
from viewer.logs.table import Table
from viewer.logs.to_quaternions import fits_radians
from viewer.tracks.imu import GRAVITY
from viewer.tracks.loaded_track import DoubtSubject

_ANGLE = WordPattern(
    r"roll|pitch|yaw|heading|azimuth|ang|angles?|eul|euler|orient\w*|att|attitude|rot|rotation"
    r"|phi|theta|psi|tilt|kalman|rpy|ypr"
)
_NOT_AN_ANGLE = WordPattern(
    r"rates?|vel|velocity|speed|acc\w*|delta|err|error|cov\w*|setpoint|target|desired|cmd|rc|pid"
)
_POSITION = WordPattern(r"p|pos|posn|position|trans|translation|loc|location|coords?|^$")
_TUM_COLUMNS = (0, 1, 2, 3)
"""The time and the position in the usual file of poses with no header."""
_LENGTH_TOLERANCE = 0.02
_GRAVITY_TOLERANCE = 0.04
_MAX_SUCCESSIVE_ROWS = 2500
_MOSTLY = 0.9
_MIN_TILT_DEGREES, _MAX_TILT_ERROR_SHARE = 3, 0.25
_MAX_ROUGHNESS = 0.05
"""A path's usual change of step, as a share of its spread. A sensor's noise is more than this."""


def attitude_columns_ignored(reading: CheckedTrack) -> Finding | None:
    """Doubt an estimate from raw sensors if other columns look like a logged attitude."""
    table, raw = reading.table, reading.sample.raw
    if table is None or raw.imu is None or raw.attitude or reading.sample.options.gyro_columns:
        return None
    gyro = raw.imu.columns.gyro
    confirmation = {"gyro_columns": reading.names_of(gyro.columns)} if gyro else {}
    for run in reading.unused_runs(4):
        if _has_unit_length(clean_rows(table, run)):
            columns = reading.names_of(run)
            found = note(Uncertainty.QUATERNION_IGNORED, names=table.header_of(run))
            orders = [{"columns": columns, "layout": layout} for layout in ("wxyz", "xyzw")]
            return Finding(DoubtSubject.ATTITUDE, found, orders, confirmation)
    if angles := _named_angles(reading, table) or _angles_that_follow_tilt(reading, table):
        unit = "rad" if fits_radians(clean_rows(table, angles)) else "deg"
        layouts = ["rpy", "ypr"]
        if {"yaw", "heading", "psi"} & set(column_prefix.words(table.header[angles[0]])):
            layouts.reverse()
        alternatives: list[Settings] = [
            {"columns": reading.names_of(angles), "layout": layout, "angle_unit": unit}
            for layout in layouts
        ]
        found = note(Uncertainty.ANGLES_IGNORED, names=table.header_of(angles))
        return Finding(DoubtSubject.ATTITUDE, found, alternatives, confirmation)
    return None


def names_may_be_shifted(reading: CheckedTrack) -> Finding | None:
    """Doubt angles that were found by name in rows that have more numbers than there are names."""
    table, raw, conventions = reading.table, reading.sample.raw, reading.found.conventions
    if table is None or not table.named or raw.vendor is not vendors.TABLE:
        return None
    if raw.attitude is None or conventions.angles is None or reading.sample.options.columns:
        return None
    named = max(index for index, name in enumerate(table.header) if not name.isdigit()) + 1
    if (extra := table.width - named) <= 0 or not raw.is_only_attitude:
        return None
    assert conventions.order is not None
    indices = raw.attitude.columns.indices
    shifted = tuple(str(indices[part] + extra + 1) for part in conventions.order.value.parts)
    settings = {"columns": shifted, "layout": "ypr", "angle_unit": conventions.angles.unit.value}
    found = note(Uncertainty.NAMES_SHIFTED, numbers=table.width, names=named)
    return Finding(DoubtSubject.ATTITUDE, found, [settings])


def positions_may_be_something_else(reading: CheckedTrack) -> Finding | None:
    """Doubt columns that nothing calls a position, unless a known layout or a path shows it."""
    table, raw = reading.table, reading.sample.raw
    if table is None or raw.positions is None or reading.sample.rows.positions is None:
        return None
    columns = raw.positions.columns
    if not columns.assumed or reading.sample.options.position_columns:
        return None
    if not table.named and (*raw.clock.columns.indices, *columns.indices) == _TUM_COLUMNS:
        return None
    if table.named and not _is_rough(raw.positions.values[:_MAX_SUCCESSIVE_ROWS]):
        return None
    found = note(Uncertainty.MAYBE_NO_POSITION, names=columns.names)
    confirmation = {"position_columns": reading.names_of(columns.indices)}
    return Finding(DoubtSubject.POSITION, found, [{"position_columns": (NONE,)}], confirmation)


def position_columns_ignored(reading: CheckedTrack) -> Finding | None:
    """Doubt a track with no position if three unused columns look like a path."""
    table, raw = reading.table, reading.sample.raw
    if table is None or raw.positions or reading.sample.options.position_columns:
        return None
    if not raw.is_only_attitude or raw.vendor not in (vendors.TABLE, vendors.TUM):
        return None
    for run in _possible_positions(reading, table):
        rows = clean_rows(table, run)
        moves = len(rows) > 2 and np.count_nonzero(np.ptp(rows, axis=0)) >= 2
        if (
            moves
            and not _has_size_of_gravity(rows)
            and not _is_rough(rows[:CONSECUTIVE_ROWS], rows)
        ):
            found = note(Uncertainty.POSITION_IGNORED, names=table.header_of(run))
            settings = {"position_columns": reading.names_of(run)}
            return Finding(DoubtSubject.POSITION, found, [settings], {"position_columns": (NONE,)})
    return None


def _possible_positions(reading: CheckedTrack, table: Table) -> list[tuple[int, ...]]:
    """Return unused columns that are named like a position, or lie unnamed beside the attitude."""
    if table.named:
        sets = names.matching_sets(table.names, names.index_by_key(table.names), "xyz")
        unused = set(reading.unused_columns)
        return [run for run, stem in sets if unused.issuperset(run) and _POSITION.found_in(stem)]
    if (attitude := reading.sample.raw.attitude) is None:
        return []
    first, last = attitude.columns.indices[0], attitude.columns.indices[-1]
    return [run for run in reading.unused_runs(3) if run[-1] == first - 1 or run[0] == last + 1]


def _has_unit_length(rows: Array) -> bool:
    """Return whether (n, 4) rows have length 1, and change in a way that a unit vector cannot."""
    if not len(rows) or np.count_nonzero(np.ptp(rows, axis=0)) < 2:
        return False
    is_unit = np.abs(np.linalg.norm(rows, axis=1) - 1) < _LENGTH_TOLERANCE
    return bool(is_unit.mean() > _MOSTLY)


def _has_size_of_gravity(rows: Array) -> bool:
    """Return whether most of (n, 3) rows are as long as gravity is in g or in m/s²."""
    lengths = np.linalg.norm(rows, axis=1)
    return any(np.median(np.abs(lengths / g - 1)) < _GRAVITY_TOLERANCE for g in (1, GRAVITY))


def _named_angles(reading: CheckedTrack, table: Table) -> tuple[int, ...]:
    """Return the first three unused columns that are named like angles, if they change."""

    def is_angle(column: int) -> bool:
        name = table.header[column]
        is_named = _ANGLE.found_in(name) and not _NOT_AN_ANGLE.found_in(name) and "/s" not in name
        return is_named and bool(np.isfinite(table.sample[:, column]).any())

    columns = tuple(filter(is_angle, reading.unused_columns))[:3]
    rows = clean_rows(table, columns) if len(columns) == 3 else np.empty((0, 3))
    return columns if len(rows) and np.ptp(rows, axis=0).any() else ()


def _angles_that_follow_tilt(reading: CheckedTrack, table: Table) -> tuple[int, ...]:
    """Return three unused columns whose middle one is the accelerometer's pitch, in degrees."""
    assert reading.sample.raw.imu is not None
    if (accelerometer := reading.sample.raw.imu.columns.first("force")) is None:
        return ()
    for run in reading.unused_runs(3):
        rows = clean_rows(table, [*accelerometer.columns, *run])
        if len(rows) < MIN_SAMPLES:
            continue
        x, y, z, _, middle, _ = np.abs(rows).T
        pitch = np.degrees(np.arctan2(x, np.hypot(y, z)))
        size, error = np.median(pitch), np.median(np.abs(middle - pitch))
        follows = error < _MAX_TILT_ERROR_SHARE * min(size, np.ptp(pitch))
        if size > _MIN_TILT_DEGREES and follows:
            return run
    return ()


def _is_rough(successive: Array, whole: Array | None = None) -> bool:
    """Return whether successive (n, k) rows jitter, against the spread of these or of `whole`."""
    successive = successive[np.isfinite(successive).all(axis=1)]
    successive = successive[np.diff(successive, axis=0, prepend=np.inf).any(axis=1)]
    if len(successive) < MIN_SAMPLES:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        spread = np.linalg.norm((successive if whole is None else whole).std(axis=0))
        jitter = np.median(np.linalg.norm(np.diff(successive, 2, axis=0), axis=1))
    return bool(jitter > _MAX_ROUGHNESS * spread)
