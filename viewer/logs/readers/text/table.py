"""Finds the table in a text: its dialect, its header and its first row."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from math import isnan

import numpy as np

from viewer.errors import printable
from viewer.logs.columns.names import attitude_groups
from viewer.logs.readers.text.cells import SEPARATORS, Dialect, clock_time, is_comment
from viewer.logs.table import Table


def make_table(
    names: Sequence[str],
    rows: Sequence[Sequence[str]],
    dialect: Dialect,
    preamble: str = "",
    label: str = "",
) -> Table:
    values = [[dialect.value(cell) for cell in row] for row in rows]
    widths = [_numeric_width(row) for row in values]
    counts = Counter(widths)
    width = max(counts, key=lambda each: (counts[each], each), default=0)
    size = max(width, len(names))
    sample = np.full((len(rows), size), np.nan)
    for target, row in zip(sample, values, strict=True):
        target[: len(row)] = row[:size]
    sample[np.abs(sample) > 1e30] = np.nan  # No measure of anything, and it would overflow.
    # Where each row fills only the cells of one message, a row may end in empty ones.
    usual = [i for i, row in enumerate(rows) if len(row) >= width and widths[i] <= size]
    clocks = {
        column: style
        for index in usual[:5] + usual[-5:]
        for column, cell in enumerate(rows[index])
        if ":" in cell and (style := clock_time(cell)[1])
    }
    padded = [*names, *[""] * (size - len(names))]
    header = tuple(printable(name[:200]).strip() or str(i + 1) for i, name in enumerate(padded))
    cells = [rows[index] for index in usual]
    return Table(header, sample[usual], preamble, clocks, dialect, width, label, cells=cells)


def is_row(line: str, dialect: Dialect) -> bool:
    if is_comment(line):
        return False
    numbers = (cell for cell in dialect.split(line) if not isnan(dialect.number(cell)))
    return len(list(islice(numbers, 3))) == 3


def header_names(line: str, dialect: Dialect) -> list[str]:
    """A line's cells as names, without the mark that makes the line a comment."""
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
    """The names in a line that heads an attitude's columns, however they are separated."""
    for dialect in (*dialects, *map(Dialect, SEPARATORS)):
        if dialect.separator in line:
            names = header_names(line, dialect)
            if len(names) >= 3 and dialect.count_numbers(names) < 3 and attitude_groups(names):
                return names
    return None


def _numeric_width(values: Sequence[float]) -> int:
    return next((i + 1 for i in reversed(range(len(values))) if not isnan(values[i])), 0)
