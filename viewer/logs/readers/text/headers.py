"""Finds a table's names: one row of them, with any rows of prefixes above and of units below."""

import re
from collections import Counter
from collections.abc import Sequence
from math import isnan

from viewer.logs.columns.names import attitude_groups, key, unit_in, unitless
from viewer.logs.readers.text.cells import MIN_NUMBERS_IN_ROW, Dialect, is_blank
from viewer.logs.readers.text.table import attitude_header, header_names, is_row
from viewer.logs.table import Table

_ANY_UNIT = ("deg", "rad", "s", "ms", "us", "ns", "min", "m", "cm", "mm", "ft")
_MAX_PREFIX_ROWS = 6
_LINES_AFTER_FIRST_ROW = 20  # A title may hold a few numbers too, so a header may yet follow.
_NAMES_PER_NUMBER = 10  # In a header, one name in so many may be a number.
_MAX_UNIT_LENGTH = 13
_MAX_TRAILING_CELLS = 8  # A row of prefixes may stop this far short, over the last one's columns.
# A cell that gives the kind or the serial number of what a column describes, but not its name.
_KIND_OR_SERIAL = re.compile(
    r"(?i)(rigid ?body|bone|unlabeled)? ?(marker)?|[\dA-F:]{8,}|\d+(:\w+)?"
)


def find_header(lines: Sequence[str], rows: Table) -> tuple[list[str], int]:
    """Return the column names, if any, and the index of the line on which the rows begin.

    `lines` are the top of the file, and `rows` is a table of some of its rows, with no names.
    """
    dialect = rows.dialect
    names, start = _find_row_of_names(lines, rows)
    if not names:
        return names, start
    if dialect.separator != " ":
        upper = [line for line in lines[: start - 1] if not is_blank(line)][-_MAX_PREFIX_ROWS:]
        names = _with_prefixes(names, [header_names(line, dialect) for line in upper], rows.width)
    return with_units_below(names, lines, start, dialect)


def with_units_below(
    names: list[str], lines: Sequence[str], start: int, dialect: Dialect
) -> tuple[list[str], int]:
    """Return names with any units that line `start` has, and the index of the line after both."""
    if start < len(lines) and _is_units(units := header_names(lines[start], dialect)):
        return _with_units(names, units), start + 1
    return names, start


def _find_row_of_names(lines: Sequence[str], rows: Table) -> tuple[list[str], int]:
    """Return the last names of an attitude above the rows, or else any that fit the rows.

    Also return the index of the line after them, or of the first row if there are no names.
    """
    dialect = rows.dialect
    labelled_rows = sum(_begins_with_a_word(row, dialect) for row in rows.cells)
    rows_begin_with_words = 2 * labelled_rows > len(rows.cells)
    header: tuple[list[str], int] | None = None
    first_row = None
    titles: list[int] = []
    for index, line in enumerate(lines):
        if is_blank(line):
            continue
        if is_row(line, dialect):
            cells = dialect.split(line)
            if not rows_begin_with_words and _begins_with_a_word(cells, dialect):
                continue
            if first_row is None and len(cells) >= rows.width:
                first_row = index
            if header or (first_row is not None and index > first_row + _LINES_AFTER_FIRST_ROW):
                break
        elif names := _attitude_names(line, dialect, rows.width):
            header = names, index + 1
        elif first_row is None:
            titles.append(index)
    if header:
        return header

    names, start = [], first_row or 0
    for index in reversed(titles[-2:]):  # The lower of the two may be a row of units.
        if _fits_rows(lines[index], dialect, rows.width) and (not names or _is_units(names)):
            names, start = header_names(lines[index], dialect), index + 1
    return names, start


def _fits_rows(line: str, dialect: Dialect, width: int) -> bool:
    """Return whether a line could be the header of rows that are `width` cells wide."""
    names = header_names(line, dialect)
    if dialect.count_numbers(names) > len(names) // _NAMES_PER_NUMBER:
        return False
    if dialect.separator == " ":
        return len(names) == width
    ends_in_unnamed_columns = len(dialect.split(line)) == width > MIN_NUMBERS_IN_ROW
    return len(names) >= width or ends_in_unnamed_columns


def _begins_with_a_word(cells: Sequence[str], dialect: Dialect) -> bool:
    """Return whether a row's first filled cell is a word, rather than a number or a time."""
    first = next((cell.strip() for cell in cells if cell.strip()), "")
    return (
        first[:1].isalpha() and first.lower() not in ("nan", "inf") and isnan(dialect.value(first))
    )


def _attitude_names(line: str, dialect: Dialect, width: int) -> list[str] | None:
    """Return a line's names if they include an attitude's, and line up with the rows' cells."""
    names = header_names(line, dialect)
    if dialect.separator != " " and len(names) == width:
        is_header = dialect.count_numbers(names) < MIN_NUMBERS_IN_ROW and attitude_groups(names)
        return names if is_header else None
    names_by_any_separator = attitude_header(line, [dialect])
    if not names_by_any_separator or len(names_by_any_separator) == width:
        return names_by_any_separator
    # Where spaces separate both cells and words, only an equal count proves the alignment.
    return names if dialect.separator != " " and dialect.separator in line else None


def _with_prefixes(names: list[str], upper_rows: list[list[str]], width: int) -> list[str]:
    """Return names such as X, Y, Z, X, Y, Z, each with its prefix from the rows above."""
    counts = Counter(map(key, names))
    if not (counts[""] or counts["x"] or max(counts.values()) > 1):
        return names
    needs_prefix = [len(key(name)) <= 1 or counts[key(name)] > 1 for name in names]
    for row in reversed(upper_rows):
        if len(row) < 2:
            continue
        if len(row) > max(len(names), width) + 1 or _is_title(row, names):
            break
        labels = {key(cell) for cell in row[:2]}
        cells = [cell for cell, needed in zip(row, needs_prefix, strict=False) if needed and cell]
        is_of_ids = labels & {"id", "parent"} or all(map(_KIND_OR_SERIAL.fullmatch, cells))
        if is_of_ids and "name" not in labels:
            continue
        prefix = ""
        for index, name in enumerate(names):
            cell = row[index] if index < len(row) else ""
            if not needs_prefix[index]:
                prefix = ""
            elif cell or not name:  # Otherwise the prefix on the left spans this column too.
                prefix = cell
            names[index] = f"{prefix} {name}".strip()
    return names


def _with_units(names: list[str], units: list[str]) -> list[str]:
    """Return the names, each with the unit that is under it, unless it already states one."""
    names = list(names)
    for index, unit in enumerate(units[: len(names)]):
        states_unit = unitless(names[index]).split()[-1:] != names[index].split()[-1:]
        if unit.strip("-()[] ") and not states_unit:
            names[index] += f" ({unit.strip('()[]')})"
    return names


def _is_title(row: list[str], names: list[str]) -> bool:
    """Return whether a row above the names is a title, rather than a row of prefixes.

    Prefixes are repeated over their columns, or are followed by empty cells.
    """
    if not names[0]:
        return False
    is_all_different = len({cell for cell in row if cell}) == len(row)
    begins_over_a_name = bool(row[0]) and key(row[0]) not in ("type", "name", "id")
    return is_all_different or (begins_over_a_name and len(row) < len(names) - _MAX_TRAILING_CELLS)


def _is_units(cells: Sequence[str]) -> bool:
    """Return whether a row's cells are all short, none is a decimal, and one is a known unit."""
    if any(len(cell) > _MAX_UNIT_LENGTH or re.match(r"[-+.]?\d+[.,]\d", cell) for cell in cells):
        return False
    words = (cell.strip("()[] ") for cell in cells if "_" not in cell)
    return any(re.fullmatch(r"(?!\d)[\w°/]+", word) and unit_in(word, _ANY_UNIT) for word in words)
