"""Reads a pandas DataFrame by the same rules as a table in a file. pandas is never imported."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, UsageError, printable
from viewer.logs.options import LogOptions, refuse_line_settings
from viewer.logs.pipeline import read_table
from viewer.logs.readers.structured.records import word_codes
from viewer.logs.readers.text.cells import Dialect, clock_time, decimal_mark_of
from viewer.logs.readers.text.table import with_cell_units
from viewer.logs.table import ColumnRequest, Rows, Table, sample_rows
from viewer.tracks import times
from viewer.tracks.loaded_track import LoadedTrack, LogFile

NAME = "DataFrame"

# NumPy's letters for kinds of data.
_NUMBER_KINDS = "biuf"
_DATE_KIND = "M"
_TIME_KINDS = "mM"


def read_data_frame(data: Any, options: LogOptions, track: str | None) -> LoadedTrack:
    """Return one track of a DataFrame. There is no file to blame, so a failure is a UsageError."""
    try:
        refuse_line_settings(options, "a DataFrame, whose rows pandas can select")
        tracks = read_table(NAME, _parse(data), None, options)
    except FileError as error:
        raise UsageError(f"{NAME}: {error}") from None
    try:
        return LogFile(tuple(tracks)).select_track(track)
    except FileError as error:  # This one already names its source.
        raise UsageError(str(error)) from None


def _parse(data: Any) -> Table:
    """Return a DataFrame as a table. Its index comes last, unless that only numbers the rows."""
    header = [_column_name(label, index) for index, label in enumerate(data.columns)]
    columns = [data.iloc[:, index] for index in range(len(header))]
    for level in map(data.index.get_level_values, range(data.index.nlevels)):
        if level.name is not None or level.dtype.kind in f"f{_TIME_KINDS}":
            header.append(_column_name(level.name or "time", 0))
            columns.append(level)
    count = len(data)
    if not (count and columns):
        raise FileError("it is empty")

    samples = [column.take(sample_rows(count)) for column in columns]
    texts = [str(cell) for sample in samples if sample.dtype.kind == "O" for cell in sample]
    dialect = Dialect("\t", decimal_mark_of(texts))
    table = with_cell_units(
        Table(
            tuple(header),
            np.column_stack([_numbers(sample, i, dialect) for i, sample in enumerate(samples)]),
            clocks={
                i: style for i, sample in enumerate(samples) if (style := _clock_style(sample))
            },
            dialect=dialect,
            width=len(columns),
            cells=list(zip(*map(_texts, samples), strict=True)),
        )
    )

    def read(requests: Sequence[ColumnRequest]) -> Rows:
        codes: dict[str, int] = {}
        parts = {request: _read(columns, request, table.dialect, codes) for request in requests}
        return Rows(count, parts, lambda row: None, list(codes))

    return replace(table, read=read)


def _read(
    columns: list[Any], request: ColumnRequest, dialect: Dialect, codes: dict[str, int]
) -> Array:
    """Return the columns of one request. Reading words adds them to `codes`."""
    indices = request.columns
    rows = np.arange(len(columns[0]))[: request.max_rows]
    parts = {index: columns[index].take(rows) for index in indices}
    if request.as_words:
        return np.column_stack([word_codes(_texts(parts[index]), codes) for index in indices])
    numbers = [_numbers(parts[index], index, dialect) for index in indices]
    if len(indices) > 1 and indices[0] == indices[1]:
        numbers[:2] = np.array([dialect.number_pair(str(cell)) for cell in parts[indices[0]]]).T
    return np.column_stack(numbers)


def _column_name(label: object, index: int) -> str:
    """Return a column's name. One that has only a number is counted from 1, as in a file."""
    if isinstance(label, int | np.integer):
        return str(index + 1)
    return printable(" ".join(map(str, label if isinstance(label, tuple) else [label])).strip())


def _numbers(column: Any, index: int, dialect: Dialect) -> Array:
    """Return a column's numbers, with times as seconds, and NaN for whatever is no number."""
    if column.dtype.kind in _TIME_KINDS:
        epoch = times.Epoch(times.UNIX_EPOCH, None)
        return times.seconds_since_epoch(column, epoch, "a column")
    if column.dtype.kind in _NUMBER_KINDS:
        return column.to_numpy(dtype=float, na_value=np.nan)
    if unit := dialect.units.get(index):
        return np.array([dialect.number_in(unit, str(cell)) for cell in column], dtype=float)
    return np.array([_number(cell, dialect) for cell in column], dtype=float)


def _number(cell: object, dialect: Dialect) -> float:
    if isinstance(cell, float):
        return cell
    if hasattr(cell, "total_seconds"):
        return cell.total_seconds()
    text = str(cell)
    return clock_time(text)[0] if ":" in text else dialect.number(text)


def _texts(column: Any) -> list[str]:
    """Return a column's cells as a CSV file would have them."""
    cells = zip(column, column.isna(), strict=True)
    return ["" if is_missing else str(cell) for cell, is_missing in cells]


def _clock_style(column: Any) -> str:
    """Return the style of a column of times, as `clock_time` names it, or else an empty text."""
    if column.dtype.kind in _NUMBER_KINDS:
        return ""
    if column.dtype.kind == _DATE_KIND:
        return "date"
    if any(hasattr(cell, "total_seconds") for cell in column.dropna()):
        return "clock"
    styles = [clock_time(str(cell))[1] for cell in column]
    return max(styles, key=styles.count)
