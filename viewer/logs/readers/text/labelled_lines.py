"""Reads lines that carry their own names, as firmware prints them, as a header and a row.

Quaternion: 0.7, 0, 0.7, 0      ypr: 30 10 5      Yaw, Pitch, Roll: 30, 10, 5
qW: 0.7 qX: 0 qY: 0.7 qZ: 0     {"t": 1.5, "yaw": 30, "pitch": 10, "roll": 5}
Accel X: 0.1 Y: 0 Z: 9.8 m/s^2  and the lines of particular devices, from `firmware`
"""

import re
from dataclasses import dataclass
from itertools import pairwise

from viewer.files.encoding import without_terminal_codes
from viewer.logs.readers.text import firmware
from viewer.logs.readers.text.firmware import Sign
from viewer.logs.readers.text.labels import (
    PAIR,
    NamedCells,
    as_list,
    as_lists,
    as_pairs,
    rank_of,
    sensor_in,
)
from viewer.logs.vendors import Vendor

MAX_LABELLED_LINE = 1000
"""In characters. The patterns would be slow on longer lines, which no firmware prints."""
_INTERVALS_KEPT = 6
_MIN_FALLING_INTERVALS = 2  # A clock may fall once, when it starts again.

# The time that a serial monitor or a logging library puts before each line.
_TERMINAL_STAMP = re.compile(
    r"(?:\[[A-Z ]{4,5}\] |[IWD] (?=\())?"  # The level, in ROS's and ESP-IDF's logs.
    r"[\[(]?(\d\d:\d\d:\d\d[.:]\d+(?=\]| ?->)|\d{10}\.\d+(?=\])|\d{1,13}(?=: |\) ))"
    r"(?:[\]):]| ?->) *"
)
_ANY_SIGN = re.compile("|".join(sign.pattern for sign in firmware.SIGNS.values()))
_ANY_FORM = re.compile("|".join(form.shape.partition("#")[0] for form in firmware.FORMS))
# The attitudes that may be printed one number to a line.
_SCATTERED = (("yaw", "pitch", "roll"), ("heading", "pitch", "roll"), ("qw", "qx", "qy", "qz"))


@dataclass(frozen=True)
class LabelledLine:
    """The row that a labelled line gives."""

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
        self._signs: set[Sign] = set()
        self._intervals: list[int] = []
        self._sensors: dict[str, NamedCells] = {}
        """The last line of each kind, for a sketch that prints one sensor a line."""
        self._parts: dict[str, str] = {}
        """What has come of an attitude that is printed one number a line."""
        self._first_part = ""
        """The name with which the last such attitude began."""

    def notice(self, line: str) -> None:
        """Remember any sign in a line of which firmware this is."""
        if _ANY_SIGN.search(line):
            self._signs.update(sign for sign, shown in firmware.SIGNS.items() if shown.search(line))
        if row := firmware.INTERVAL.fullmatch(line.strip()):
            self._intervals = [*self._intervals, int(row[1][:12])][-_INTERVALS_KEPT:]
            falls = sum(later < earlier for earlier, later in pairwise(self._intervals))
            if falls >= _MIN_FALLING_INTERVALS:
                self._signs.add(Sign.BNO08X)

    def start_again(self) -> None:
        """Forget the lines that have been read, apart from the signs of which firmware this is."""
        self._sensors.clear()
        self._parts.clear()

    def read(self, line: str) -> LabelledLine | None:
        """Return a line's names and numbers, if it completes an attitude or an IMU's sample."""
        if len(line) > MAX_LABELLED_LINE:
            return None
        line = without_terminal_codes(line)
        stamp = _TERMINAL_STAMP.match(line)
        rest = line[stamp.end() if stamp else 0 :]
        self.notice(rest)
        text = " ".join(rest.replace('"', "").split())
        found = (
            self._as_firmware_format(text)
            or as_lists(text)
            or as_pairs(text)
            or self._as_part(text)
            or as_list(text)
        )
        if not found:
            return None
        names, cells, vendor = found
        if rank_of(tuple(names)) is None:
            names, cells = self._gather_sensors(names, cells)
        if (rank := rank_of(tuple(names))) is None:
            return None
        if stamp:
            names, cells = ["time", *names], [stamp[1], *cells]
        return LabelledLine(first_word(line) or "0", tuple(names), cells, rank, vendor)

    def _as_firmware_format(self, text: str) -> NamedCells | None:
        """Return the cells of a line that is in one of `firmware.FORMS`."""
        if text[:3].upper() == "$VN":  # A spreadsheet may have changed its commas.
            text = ",".join(re.findall(r"[^,; ]+", text.upper()))
            if holds := firmware.checksum_holds(text):
                self._signs.add(Sign.CHECKSUMS)
            elif holds is False and Sign.CHECKSUMS in self._signs:
                return None
        if not _ANY_FORM.match(text):
            return None
        for form in firmware.FORMS:
            if form.sign and form.sign not in self._signs:
                continue
            if match := form.pattern.fullmatch(text):
                cells = list(match.groups())
                if form.convert:
                    cells = [f"{value:.6f}" for value in form.convert(list(map(float, cells)))]
                return NamedCells(list(form.names), cells, form.vendor)
        return None

    def _as_part(self, text: str) -> NamedCells | None:
        """Return an attitude that is printed over several lines, at the line that completes it."""
        pairs = {name.lower(): cell for name, cell in PAIR.findall(text)}
        if not pairs or not any(pairs.keys() <= {*names} for names in _SCATTERED):
            return None
        # If a line was lost, the rest of its sample must not be joined to the next one.
        if self._first_part in pairs or pairs.keys() & self._parts.keys():
            self._parts = {}
        self._parts |= pairs
        for names in _SCATTERED:
            if self._parts.keys() >= {*names}:
                cells = [self._parts[name] for name in names]
                self._first_part = next(iter(self._parts))
                self._parts = {}
                return NamedCells(list(names), cells)
        return None

    def _gather_sensors(self, names: list[str], cells: list[str]) -> tuple[list[str], list[str]]:
        """Keep one sensor's line. At a gyro's, return the names and cells of each sensor's last."""
        kind = sensor_in(tuple(names))
        if kind:
            self._sensors[kind] = NamedCells(names, cells)
        if kind != "gyro":
            return [], []
        sensors = self._sensors.values()
        all_names = [name for sensor in sensors for name in sensor.names]
        return all_names, [cell for sensor in sensors for cell in sensor.cells]


def is_like(line: str, label: str) -> bool:
    """Return whether an unreadable line is a damaged one with this label, and no greeting."""
    return first_word(line) == label and not re.fullmatch(r"\w+( [^\W\d]+)+\W*", line[:200])


def first_word(line: str) -> str:
    """Return a line's first run of letters, in lower case, or an empty text."""
    word = re.search(r"[^\W\d_]+", line[:200])
    return word[0].lower() if word else ""
