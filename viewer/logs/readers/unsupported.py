"""Recognises files that are no text log, and says what each is and how to convert it."""

import re

from viewer.errors import FileError


class UnsupportedFormat(FileError):
    """The file is known to hold recorded data, in a format that has to be converted first."""


# A C3D file's first byte is the number of the 512-byte block that holds its parameters, and the
# fourth byte of that block is a processor type, from 84 to 86.
_C3D = b"|".join(rb"\x%02xP.{%d}[TUV]" % (block, 512 * block - 511) for block in range(2, 9))
# WitMotion's packets begin with 0x55 and a type. They have 11 bytes on a wire, and over Bluetooth
# 20, or 28 with the time. A capture may start inside one. The zero byte rules out a text.
_WITMOTION = rb"(?=.{0,200}\0).{0,27}?(?:(?:\x55[\x50-\x5a].{9}){6}|(?:\x55\x61.{18}(?:.{8})?){4})"

# The pattern with which each format begins, and what to say of it.
_DATA_FORMATS = (
    (
        rb"[\0\xff]*H Product:Blackbox",
        "a Betaflight or INAV Blackbox log. Convert it to CSV with blackbox_decode, or export "
        "CSV from Blackbox Explorer.",
    ),
    (
        _C3D,
        "a C3D motion capture file. Export its rigid bodies or segments as CSV, TSV or BVH from "
        "the program that recorded it.",
    ),
    (
        rb"\xbc[\x01\x02]\0.\0",  # A magic byte, the version, and the number of event types.
        "a Crazyflie uSD deck log. Decode it with tools/usdlog/cfusdlog.py from "
        "crazyflie-firmware, and save its columns as CSV.",
    ),
    (
        _WITMOTION,
        "a WitMotion binary recording. Play it back in WitMotion's PC program, and record that "
        "as text or CSV.",
    ),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file. Export its table as CSV."),
    (rb"\x89HDF", "an HDF5 file. Export its table as CSV."),
    (rb"\x93NUMPY", "a NumPy array. Save it as CSV."),
    (rb"PAR1\x15", "a Parquet file. Export it as CSV."),
    (rb"SQLite format 3", "a database, not a ROS bag. Export its table as CSV."),
)
_OTHER_FORMATS = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook or an archive. Save or unpack it as CSV."),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!", "an archive. Unpack it."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture, not a log."),
    (rb"%PDF-", "a PDF document, not a log."),
    (rb"ply\r?\nformat ", "a model, not a log. It opens if its name ends in .ply."),
    (rb"(#.*\n)*VERSION .*\nFIELDS |# \.PCD|LASF\0", "a point cloud, not a log."),
)
_SIGNATURE_BYTES = 4096
_CONTROL_BYTES = bytes(set(range(32)) - set(b"\t\n\v\f\r\x1b"))  # Apart from spacing and Escape.
_MAX_SHARE_OF_CONTROL_BYTES = 0.04  # Random bytes have a tenth.


def refuse_known(head: bytes) -> None:
    """Raise FileError if a file that starts with `head` is in a format that is not read."""
    head = head[:_SIGNATURE_BYTES]
    for signature, description in _DATA_FORMATS:
        if re.match(signature, head, re.DOTALL):
            raise UnsupportedFormat(f"this is {description}")
    for signature, description in _OTHER_FORMATS:
        if re.match(signature, head):
            raise FileError(f"this is {description}")


def refuse_binary(head: bytes) -> None:
    """Raise FileError if a file that starts with `head` is not text.

    Some other bytes are allowed: a card that lost power pads a text with zeros, and a serial line
    begins in noise.
    """
    text = re.sub(rb"\0{32,}", b"", head) if b"\0" in head else head
    control_count = len(text) - len(text.translate(None, _CONTROL_BYTES))
    if control_count > _MAX_SHARE_OF_CONTROL_BYTES * len(text) or (head and not text):
        raise FileError(
            "this is not a text log, nor a ULog, an ArduPilot log, a MAVLink log or a ROS bag. "
            "Export it as CSV."
        )
