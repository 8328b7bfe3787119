"""A pandas DataFrame, read by the same rules as a table in a file. pandas is never imported."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError, UsageError, printable
from viewer.logs.options import LogOptions
from viewer.logs.pipeline import read_table
from viewer.logs.readers.text.cells import Dialect, clock_time, dialect_of
from viewer.logs.table import ColumnRequest, Rows, Table, sample_rows
from viewer.tracks import times
from viewer.tracks.loaded_track import LoadedTrack, LogFile

NAME = "DataFrame"


def read_data_frame(data: Any, options: LogOptions, track: str | None) -> LoadedTrack:
    """There is no file to blame, so any failure is a UsageError."""
    try:
        return LogFile(tuple(_tracks(data, options))).select_track(track)
    except FileError as error:
        raise UsageError(f"{NAME}: {str(error).removeprefix(f'{NAME}: ')}") from None


def _tracks(data: Any, options: LogOptions) -> list[LoadedTrack]:
    """Its index counts as one more column, after the last, unless it only numbers the rows."""
    named = [(_name(label, at), data.iloc[:, at]) for at, label in enumerate(data.columns)]
    index = data.index
    for level in map(index.get_level_values, range(index.nlevels)):
        if level.name is not None or level.dtype.kind in "fmM":
            named.append((_name(level.name or "time", 0), level))
    count = len(data)
    if not (count and named):
        raise FileError("it is empty")
    some = sample_rows(count)
    samples, words = [column.take(some) for _, column in named], dict[str, int]()
    texts = (map(str, part) for part in samples if part.dtype.kind == "O")
    # Text may have decimal commas. The zeros make each line one that counts as a row of numbers.
    dialect = dialect_of(["\t".join(["0"] * 3 + [*row]) for row in zip(*texts, strict=True)])

    def read(wanted: ColumnRequest) -> Array:
        parts = [named[at][1].take(np.arange(count)[: wanted.max_rows]) for at in wanted.columns]
        if wanted.as_words:
            return np.column_stack([_codes(part, words) for part in parts])
        numbers = [_numbers(part, dialect) for part in parts]
        if wanted.columns[:1] == wanted.columns[1:2]:  # Each cell holds two, such as a fix.
            pairs = ([*re.split("[ ,;]+", str(cell).strip()), ""][:2] for cell in parts[0])
            numbers[:2] = np.array([[*map(dialect.number, pair)] for pair in pairs]).T
        return np.column_stack(numbers)

    def fetch(wanted: Sequence[ColumnRequest]) -> Rows:
        return Rows(count, {each: read(each) for each in wanted}, lambda row: None, list(words))

    table = Table(
        tuple(name for name, _ in named),
        np.column_stack([_numbers(part, dialect) for part in samples]),
        clocks={at: style for at, part in enumerate(samples) if (style := _clock_style(part))},
        dialect=dialect,
        width=len(named),
        cells=list(zip(*(map(str, part) for part in samples), strict=True)),
        read=fetch,
    )
    return read_table(NAME, table, None, options)


def _name(label: object, at: int) -> str:
    """A column that pandas has only numbered gets its number from 1, as in a file."""
    if isinstance(label, int | np.integer):
        return str(at + 1)
    return printable(" ".join(map(str, label if isinstance(label, tuple) else [label])).strip())


def _numbers(column: Any, dialect: Dialect) -> Array:
    """Times as seconds, and NaN for whatever is no number."""
    if column.dtype.kind in "mM":
        epoch = times.Epoch(times.UNIX_EPOCH, None)
        return times.seconds_since_epoch(column, epoch, "a column")
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=float, na_value=np.nan)
    return np.array([_number(cell, dialect) for cell in column], dtype=float)


def _number(cell: object, dialect: Dialect) -> float:
    if isinstance(cell, float):
        return cell
    if hasattr(cell, "total_seconds"):
        return cell.total_seconds()
    return dialect.value(str(cell))


def _codes(column: Any, words: dict[str, int]) -> list[float]:
    cells = zip(column, column.isna(), strict=True)
    return [
        np.nan if gone else float(words.setdefault(str(cell), len(words))) for cell, gone in cells
    ]


def _clock_style(column: Any) -> str:
    if column.dtype.kind in "biuf":
        return ""
    if column.dtype.kind == "M":
        return "date"
    if any(hasattr(cell, "total_seconds") and cell == cell for cell in column):
        return "clock"
    styles = [clock_time(str(cell))[1] for cell in column]
    return max(styles, key=styles.count)
