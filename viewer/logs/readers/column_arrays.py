"""Columns that another reader has unpacked, read by the same rules as a table in a text."""

from collections.abc import Mapping, Sequence

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable
from viewer.logs.build import read_table
from viewer.logs.options import LogOptions
from viewer.logs.readers.text.rows import ColumnRequest, Rows
from viewer.logs.readers.text.table import Table
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack


def read_sheet(
    name: str,
    columns: Mapping[str, Array],
    source: Vendor | None,
    options: LogOptions,
    lines: Array | None = None,
) -> list[LoadedTrack]:
    """The tracks in equally long columns of numbers, the main one first.

    `name` is the file's. With no `source`, that is recognised from the columns' names. `lines`
    is the line on which each row stands, in a file that has lines.
    """
    values = list(columns.values())
    count = len(values[0])

    def numbers(which: Sequence[int], rows: Array | slice) -> Array:
        with np.errstate(invalid="ignore"):
            return np.column_stack([values[column][rows].astype(float) for column in which])

    def fetch(wanted: Sequence[ColumnRequest]) -> Rows:
        parts = {each: numbers(each.columns, slice(each.most)) for each in wanted}
        return Rows(count, parts, lambda row: None if lines is None else int(lines[row]))

    some = np.r_[: min(count, 60), 60 : count : count // 100 + 1]
    sample = numbers(range(len(values)), some)
    table = Table(tuple(map(printable, columns)), sample, width=len(values))
    return read_table(name, table, source, options, fetch)
