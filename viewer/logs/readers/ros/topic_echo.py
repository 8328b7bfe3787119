"""Reads the saved output of `ros2 topic echo` and `rostopic echo`."""

import os
import re
from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.ros import orientation
from viewer.logs.readers.ros.echo_yaml import EchoYamlParser, FlatMessage
from viewer.logs.readers.ros.frames import frame_from_names, vendor_with_frame
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.records import RecordColumns, Records, has_attitude, read_tables
from viewer.logs.readers.structured.vendors import ECHO, PX4_ECHO
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack

# The last part of a nested vector, quaternion, stamp or list of four.
_NESTED_FIELD = re.compile(r"\.(?:[wx]|n(?:ano)?secs?|3)$")
_LIST_ITEM = re.compile(r"(?:transforms|poses)\.(?P<index>\d+)\.(?P<path>.+)")


def read(document: StructuredFile) -> list[LoadedTrack] | None:
    """Return the tracks in a file of YAML messages, or None if the file is something else."""
    names = _field_names_in_head(document)
    # Labelled lines look like YAML too, but have nothing nested.
    is_nested = any(_NESTED_FIELD.search(name) for name in names)
    has_separators = "\n---" in document.head
    if not (is_nested or (has_separators and has_attitude(names))):
        return None
    is_ros = any("stamp" in name for name in names) or (has_separators and is_nested)
    records, parent = _collect_records(document)

    def find_vendor(child: str, columns: dict[str, Array]) -> Vendor | None:
        if not is_ros:
            return None
        if "timestamp" in columns and ("q.0" in columns or "gyro_rad.0" in columns):
            return PX4_ECHO
        frame = frame_from_names(parent, child, is_imu="angular_velocity.x" in columns)
        return vendor_with_frame(ECHO, frame)

    tables = ((name, _drop_unset_columns(table)) for name, table in records.tables())
    return read_tables(document, tables, find_vendor)


def _field_names_in_head(document: StructuredFile) -> set[str]:
    """Return the dotted paths of the values in the file's first few kilobytes."""
    parser = EchoYamlParser()
    names: set[str] = set()
    for line in document.head.split("\n"):
        names.update(parser.feed(line) or ())
    names.update(parser.finish() or ())
    return names


def _collect_records(document: StructuredFile) -> tuple[RecordColumns, str]:
    """Return a record for each message, tf transform or pose of a Path, and the first frame_id."""
    records = RecordColumns()
    path_poses = []
    parent = ""
    for message in _read_messages(document):
        parent = parent or str(message.get("header.frame_id", ""))
        if "poses.0.header.frame_id" in message:
            path_poses = _split_list(message)  # A Path is sent whole, so the last one has it all.
        elif "transforms.0.child_frame_id" in message:
            for transform in _split_list(message):
                records.add(transform)
        else:
            records.add(message)
    if path_poses:
        records = RecordColumns(path_poses)
    return records, parent


def _read_messages(document: StructuredFile) -> Iterator[FlatMessage]:
    """Yield each message in the file, with only the first number of each covariance."""
    parser = EchoYamlParser()
    message_count = 0
    in_covariance = False
    lines_since_key = 0
    for _, line in document.lines():
        # Most of an Odometry's lines are covariances, so skipping them saves most of the time.
        if ":" in line or line.startswith("---"):
            in_covariance = line.endswith("covariance:")
            lines_since_key = 0
        else:
            lines_since_key += 1
            if in_covariance and lines_since_key > 1:
                continue
        if message := parser.feed(line):
            message_count += 1
            yield message
    # Without its `---`, the last message may have been truncated inside a number.
    message = parser.finish()
    if message and (message_count == 0 or _ends_with_newline(document)):
        yield message


def _ends_with_newline(document: StructuredFile) -> bool:
    """Return True if the file's last line is complete, in any encoding."""
    with document.path.open("rb") as file:
        file.seek(-4, os.SEEK_END)
        return file.read().rstrip(b"\0").endswith((b"\n", b"\r"))


def _split_list(message: FlatMessage) -> list[FlatMessage]:
    """Return each item of a message's `transforms` or `poses` as a message of its own."""
    items: dict[str, FlatMessage] = {}
    for name, value in message.items():
        if match := _LIST_ITEM.fullmatch(name):
            items.setdefault(match["index"], {})[match["path"]] = value
    return list(items.values())


def _drop_unset_columns(records: Records) -> Records:
    """Return the records without covariances, stamps that are all zero or an absent orientation."""
    columns = records.numbers
    dropped = {name for name in columns if "covariance" in name}
    stamps = [name for name in columns if "stamp." in name]
    if not any(np.nan_to_num(columns[name]).any() for name in stamps):
        dropped.update(stamps)
    if orientation.lacks_orientation(columns):
        dropped.update(name for name in columns if name.startswith("orientation."))
    kept = {name: column for name, column in columns.items() if name not in dropped}
    return Records(kept, records.texts)
