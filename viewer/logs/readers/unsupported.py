"""Files that are no text log, and what is true to say of each."""

import re

from viewer.errors import FileError

# How each begins, and what it is.
_KNOWN = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook or an archive. Save or unpack it as CSV."),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!", "an archive. Unpack it."),
    (rb"H Product:Blackbox", "a Blackbox log, still packed. blackbox_decode makes CSV of it."),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file. Export its table as CSV."),
    (rb"\x89HDF", "an HDF5 file. Export its table as CSV."),
    (rb"\x93NUMPY", "a NumPy array. Save it as CSV."),
    (rb"PAR1\x15", "a Parquet file. Export it as CSV."),
    (rb"SQLite format 3", "a database, and no ROS bag. Export its table as CSV."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture, not a log."),
    (rb"%PDF-", "a PDF document, not a log."),
    (rb"ply\r?\nformat ", "a model, not a log. It opens if its name ends in .ply."),
    (rb"(#.*\n)*VERSION .*\nFIELDS |# \.PCD|LASF\0", "a point cloud, not a log."),
)
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x1a\x1c-\x1f]")


def refuse_known(head: bytes) -> None:
    for sign, what in _KNOWN:
        if re.match(sign, head[:2000]):
            raise FileError(f"this is {what}")


def refuse_binary(head: bytes) -> None:
    """A card that lost power pads a text with zeros, and a serial line begins in noise."""
    text = re.sub(rb"\0{32,}", b"", head)
    if len(_CONTROL.findall(text)) > len(text) / 25 or (head and not text):
        raise FileError(
            "this is not a text log, nor a ULog, an ArduPilot log, a MAVLink log or a ROS bag. "
            "Export it as CSV."
        )
