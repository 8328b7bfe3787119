"""Reads ArduPilot's binary log, a block at a time. FMT messages in it define all the others.

pymavlink's own reader maps the whole file, holds an index of every message, and prints.
"""

from array import array
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pymavlink.DFReader import FORMAT_TO_STRUCT

from viewer.logs.readers.ardupilot.messages import DataflashContents, attitudes
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.progress import BLOCK, ReadProgress

_MARK, _FMT, _FMT_LENGTH, _LONGEST = b"\xa3\x95", 128, 89, 260
_WORDS = ("MSG", "VER", "PARM")
_PADDING = 528  # A flash chip's last page is filled up with whatever there was.


@dataclass
class _Kind:
    name: str
    layout: np.dtype[np.void]
    scales: dict[str, float | None]
    """Of each field that is a number."""
    rows: bytearray = field(default_factory=bytearray)
    order: "array[int]" = field(default_factory=lambda: array("q"))

    def message(self) -> MessageColumns:
        table = np.frombuffer(self.rows, self.layout)
        fields = {name: table[name] * by if by else table[name] for name, by in self.scales.items()}
        return MessageColumns(fields, order=np.array(self.order))

    def is_blanked(self, row: bytes) -> bool:
        """Whether filler begins before its angles end, so that it was only half written."""
        yaw = self.layout.fields.get("Yaw") if self.layout.fields else None
        end = yaw[1] + yaw[0].itemsize if yaw else len(row)
        return set(row[end - 1 :]) in ({0}, {255})


def read(path: Path, reading: ReadProgress) -> list[AttitudeSeries]:
    size = path.stat().st_size
    scan = _Scan(DataflashContents(size), reading)
    with path.open("rb") as file:
        data = b""
        while more := file.read(BLOCK):
            data = scan.take(data + more, last=False)
            reading.reached(file.tell() / size)
        scan.take(data, last=True)
    reading.cut = scan.whole < size and (scan.interrupted or size - scan.whole > _PADDING)
    for kind in sorted(scan.kinds.values(), key=lambda kind: len(kind.order)):
        scan.contents.tables[kind.name] = kind.message()
    return attitudes(scan.contents, reading)


class _Scan:
    def __init__(self, contents: DataflashContents, reading: ReadProgress) -> None:
        self.contents, self.kinds = contents, dict[bytes, _Kind]()
        self.whole, self.interrupted = 0, False
        self._reading, self._passed = reading, 0
        self._lengths = [0] * 256
        self._lengths[_FMT] = _FMT_LENGTH
        self._wanted: dict[int, _Kind | None] = {_FMT: None}

    def take(self, data: bytes, last: bool) -> bytes:
        """Returns what must wait for more."""
        lengths, wanted, passed, whole = self._lengths, self._wanted, self._passed, self.whole
        size, at = len(data), 0
        limit = size if last else size - _LONGEST
        data += bytes(_LONGEST)
        while at < limit:
            if data[at] != 0xA3 or data[at + 1] != 0x95 or not lengths[data[at + 2]]:
                self.interrupted |= (
                    last and passed + at == whole and size - at < 3 and data[at] == 0xA3
                )
                at = found if (found := data.find(_MARK, at + 1, limit + 1)) >= 0 else limit
                continue
            number = data[at + 2]
            end = at + lengths[number]
            if (data[end] != 0xA3 or data[end + 1] != 0x95) and end != size:
                kind, row = wanted.get(number), data[at + 3 : end]
                followed = end + 1 == size and data[end] == 0xA3
                if end > size or (
                    not followed and (_MARK in row or (kind and kind.is_blanked(row)))
                ):
                    at, self.interrupted = at + 1, True
                    continue
            if passed + at != whole and whole:
                self._reading.damaged, self.interrupted = True, False
            if number in wanted:
                self._keep(number, data[at + 3 : end], passed + at)
            at, whole = end, passed + end
        self._passed, self.whole = passed + at, whole
        return data[at:size]

    def _keep(self, number: int, row: bytes, place: int) -> None:
        if kind := self._wanted[number]:
            kind.rows += row
            kind.order.append(place)
        elif number == _FMT:
            self._define(row)
        elif not self.contents.firmware:
            self.contents.hear(row.decode("latin-1"))

    def _define(self, row: bytes) -> None:
        number, length = row[:2]
        name, codes, labels = (
            part.partition(b"\0")[0].decode("latin-1") for part in (row[2:6], row[6:22], row[22:])
        )
        if number == _FMT or length < 3:
            return
        self._lengths[number] = length
        self._wanted.pop(number, None)
        self.contents.defined.add(name)
        if name in _WORDS:
            self._wanted[number] = None
        elif self.contents.wants(name):
            kind = self.kinds.get(row) or _kind(name, codes, labels.split(","))
            if kind and kind.layout.itemsize == length - 3:
                self._wanted[number] = self.kinds[row] = kind
            else:
                self._reading.damaged = True


def _kind(name: str, codes: str, labels: list[str]) -> _Kind | None:
    if not codes or not set(codes) <= FORMAT_TO_STRUCT.keys():
        return None
    # A long list of labels is cut off at 64 letters.
    labels = (labels + [f"field {i + 1}" for i in range(len(labels), len(codes))])[: len(codes)]
    if len(set(labels)) < len(labels) or not all(labels):
        return None
    parts = {label: FORMAT_TO_STRUCT[code] for label, code in zip(labels, codes, strict=True)}
    numbers = {label: part[1] for label, part in parts.items() if part[2] is not str}
    types = [
        f"<{part[0]}" if label in numbers else f"S{part[0][:-1]}" for label, part in parts.items()
    ]
    return _Kind(name, np.dtype({"names": labels, "formats": types}), numbers)
