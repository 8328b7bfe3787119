"""Files that hold several tables, one under another, each with a header of its own."""

import re
from itertools import islice, pairwise

from viewer.logs.columns.imu import find_sensors
from viewer.logs.columns.names import attitude_groups, key
from viewer.logs.readers.text.cells import Dialect, is_blank, is_comment
from viewer.logs.readers.text.table import header_names, is_row

# A line that begins with a word and has three cells or more, none of them a number.
_CELL = rb"[ \"]*+(?![-+.]?\d[\d.:eE+-]*+[ \"]*+[,;\t\n])[^,;\t\n]*+"
_HEADER = re.compile(rb"\n[ \"]*+[A-Za-z][^,;\t\n]*+([,;\t])(?:%s\1)++%s(?=\n)" % (_CELL, _CELL))
_A_VALUE = re.compile(rb"[:=] *[-+]?\d+\.\d")  # A labelled line has no bare number either.
_MOST_HEADERS, _MOST_BESIDE = 200, 5


def one_table(data: bytes) -> tuple[bytes, int, list[str]]:
    """The first table that names an attitude, or else raw sensors, or else the longest; the count
    of lines above it; and a notice. A header that only repeats the first begins no new table."""
    text = b"\n" + data
    found: list[tuple[int, list[str]]] = []
    for match in islice(_HEADER.finditer(text), _MOST_HEADERS):
        dialect = Dialect(match[1].decode())
        names = header_names(match[0][1:].decode(errors="ignore"), dialect)
        is_new = not found or [*map(key, names)] != [*map(key, found[-1][1])]
        is_new &= not _A_VALUE.search(match[0])
        if is_new and _heads_rows(text[match.end() : match.end() + 100_000], names, dialect):
            start = _start_of(text, match.start(), dialect) if found else 0
            found += [(start, names)] if start or not found else []
    if len(found) < 2:
        return data, 0, []
    spans = list(pairwise([*(start for start, _ in found), len(text)]))
    ranks = [_rank(names) for _, names in found]
    longest = max(spans, key=lambda span: span[1] - span[0])
    start, end = spans[ranks.index(min(ranks))] if min(ranks) < 3 else longest
    above = text.count(b"\n", 0, start)
    last = above + text[start:end].rstrip().count(b"\n")
    lines = f"lines {above + 1:,} to {last:,}"
    return text[start + 1 : end + 1], above, [f"the file holds {len(found)} tables: read {lines}"]


def _heads_rows(below: bytes, names: list[str], dialect: Dialect) -> bool:
    """Whether a row of its width follows, perhaps after one of units."""
    lines = [line for line in below.decode(errors="ignore").split("\n", 4)[:4] if line.strip()]
    rows = [line for line in lines[:2] if is_row(line, dialect)]
    return bool(rows) and len(header_names(rows[0], dialect)) <= len(names) <= (
        len(dialect.split(rows[0]))
    )


def _start_of(text: bytes, header: int, dialect: Dialect) -> int:
    """Where the titles above a header begin. 0 if no row of another table is above them."""
    for _ in range(2 * _MOST_BESIDE):
        before = text.rfind(b"\n", 0, header)
        line = text[before + 1 : header].decode(errors="ignore")
        if before < 0:
            return 0
        if not (is_blank(line) or is_comment(line)) and is_row(line, dialect):
            break
        header = before
    return header


def _rank(names: list[str]) -> int:
    if attitude_groups(names) or {"rx", "ry", "rz"} <= {*map(key, names)}:
        return 0 if "TX" in names or "RX" not in names else 1  # Vicon's joints have no place.
    return 2 if find_sensors(names).can_estimate else 3
