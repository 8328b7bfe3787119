"""Turns records of named values, such as JSON objects and ROS messages, into tables and tracks."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from math import isnan, nan

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.columns.names import attitude_groups
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.pipeline import read_table
from viewer.logs.readers.ros.echo_yaml import FlatMessage
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.text.cells import clock_time
from viewer.logs.table import table_of_arrays
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack

NamedTable = tuple[str, dict[str, Array]]
"""A table's name, which may be empty, and its columns."""

MAX_FIELDS = 1000
_IGNORED_FIELD = re.compile(r"covariance\.(?!0$)")
_FRAME_FIELD = "child_frame_id"
_AMBIGUOUS_ID_FIELDS = ("name", "id", "type")  # These may only label the stages of one run.
# The fields that may say which device a record is from, with the likeliest first.
_ID_FIELDS = (
    _FRAME_FIELD, "topic", "sensor", "sensor_id", "device", "device_id", "body",
    *_AMBIGUOUS_ID_FIELDS,
)  # fmt: skip
_INTERLEAVED_SPAN = 1.5  # A device's records are mixed with others if they span this many each.


class RecordColumns:
    """Collects records as columns of numbers, which take a tenth of the memory."""

    def __init__(self, records: Iterable[FlatMessage] = ()) -> None:
        self._count = 0
        # For each field: the rows that have it, and their values.
        self._columns: dict[str, tuple[array[int], array[float]]] = {}
        # For each field that may identify a device: the rows of each device.
        self._rows_by_id: dict[str, dict[str, array[int]]] = {field: {} for field in _ID_FIELDS}
        self._time_fields: set[str] = set()
        for record in records:
            self.add(record)

    def add(self, record: FlatMessage) -> None:
        """Append a record's numbers, and note which device it is from."""
        for name, value in record.items():
            rows_by_device = self._rows_by_id.get(name)
            if rows_by_device is not None and len(rows_by_device) <= MAX_TRACKS:
                device = value if isinstance(value, str) else f"{name} {value:.15g}"
                rows_by_device.setdefault(device, array("q")).append(self._count)
            number = self._parse_text(name, value) if isinstance(value, str) else value
            if isnan(number):
                continue
            if name not in self._columns:
                if len(self._columns) >= MAX_FIELDS or _IGNORED_FIELD.search(name):
                    continue
                self._columns[name] = array("q"), array("d")
            rows, values = self._columns[name]
            rows.append(self._count)
            values.append(number)
        self._count += 1

    def _parse_text(self, name: str, text: str) -> float:
        """Return the number in a text, the seconds of a date or a time of day, or NaN."""
        if ":" not in text:
            return poses.parse_number(text[:100])
        self._time_fields.add(name)
        return clock_time(text)[0]

    def tables(self) -> Iterator[NamedTable]:
        """Yield a table for each device that has an attitude, or else one unnamed table of all."""
        columns = {}
        for name, (rows, values) in self._columns.items():
            column = np.full(self._count, nan)
            column[np.array(rows)] = values
            columns[f"{name} (s)" if name in self._time_fields else name] = column
        for field, rows_by_device in self._rows_by_id.items():
            if not self._identifies_devices(field):
                continue
            tables = []
            for device, rows in rows_by_device.items():
                device_columns = _select_records(columns, np.array(rows))
                if has_attitude(device_columns):
                    tables.append((device, device_columns))
            if tables:
                yield from sorted(tables, key=_sort_key)
                return
        yield "", _select_records(columns, np.arange(self._count))

    def _identifies_devices(self, field: str) -> bool:
        """Return True if the records should be split into tracks by this field's values."""
        rows_by_device = self._rows_by_id[field]
        if field == _FRAME_FIELD and any(rows_by_device):
            return True
        if not 1 < len(rows_by_device) <= min(MAX_TRACKS, self._count / 2):
            return False
        is_interleaved = any(
            rows[-1] - rows[0] >= _INTERLEAVED_SPAN * len(rows) for rows in rows_by_device.values()
        )
        return is_interleaved or field not in _AMBIGUOUS_ID_FIELDS


def has_attitude(names: Iterable[str]) -> bool:
    """Return True if these column names include a quaternion, a matrix or Euler angles."""
    return bool(attitude_groups(list(names)))


def read_tables(
    document: StructuredFile,
    tables: Iterable[NamedTable],
    find_vendor: Callable[[str, dict[str, Array]], Vendor | None],
) -> list[LoadedTrack]:
    """Return the tracks of all the tables, named after them. `find_vendor` is asked for each."""

    def read_one(name: str, columns: dict[str, Array]) -> list[LoadedTrack]:
        if not columns:
            raise FileError("its records hold no numbers")
        table, vendor = table_of_arrays(columns), find_vendor(name, columns)
        tracks = read_table(document.name, table, vendor, document.options)
        if not name:
            return tracks
        renamed = []
        for loaded in tracks:
            track_name = name if len(tracks) == 1 else f"{name} {loaded.track_name}"
            renamed.append(replace(loaded, track_name=printable(track_name[:200])))
        return renamed

    return poses.collect_tracks(
        (name, partial(read_one, name, columns)) for name, columns in tables
    )


def _select_records(columns: dict[str, Array], rows: Array) -> dict[str, Array]:
    """Return these rows, without empty columns, or rows that lack the attitude that others have."""
    selected = {name: column[rows] for name, column in columns.items()}
    selected = {name: column for name, column in selected.items() if not np.isnan(column).all()}
    values = list(selected.values())
    attitude_columns = [
        values[index] for group in attitude_groups(list(selected)) for index in group.columns
    ]
    if not attitude_columns:
        return selected
    row_has_attitude = ~np.isnan(attitude_columns).all(axis=0)
    return {name: column[row_has_attitude] for name, column in selected.items()}


def _sort_key(table: NamedTable) -> tuple[bool, bool]:
    """Return a key that sorts the primary track first: it moves, and in ROS it is the base."""
    device, columns = table
    first_component = list(columns.values())[attitude_groups(list(columns))[0].columns[0]]
    is_constant = bool(np.all(first_component == first_component[0]))
    return is_constant, "base_" not in device
