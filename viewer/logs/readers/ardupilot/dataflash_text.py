"""Reads the text that Mission Planner makes of a DataFlash log, with one message on each line."""

import re
from array import array
from dataclasses import dataclass, field
from io import TextIOWrapper
from math import nan
from pathlib import Path

import numpy as np

from viewer.files.encoding import detect_wide_encoding
from viewer.logs.readers.ardupilot.messages import (
    VEHICLE_HINT_MESSAGES,
    DataflashContents,
    find_attitudes,
)
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.progress import ReadProgress

# Limits that keep a damaged file from using up memory.
_MAX_LINE_LENGTH = 4096
_MAX_FIELDS = 64
_MAX_MODE_NAMES = 256
_MAX_MESSAGE_NAMES = 999

_LINES_PER_REPORT = 16384
_NAME_AND_SEPARATOR = re.compile(r'[\s"]*(\w{1,4})"? *([,;\t])')
_VARIABLE_LENGTH_MESSAGES = ("FMT", "MSG", "PARM", "MODE")


def read(path: Path, progress: ReadProgress) -> list[AttitudeSeries]:
    """Return every attitude in a DataFlash log saved as text, with the vehicle's first."""
    contents = DataflashContents(path.stat().st_size)
    parser = _DataflashTextParser(contents, progress)
    with path.open("rb") as file:
        encoding = detect_wide_encoding(file.peek(512)) or "utf-8-sig"
        with TextIOWrapper(file, encoding, errors="replace") as text:
            lines = iter(lambda: text.readline(_MAX_LINE_LENGTH), "")
            for line_number, line in enumerate(lines, 1):
                if line_number % _LINES_PER_REPORT == 0:
                    progress.advance_to(file.tell() / contents.file_size)
                parser.feed(line_number, line)
    for name, buffer in parser.buffers.items():
        contents.messages[name] = buffer.to_columns()
    attitudes = find_attitudes(contents, progress)
    for series in attitudes:
        series.has_line_numbers = True
    return attitudes


@dataclass
class _NumberBuffer:
    """Collects the numbers of one kind of message, row after row."""

    labels: list[str]
    values: "array[float]" = field(default_factory=lambda: array("d"))
    line_numbers: "array[int]" = field(default_factory=lambda: array("q"))

    def to_columns(self) -> MessageColumns:
        """Return the rows so far, as a column for each label."""
        columns = np.reshape(self.values, (-1, len(self.labels))).T
        message = MessageColumns(dict(zip(self.labels, columns, strict=True)))
        message.file_order = np.array(self.line_numbers)
        return message


class _DataflashTextParser:
    """Learns the messages' fields from the FMT lines, and buffers the wanted messages."""

    def __init__(self, contents: DataflashContents, progress: ReadProgress) -> None:
        self.buffers: dict[str, _NumberBuffer] = {}
        self._contents = contents
        self._progress = progress
        self._previous_lines: dict[str, str] = {}  # The latest line of each kind of message.

    def feed(self, line_number: int, line: str) -> None:
        """Parse the next line, which still has its line ending."""
        if line.endswith("\0"):  # A power loss left the rest unwritten.
            self._progress.truncated = True
            line = line.rstrip("\0")
        match = _NAME_AND_SEPARATOR.match(line)
        name, separator = match.groups() if match else ("", "")
        if not line.endswith("\n") and self._is_truncated(line, name, separator):
            self._progress.truncated = True
            return
        is_fixed_length = name and name not in _VARIABLE_LENGTH_MESSAGES
        if is_fixed_length and len(self._previous_lines) < _MAX_MESSAGE_NAMES:
            self._previous_lines[name] = line

        if buffer := self.buffers.get(name):
            cells = _split_cells(line.replace('"', ""), separator)[1:]
            buffer.values.extend(self._parse_numbers(cells, buffer.labels))
            buffer.line_numbers.append(line_number)
        elif name == "FMT":
            self._define_message(line)
        elif name in ("", *VEHICLE_HINT_MESSAGES):
            self._contents.detect_vehicle(line)

    def _is_truncated(self, line: str, name: str, separator: str) -> bool:
        """Return True if a line with no line ending is incomplete.

        It is if it has no name, or fewer cells or final decimals than the last line of its kind.
        """
        if len(line) >= _MAX_LINE_LENGTH or not line.strip(" \t,;"):
            return False
        if not name:
            return True
        expected = _count_cells_and_decimals(self._previous_lines.get(name, ""), separator)
        return _count_cells_and_decimals(line, separator) < expected

    def _define_message(self, line: str) -> None:
        """Make a buffer for the message that an FMT line defines, if it is wanted and new."""
        # The cells are FMT, the id, the length, the name, the type codes, and then the labels.
        cells = [cell.strip() for cell in re.split(r"[,;\t]", line.replace('"', ""))]
        name = cells[3] if len(cells) > 3 else ""
        labels = list(dict.fromkeys(cell for cell in cells[5:] if cell))
        self._contents.note_definition(name)
        is_new = name not in self.buffers
        if self._contents.wants(name) and is_new and 0 < len(labels) <= _MAX_FIELDS:
            self.buffers[name] = _NumberBuffer(labels)

    def _parse_numbers(self, cells: list[str], labels: list[str]) -> list[float]:
        """Return a number for each label, with NaN for all if the count of cells is wrong."""
        if len(cells) != len(labels):
            return [nan] * len(labels)
        numbers = []
        for label, cell in zip(labels, cells, strict=True):
            try:
                numbers.append(float(cell.replace(",", ".").replace("−", "-")))
            except ValueError:
                numbers.append(self._mode_number(cell) if label == "Mode" else nan)
        return numbers

    def _mode_number(self, cell: str) -> float:
        """Return the negative number that stands for a flight mode that is given by name."""
        name = cell.strip()[:40]
        names = self._contents.mode_names
        if name not in names:
            if len(names) >= _MAX_MODE_NAMES:
                return nan
            names.append(name)
        return -1 - names.index(name)


def _split_cells(line: str, separator: str) -> list[str]:
    """Return a line's cells, without the empty ones that a spreadsheet adds at the end."""
    return line.rstrip().rstrip(separator).split(separator)


def _count_cells_and_decimals(line: str, separator: str) -> tuple[int, int]:
    """Return how many cells a line has, and how many decimals its last cell has."""
    cells = _split_cells(line, separator)
    return len(cells), len(cells[-1].partition(".")[2])
