"""Makes a `Table` of names and sample rows, and tells rows from headers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from math import isnan

import numpy as np

from viewer.errors import printable
from viewer.logs.columns.names import attitude_groups
from viewer.logs.outliers import MAX_VALUE
from viewer.logs.readers.text.cell_units import name_with_unit, split_unit
from viewer.logs.readers.text.cells import (
    MIN_NUMBERS_IN_ROW,
    SEPARATORS,
    Dialect,
    clock_time,
    is_comment,
)
from viewer.logs.table import Table

_MAX_NAME_LENGTH = 200
_ROWS_AT_EACH_END = 5  # Those of the sample in which written times and units are looked for.


def make_table(
    names: Sequence[str],
    rows: Sequence[Sequence[str]],
    dialect: Dialect,
    preamble: str = "",
    label: str = "",
) -> Table:
    """Return a table whose sample is those of `rows` that have the usual width."""
    values = [[dialect.value(cell) for cell in row] for row in rows]
    widths = [_numeric_width(row) for row in values]
    counts = Counter(widths)
    usual_width = max(counts, key=lambda width: (counts[width], width), default=0)
    column_count = max(usual_width, len(names))
    sample = np.full((len(rows), column_count), np.nan)
    for target, row in zip(sample, values, strict=True):
        target[: len(row)] = row[:column_count]
    sample[np.abs(sample) > MAX_VALUE] = np.nan
    # Where each row fills only the cells of one message, a row may end in empty ones.
    kept = [
        i for i, row in enumerate(rows) if len(row) >= usual_width and widths[i] <= column_count
    ]
    cells = [rows[index] for index in kept]
    clocks = {
        column: style
        for row in _first_and_last(cells)
        for column, cell in enumerate(row)
        if ":" in cell and (style := clock_time(cell)[1])
    }
    padded_names = [*names, *[""] * (column_count - len(names))]
    header = tuple(
        printable(name[:_MAX_NAME_LENGTH]).strip() or str(number)
        for number, name in enumerate(padded_names, 1)
    )
    table = Table(header, sample[kept], preamble, clocks, dialect, usual_width, label, cells=cells)
    return with_cell_units(table)


def with_cell_units(table: Table) -> Table:
    """Return the table with any unit that is written in a column's cells as that column's unit."""
    columns = {
        column
        for row in _first_and_last(table.cells)
        for column, cell in enumerate(row[: len(table.header)])
        if split_unit(cell)[1] and table.dialect.is_number(cell)
    }
    if not columns:
        return table
    names = list(table.names)
    sample = table.sample.copy()
    units = {}
    for column in columns:
        cells = [row[column] if column < len(row) else "" for row in table.cells]
        written = [unit for cell in cells if (unit := split_unit(cell)[1])]
        if 2 * len(written) < sum(map(table.dialect.is_number, cells)):
            continue  # A stray unit says nothing about the bare numbers around it.
        commonest = Counter(written).most_common(1)[0][0]
        names[column], units[column] = name_with_unit(names[column], commonest)
        sample[:, column] = [table.dialect.number_in(units[column], cell) for cell in cells]
    sample[np.abs(sample) > MAX_VALUE] = np.nan
    dialect = replace(table.dialect, units=units)
    return replace(table, sample=sample, dialect=dialect, meanings=tuple(names))


def is_row(line: str, dialect: Dialect) -> bool:
    """Return whether a line has enough numbers to hold an attitude."""
    if is_comment(line):
        return False
    numbers = filter(dialect.is_number, dialect.split(line))
    return len(list(islice(numbers, MIN_NUMBERS_IN_ROW))) == MIN_NUMBERS_IN_ROW


def header_names(line: str, dialect: Dialect) -> list[str]:
    """Return a line's cells as names, without the mark that makes the line a comment."""
    bare = re.sub(r'^ *("?)(#+|//+) *', r"\1", line.replace("\ufeff", ""))
    if titled := re.fullmatch(r'[\w ]{1,30}: "(%[^"]*)"\s*', bare):  # Yost's "Data format:".
        bare = titled[1]
    if dialect.separator == " ":
        bare = re.sub(r"^(% +|\w+: +)", "", bare)
    names = [name.strip() for name in dialect.split(bare)]
    while names and not names[-1]:
        names.pop()
    return names


def attitude_header(line: str, dialects: Sequence[Dialect] = ()) -> list[str] | None:
    """Return the names in a line if they include an attitude's, however they are separated."""
    for dialect in (*dialects, *map(Dialect, SEPARATORS)):
        if dialect.separator in line:
            names = header_names(line, dialect)
            if dialect.count_numbers(names) < MIN_NUMBERS_IN_ROW and attitude_groups(names):
                return names
    return None


def _first_and_last(rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    return [*rows[:_ROWS_AT_EACH_END], *rows[-_ROWS_AT_EACH_END:]]


def _numeric_width(values: Sequence[float]) -> int:
    """Return the number of cells up to a row's last number."""
    return next((i + 1 for i in reversed(range(len(values))) if not isnan(values[i])), 0)
