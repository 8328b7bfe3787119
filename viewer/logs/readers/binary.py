"""Recognises a binary log by its first bytes, and hands it to the reader for its format.

A reader is imported only when a file needs it, because the readers' libraries are slow to load.
Each is a module with a function `read(path, progress)` that returns a list of `AttitudeSeries`.
"""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.errors import printable
from viewer.files.encoding import detect_wide_encoding
from viewer.logs.options import LogOptions
from viewer.logs.readers.binary_tracks import as_log_file
from viewer.logs.readers.binary_vendors import VENDORS
from viewer.logs.readers.mavlink.packets import find_packet_run
from viewer.logs.readers.progress import ReadProgress
from viewer.tracks.loaded_track import LogFile

__all__ = ["SUFFIXES", "VENDORS", "read"]

_HEAD_BYTES = 1 << 16
_ULOG_MAGIC = re.compile(rb"ULog\x01\x12\x35")
_BAG_MAGIC = re.compile(
    rb"#ROS(BAG|RECORD) V|\x89MCAP|SQLite format 3\0|\x28\xb5\x2f\xfd|rosbag2_bagfile_information:"
)
_FMT_MESSAGE = re.compile(rb"\xa3\x95\x80..\w[\w\0]{3}[A-Za-z]", re.DOTALL)
_FMT_LINE = re.compile(rb'(?:^|[\r\n])\W{0,3}FMT"? *[,;\t][ "]*\d+"? *[,;\t][ "]*\d+"? *[,;\t]')
_BAG_READER = "ros.bag"


class _BinaryFormat(NamedTuple):
    """How to recognise one format, and which module reads it."""

    module: str
    matches: Callable[[bytes], object]
    """Given the first bytes of a file, returns something true if it is in this format."""
    extensions: tuple[str, ...]
    """An unrecognised binary file with one of these goes to this reader, which says why not."""


def _has_fmt_line(head: bytes) -> bool:
    """Return True if the text has one of ArduPilot's FMT lines, which define its messages."""
    # Without its zero bytes, UTF-16 looks like any other text.
    return bool(_FMT_LINE.search(head.replace(b"\0", b"")))


_FORMATS = (
    _BinaryFormat("px4.ulog", _ULOG_MAGIC.match, (".ulg", ".ulog")),
    _BinaryFormat(_BAG_READER, _BAG_MAGIC.match, (".bag", ".db3", ".mcap")),
    _BinaryFormat("ardupilot.dataflash", _FMT_MESSAGE.search, (".px4log",)),
    _BinaryFormat("mavlink.tlog", find_packet_run, (".tlog", ".rlog")),
    _BinaryFormat("ardupilot.dataflash_text", _has_fmt_line, ()),
)
SUFFIXES = (
    ".bin",
    ".zstd",
    ".active",
    *(extension for log_format in _FORMATS for extension in log_format.extensions),
)


def read(path: Path, options: LogOptions, report: Callable[[float], None]) -> LogFile | None:
    """Return the tracks of a flight log or a ROS bag, or None if `path` is neither.

    `report` is called with the fraction that has been read, from 0 to 1.
    """
    module = _BAG_READER if path.is_dir() else find_reader(path)
    if not module:
        return None
    progress = ReadProgress(report)
    with np.errstate(all="ignore"):  # A damaged file holds NaN, infinities and huge numbers.
        attitudes = import_module(f"{__package__}.{module}").read(path, progress)
        if not attitudes:
            return None
        name = printable(path.name or path.resolve().name)
        return as_log_file(name, attitudes, options, progress.all_warnings())


def find_reader(path: Path) -> str | None:
    """Return the module that reads this file, chosen by content or else by extension."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for log_format in _FORMATS:
        if log_format.matches(head):
            return log_format.module
    is_binary = b"\0" in head and not detect_wide_encoding(head)
    if is_binary:
        for log_format in _FORMATS:
            if path.suffix.lower() in log_format.extensions:
                return log_format.module
    return None
