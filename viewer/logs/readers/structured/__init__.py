"""Recognises the logs that have a structure of their own, rather than being a single table.

Each format is recognised by its first few kilobytes, and its reader is imported only then. A reader
is a module with a function `read(document)` that returns a list of tracks, or None if the file
turns out to be something else.
"""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from viewer.logs.options import LogOptions, refuse_line_settings
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import VENDORS
from viewer.logs.readers.unsupported import UnsupportedFormat
from viewer.tracks.loaded_track import LogFile

__all__ = ["SUFFIXES", "VENDORS", "read"]

SUFFIXES = (
    ".json", ".jsonl", ".ndjson", ".bvh", ".a", ".aem", ".sto", ".mot", ".xml", ".yaml",
    ".yml", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods",
)  # fmt: skip

_NUMBER = r"[-+−]?[\d.,]{1,40}(?:e[-+]?\d+)?[ \t]+"

# Each reader's module, and a pattern that is found near the top of its files. Tried in order.
_READERS = (
    ("structured.workbook", r"\A(?:PK\x03\x04|ÐÏ\x11à)"),  # A zip archive, or an old Office file.
    ("structured.bvh", r"^[ \t]*HIERARCHY\s+ROOT\b"),
    ("structured.stk", r"^[ \t]*(?:stk\.v\.\d|BEGIN[ \t]+Attitude\b)"),
    ("structured.aem", r"^[ \t]*CCSDS_AEM_VERS\b|id *= *.CCSDS_AEM_VERS"),
    ("structured.opensim", r"^[ \t\"]*(?:DataType[ \t]*=[ \t]*Quaternion|endheader\b)"),
    (
        "structured.colmap",
        r"^#[ \t]*(?:Image list with two lines|IMAGE_ID, *QW, *QX, *QY, *QZ, *TX)",
    ),
    (  # With its comments removed: an id, seven numbers, a camera's id and an image's name.
        "structured.colmap",
        rf"\A\s*\d+ (?:{_NUMBER}){{7}}\d+ .{{1,500}}\.(?:jpe?g|png|tiff?|bmp|exr)[ \t]*$",
    ),
    ("structured.colmap_binary", r"(?s)\A.{3}\0{5}.{3}\0"),  # A small 64-bit count, then an id.
    ("structured.json_log", r'\A(?:\s*(?:#|//|```).*\n){0,50}\s*(?:\[\s*[\[{]|\{\s*")'),
    ("structured.json_log", r'^\{".*\},?[ \t]*$'),  # JSON lines, under a greeting or half a line.
    ("ros.tf_echo", r"^- Rotation: in Quaternion"),
    (
        "ros.topic_echo",
        r"^[ -]{0,99}(?:w: .*|q:(?: \[.*| *)|(?:nanosec|nsecs): .*)$|\bw: \S{1,30}\}|^--- *$",
    ),
)

_SELECT_LINES = ("structured.workbook", "structured.json_log")
"""The readers that see to a header row and a line filter themselves."""

# Related files that would be misread as tables: the pattern for each, and the error to give.
_UNSUPPORTED = (
    (
        r"^# *(?:3D point list with one|(?:Camera|Frame) list with one|Rig calib list with one)",
        "this is part of a COLMAP model. Open the images.txt beside it, which holds the poses.",
    ),
    (
        r"^[ \t]*CCSDS_[A-Z]{3}_VERS\b|id *= *.CCSDS_[A-Z]{3}_VERS",
        "this CCSDS message is not an attitude ephemeris (AEM), the only kind that is read.",
    ),
)


def readers_for(document: StructuredFile) -> list[str]:
    """Return the modules that may read a file, in the order in which to try them.

    With columns and also a header row or a line filter, the user has described a plain table.
    """
    is_table = document.options.selects_lines and document.options.columns
    return [
        module
        for module, pattern in _READERS
        if (module in _SELECT_LINES or not is_table)
        and re.search(pattern, document.head, re.IGNORECASE | re.MULTILINE)
    ]


def read(path: Path, options: LogOptions, report: Callable[[float], None]) -> LogFile | None:
    """Return the tracks of a structured log, or None if the file is in none of these formats.

    `report` is called with the fraction that has been read, from 0 to 1.
    """
    document = StructuredFile(path, options, report)
    for module in readers_for(document):
        if tracks := import_module(f"viewer.logs.readers.{module}").read(document):
            if module not in _SELECT_LINES:
                refuse_line_settings(options, f"in the format of {tracks[0].format_name}")
            return LogFile(tuple(tracks))
    for pattern, reason in _UNSUPPORTED:
        if re.search(pattern, document.head, re.MULTILINE):
            raise UnsupportedFormat(reason)
    return None
