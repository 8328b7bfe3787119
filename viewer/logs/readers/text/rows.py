"""Reads chosen columns from every row: by NumPy where a block is clean, else line by line."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import nan
from typing import BinaryIO, NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.files.encoding import as_utf8
from viewer.logs.readers.text.blocks import line_blocks, only_matching
from viewer.logs.readers.text.cells import LONGEST_LINE, clock_time, is_blank, is_comment
from viewer.logs.table import ColumnRequest, Rows, Table

MAX_NUMBERS = 500_000_000
"""The most numbers that are kept from one table. They take 4 GB."""
# Small enough that one bad row costs little, and that the window's thread gets its turn.
_BLOCK_BYTES = 1 << 16
_COUNTING_BLOCK_BYTES = 1 << 20
_MAX_DOUBLE_PRECISION_ROWS = 10**6  # For columns that can do with single precision.
_MAX_WORDS = 10_000  # Well over the limit on tracks, so that a table which passes that is told.
_MAX_WORD_LENGTH = 80

_Converter = Callable[[str], float]


class _Column(NamedTuple):
    """A column's position, and how to read its cells if they hold no plain numbers."""

    position: int
    converter: _Converter | None


def read_rows(
    file: BinaryIO,
    first_line: int,
    table: Table,
    requests: Sequence[ColumnRequest],
    report: Callable[[float], None],
    match: str | None = None,
) -> Rows:
    """Return the requested columns, from the line with index `first_line` on.

    With `match`, only the lines that contain it are read.
    Only one block of the text is in memory at a time.
    """
    file.seek(0)
    chunks = iter(partial(file.read, _COUNTING_BLOCK_BYTES), b"")
    line_count = 1 + sum(chunk.count(b"\n") for chunk in chunks)
    size = file.tell()
    parts = _allocate(requests, line_count)
    word_codes: dict[str, int] = {}
    columns = [column for request in parts for column in _columns_of(request, table, word_codes)]
    count = 0
    block_starts: list[int] = []
    block_lines: list[Sequence[int]] = []
    for line_number, text in text_blocks(file, first_line, match):
        read_block = _read_sparse_block if match else _read_block
        block, line_numbers = read_block(text.removesuffix("\n"), line_number, table, columns)
        first_column = 0
        for part in parts.values():
            target = part[count : count + len(block)]
            with np.errstate(over="ignore"):
                target[:] = block[: len(target), first_column : first_column + part.shape[1]]
            first_column += part.shape[1]
        block_starts.append(count)
        block_lines.append(line_numbers)
        count = min(count + len(block), line_count)  # The file may be growing.
        report(min(file.tell() / size, 1.0))

    def line_of(row: int) -> int:
        block = bisect_right(block_starts, row) - 1
        return int(block_lines[block][row - block_starts[block]])

    filled_parts = {request: part[:count] for request, part in parts.items()}
    return Rows(count, filled_parts, line_of, list(word_codes))


def read_row(cells: Sequence[str], table: Table, columns: Sequence[int]) -> list[float]:
    """Return the numbers in some columns of one row. All are NaN if the row is not whole."""
    return _read_cells(cells, table, [_Column(i, _converter_of(table, i)) for i in columns])


def text_blocks(
    file: BinaryIO, first_line: int = 0, match: str | None = None
) -> Iterator[tuple[int, str]]:
    """Yield a line number and the block of lines that starts there, from index `first_line` on.

    With `match`, the lines that do not contain it are blank.
    """
    file.seek(0)
    for _ in range(first_line):
        if not file.readline():
            return
    line_number = first_line + 1
    for block in line_blocks(file, b"\n", _BLOCK_BYTES, LONGEST_LINE):
        if b"\r" in block or not block.isascii():
            # Zeros, or noise at the block's start, must not be taken for a sign of UTF-16.
            block = as_utf8(b"  " + block.replace(b"\0", b" "))[0][2:]
        yield line_number, only_matching(block.decode(), match)
        line_number += block.count(b"\n")


def _allocate(requests: Sequence[ColumnRequest], line_count: int) -> dict[ColumnRequest, Array]:
    """Return an empty array for each request, with room for a row on every line."""
    shapes = {
        request: (min(line_count, request.max_rows or line_count), len(request.columns))
        for request in requests
    }
    if sum(rows * width for rows, width in shapes.values()) > MAX_NUMBERS:
        raise FileError(
            f"its {line_count:,} lines hold more than the {MAX_NUMBERS:,} numbers that can be "
            "kept. Split the file."
        )
    is_long = line_count > _MAX_DOUBLE_PRECISION_ROWS
    return {
        request: np.empty(shape, np.float32 if request.single_precision and is_long else float)
        for request, shape in shapes.items()
    }


def _columns_of(request: ColumnRequest, table: Table, word_codes: dict[str, int]) -> list[_Column]:
    """Return how to read each column of a request. Reading words adds them to `word_codes`."""

    def word_code(cell: str) -> float:
        word = cell.strip(' "')[:_MAX_WORD_LENGTH]
        if not word or (word not in word_codes and len(word_codes) >= _MAX_WORDS):
            return nan
        return word_codes.setdefault(word, len(word_codes))

    indices = request.columns
    if request.as_words:
        return [_Column(index, word_code) for index in indices]
    columns = [_Column(index, _converter_of(table, index)) for index in indices]
    if len(indices) > 1 and indices[0] == indices[1]:
        columns[0] = _Column(indices[0], lambda cell: table.dialect.number_pair(cell)[0])
        columns[1] = _Column(indices[0], lambda cell: table.dialect.number_pair(cell)[1])
    return columns


def _converter_of(table: Table, column: int) -> _Converter | None:
    """Return the function that reads a column of written times, or of numbers with units."""
    if column in table.clocks:
        return _seconds
    if unit := table.dialect.units.get(column):
        return partial(table.dialect.number_in, unit)
    return None


def _read_block(
    text: str, first_number: int, table: Table, columns: Sequence[_Column]
) -> tuple[Array, Sequence[int]]:
    """Return a block's values, of shape (rows, columns), and each row's line number."""
    if (block := _read_clean_block(text, table, columns)) is not None:
        return block, range(first_number, first_number + len(block))
    values = []
    line_numbers = array("q")
    for line_number, line in enumerate(text.split("\n"), first_number):
        if is_blank(line) or is_comment(line):
            continue
        cells = table.dialect.split(line)
        if not table.is_header(cells):
            values.append(_read_cells(cells, table, columns))
            line_numbers.append(line_number)
    return np.reshape(values, (len(values), len(columns))), line_numbers


def _read_sparse_block(
    text: str, first_number: int, table: Table, columns: Sequence[_Column]
) -> tuple[Array, Sequence[int]]:
    """Return what `_read_block` does, for a text whose many empty lines would slow that down."""
    lines = text.split("\n")
    numbers = [number for number, line in enumerate(lines, first_number) if line]
    block, kept = _read_block("\n".join(filter(None, lines)), 0, table, columns)
    return block, array("q", [numbers[index] for index in kept])


def _read_cells(cells: Sequence[str], table: Table, columns: Sequence[_Column]) -> list[float]:
    if not table.is_whole(cells):
        return [nan] * len(columns)
    number = table.dialect.number
    return [(convert or number)(cells[i]) if i < len(cells) else nan for i, convert in columns]


def _read_clean_block(text: str, table: Table, columns: Sequence[_Column]) -> Array | None:
    """Return a block's values as NumPy reads them, or None unless every line is a whole row."""
    separator = table.dialect.separator
    wanted = dict(columns)
    may_have_comments = "#" in text or "%" in text or "//" in text
    reads_a_cell_twice = len(wanted) < len(set(columns))
    if may_have_comments or reads_a_cell_twice or not (columns and text):
        return None
    if table.dialect.decimal == ",":
        if "." in text or separator == ",":
            return None
        text = text.replace(",", ".")
    lines = text.split("\n")
    first_row = table.dialect.split(lines[0])
    if not table.is_whole(first_row) or len(first_row) <= max(wanted):
        return None
    # Naming the last cell makes NumPy refuse any short row, so the count proves none is long.
    last = len(first_row) - 1
    is_spaced = separator == " "
    if not is_spaced and text.count(separator) != len(lines) * last:
        return None
    converters: dict[int | str, _Converter] = {} if last in wanted else {last: len}
    if is_spaced:  # Every column is read then, since spaces cannot be counted.
        converters |= {i: len for i in (*table.clocks, *table.dialect.units) if i <= last}
    converters |= {index: convert for index, convert in columns if convert}
    try:
        block = np.loadtxt(
            lines,
            delimiter=None if is_spaced else separator,
            usecols=None if is_spaced else list(dict.fromkeys([*wanted, last])),
            converters=converters,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    if len(block) != len(lines):
        return None
    if is_spaced:
        return block[:, [i for i, _ in columns]] if block.shape[1] == len(first_row) else None
    places = {index: place for place, index in enumerate(wanted)}
    return block[:, [places[index] for index, _ in columns]]


def _seconds(cell: str) -> float:
    return clock_time(cell)[0]
