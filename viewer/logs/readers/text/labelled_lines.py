"""Lines that carry their own names, as firmware prints them, turned into a header and a row.

Quaternion: 0.7, 0, 0.7, 0      ypr: 30 10 5      Yaw, Pitch, Roll: 30, 10, 5
qW: 0.7 qX: 0 qY: 0.7 qZ: 0     {"t": 1.5, "yaw": 30, "pitch": 10, "roll": 5}
Accel X: 0.1 Y: 0 Z: 9.8 m/s^2  and the lines of particular devices, from `firmware`
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from viewer.files.encoding import without_terminal_codes
from viewer.logs.readers.text import firmware
from viewer.logs.readers.text.cells import Dialect, is_comment
from viewer.logs.readers.text.labels import (
    PAIR,
    RAW,
    Found,
    as_list,
    as_lists,
    as_pairs,
    rank_of,
    sensor_in,
)
from viewer.logs.readers.text.table import attitude_header, make_table
from viewer.logs.table import Table
from viewer.logs.vendors import Vendor

_TERMINAL_STAMP = re.compile(
    r"(?:\[[A-Z ]{4,5}\] |[IWD] (?=\())?"  # The level, in ROS's and ESP-IDF's logs.
    r"[\[(]?(\d\d:\d\d:\d\d[.:]\d+(?=\]| ?->)|\d{10}\.\d+(?=\])|\d{1,13}(?=: |\) ))"
    r"(?:[\]):]| ?->) *"
)
_ANY_SIGN = re.compile("|".join(sign.pattern for sign in firmware.SIGNS.values()))
_ANY_FORM = re.compile("|".join(form.shape.partition("#")[0] for form in firmware.FORMS))
_SCATTERED = (("yaw", "pitch", "roll"), ("heading", "pitch", "roll"), ("qw", "qx", "qy", "qz"))


@dataclass(frozen=True)
class LabelledLine:
    label: str
    """The line's first word, by which a damaged line of the same sort is known."""
    header: tuple[str, ...]
    cells: list[str]
    rank: int
    """Where a device prints its attitude in several forms, the lowest rank is followed."""
    source: Vendor


class LabelledLineReader:
    """Reads lines in order, since one may say what the next one means."""

    def __init__(self) -> None:
        self._signs: set[str] = set()
        self._intervals: list[int] = []
        self._sensors: dict[str, tuple[list[str], list[str]]] = {}
        """The last line of each kind, for a sketch that prints one sensor a line."""
        self._parts: dict[str, str] = {}
        """What has come of an attitude that is printed one number a line."""

    def notice(self, line: str) -> None:
        """Take note of any sign of which sketch this is."""
        if _ANY_SIGN.search(line):
            self._signs.update(name for name, sign in firmware.SIGNS.items() if sign.search(line))
        if row := firmware.INTERVAL.fullmatch(line.strip()):
            self._intervals = [*self._intervals[-5:], int(row[1][:12])]
            if sum(later < earlier for earlier, later in pairwise(self._intervals)) >= 2:
                self._signs.add("bno08x")

    def start_again(self) -> None:
        """For a second pass, which keeps only the signs."""
        self._sensors.clear()
        self._parts.clear()

    def read(self, line: str) -> LabelledLine | None:
        """The names and numbers in a line, if they hold an attitude or complete raw readings."""
        if len(line) > 1000:
            return None
        line = without_terminal_codes(line)
        stamp = _TERMINAL_STAMP.match(line)
        rest = line[stamp.end() if stamp else 0 :]
        self.notice(rest)
        text = " ".join(rest.replace('"', "").split())
        found = self._as_form(text) or as_lists(text) or as_pairs(text)
        if not (found := found or self._as_part(text) or as_list(text)):
            return None
        names, cells, source = found
        if (rank := rank_of(tuple(names))) is None:
            names, cells = self._gathered(names, cells)
            rank = rank_of(tuple(names))
        if stamp and names:
            names, cells = ["time", *names], [stamp[1], *cells]
        if rank is None:
            return None
        return LabelledLine(first_word(line) or "0", tuple(names), cells, rank, source)

    def _as_form(self, text: str) -> Found | None:
        if text[:3].upper() == "$VN":  # A spreadsheet may have changed its commas.
            text = ",".join(re.findall(r"[^,; ]+", text.upper()))
            if holds := firmware.checksum_holds(text):
                self._signs.add("checksum")
            elif holds is False and "checksum" in self._signs:
                return None
        for form in firmware.FORMS if _ANY_FORM.match(text) else ():
            if (not form.sign or form.sign in self._signs) and (
                match := form.pattern.fullmatch(text)
            ):
                cells = list(match.groups())
                if form.convert:
                    cells = [f"{value:.6f}" for value in form.convert(list(map(float, cells)))]
                return list(form.names), cells, form.source
        return None

    def _as_part(self, text: str) -> Found | None:
        """The whole attitude, at the line that completes it."""
        pairs = {name.lower(): cell for name, cell in PAIR.findall(text)}
        if not pairs or not any(pairs.keys() <= {*names} for names in _SCATTERED):
            return None
        self._parts = pairs if pairs.keys() & self._parts.keys() else self._parts | pairs
        for names in _SCATTERED:
            if self._parts.keys() >= {*names}:
                cells, self._parts = [self._parts[name] for name in names], {}
                return list(names), cells, firmware.LABELLED
        return None

    def _gathered(self, names: list[str], cells: list[str]) -> tuple[list[str], list[str]]:
        """At a gyro's line, that and the other sensors' last."""
        if not (kind := sensor_in(tuple(names))):
            return [], []
        self._sensors[kind] = names, cells
        parts = self._sensors.values() if kind == "gyro" else ()
        return [name for each, _ in parts for name in each], [c for _, each in parts for c in each]


def as_table(
    data: bytes, head: list[str], probe: list[str], report: Callable[[float], None]
) -> tuple[bytes, Table, Vendor] | None:
    """The best sort of labelled line, rewritten as a table with every row on its own line still."""
    labels, top = LabelledLineReader(), [line for line in head[:400] if not is_comment(line)]
    for line in top:
        labels.notice(line[:200])
    read = {line: each for line in top if (each := labels.read(line))}
    found = [read[line] for line in top if line in read]
    # A table's title may well state a quaternion or two.
    bare = sum(not first_word(re.sub(r"\d[eET]", "", line)) for line in probe)
    if not found or 4 * len(found) <= bare:
        return None
    if bare and any(attitude_header(line) for line in head[:50] if line not in read):
        return None
    counts = Counter(each.header for each in found)
    best = min(found, key=lambda each: (each.rank, -counts[each.header]))
    preamble = "\n".join(line[:200] for line in head[:50])
    rows = [each.cells for each in found if each.header == best.header]
    table = make_table(best.header, rows[:100], Dialect("\t"), preamble, best.label)

    labels.start_again()
    lines = data.decode().split("\n")
    for index, line in enumerate(lines):
        each = None if is_comment(line) else labels.read(line)
        if each and each.header == best.header:
            lines[index] = "\t".join(each.cells)
        else:
            damaged = not each and is_like(line, best.label) and not is_comment(line)
            lines[index] = "?" if damaged and best.rank < RAW else ""
        if not index % 10_000:
            report(0.0)
    return "\n".join(lines).encode(), table, best.source


def is_like(line: str, label: str) -> bool:
    """Whether a line that could not be read is a damaged one with this label, and no greeting."""
    return first_word(line) == label and not re.fullmatch(r"\w+( [^\W\d]+)+\W*", line[:200])


def first_word(line: str) -> str:
    word = re.search(r"[^\W\d_]+", line[:200])
    return word[0].lower() if word else ""
