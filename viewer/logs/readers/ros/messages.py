"""The kinds of ROS message that are read, as a table, and the numbers gathered from them."""

import io
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from viewer.logs.readers.messages import MessageColumns
from viewer.logs.readers.ros.byte_stream import LARGEST, ZSTD, ByteStream, DecompressedStream, Topic

STAMP, RECEIVED = "header.stamp", "received"
_MOST_KEYS = 5000


@dataclass(frozen=True)
class MessageType:
    """Where in a message each thing is."""

    rotation: str | None = None
    position: str | None = None
    rank: int = 0
    """The lowest makes the best main track."""
    others: tuple[str, ...] = ()

    @cached_property
    def attitude(self) -> tuple[str, ...]:
        return _parts(self.rotation, "wxyz")

    @cached_property
    def place(self) -> tuple[str, ...]:
        return _parts(self.position, "xyz")

    @cached_property
    def fields(self) -> tuple[str, ...]:
        return self.place + _parts(self.rotation, "xyzw") + self.others

    @cached_property
    def numbers(self) -> Callable[[Any], tuple[float, ...]]:
        return attrgetter(*self.fields)


def _parts(path: str | None, letters: str) -> tuple[str, ...]:
    return () if path is None else tuple(f"{path}.{letter}".lstrip(".") for letter in letters)


GYRO, ACCEL = _parts("angular_velocity", "xyz"), _parts("linear_acceleration", "xyz")
IMU = MessageType("orientation", rank=2, others=GYRO + ACCEL)
MAGNETOMETER = MessageType(others=_parts("magnetic_field", "xyz"))
FIX = MessageType(others=("latitude", "longitude", "altitude", "status.status"))
TF = MessageType("transform.rotation", "transform.translation", 4)
_KINDS = {
    "nav_msgs/msg/Odometry": MessageType("pose.pose.orientation", "pose.pose.position", 0),
    "geometry_msgs/msg/PoseStamped": MessageType("pose.orientation", "pose.position", 1),
    "geometry_msgs/msg/PoseWithCovarianceStamped": MessageType(
        "pose.pose.orientation", "pose.pose.position", 1
    ),
    "geometry_msgs/msg/PoseWithCovariance": MessageType("pose.orientation", "pose.position", 1),
    "geometry_msgs/msg/Pose": MessageType("orientation", "position", 1),
    "geometry_msgs/msg/TransformStamped": MessageType(
        "transform.rotation", "transform.translation", 1
    ),
    "geometry_msgs/msg/Transform": MessageType("rotation", "translation", 1),
    "geometry_msgs/msg/QuaternionStamped": MessageType("quaternion", rank=3),
    "geometry_msgs/msg/Quaternion": MessageType("", rank=3),
    "sensor_msgs/msg/Imu": IMU,
    "sensor_msgs/msg/MagneticField": MAGNETOMETER,
    "sensor_msgs/msg/NavSatFix": FIX,
    "tf2_msgs/msg/TFMessage": TF,
    "tf/msg/tfMessage": TF,
}


@dataclass(eq=False)
class TopicSamples:
    """Those of one topic, or of one tf frame in one parent."""

    topic: str
    kind: MessageType
    parent: str
    child: str
    values: "array[float]" = field(default_factory=lambda: array("d"))

    @cached_property
    def message(self) -> MessageColumns:
        """Timed by the headers' stamps, unless those stand still."""
        rows = np.frombuffer(self.values).reshape(-1, 2 + len(self.kind.fields))
        message = MessageColumns(
            dict(zip((RECEIVED, STAMP, *self.kind.fields), rows.T, strict=True))
        )
        if (np.diff(rows[:, 0]) < 0).any():
            message = message.only(np.argsort(rows[:, 0], kind="stable"))
        stamps = message.fields[STAMP]
        stamped = stamps.any() and (len(stamps) == 1 or np.mean(np.diff(stamps) != 0) > 0.1)
        message.clock, message.ticks = STAMP if stamped else RECEIVED, 10**9
        if stamped and np.median(stamps) > 1e15:
            message.fields[STAMP] = np.where(stamps == 0, np.nan, stamps)
        # Messages overtake each other. A longer step back is a clock that began again.
        steps = np.diff(message.seconds)
        if (steps < 0).any() and np.nanmin(steps) > -1:
            message = message.only(np.argsort(message.seconds, kind="stable"))
        return message


class MessageCollector:
    def __init__(self) -> None:
        self.samples: dict[tuple[str, str, str], TopicSamples] = {}
        self.others: set[str] = set()
        """Every topic, with its type."""
        self.unreadable = 0

    def wants(self, topic: Topic) -> bool:
        known = topic.encoding in ("ros1", "cdr")
        kind = topic.type.rpartition("/")[2] if known else f"as {topic.encoding}"
        if len(self.others) < _MOST_KEYS:
            self.others.add(f"{topic.name[:50]} ({kind[:30]})")
        return known and topic.type in _KINDS

    def add(self, topic: Topic, nanoseconds: int, data: bytes) -> None:
        kind = _KINDS[topic.type]
        try:
            if topic.encoding == "cdr" and data.startswith(ZSTD):
                packed = ByteStream(io.BytesIO(data), len(data))
                data = DecompressedStream(packed, "zstd", lambda: None).read(LARGEST)
            whole = _decoder(topic.encoding)(data, topic.type)
        except Exception:  # The decoders meet damage with errors of every type.
            self.unreadable += 1
            return
        for each in whole.transforms if kind is TF else (whole,):
            header = getattr(each, "header", None)
            parent = header.frame_id.strip("/") if header else ""
            child = getattr(each, "child_frame_id", "").strip("/")
            key = (topic.name, parent if kind is TF else topic.type, child)
            if not (samples := self.samples.get(key)):
                if len(self.samples) == _MOST_KEYS:
                    continue
                samples = self.samples[key] = TopicSamples(topic.name, kind, parent, child)
            numbers = kind.numbers(each)
            if kind is IMU and each.orientation_covariance[0] == -1:  # It says that it has none.
                numbers = (0, 0, 0, 0, *numbers[4:])
            stamp = header.stamp.sec * 10**9 + header.stamp.nanosec if header else 0
            samples.values.extend((nanoseconds, stamp, *numbers))


@cache
def _decoder(encoding: str) -> Callable[[bytes, str], Any]:
    """These types are the same in every release, so the bag's own definitions are not needed."""
    if encoding == "cdr":
        return get_typestore(Stores.ROS2_HUMBLE).deserialize_cdr
    store = get_typestore(Stores.ROS1_NOETIC)
    for name in (name for name, kind in _KINDS.items() if kind is TF):
        store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", name))
    return store.deserialize_ros1
