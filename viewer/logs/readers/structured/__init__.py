"""Logs that have a structure of their own, and are no single table.

Each is known by its first few kilobytes, and its reader is imported only when it is met.
"""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from viewer.errors import FileError
from viewer.logs.options import LogOptions
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.vendors import VENDORS
from viewer.tracks.loaded_track import LogFile

__all__ = ["SUFFIXES", "VENDORS", "read"]

SUFFIXES = (
    ".json", ".jsonl", ".ndjson", ".bvh", ".a", ".aem", ".sto", ".mot", ".xml", ".yaml",
    ".yml", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods",
)  # fmt: skip

_NUMBER = r"[-+−]?[\d.,]{1,40}(?:e[-+]?\d+)?[ \t]+"

# A module, and what is found at the top of its files. Its `read` may still answer None.
_READERS = (
    ("structured.workbook", r"\A(?:PK\x03\x04|ÐÏ\x11à)"),
    ("structured.bvh", r"^[ \t]*HIERARCHY\s+ROOT\b"),
    ("structured.stk", r"^[ \t]*(?:stk\.v\.\d|BEGIN[ \t]+Attitude\b)"),
    ("structured.aem", r"^[ \t]*CCSDS_AEM_VERS\b|id *= *.CCSDS_AEM_VERS"),
    ("structured.opensim", r"^[ \t\"]*(?:DataType[ \t]*=[ \t]*Quaternion|endheader\b)"),
    (
        "structured.colmap",
        r"^#[ \t]*(?:Image list with two lines|IMAGE_ID, *QW, *QX, *QY, *QZ, *TX)",
    ),
    (
        "structured.colmap",
        rf"\A\s*\d+ (?:{_NUMBER}){{7}}\d+ .{{1,500}}\.(?:jpe?g|png|tiff?|bmp|exr)[ \t]*$",
    ),
    ("structured.colmap_binary", r"(?s)\A.{3}\0{5}.{3}\0"),
    ("structured.json_log", r'\A(?:\s*(?:#|//|```).*\n){0,50}\s*(?:\[\s*[\[{]|\{\s*")'),
    ("ros.tf_echo", r"^- Rotation: in Quaternion"),
    (
        "ros.topic_echo",
        r"^[ -]{0,99}(?:w: .*|q:(?: \[.*| *)|(?:nanosec|nsecs): .*)$|\bw: \S{1,30}\}|^--- *$",
    ),
)

# Their neighbours, which would be misread as tables, and what to say of each.
_REFUSED = (
    (
        r"^# *(?:3D point list with one|(?:Camera|Frame) list with one|Rig calib list with one)",
        "this is part of a COLMAP model. Open the images.txt beside it, which holds the poses.",
    ),
    (
        r"^[ \t]*CCSDS_[A-Z]{3}_VERS\b|id *= *.CCSDS_[A-Z]{3}_VERS",
        "this CCSDS message is not an attitude ephemeris (AEM), the only kind that is read.",
    ),
)


def read(path: Path, options: LogOptions, report: Callable[[float], None]) -> LogFile | None:
    """None if it is none of these formats."""
    document = StructuredFile(path, options, report)
    for module, sign in _READERS:
        found = re.search(sign, document.head, re.IGNORECASE | re.MULTILINE)
        if found and (logs := import_module(f"viewer.logs.readers.{module}").read(document)):
            return LogFile(tuple(logs))
    for sign, reason in _REFUSED:
        if re.search(sign, document.head, re.MULTILINE):
            raise FileError(reason)
    return None
