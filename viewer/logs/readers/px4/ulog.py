"""Reads a PX4 ULog, through pyulog."""

from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import pyulog.core

from viewer.errors import FileError, printable
from viewer.logs.readers.autopilot import WITH_SENSORS
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns, nothing
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.readers.px4 import topics as topics_px4

# pyulog prints its warnings, which would land in the middle of --json. Redirecting stdout
# would silence the other threads too.
pyulog.core.print = lambda *args, **keywords: None


def read(path: Path, reading: ReadProgress) -> list[AttitudeSeries]:
    with path.open("rb") as file:
        if file.read(7) != pyulog.ULog.HEADER_BYTES:
            raise FileError("this is not a PX4 ULog: it does not begin like one")
        try:
            header = pyulog.ULog(_Watched(file, reading), parse_header_only=True)
            _check_sizes(header.message_formats)
            topics = topics_px4.TOPICS + [topics_px4.RAW.message] * (
                path.stat().st_size <= WITH_SENSORS
            )
            parsed = pyulog.ULog(watched := _Watched(file, reading), topics)
        except Exception as error:  # pyulog meets damage with errors of every type.
            if reading.reporting or isinstance(error, MemoryError):
                raise
            raise FileError(f"the ULog is damaged: {printable(str(error)[:80])}") from error
        reading.damaged = parsed.file_corruption or bool(file.read(1))
        reading.cut = watched.ran_out

    messages = {
        (data.name, data.multi_id): MessageColumns(data.data, "timestamp", 10**6)
        for data in parsed.data_list
        if "timestamp" in data.data
    }
    for key, message in messages.items():
        # A topic that is not published yet is logged once, with every byte zero.
        if (stamped := message.fields["timestamp"] > 0).any() and message.seconds[stamped][0] > 1:
            messages[key] = message if stamped.all() else message.only(stamped)
    if not (found := topics_px4.attitudes(messages, parsed.initial_parameters)):
        raise nothing("the ULog holds no vehicle_attitude samples", reading.notices)
    return found


class _Watched:
    """Reports progress, and stops a search for sound data that goes round in circles."""

    def __init__(self, file: BinaryIO, reading: ReadProgress) -> None:
        self._file, self._reading, self._reads = file, reading, 0
        self._size = file.seek(0, 2)
        self.seek, self.tell, self.ran_out = file.seek, file.tell, False
        file.seek(0)

    def read(self, size: int) -> bytes:
        self._reads += 1
        if not self._reads % 4096:
            if self._reads > 4 * self._size:
                raise RuntimeError("it cannot be read to its end")
            self._reading.reached(self.tell() / self._size)
        data = self._file.read(size)
        # The file may end only where the three bytes that begin a message are due.
        self.ran_out = len(data) < size and bool(data or size != 3)
        return data

    def close(self) -> None:
        """It is read twice."""


def _check_sizes(formats: dict[str, Any]) -> None:
    """pyulog makes an object for each field of each nested array, however many that is."""

    @cache
    def fields(name: str) -> int:
        members = formats[name].fields if name in formats else ()
        return sum(max(count, 1) * fields(kind) for kind, count, _ in members) or 1

    if any(fields(name) > 65_535 for name in formats):
        raise ValueError("a message is larger than the format allows")
