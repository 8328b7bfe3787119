"""What `ros2 topic echo` and `rostopic echo` print, saved to a file."""

import re
from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.ros.echo_yaml import EchoYamlParser, Message
from viewer.logs.readers.ros.frames import by_names, source_in
from viewer.logs.readers.structured.document import StructuredFile
from viewer.logs.readers.structured.records import Records, has_attitude, read_tables
from viewer.logs.readers.structured.vendors import ECHO, PX4_ECHO
from viewer.logs.vendors import Vendor
from viewer.tracks.loaded_track import LoadedTrack

_ITEM = re.compile(r"(transforms|poses)\.(\d+)\.(.+)")


def read(document: StructuredFile) -> list[LoadedTrack] | None:
    top = EchoYamlParser()
    names = {name for line in document.head.split("\n") for name in top.feed(line) or ()}
    names |= set(top.finish() or ())
    # Labelled lines look like YAML too, but have nothing nested.
    is_message = any(re.search(r"\.(?:[wx]|n(?:ano)?secs?|3)$", name) for name in names)
    is_ruled = "\n---" in document.head
    if not (is_message or (is_ruled and has_attitude(names))):
        return None
    is_ros = any("stamp" in name for name in names) or (is_ruled and is_message)
    records, path, parent = Records(), [], ""
    for message in _messages(document):
        parent = parent or str(message.get("header.frame_id", ""))
        if "poses.0.header.frame_id" in message:
            path = _items(message)  # A path is sent whole each time, so the last has it all.
        else:
            for each in _items(message) if "transforms.0.child_frame_id" in message else [message]:
                records.add(each)
    tables = (Records(path) if path else records).tables()

    def source(child: str, columns: dict[str, Array]) -> Vendor | None:
        if not is_ros:
            return None
        if "timestamp" in columns and columns.keys() & {"q.0", "gyro_rad.0"}:
            return PX4_ECHO
        return source_in(ECHO, by_names(parent, child, is_imu="angular_velocity.x" in columns))

    return read_tables(document, ((name, _filled(each)) for name, each in tables), source)


def _messages(document: StructuredFile) -> Iterator[Message]:
    messages, whole, last_key, last_line = EchoYamlParser(), 0, "", ""
    for _, line in document.lines():
        # Most of an Odometry's lines are its covariances, of which only the first means anything.
        if ":" in line or line.startswith("---"):
            last_key = line
        elif last_key.endswith("covariance:") and last_line is not last_key:
            continue
        last_line = line
        if message := messages.feed(line):
            whole += 1
            yield message
    # Without its `---` the last may end inside a number, so it counts only if it is alone.
    if (message := messages.finish()) and (not whole or _ends_cleanly(document)):
        yield message


def _ends_cleanly(document: StructuredFile) -> bool:
    with document.path.open("rb") as file:
        file.seek(-4, 2)
        return file.read().rstrip(b"\0").endswith((b"\n", b"\r"))


def _items(message: Message) -> list[Message]:
    items: dict[str, Message] = {}
    for name, value in message.items():
        if match := _ITEM.fullmatch(name):
            items.setdefault(match[2], {})[match[3]] = value
    return list(items.values())


def _filled(columns: dict[str, Array]) -> dict[str, Array]:
    """Without what the publisher left unset: stamps of zero, and an Imu's absent orientation."""
    stamps = [name for name in columns if "stamp." in name]
    unset = [] if any(np.nan_to_num(columns[name]).any() for name in stamps) else stamps
    tilts = any(np.nan_to_num(columns.get(f"orientation.{axis}", 0)).any() for axis in "xyz")
    is_raw = not tilts and np.any(columns.get("linear_acceleration.z", 0))
    if is_raw or np.all(columns.get("orientation_covariance.0", 0) == -1):
        unset += [name for name in columns if name.startswith("orientation.")]
    return {k: v for k, v in columns.items() if k not in unset and "covariance" not in k}
