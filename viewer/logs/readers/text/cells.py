"""Splits a line of text into cells, and reads a cell as a number or a time."""

import csv
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import isnan, nan

from viewer.logs.readers.text.cell_units import Unit, split_unit

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
LONGEST_LINE = 65_536
"""The most characters that a row may have."""
MIN_NUMBERS_IN_ROW = 3
"""An attitude takes at least three angles, so a line with fewer numbers is no row."""

_MIN_SHARE_UNDER_HEADER = 0.8  # Of all lines, those that are as wide as a header.
_MAX_TIME_LENGTH = 80

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "\ufeff": None, "\u200b": None})
# For each decimal mark, a number whose thousands are grouped.
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,'\s]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.'\s]\d{3})+(?:,\d*)?"),
}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_DECIMAL_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Spaces separate cells, but not inside quotes, before a unit, or between a date and its time.
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d{4}-\d\d-\d\d \d\d:\S+|(?i:date +time\b)'
    r"|[^\W\d]\S{0,80} ?[(\[][^\d)\]]{0,12}[)\]](?!\S)|\S+"
)
_LABELLED_NUMBER = re.compile(
    r"""(?:^|[^\W\d]\w*[\s:=(\[{<>\]"']+)([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?)[,)\]}>]*$""",
    re.ASCII,
)
_CLOCK = re.compile(
    r"(?:(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)[ T_/-]+"
    r"|(?P<date>\S.{4,30}?)[ ,]+)??"
    r"(?P<first>\d{1,3}):(?P<second>\d\d?)(?::(?P<third>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:z|utc|gmt)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Dialect:
    """How a table's cells are separated, and how its numbers are written."""

    separator: str = ","
    decimal: str = "."
    units: Mapping[int, Unit] = field(default_factory=dict, compare=False)
    """The unit of each column in whose cells a unit is written."""
    has_labels: bool = False
    """Whether a number may have a label before it in its cell, as in `q: 1` or `x=1`."""

    def __str__(self) -> str:
        return SEPARATORS[self.separator] + (", decimal commas" if self.decimal == "," else "")

    def split(self, line: str) -> list[str]:
        """Return a line's cells, without their quotes."""
        line = line[:LONGEST_LINE]
        if self.separator == " ":
            return [cell.strip('"') for cell in _SPACED_CELL.findall(line) if cell not in "[]()"]
        if '"' in line:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return line.split(self.separator)

    def number(self, cell: str) -> float:
        """Return the cell's number, or NaN."""
        if not cell:
            return nan
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell if self.decimal == "." else cell.replace(",", "."))
            except ValueError:
                pass
        text = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).partition("#")[0].strip()
        if text.startswith("(") and text.endswith(")"):  # A spreadsheet may show −0.5 as (0.5).
            text = f"-{text[1:-1]}"
        else:  # A lone bracket belongs to a printed list.
            text = text.strip("'=\"[]();° ")
        text = text.removesuffix(" m").removesuffix(" deg")  # They are what is assumed anyway.
        if text.endswith("-") and text[:1].isdigit():  # As some accounting programs have it.
            text = f"-{text[:-1]}"
        if _GROUPED[self.decimal].fullmatch(text):
            text = re.sub(rf"[^-\d{self.decimal}]", "", text)
        try:
            return float(text if text.endswith(",") else text.replace(",", "."))
        except ValueError:
            labelled = (
                _LABELLED_NUMBER.search(text[-_MAX_TIME_LENGTH:]) if self.has_labels else None
            )
            return float(labelled[1].replace(",", ".")) if labelled else nan

    def number_in(self, unit: Unit, cell: str) -> float:
        """Return the cell's number in `unit`, converted from any unit in the cell, or NaN."""
        text, cell_unit = split_unit(cell)
        return (cell_unit or unit).convert(self.number(text), unit)

    def is_number(self, cell: str) -> bool:
        """Return whether the cell holds a number, with or without a unit."""
        return not isnan(self._number_before_unit(cell))

    def value(self, cell: str) -> float:
        """Return the cell's number without its unit, or its time in seconds, or NaN."""
        if ":" not in cell:
            return self._number_before_unit(cell)
        seconds = clock_time(cell)[0]
        return self.number(cell) if self.has_labels and isnan(seconds) else seconds

    def number_pair(self, cell: str) -> tuple[float, float]:
        """Return the two numbers in one cell, such as a latitude and a longitude."""
        first, second, *_ = [*re.split("[ ,;]+", cell.strip()), ""]
        return self.number(first), self.number(second)

    def count_numbers(self, cells: Sequence[str]) -> int:
        """Return how many of the cells hold a number."""
        return sum(map(self.is_number, cells))

    def _number_before_unit(self, cell: str) -> float:
        number = self.number(cell)
        if isnan(number):
            text, unit = split_unit(cell)
            if unit:
                return self.number(text)
        return number


def dialect_of(lines: Sequence[str], has_labels: bool = False) -> Dialect:
    """Return the separator that yields the most numbers, with the decimal mark that they use."""
    present = [
        Dialect(mark, has_labels=has_labels)
        for mark in SEPARATORS
        if any(mark in line for line in lines)
    ]
    best = max(present, key=lambda dialect: _score(dialect, lines), default=Dialect())
    cells = [cell for line in lines for cell in best.split(line)]
    return Dialect(best.separator, decimal_mark_of(cells), has_labels=has_labels)


def plain_dialect_of(lines: Sequence[str]) -> Dialect:
    """Return the dialect of rows that the user says are a table, whatever labels they carry."""
    usual, labelled = dialect_of(lines), dialect_of(lines, has_labels=True)
    if _score(usual, lines)[0]:
        return usual  # It has a header, in which "angle 1" is a name and not a labelled number.
    gains = sum(
        labelled.count_numbers(labelled.split(line)) > usual.count_numbers(usual.split(line))
        for line in lines
    )
    return labelled if 2 * gains > len(lines) else usual


def decimal_mark_of(cells: Sequence[str]) -> str:
    """Return the decimal mark, a point or a comma, that most of these cells use."""
    texts = (split_unit(cell)[0].strip().translate(_TYPOGRAPHY) for cell in cells)
    decimals = [match for text in texts if (match := _DECIMAL.fullmatch(text))]
    # 1,234 could be either, so it has a say only where no other number does.
    certain = [match for match in decimals if not _DECIMAL_OR_THOUSANDS.fullmatch(match[0])]
    marks = [match[1] for match in certain or decimals]
    return "," if marks.count(",") > marks.count(".") else "."


def _score(dialect: Dialect, lines: Sequence[str]) -> tuple[bool, int]:
    """Return whether a separator makes the rows as wide as a header, and the numbers it yields."""
    split_lines = [dialect.split(line) for line in lines]
    counts = [dialect.count_numbers(cells) for cells in split_lines]
    header_widths = {len(split_lines[i]) for i, count in enumerate(counts) if count == 0}
    rows = [i for i, count in enumerate(counts) if count >= MIN_NUMBERS_IN_ROW]
    # One cell may hold a long list with a separator of its own, but no header agrees with that.
    under_header = sum(len(split_lines[i]) in header_widths for i in rows)
    has_header = dialect.separator != " " and under_header > _MIN_SHARE_UNDER_HEADER * len(lines)
    # Split at its spaces, a header with names such as "Channel 1" would seem to hold numbers.
    unlabelled_rows = [i for i in rows if not lines[i].lstrip(' "#%')[:1].isalpha()]
    if 2 * len(unlabelled_rows) >= len(rows):
        rows = unlabelled_rows
    return has_header, sum(counts[i] for i in rows)


def clock_time(cell: str) -> tuple[float, str]:
    """Return a written time in seconds, or NaN, and its style: "date", "clock" or "dated clock".

    A date is used only if its year comes first, since 01/02 is two different days.
    """
    text = cell.strip().strip("'\"[]")
    try:
        if text[4:5] == "-":
            moment = datetime.fromisoformat(text)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp(), "date"
    except (ValueError, OverflowError):
        pass
    if len(text) > _MAX_TIME_LENGTH or not (match := _CLOCK.fullmatch(text)):
        return nan, ""
    seconds = _seconds_of_day(match)
    if not match["year"]:
        return seconds, "dated clock" if match["date"] else "clock"
    try:
        day = datetime(int(match["year"]), int(match["month"]), int(match["day"]), tzinfo=UTC)
    except ValueError:
        return nan, ""
    return day.timestamp() + seconds, "date"


def _seconds_of_day(match: re.Match[str]) -> float:
    """Return the seconds in a match of `_CLOCK`. Two bare numbers are minutes and seconds."""
    first = int(match["first"])
    if match["half"]:
        first %= 12
        if match["half"].lower() == "p":
            first += 12
    seconds = 60 * first + int(match["second"])
    if match["third"] or match["half"] or match["year"] or match["date"]:
        seconds = 60 * seconds + int(match["third"] or 0)
    return seconds + float(f"0.{match['fraction'] or 0}")


def is_comment(line: str) -> bool:
    """Return whether a line is a comment. The Razor AHRS's `#YPR=` lines are not."""
    return line.lstrip(' \t"').startswith(("#", "//", "%")) and not line.startswith("#YPR=")


def is_blank(line: str) -> bool:
    """Return whether a line holds nothing. A spreadsheet writes such a row as bare separators."""
    return not line.strip(' \t,;|"`\0\x1a\xa0\ufeff')
