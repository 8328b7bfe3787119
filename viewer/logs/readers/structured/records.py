"""Turns records of named values, such as JSON objects and ROS messages, into tables and tracks."""

import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import isnan, nan

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, printable
from viewer.logs.columns.device import find_device_column
from viewer.logs.columns.names import attitude_groups
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.pipeline import read_table
from viewer.logs.readers.ros.echo_yaml import FlatMessage
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.text.cell_units import Unit, name_with_unit, split_unit
from viewer.logs.readers.text.cells import clock_time
from viewer.logs.table import ColumnRequest, Rows, Table, sample_rows, table_of_arrays
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack

MAX_FIELDS = 1000
_MAX_WORDS = 10 * MAX_TRACKS  # A field with more different texts than this names no devices.
_MAX_TEXT_LENGTH = 100
_SECONDS = Unit("s", "time", 1.0)
_IGNORED_FIELD = re.compile(r"covariance\.(?!0$)")
_FRAME_FIELD = "child_frame_id"
_TYPE_FIELD = "type"
_INTERLEAVED_SPAN = 1.5  # One type's records are mixed with others if they span this many each.


@dataclass(frozen=True, eq=False)
class Records:
    """Records as equally long columns. A record that lacks a field has NaN, or an empty text."""

    numbers: dict[str, Array]
    texts: dict[str, Array] = field(default_factory=dict)
    """Arrays of `str` objects, for the fields that hold few different texts."""

    def select(self, rows: Array) -> "Records":
        """Return these rows, without empty columns, or rows that lack the others' attitude."""
        numbers = {name: column[rows] for name, column in self.numbers.items()}
        filled = [name for name, column in numbers.items() if not np.isnan(column).all()]
        attitude = [numbers[filled[i]] for group in attitude_groups(filled) for i in group.columns]
        if attitude:
            rows = rows[~np.isnan(attitude).all(axis=0)]
        texts = {name: column[rows] for name, column in self.texts.items()}
        return Records(
            {name: self.numbers[name][rows] for name in filled},
            {name: column for name, column in texts.items() if any(column)},
        )

    def words(self, name: str) -> Array:
        """Return a field as texts. A number is put after the field's name, as in "id 7"."""
        if name in self.texts:
            return self.texts[name]
        values, indices = np.unique(self.numbers[name], return_inverse=True)
        words = ["" if isnan(value) else f"{name} {value:.15g}" for value in values]
        return np.array(words, dtype=object)[indices]

    @property
    def names(self) -> list[str]:
        """The fields in the order of `table`: those that hold only text come last."""
        return list(self.numbers | self.texts)

    def table(self) -> Table:
        """Return the records as a table. There must be at least one column of numbers."""
        names = self.names
        count = len(next(iter(self.numbers.values())))
        no_numbers = np.broadcast_to(nan, count)
        table = table_of_arrays({name: self.numbers.get(name, no_numbers) for name in names})

        def read(requests: Sequence[ColumnRequest]) -> Rows:
            rows = table.read([request for request in requests if not request.as_words])
            parts = dict(rows.parts)
            codes: dict[str, int] = {}
            for request in requests:
                if request.as_words:
                    columns = [word_codes(self.words(names[i]), codes) for i in request.columns]
                    parts[request] = np.column_stack(columns)
            return replace(rows, parts=parts, words=list(codes))

        sample = sample_rows(count)
        columns = [self._cells(name, sample) for name in names]
        cells = list(zip(*columns, strict=True))
        return replace(table, width=len(self.numbers), cells=cells, read=read)

    def _cells(self, name: str, rows: Array) -> list[str]:
        """Return some values of a field as a CSV file would have them."""
        if name in self.texts:
            return list(self.texts[name][rows])
        return ["" if isnan(value) else f"{value:.15g}" for value in self.numbers[name][rows]]


NamedRecords = tuple[str, Records]
"""A name, which may be empty, and the records that make one table."""


class _Field:
    """The values of one field, as they are collected."""

    def __init__(self, name: str) -> None:
        self.name = name
        """With the unit that its values are written with, if any."""
        self.rows = array("q")
        self.numbers = array("d")
        self.text_rows = array("q")
        self.texts: list[str] = []
        self._unit: Unit | None = None
        # The one copy that is kept of each text, and its number. None once there are too many.
        self._known: dict[str, tuple[str, float]] | None = {}

    def add_text(self, row: int, text: str) -> None:
        """Append a text, and the number or time in it."""
        if self._known is None:
            number = self._parse(text)
        else:
            if text not in self._known:
                self._known[text] = text[:_MAX_TEXT_LENGTH], self._parse(text)
            text, number = self._known[text]
            self.text_rows.append(row)
            self.texts.append(text)
            if len(self._known) > _MAX_WORDS:
                self._known = None
                del self.text_rows[:], self.texts[:]
        if not isnan(number):
            self.rows.append(row)
            self.numbers.append(number)

    def _parse(self, text: str) -> float:
        """Return the number in a text, the seconds of a date or a time of day, or NaN."""
        text = text[:_MAX_TEXT_LENGTH]
        unit: Unit | None
        if ":" in text:
            number, unit = clock_time(text)[0], _SECONDS
        else:
            digits, unit = split_unit(text)
            number = poses.parse_number(digits)
        if unit is None or isnan(number):
            return number
        if self._unit is None:
            if self.numbers:
                return nan  # A stray unit says nothing about the bare numbers before it.
            self.name, self._unit = name_with_unit(self.name, unit)
        return unit.convert(number, self._unit)


class RecordColumns:
    """Collects records as columns, which take a tenth of the memory."""

    def __init__(self, records: Iterable[FlatMessage] = ()) -> None:
        self._count = 0
        self._fields: dict[str, _Field] = {}
        for record in records:
            self.add(record)

    def add(self, record: FlatMessage) -> None:
        """Append one record."""
        for name, value in record.items():
            column = self._fields.get(name) or self._new_field(name)
            if column is None:
                continue
            if isinstance(value, str):
                column.add_text(self._count, value)
            elif not isnan(value):
                column.rows.append(self._count)
                column.numbers.append(value)
        self._count += 1

    def add_columns(
        self, count: int, columns: Mapping[str, Sequence[str]], text_fields: Collection[str]
    ) -> None:
        """Append `count` records as written. All but the `text_fields` hold plain numbers."""
        rows = np.arange(self._count, self._count + count, dtype=np.int64).tobytes()
        for name, cells in columns.items():
            column = self._fields.get(name) or self._new_field(name)
            if column is None:
                continue
            if name in text_fields:
                for row, cell in enumerate(cells, self._count):
                    column.add_text(row, cell)
            else:
                column.rows.frombytes(rows)
                column.numbers.fromlist(list(map(float, cells)))
        self._count += count

    def tables(self) -> Iterator[NamedRecords]:
        """Yield a table for each kind of message with an attitude, or else one table of all.

        Devices that send the same fields stay together, to be split as those of any table are.
        """
        records = self._as_records()
        if not records.numbers:
            yield "", records
            return
        for rows_by_kind in _ways_to_split(records):
            tables = [(kind, records.select(rows)) for kind, rows in rows_by_kind.items()]
            tables = [(kind, table) for kind, table in tables if has_attitude(table.numbers)]
            if tables:
                yield from sorted(tables, key=_sort_key)
                return
        yield "", records.select(np.arange(self._count))

    def _new_field(self, name: str) -> _Field | None:
        """Start a column and return it, or return None if the field is not to be kept."""
        if len(self._fields) >= MAX_FIELDS or _IGNORED_FIELD.search(name):
            return None
        self._fields[name] = _Field(name)
        return self._fields[name]

    def _as_records(self) -> Records:
        numbers = {}
        texts = {}
        for column in self._fields.values():
            if column.rows:
                numbers[column.name] = np.full(self._count, nan)
                numbers[column.name][np.asarray(column.rows)] = column.numbers
            if column.text_rows:
                texts[column.name] = np.full(self._count, "", dtype=object)
                texts[column.name][np.asarray(column.text_rows)] = np.array(column.texts, object)
        return Records(numbers, texts)


def word_codes(words: Iterable[str], codes: dict[str, int]) -> Array:
    """Return each word's number in `codes`, to which new words are added. An empty one is NaN."""
    return np.array([codes.setdefault(word, len(codes)) if word else nan for word in words], float)


def has_attitude(names: Iterable[str]) -> bool:
    """Return True if these column names include a quaternion, a matrix or Euler angles."""
    return bool(attitude_groups(list(names)))


def read_tables(
    document: StructuredFile,
    tables: Iterable[NamedRecords],
    find_vendor: Callable[[str, dict[str, Array]], Vendor | None],
) -> list[LoadedTrack]:
    """Return the tracks of all the tables, named after them. `find_vendor` is asked for each."""

    def read_one(name: str, records: Records) -> list[LoadedTrack]:
        if not records.numbers:
            raise FileError("its records hold no numbers")
        vendor = find_vendor(name, records.numbers)
        table = records.table()
        document.tables.append((table, vendor))
        tracks = read_table(document.name, table, vendor, document.options)
        if not name:
            return tracks
        renamed = []
        for loaded in tracks:
            track_name = name if len(tracks) == 1 else f"{name} {loaded.track_name}"
            renamed.append(replace(loaded, track_name=printable(track_name[:200])))
        return renamed

    return poses.collect_tracks(
        (name, partial(read_one, name, records)) for name, records in tables
    )


def _ways_to_split(records: Records) -> Iterator[dict[str, Array]]:
    """Yield the rows of each kind of message, for each field that tells kinds apart."""
    if frames := _rows_by_word(records, _FRAME_FIELD):
        yield frames  # Each frame of a tf tree has axes of its own.
    if len(topics := _rows_by_word(records, "topic")) > 1:
        yield topics
    types = _rows_by_word(records, _TYPE_FIELD)
    # Types that do not take turns may only label the stages of one run.
    if any(np.ptp(rows) >= _INTERLEAVED_SPAN * len(rows) for rows in types.values()):
        yield types
    measured = [column for group in attitude_groups(records.names) for column in group.columns]
    if measured and (column := find_device_column(records.table(), measured)) is not None:
        devices = _rows_by_word(records, records.names[column])
        if len({_filled_fields(records, rows) for rows in devices.values()}) > 1:
            yield devices


def _rows_by_word(records: Records, name: str) -> dict[str, Array]:
    """Return the rows that have each value of a field, or {} if there are too many values."""
    if name not in records.names:
        return {}
    words: dict[str, int] = {}
    codes = word_codes(records.words(name), words)
    if len(words) > MAX_TRACKS or (name != _FRAME_FIELD and 2 * len(words) > len(codes)):
        return {}
    return {word: np.flatnonzero(codes == code) for word, code in words.items()}


def _filled_fields(records: Records, rows: Array) -> frozenset[str]:
    columns = records.numbers.items()
    return frozenset(name for name, column in columns if not np.isnan(column[rows]).all())


def _sort_key(table: NamedRecords) -> tuple[bool, bool]:
    """Return a key that sorts the primary track first: it moves, and in ROS it is the base."""
    name, records = table
    columns = records.numbers
    first_component = list(columns.values())[attitude_groups(list(columns))[0].columns[0]]
    is_constant = bool(np.all(first_component == first_component[0]))
    return is_constant, "base_" not in name
