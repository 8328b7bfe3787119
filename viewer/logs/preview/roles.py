"""Lists the role that detection, or the user, gave to each column, and every other setting."""

from collections.abc import Iterable
from dataclasses import replace
from math import degrees
from typing import Any

from viewer.logs.columns.column_map import ColumnMap, TrackColumns
from viewer.logs.columns.imu import SensorKind
from viewer.logs.columns.listed import find_listed
from viewer.logs.options import COLUMN_LISTS, NONE, LogOptions
from viewer.logs.raw_track import ClockKind
from viewer.logs.settings_used import attitude_settings, layout_settings, time_unit
from viewer.logs.table import Table
from viewer.tracks.conventions import Conventions
from viewer.tracks.loaded_track import LoadedTrack

_SENSOR_FIELDS = {
    "gyro_columns": (SensorKind.GYRO, SensorKind.DELTA_ANGLE),
    "accel_columns": (
        SensorKind.ACCELEROMETER,
        SensorKind.LINEAR_ACCELERATION,
        SensorKind.DELTA_VELOCITY,
        SensorKind.GRAVITY,
    ),
    "mag_columns": (SensorKind.MAGNETOMETER,),
}


def completed_settings(
    table: Table, column_map: ColumnMap, loaded: LoadedTrack | None, options: LogOptions
) -> LogOptions:
    """Return the options with all that detection found, and with every column given by number.

    `loaded` is the primary track, or None if the table was refused.
    """
    conventions = loaded.conventions if loaded else None
    is_estimate = conventions is not None and conventions.order is None
    tracks = column_map.imus if is_estimate else column_map.attitudes or column_map.imus
    detected: dict[str, Any] = _column_roles(tracks[0], conventions) if tracks else {}
    if column_map.device_column is not None:
        detected["device_column"] = str(column_map.device_column + 1)
    if conventions and tracks:
        detected |= _conventions(tracks[0], conventions)
    return LogOptions(**detected).overridden_by(_by_number(table, options))


def _column_roles(track: TrackColumns, conventions: Conventions | None) -> dict[str, Any]:
    """Return the settings that name a track's columns."""
    settings: dict[str, Any] = {}
    if track.attitude and conventions:
        settings |= attitude_settings(track.attitude, conventions, ())
    if track.attitude and not settings:
        settings |= layout_settings(track.attitude, track.attitude.order.value, ())
        if track.attitude.order.is_open:
            del settings["layout"]
    settings["time_column"] = _numbers(track.clock.indices)[0] if track.clock.indices else NONE
    if track.positions and len(set(track.positions.indices)) == len(track.positions.indices):
        settings["position_columns"] = _numbers(track.positions.indices)
        settings["position_unit"] = track.positions.unit
    for field, kinds in _SENSOR_FIELDS.items():
        if track.imu and (sensor := track.imu.first(*kinds)):
            settings[field] = _numbers(sensor.columns)
    return settings


def _conventions(track: TrackColumns, conventions: Conventions) -> dict[str, Any]:
    """Return the settings other than columns."""
    settings: dict[str, Any] = {"frame": conventions.frame.value}
    if conventions.order:
        settings["invert"] = conventions.inverted.value
    if conventions.angles:
        settings["angle_unit"] = conventions.angles.unit.value
    if conventions.imu:
        settings["gyro_scale"] = degrees(conventions.imu.gyro_scale.value)
    ticks = conventions.ticks_per_second.value
    if track.clock.counts_samples:
        settings["rate"] = float(ticks)
    elif track.clock.kind is ClockKind.TICKS:
        settings["time_unit"] = time_unit(ticks)
    return settings


def _numbers(indices: Iterable[int]) -> tuple[str, ...]:
    return tuple(str(index + 1) for index in indices)


def _by_number(table: Table, options: LogOptions) -> LogOptions:
    """Return the options with a number in place of each column's name."""
    listed = find_listed(table, options)
    changes: dict[str, Any] = {}
    for field, indices in listed.by_field.items():
        if indices:
            numbers = tuple(f"-{i + 1}" if i in listed.negated else str(i + 1) for i in indices)
            changes[field] = numbers if field in COLUMN_LISTS else numbers[0]
    return replace(options, **changes)
