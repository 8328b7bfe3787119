"""Makes a `RawTrack` for a reader that knows what its own fields hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from viewer.arrays import Array
from viewer.logs import report
from viewer.logs.columns.attitude import in_layout
from viewer.logs.columns.clock import find_clock
from viewer.logs.columns.column_map import (
    ColumnMap,
    TrackColumns,
    describe_attitude,
    map_columns,
)
from viewer.logs.columns.imu import Sensor, Sensors
from viewer.logs.columns.layouts import SHAPES
from viewer.logs.columns.names import Group
from viewer.logs.limits import MAX_IMU_ROWS
from viewer.logs.load import load_tracks
from viewer.logs.options import LogOptions
from viewer.logs.raw_track import (
    AttitudeColumns,
    ClockColumns,
    ClockKind,
    PositionColumns,
    RawTrack,
    Stored,
    read_only,
)
from viewer.logs.table import Table, table_of_arrays
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeKind, Basis, Setting

_KINDS = {4: AttitudeKind.QUATERNION, 3: AttitudeKind.ANGLES, 9: AttitudeKind.MATRIX}


def track_from_fields(
    fields: Mapping[str, Array],
    vendor: Vendor,
    options: LogOptions,
    *,
    attitude: Sequence[str] = (),
    time: str = "",
    ticks_per_second: float = 1.0,
    lines: Array | None = None,
) -> RawTrack:
    """Return the track that some equally long fields hold. The user's flags may name others.

    `attitude` names the fields w x y z, yaw pitch roll, or a matrix by rows, and is empty if there
    are only raw sensors. `lines` is each sample's line, in a file that has lines.
    """
    table = table_of_arrays(fields, lines)
    names = list(fields)
    columns = _attitude_columns(table, vendor, options, tuple(map(names.index, attitude)))
    if options.time_column:
        clock = find_clock(table, replace(vendor, ticks=ticks_per_second), options, used=())
    elif time and not options.rate:
        index, ticks = names.index(time), Setting(ticks_per_second, Basis.FILE)
        clock = ClockColumns(ClockKind.TICKS, (index,), table.header_of([index]), ticks)
    else:
        clock = ClockColumns(ClockKind.ROWS)
    loaded = load_tracks(table, ColumnMap(vendor, (TrackColumns(clock, columns),)))
    return replace(loaded.attitudes[0], is_only_attitude=False)


def with_positions(raw: RawTrack, values: Array, columns: PositionColumns) -> RawTrack:
    """Return a track with (n, 3) positions, one for each of its rows."""
    return replace(raw, positions=Stored(columns, read_only(np.array(values, dtype=float))))


def with_imu(raw: RawTrack, readings: Mapping[Sensor, Array]) -> RawTrack:
    """Return a track with (n, 3) readings from each of some sensors, one for each of its rows."""
    rows = slice(MAX_IMU_ROWS if raw.attitude else None)
    values = np.hstack([each[rows] for each in readings.values()], dtype=float)
    return replace(raw, imu=Stored(Sensors(tuple(readings)), read_only(values)))


def _attitude_columns(
    table: Table, vendor: Vendor, options: LogOptions, own: tuple[int, ...]
) -> AttitudeColumns | None:
    """Return the reader's own attitude, unless `--columns` or `--layout` asks for another."""
    layout = options.attitude_layout
    if not (options.columns or layout):
        return describe_attitude(table, Group(_KINDS[len(own)], own), Basis.FILE) if own else None
    if layout and not options.columns and SHAPES[layout].kind is _KINDS.get(len(own)):
        group = in_layout(Group(SHAPES[layout].kind, own), layout)
        return describe_attitude(table, group, Basis.USER)
    column_map = map_columns(table, vendor, options)
    if column_map.refusal:
        raise report.error_for(column_map.refusal, table.header, options)
    return column_map.attitudes[0].attitude
