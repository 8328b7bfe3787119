"""What parsing gives for any table: column names, a sample of rows, and columns on request."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable
from viewer.logs.readers.text.cells import Dialect

_SAMPLE_HEAD_ROWS = 60
_SAMPLE_SPREAD_ROWS = 100


@dataclass(frozen=True)
class ColumnRequest:
    """Some columns, to be read together as one (rows, columns) array."""

    columns: tuple[int, ...]
    """Indices. A column that is listed twice at the start holds two numbers in each cell."""
    max_rows: int | None = None
    as_words: bool = False
    """Whether to number the distinct texts in the column, instead of reading numbers."""
    single_precision: bool = False
    """Whether 32 bits are enough if the table is long."""


@dataclass(frozen=True, eq=False)
class Rows:
    """The columns that were asked for."""

    count: int
    parts: Mapping[ColumnRequest, Array]
    """A new array for each request, with NaN for every cell that could not be read."""
    line_of: Callable[[int], int | None]
    """Returns the line of the file on which a row stands, if the file has lines."""
    words: Sequence[str] = ()
    """The texts that the numbers stand for in a request with `as_words`."""


ReadColumns = Callable[[Sequence[ColumnRequest]], Rows]


def _no_rows(requests: Sequence[ColumnRequest]) -> Rows:
    """Stand in for the rows of a table of which only a sample is known."""
    parts = {request: np.empty((0, len(request.columns))) for request in requests}
    return Rows(0, parts, lambda row: None)


@dataclass(frozen=True, eq=False)
class Table:
    """A table's names and a sample of its rows. `read` gives whole columns."""

    header: tuple[str, ...]
    """The names, safe to print. A column with no name has its number, counted from 1."""
    sample: Array
    """Some rows in order, from the top and from all through, with NaN for what is not a number."""
    preamble: str = ""
    """The text above the header."""
    clocks: Mapping[int, str] = field(default_factory=dict)
    """For each column of written times, the style that `clock_time` reports."""
    dialect: Dialect = field(default_factory=Dialect)
    width: int = 0
    """The number of cells up to the last number in a complete row."""
    label: str = ""
    """The word that begins each line, if the lines are labelled."""
    meanings: tuple[str, ...] = ()
    """Standard names for the columns, where the vendor's own would not be understood."""
    cells: Sequence[Sequence[str]] = ()
    """The sample as it was written, if it was text."""
    read: ReadColumns = _no_rows

    @property
    def names(self) -> tuple[str, ...]:
        """The names by which columns are recognised. Messages use `header`."""
        return self.meanings or self.header

    @property
    def named(self) -> bool:
        """Whether the file gives any column a name."""
        return not all(name.isdigit() for name in self.header)

    def header_of(self, columns: Sequence[int]) -> tuple[str, ...]:
        """Return the file's own names for some columns."""
        return tuple(self.header[column] for column in columns)

    def is_header(self, cells: Sequence[str]) -> bool:
        """Return whether a row repeats the header, as it does in a file that was appended to."""
        starts_alike = bool(cells) and (cells[0].strip(),) == self.header[:1]
        return starts_alike and self.named and tuple(map(str.strip, cells)) == self.header

    def is_whole(self, cells: Sequence[str]) -> bool:
        """Return whether a row has neither lost cells nor gained numbers, which would shift it."""
        extra = cells[len(self.header) :]
        return len(cells) >= self.width and not (extra and self.dialect.count_numbers(extra))


def sample_rows(count: int) -> Array:
    """Return the indices of a table's sample: the first rows, and then some from all through."""
    head = np.arange(min(count, _SAMPLE_HEAD_ROWS))
    spread = np.arange(_SAMPLE_HEAD_ROWS, count, count // _SAMPLE_SPREAD_ROWS + 1)
    return np.concatenate([head, spread])


def table_of_arrays(columns: Mapping[str, Array], lines: Array | None = None) -> Table:
    """Return a table of equally long columns of numbers. `lines` is each row's line in its file."""
    arrays = list(columns.values())
    count = len(arrays[0])

    def stacked(indices: Sequence[int], rows: Array | slice) -> Array:
        selected = [arrays[index][rows] for index in indices]
        with np.errstate(invalid="ignore"):
            return np.stack(selected, axis=1, dtype=float, casting="unsafe")

    def line_of(row: int) -> int | None:
        return None if lines is None else int(lines[row])

    def read(requests: Sequence[ColumnRequest]) -> Rows:
        parts = {each: stacked(each.columns, slice(each.max_rows)) for each in requests}
        return Rows(count, parts, line_of)

    sample = stacked(range(len(arrays)), sample_rows(count))
    return Table(tuple(map(printable, columns)), sample, width=len(arrays), read=read)
