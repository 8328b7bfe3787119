"""Keeps a bounded number of a stream's rows, and presents them as a file's `Table`."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from io import BytesIO

import numpy as np

from viewer.logs.readers.text.cells import Dialect, dialect_of
from viewer.logs.readers.text.rows import read_rows
from viewer.logs.readers.text.table import make_table
from viewer.logs.table import ColumnRequest, Rows, Table, sample_rows
from viewer.logs.vendors import Vendor

MAX_ROWS = 4096
"""Forty seconds at 100 Hz: long enough for a board to be picked up and moved."""

_MIN_TIMING_SECONDS = 0.5
"""Lines come in bursts, so a shorter time does not show their rate."""
_PAUSE_STEPS = 10
"""A wait this many times the usual one is a pause, which says nothing about the rate."""
_ROWS_FOR_DECIMAL_MARK = 20


@dataclass(frozen=True)
class LineFormat:
    """What the lines of one kind have in common."""

    names: tuple[str, ...]
    """Empty if the stream has no header."""
    dialect: Dialect
    preamble: str = ""
    label: str = ""
    """The word that begins each line, if the lines are labelled."""
    vendor: Vendor | None = None
    """None if it is to be recognised from the names."""


class StreamBuffer:
    """The last `MAX_ROWS` rows of one format, with their times of arrival."""

    def __init__(self, line_format: LineFormat) -> None:
        self.format = line_format
        self._lines: deque[str] = deque(maxlen=MAX_ROWS)  # Far smaller than lists of cells.
        self._arrivals: deque[float] = deque(maxlen=MAX_ROWS)

    def __len__(self) -> int:
        return len(self._lines)

    def extend(self, rows: Iterable[Sequence[str]], now: float = 0.0) -> None:
        """Add rows of cells that arrived at `now`, in seconds."""
        for cells in rows:
            self._lines.append("\t".join(cell.replace("\t", " ") for cell in cells))
            self._arrivals.append(now)

    def cells(self, row: int) -> list[str]:
        """Return the cells of one row."""
        return self._lines[row].split("\t")

    def table(self) -> Table:
        """Return the rows as a table, in which row 0 stands on line 1."""
        line_format, dialect = self.format, self._dialect()
        sample = [self.cells(row) for row in sample_rows(len(self))]
        table = make_table(
            line_format.names, sample, dialect, line_format.preamble, line_format.label
        )
        text = "\n".join(self._lines).encode(errors="replace") + b"\n"

        def read(requests: Sequence[ColumnRequest]) -> Rows:
            with_tabs = replace(table, dialect=replace(dialect, separator="\t"))
            return read_rows(BytesIO(text), 0, with_tabs, requests, lambda fraction: None)

        return replace(table, read=read)

    def arrival_rate(self) -> float | None:
        """Return the mean number of rows that arrive in a second, or None if it is too soon."""
        arrivals = np.array(self._arrivals)
        # The lines of the first burst had been waiting, so they do not count.
        waits = np.diff(arrivals)[arrivals[1:] > arrivals[0]]
        if waits.sum() < _MIN_TIMING_SECONDS:
            return None
        longest = max(_PAUSE_STEPS * np.median(waits[waits > 0]), _MIN_TIMING_SECONDS)
        return float(1 / waits[waits <= longest].mean())

    def _dialect(self) -> Dialect:
        """Return the dialect. The first line may have had no decimal mark to go by."""
        dialect = self.format.dialect
        if dialect.separator == ",":
            return dialect
        rows = range(0, len(self), len(self) // _ROWS_FOR_DECIMAL_MARK + 1)
        return replace(dialect, decimal=dialect_of([self._lines[row] for row in rows]).decimal)
