"""Chooses a table in a file that holds several, one under another, each with its own header."""

import re
from enum import IntEnum, auto
from itertools import islice, pairwise
from typing import NamedTuple

from viewer.logs.columns.imu import find_sensors
from viewer.logs.columns.names import attitude_groups, key
from viewer.logs.readers.text.cells import Dialect
from viewer.logs.readers.text.table import header_names, is_row

# A line that begins with a word and has three cells or more, none of them a number.
_CELL = rb"[ \"]*+(?![-+.]?\d[\d.:eE+-]*+[ \"]*+[,;\t\n])[^,;\t\n]*+"
_HEADER = re.compile(rb"\n[ \"]*+[A-Za-z][^,;\t\n]*+([,;\t])(?:%s\1)++%s(?=\n)" % (_CELL, _CELL))
_A_VALUE = re.compile(rb"[:=] *[-+]?\d+\.\d")  # A labelled line has no bare number either.
_MAX_HEADERS = 200
_MAX_TITLE_LINES = 10
_BYTES_BELOW_HEADER = 100_000  # Enough for a row of units and a row of numbers.


class SelectedTable(NamedTuple):
    """The text of one table, with its titles."""

    text: bytes
    lines_above: int
    warnings: list[str]


class _Content(IntEnum):
    """What a table holds, the most wanted first."""

    ATTITUDE = auto()
    JOINT_ANGLES = auto()
    RAW_SENSORS = auto()
    OTHER = auto()


def select_table(data: bytes) -> SelectedTable:
    """Return the first table that names an attitude, or else raw sensors, or else the longest."""
    text = b"\n" + data
    tables = _find_tables(text)
    if len(tables) < 2:
        return SelectedTable(data, 0, [])
    spans = list(pairwise([*(start for start, _ in tables), len(text)]))
    contents = [_content_of(names) for _, names in tables]
    if min(contents) is _Content.OTHER:
        start, end = max(spans, key=lambda span: span[1] - span[0])
    else:
        start, end = spans[contents.index(min(contents))]
    lines_above = text.count(b"\n", 0, start)
    last_line = lines_above + text[start:end].rstrip().count(b"\n")
    warning = (
        f"the file holds {len(tables)} tables: read lines {lines_above + 1:,} to {last_line:,}"
    )
    return SelectedTable(text[start + 1 : end + 1], lines_above, [warning])


def _find_tables(text: bytes) -> list[tuple[int, list[str]]]:
    """Return each table's offset and names. A header that repeats the last begins no new table."""
    tables: list[tuple[int, list[str]]] = []
    for match in islice(_HEADER.finditer(text), _MAX_HEADERS):
        dialect = Dialect(match[1].decode())
        names = header_names(match[0][1:].decode(errors="ignore"), dialect)
        is_repeat = bool(tables) and [*map(key, names)] == [*map(key, tables[-1][1])]
        if is_repeat or _A_VALUE.search(match[0]):
            continue
        if not _heads_rows(text[match.end() : match.end() + _BYTES_BELOW_HEADER], names, dialect):
            continue
        if not tables:
            tables.append((0, names))
        elif start := _start_of_titles(text, match.start(), dialect):
            tables.append((start, names))
    return tables


def _heads_rows(below: bytes, names: list[str], dialect: Dialect) -> bool:
    """Return whether a row as wide as a header follows it, perhaps after a row of units."""
    lines = [line for line in below.decode(errors="ignore").split("\n", 4)[:4] if line.strip()]
    rows = [line for line in lines[:2] if is_row(line, dialect)]
    if not rows:
        return False
    return len(header_names(rows[0], dialect)) <= len(names) <= len(dialect.split(rows[0]))


def _start_of_titles(text: bytes, header_offset: int, dialect: Dialect) -> int:
    """Return the offset of the titles above a header, or 0 if no other table's row is above."""
    start = header_offset
    for _ in range(_MAX_TITLE_LINES):
        previous = text.rfind(b"\n", 0, start)
        if previous < 0:
            return 0
        if is_row(text[previous + 1 : start].decode(errors="ignore"), dialect):
            break
        start = previous
    return start


def _content_of(names: list[str]) -> _Content:
    if attitude_groups(names) or {"rx", "ry", "rz"} <= {*map(key, names)}:
        # In Vicon's exports, a joint has a rotation and no translation.
        return _Content.JOINT_ANGLES if "RX" in names and "TX" not in names else _Content.ATTITUDE
    return _Content.RAW_SENSORS if find_sensors(names).can_estimate else _Content.OTHER
