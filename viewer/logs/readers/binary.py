"""Binary logs, known by their first bytes. A reader is imported only when its file is met."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import numpy as np

from viewer.errors import printable
from viewer.files.encoding import wide_encoding
from viewer.logs.options import LogOptions
from viewer.logs.readers.binary_tracks import as_recording
from viewer.logs.readers.binary_vendors import VENDORS
from viewer.logs.readers.mavlink.packets import first_run
from viewer.logs.readers.progress import ReadProgress
from viewer.tracks.loaded_track import LogFile

__all__ = ["SUFFIXES", "VENDORS", "read"]

_HEAD = 1 << 16
_TEXT_FORMAT = re.compile(rb'(?:^|[\r\n])\W{0,3}FMT"? *[,;\t][ "]*\d+"? *[,;\t][ "]*\d+"? *[,;\t]')

# The reader, how its files begin, and the endings by which it is asked to explain any other.
_READERS: tuple[tuple[str, Callable[[bytes], object], tuple[str, ...]], ...] = (
    ("px4.ulog", re.compile(rb"ULog\x01\x12\x35").match, (".ulg", ".ulog")),
    (
        "ros.bag",
        re.compile(
            rb"#ROS(BAG|RECORD) V|\x89MCAP|SQLite format 3\0|\x28\xb5\x2f\xfd"
            rb"|rosbag2_bagfile_information:"
        ).match,
        (".bag", ".db3", ".mcap"),
    ),
    (
        "ardupilot.dataflash",
        re.compile(rb"\xa3\x95\x80..\w[\w\0]{3}[A-Za-z]", re.DOTALL).search,
        (".px4log",),
    ),
    ("mavlink.tlog", first_run, (".tlog", ".rlog")),
    # Without its zero bytes, UTF-16 looks like any other text.
    ("ardupilot.dataflash_text", lambda head: _TEXT_FORMAT.search(head.replace(b"\0", b"")), ()),
)
SUFFIXES = (".bin", ".zstd", ".active", *(each for row in _READERS for each in row[2]))


def read(path: Path, options: LogOptions, report: Callable[[float], None]) -> LogFile | None:
    """None if it is none of these formats."""
    if not (reader := "ros.bag" if path.is_dir() else _reader(path)):
        return None
    reading = ReadProgress(report)
    with np.errstate(all="ignore"):  # Damage makes numbers of every kind.
        if not (found := import_module(f"{__package__}.{reader}").read(path, reading)):
            return None
        return as_recording(
            printable(path.name or path.resolve().name), found, options, reading.notices
        )


def _reader(path: Path) -> str | None:
    with path.open("rb") as file:
        head = file.read(_HEAD)
    by_content = [reader for reader, begins, _ in _READERS if begins(head)]
    by_ending = [reader for reader, _, endings in _READERS if path.suffix.lower() in endings]
    return next(iter(by_content + by_ending * _is_binary(head)), None)


def _is_binary(head: bytes) -> bool:
    return b"\0" in head and not wide_encoding(head)
