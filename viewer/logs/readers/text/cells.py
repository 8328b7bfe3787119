"""From a line of text to cells, and from a cell to a number or a time."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import isnan, nan

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
LONGEST_LINE = 65_536

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "\ufeff": None, "\u200b": None})
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,'\s]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.'\s]\d{3})+(?:,\d*)?"),
}
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(?:[eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Spaces part cells, but not inside quotes, before a unit, or between a date and its time.
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d{4}-\d\d-\d\d \d\d:\S+|(?i:date +time\b)'
    r"|[^\W\d]\S{0,80} ?[(\[][^\d)\]]{0,12}[)\]](?!\S)|\S+"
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
    separator: str = ","
    decimal: str = "."

    def __str__(self) -> str:
        return SEPARATORS[self.separator] + (", decimal commas" if self.decimal == "," else "")

    def split(self, line: str) -> list[str]:
        line = line[:LONGEST_LINE]
        if self.separator == " ":
            return [cell.strip('"') for cell in _SPACED_CELL.findall(line) if cell not in "[]()"]
        if '"' in line:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return line.split(self.separator)

    def number(self, cell: str) -> float:
        """The cell's number, or NaN."""
        if not cell:
            return nan
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell if self.decimal == "." else cell.replace(",", "."))
            except ValueError:
                pass
        text = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).partition("#")[0].strip()
        # A spreadsheet may show −0.5 as (0.5). A lone bracket belongs to a printed list.
        text = f"-{text[1:-1]}" if text[:1] + text[-1:] == "()" else text.strip("'=\"[]();° ")
        text = text.removesuffix(" m").removesuffix(" deg")  # They are what is assumed anyway.
        if text.endswith("-") and text[:1].isdigit():  # As some accounting programs have it.
            text = f"-{text[:-1]}"
        if _GROUPED[self.decimal].fullmatch(text):
            text = re.sub(rf"[^-\d{self.decimal}]", "", text)
        try:
            return float(text if text.endswith(",") else text.replace(",", "."))
        except ValueError:
            return nan

    def value(self, cell: str) -> float:
        """The cell's number, or its time in seconds, or NaN."""
        return clock_time(cell)[0] if ":" in cell else self.number(cell)

    def count_numbers(self, cells: Sequence[str]) -> int:
        return sum(not isnan(self.number(cell)) for cell in cells)


def dialect_of(lines: Sequence[str]) -> Dialect:
    """The separator that yields the most numbers, and the decimal mark that those numbers use."""

    def numbers(dialect: Dialect) -> tuple[bool, int]:
        split = [dialect.split(line) for line in lines]
        counts = [dialect.count_numbers(cells) for cells in split]
        # One cell may hold a long list with a separator of its own, but no header agrees with that.
        names = {len(cells) for cells, count in zip(split, counts, strict=True) if not count}
        agreeing = sum(n >= 3 and len(c) in names for c, n in zip(split, counts, strict=True))
        headed = dialect.separator != " " and agreeing > 0.8 * len(lines)
        return headed, sum(count for count in counts if count >= 3)

    present = [Dialect(mark) for mark in SEPARATORS if any(mark in line for line in lines)]
    best = max(present, key=numbers, default=Dialect())
    cells = (cell.strip().translate(_TYPOGRAPHY) for line in lines for cell in best.split(line))
    marked = [match for cell in cells if (match := _DECIMAL.fullmatch(cell))]
    # 1,234 could be either, so it has a say only where no other number does.
    marks = [match[1] for match in marked if not _EITHER.fullmatch(match[0])]
    marks = marks or [match[1] for match in marked]
    return Dialect(best.separator, "," if marks.count(",") > marks.count(".") else ".")


def clock_time(cell: str) -> tuple[float, str]:
    """Seconds, or NaN, and how the time is written: "date", "clock" or "dated clock".

    A date is used only if its year comes first, since 01/02 is two different days.
    """
    text = cell.strip().strip("'\"[]")
    try:
        if text[4:5] == "-":
            moment = datetime.fromisoformat(text)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp(), "date"
    except (ValueError, OverflowError):
        pass
    if len(text) > 80 or not (match := _CLOCK.fullmatch(text)):
        return nan, ""
    first, second = int(match["first"]), int(match["second"])
    if match["half"]:
        first = first % 12 + 12 * (match["half"].lower() == "p")
    seconds = 60 * first + second
    if match["third"] or match["half"] or match["year"] or match["date"]:  # Otherwise, mm:ss.
        seconds = 60 * seconds + int(match["third"] or 0)
    exact = seconds + float(f"0.{match['fraction'] or 0}")
    if not match["year"]:
        return exact, "dated clock" if match["date"] else "clock"
    try:
        day = datetime(int(match["year"]), int(match["month"]), int(match["day"]), tzinfo=UTC)
    except ValueError:
        return nan, ""
    return day.timestamp() + exact, "date"


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(("#", "//", "%")) and not line.startswith("#YPR=")


def is_blank(line: str) -> bool:
    """Whether a line holds nothing; a spreadsheet writes such a row as bare separators."""
    return not line.strip(' \t,;|"`\0\x1a\xa0\ufeff')
