"""Reads the text that Mission Planner makes of ArduPilot's binary log: a message on each line."""

import re
from array import array
from io import TextIOWrapper
from math import nan
from pathlib import Path

import numpy as np

from viewer.files.encoding import wide_encoding
from viewer.logs.readers.ardupilot.messages import DataflashContents, attitudes
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.progress import ReadProgress

_LONGEST_LINE, _MOST_FIELDS, _MOST_MODES = 4096, 64, 256
_NAME = re.compile(r'[\s"]*(\w{1,4})"? *([,;\t])')


def read(path: Path, reading: ReadProgress) -> list[AttitudeSeries]:
    contents = DataflashContents(path.stat().st_size)
    labels: dict[str, list[str]] = {}
    kept: dict[str, tuple[array[float], array[int]]] = {}
    with (
        path.open("rb") as file,
        TextIOWrapper(file, wide_encoding(file.peek(512)) or "utf-8-sig", "replace") as text,
    ):
        earlier: dict[str, str] = {}
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            if not number % 16384:
                reading.reached(file.tell() / contents.size)
            reading.cut |= line.endswith("\0")
            line = line.rstrip("\0")  # What a power loss left unwritten.
            name, separator = match.groups() if (match := _NAME.match(line)) else ("", "")
            unended = not line.endswith("\n") and len(line) < _LONGEST_LINE and line.strip(" \t,;")
            if unended and (not name or _is_cut(line, earlier.get(name, ""), separator)):
                reading.cut = True
                continue
            if name and name not in ("FMT", "MSG", "PARM", "MODE") and len(earlier) < 999:
                earlier[name] = line
            if name in ("", "MSG", "VER", "PARM") and not contents.firmware:
                contents.hear(line)
            elif name == "FMT":
                cells = [cell.strip() for cell in re.split(r"[,;\t]", line.replace('"', ""))]
                defined, names = "".join(cells[3:4]), [*dict.fromkeys(filter(None, cells[5:]))]
                contents.defined |= {defined} & {"TIME", "ATSP"}
                if (
                    contents.wants(defined)
                    and defined not in labels
                    and 0 < len(names) <= _MOST_FIELDS
                ):
                    labels[defined], kept[defined] = names, (array("d"), array("q"))
            elif name in labels:
                cells = line.replace('"', "").rstrip().rstrip(separator).split(separator)[1:]
                kept[name][0].extend(_numbers(cells, labels[name], contents.mode_names))
                kept[name][1].append(number)
    for name, (values, lines) in kept.items():
        columns = np.reshape(values, (-1, len(labels[name]))).T
        fields = dict(zip(labels[name], columns, strict=True))
        contents.tables[name] = MessageColumns(fields, order=np.array(lines))
    found = attitudes(contents, reading)
    for series in found:
        series.by_lines = True
    return found


def _is_cut(line: str, earlier: str, separator: str) -> bool:
    """Whether a last line lacks cells, or decimals, that the one before it of its kind had."""
    rows = [each.rstrip().rstrip(separator).split(separator) for each in (line, earlier)]
    now, before = ((len(cells), len(cells[-1].partition(".")[2])) for cells in rows)
    return now < before


def _numbers(cells: list[str], labels: list[str], modes: list[str]) -> list[float]:
    if len(cells) != len(labels):
        return [nan] * len(labels)
    numbers = []
    for label, cell in zip(labels, cells, strict=True):
        try:
            numbers.append(float(cell.replace(",", ".").replace("−", "-")))
        except ValueError:
            mode = cell.strip()[:40]
            if label == "Mode" and mode not in modes and len(modes) < _MOST_MODES:
                modes.append(mode)
            numbers.append(-1 - modes.index(mode) if label == "Mode" and mode in modes else nan)
    return numbers
