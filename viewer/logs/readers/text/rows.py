"""Reads chosen columns from every row: by NumPy where a block is clean, else line by line."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from math import nan
from typing import BinaryIO

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.files.encoding import as_utf8
from viewer.logs.readers.text.cells import LONGEST_LINE, clock_time, is_blank, is_comment
from viewer.logs.table import ColumnRequest, Rows, Table

MOST_NUMBERS = 500_000_000
"""Of those that are kept from one table, which is 4 GB of them."""
# Small enough that one bad row costs little, and that the window's thread gets its turn.
_BLOCK_BYTES = 1 << 16
_MOST_WORDS = 1000

_Cell = tuple[int, Callable[[str], float] | None]
"""A column, and how to read it if it holds no plain number."""


def read_rows(
    file: BinaryIO,
    first_line: int,
    table: Table,
    wanted: Sequence[ColumnRequest],
    report: Callable[[float], None],
) -> Rows:
    """From line index `first_line` on. Only one block of the text is in memory at a time."""
    file.seek(0)
    room = 1 + sum(chunk.count(b"\n") for chunk in iter(lambda: file.read(1 << 20), b""))
    size, codes = file.tell(), dict[str, int]()
    shapes = {each: (min(room, each.max_rows or room), len(each.columns)) for each in wanted}
    if sum(rows * width for rows, width in shapes.values()) > MOST_NUMBERS:
        raise FileError(
            f"its {room:,} lines hold more than the {MOST_NUMBERS:,} numbers that can be kept. "
            "Split the file."
        )
    parts = {
        each: np.empty(shape, np.float32 if each.single_precision and room > 10**6 else float)
        for each, shape in shapes.items()
    }
    cells = [cell for each in parts for cell in _cells(each, table, codes)]
    count, starts, lines = 0, list[int](), list[Sequence[int]]()
    for line, text in _blocks(file, first_line):
        block, numbers = _read_block(text, line, table, cells)
        first = 0
        for part in parts.values():
            free = part[count : count + len(block)]
            with np.errstate(over="ignore"):
                free[:] = block[: len(free), first : first + part.shape[1]]
            first += part.shape[1]
        starts.append(count)
        lines.append(numbers)
        count = min(count + len(block), room)  # The file may be growing.
        report(min(file.tell() / size, 1.0))

    def line_of(row: int) -> int:
        block = bisect_right(starts, row) - 1
        return int(lines[block][row - starts[block]])

    return Rows(count, {each: part[:count] for each, part in parts.items()}, line_of, list(codes))


def read_row(cells: Sequence[str], table: Table, columns: Sequence[int]) -> list[float]:
    return _read_row(cells, table, [(i, _seconds if i in table.clocks else None) for i in columns])


def _cells(wanted: ColumnRequest, table: Table, codes: dict[str, int]) -> list[_Cell]:
    def code(cell: str) -> float:
        word = cell.strip(' "')[:80]
        if not word or (word not in codes and len(codes) >= _MOST_WORDS):
            return nan
        return codes.setdefault(word, len(codes))

    def half(which: int) -> Callable[[str], float]:
        return lambda cell: table.dialect.number([*re.split("[ ,;]+", cell.strip()), ""][which])

    columns = wanted.columns
    if wanted.as_words:
        return [(column, code) for column in columns]
    cells: list[_Cell] = [(i, _seconds if i in table.clocks else None) for i in columns]
    if len(columns) > 1 and columns[0] == columns[1]:
        cells[:2] = [(columns[0], half(0)), (columns[0], half(1))]
    return cells


def _blocks(file: BinaryIO, first_line: int) -> Iterator[tuple[int, str]]:
    """Whole lines, and the number of the first."""
    file.seek(0)
    for _ in range(first_line):
        file.readline()
    line = first_line + 1
    while data := file.read(_BLOCK_BYTES):
        data += file.readline(LONGEST_LINE)
        while not data.endswith(b"\n") and (rest := file.readline(LONGEST_LINE)):
            data += b"\n" * rest.endswith(b"\n")
        if b"\r" in data or not data.isascii():
            data = as_utf8(b"  " + data.replace(b"\0", b" "))[0][2:]
        text = data.decode().removesuffix("\n")
        yield line, text
        line += text.count("\n") + 1


def _read_block(
    text: str, line: int, table: Table, cells: Sequence[_Cell]
) -> tuple[Array, Sequence[int]]:
    if (block := _clean_block(text, table, cells)) is not None:
        return block, range(line, line + len(block))
    lines = text.split("\n")
    rows = [i for i, each in enumerate(lines) if not (is_blank(each) or is_comment(each))]
    values = [_read_row(table.dialect.split(lines[i]), table, cells) for i in rows]
    return np.reshape(values, (len(rows), len(cells))), array("q", [line + i for i in rows])


def _read_row(row: Sequence[str], table: Table, cells: Sequence[_Cell]) -> list[float]:
    if not table.is_whole(row):
        return [nan] * len(cells)
    number = table.dialect.number
    return [(read or number)(row[i]) if i < len(row) else nan for i, read in cells]


def _clean_block(text: str, table: Table, cells: Sequence[_Cell]) -> Array | None:
    """None unless every line is a whole row of plain numbers."""
    separator, readers = table.dialect.separator, dict(cells)
    if "#" in text or "%" in text or "//" in text or len(readers) < len(set(cells)) or not cells:
        return None
    if table.dialect.decimal == ",":
        if "." in text or separator == ",":
            return None
        text = text.replace(",", ".")
    lines = text.split("\n")
    first = table.dialect.split(lines[0])
    if not table.is_whole(first) or len(first) <= max(readers):
        return None
    # Naming the last cell makes NumPy refuse any short row, so the count proves none is long.
    last, spaced = len(first) - 1, separator == " "
    if not spaced and text.count(separator) != len(lines) * last:
        return None
    converters: dict[int | str, Callable[[str], float]] = {} if last in readers else {last: len}
    converters |= {i: _seconds for i in table.clocks if spaced}
    converters |= {i: read for i, read in cells if read}
    try:
        block = np.loadtxt(
            lines,
            delimiter=None if spaced else separator,
            usecols=None if spaced else list(dict.fromkeys([*readers, last])),
            converters=converters,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    if len(block) != len(lines) or (spaced and block.shape[1] != len(first)):
        return None
    order = {column: column if spaced else index for index, column in enumerate(readers)}
    return block[:, [order[column] for column, _ in cells]]


def _seconds(cell: str) -> float:
    return clock_time(cell)[0]
