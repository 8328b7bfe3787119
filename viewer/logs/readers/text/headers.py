"""Finds a table's names: one row of them, with any rows of owners above and of units below."""

import re
from collections import Counter
from collections.abc import Sequence
from math import isnan

from viewer.logs.columns.names import attitude_groups, key, unit_in, unitless
from viewer.logs.readers.text.cells import Dialect, is_blank
from viewer.logs.readers.text.table import attitude_header, header_names, is_row
from viewer.logs.table import Table

_ANY_UNIT = ("deg", "rad", "s", "ms", "us", "ns", "min", "m", "cm", "mm", "ft")
_MOST_UPPER_ROWS = 6
# Rows that tell what sort of thing a column is of, or its serial number, but not its name.
_SORT = re.compile(r"(?i)(rigid ?body|bone|unlabeled)? ?(marker)?|[\dA-F:]{8,}|\d+(:\w+)?")


def find_header(lines: Sequence[str], rows: Table) -> tuple[list[str], int]:
    """The column names, if any, and the index of the line at which such rows begin."""
    dialect, width = rows.dialect, rows.width
    wordy = 2 * sum(_begins_with_a_word(row, dialect) for row in rows.cells) > len(rows.cells)
    names: list[str] = []
    start = first_row = None
    above: list[int] = []
    for index, line in enumerate(lines):
        if is_blank(line):
            continue
        if is_row(line, dialect):
            if not wordy and _begins_with_a_word(dialect.split(line), dialect):
                continue
            # A title may hold a few numbers too, so look a little further for a header.
            if first_row is None and len(dialect.split(line)) >= width:
                first_row = index
            if start is not None or (first_row is not None and index > first_row + 20):
                break
        elif found := _heading_an_attitude(line, dialect, width):
            names, start = found, index + 1
        elif first_row is None:
            above.append(index)
    if start is None:
        start = first_row or 0
        for index in above[-2:][::-1]:
            found = header_names(lines[index], dialect)
            fits = len(found) == width or (len(found) > width and dialect.separator != " ")
            fits |= dialect.separator != " " and len(dialect.split(lines[index])) == width > 3
            fits &= dialect.count_numbers(found) <= len(found) // 10
            if fits and (not names or _is_units(names)):
                names, start = found, index + 1
    if not names:
        return names, start
    if dialect.separator != " ":
        upper = [line for line in lines[: start - 1] if not is_blank(line)][-_MOST_UPPER_ROWS:]
        names = _with_owners(names, [header_names(line, dialect) for line in upper], width)
    if start < len(lines) and _is_units(units := header_names(lines[start], dialect)):
        for index, unit in enumerate(units[: len(names)]):
            stated = unitless(names[index]).split()[-1:] != names[index].split()[-1:]
            if unit.strip("-()[] ") and not stated:
                names[index] += f" ({unit.strip('()[]')})"
        start += 1
    return names, start


def _begins_with_a_word(cells: Sequence[str], dialect: Dialect) -> bool:
    first = next((cell.strip() for cell in cells if cell.strip()), "")
    return (
        first[:1].isalpha() and first.lower() not in ("nan", "inf") and isnan(dialect.value(first))
    )


def _heading_an_attitude(line: str, dialect: Dialect, width: int) -> list[str] | None:
    if dialect.separator != " " and len(own := header_names(line, dialect)) == width:
        return own if dialect.count_numbers(own) < 3 and attitude_groups(own) else None
    found = attitude_header(line, [dialect])
    if not found or len(found) == width:
        return found
    # Where spaces part both cells and words, only an equal count proves the alignment.
    return header_names(line, dialect) if dialect.separator in line.replace(" ", "") else None


def _with_owners(names: list[str], upper: list[list[str]], width: int) -> list[str]:
    """Names such as X, Y, Z, X, Y, Z, completed by rows above that say of what each is a part."""
    counts = Counter(map(key, names))
    if not (counts[""] or counts["x"] or max(counts.values()) > 1):
        return names
    partial = [len(key(name)) <= 1 or counts[key(name)] > 1 for name in names]
    for row in reversed(upper):
        labels = {key(cell) for cell in row[:2]}
        if len(row) < 2:
            continue
        if len(row) > max(len(names), width) + 1 or _is_title(row, names):
            break
        cells = [cell for cell, wanted in zip(row, partial, strict=False) if wanted and cell]
        if "name" not in labels and (labels & {"id", "parent"} or all(map(_SORT.fullmatch, cells))):
            continue
        owner = ""
        for index, name in enumerate(names):
            cell = row[index] if index < len(row) else ""
            owner = (cell or owner * bool(name)) if partial[index] else ""
            names[index] = f"{owner} {name}".strip()
    return names


def _is_title(row: list[str], names: list[str]) -> bool:
    """A row of owners repeats each one over its columns, or leaves the rest of them empty."""
    filled = [cell for cell in row if cell]
    begins_over_a_name = bool(row[0] and names[0]) and key(row[0]) not in ("type", "name", "id")
    return (len(set(filled)) == len(row) and bool(names[0])) or (
        begins_over_a_name and len(row) < len(names) - 8
    )


def _is_units(cells: Sequence[str]) -> bool:
    short = all(len(cell) < 14 and not re.match(r"[-+.]?\d+[.,]\d", cell) for cell in cells)
    bare = (cell.strip("()[] ") for cell in cells)
    return short and any(
        re.fullmatch(r"[\w°/]+", c) and unit_in(c, _ANY_UNIT) for c in bare if "_" not in c
    )
