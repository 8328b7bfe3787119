"""Lists the ROS message types that are read, and decodes a bag's messages into columns."""

import io
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from viewer.logs.readers.messages import MessageColumns, format_names
from viewer.logs.readers.resampling import MAX_STEP_BACK_SECONDS
from viewer.logs.readers.ros import orientation
from viewer.logs.readers.ros.byte_stream import (
    MAX_RECORD_BYTES,
    ZSTD_MAGIC,
    ByteStream,
    DecompressedStream,
    Topic,
)
from viewer.logs.readers.ros.unpack_limit import MessageLimit

# The two times of each sample, both in nanoseconds.
_RECEIVED = "received"
_STAMP = "header.stamp"
_NANOSECONDS_PER_SECOND = 10**9
_MIN_CHANGING_STAMPS = 0.1  # If a smaller fraction of the stamps change, they are not a clock.
_MIN_DATE_NANOSECONDS = 1e15  # Larger stamps count from 1970, and not from a simulation's start.
_MAX_TOPICS = 5000  # With tf frames. This keeps a damaged bag from using up memory.


@dataclass(frozen=True)
class MessageType:
    """Where in a ROS message the rotation, the position and any other wanted numbers are."""

    rotation_path: str | None = None
    """The dotted path of the quaternion, or "" if the message itself is one."""
    position_path: str | None = None
    rank: int = 0
    """The type with the lowest rank makes the best primary track."""
    other_fields: tuple[str, ...] = ()

    @cached_property
    def attitude_fields(self) -> tuple[str, ...]:
        """The paths of the quaternion's w, x, y and z, or none."""
        return _component_paths(self.rotation_path, "wxyz")

    @cached_property
    def position_fields(self) -> tuple[str, ...]:
        """The paths of the position's x, y and z, or none."""
        return _component_paths(self.position_path, "xyz")

    @cached_property
    def fields(self) -> tuple[str, ...]:
        """The paths of all the wanted numbers: the position, the quaternion as xyzw, the rest."""
        xyzw = _component_paths(self.rotation_path, "xyzw")
        return self.position_fields + xyzw + self.other_fields

    @cached_property
    def get_numbers(self) -> Callable[[Any], tuple[float, ...]]:
        """A function that returns the values of `fields` in a decoded message."""
        return attrgetter(*self.fields)


def _component_paths(path: str | None, letters: str) -> tuple[str, ...]:
    """Return a path such as "pose.position.x" for each letter, or none if `path` is None."""
    if path is None:
        return ()
    return tuple(f"{path}.{letter}".lstrip(".") for letter in letters)


GYRO_FIELDS = _component_paths("angular_velocity", "xyz")
ACCEL_FIELDS = _component_paths("linear_acceleration", "xyz")
IMU = MessageType("orientation", rank=2, other_fields=GYRO_FIELDS + ACCEL_FIELDS)
MAGNETOMETER = MessageType(other_fields=_component_paths("magnetic_field", "xyz"))
GPS_FIX = MessageType(other_fields=("latitude", "longitude", "altitude", "status.status"))
TF = MessageType("transform.rotation", "transform.translation", rank=4)
_MESSAGE_TYPES = {
    "nav_msgs/msg/Odometry": MessageType("pose.pose.orientation", "pose.pose.position", rank=0),
    "geometry_msgs/msg/PoseStamped": MessageType("pose.orientation", "pose.position", rank=1),
    "geometry_msgs/msg/PoseWithCovarianceStamped": MessageType(
        "pose.pose.orientation", "pose.pose.position", rank=1
    ),
    "geometry_msgs/msg/PoseWithCovariance": MessageType(
        "pose.orientation", "pose.position", rank=1
    ),
    "geometry_msgs/msg/Pose": MessageType("orientation", "position", rank=1),
    "geometry_msgs/msg/TransformStamped": MessageType(
        "transform.rotation", "transform.translation", rank=1
    ),
    "geometry_msgs/msg/Transform": MessageType("rotation", "translation", rank=1),
    "geometry_msgs/msg/QuaternionStamped": MessageType("quaternion", rank=3),
    "geometry_msgs/msg/Quaternion": MessageType("", rank=3),
    "sensor_msgs/msg/Imu": IMU,
    "sensor_msgs/msg/MagneticField": MAGNETOMETER,
    "sensor_msgs/msg/NavSatFix": GPS_FIX,
    "tf2_msgs/msg/TFMessage": TF,
    "tf/msg/tfMessage": TF,
}


@dataclass(eq=False)
class TopicSamples:
    """The samples of one topic, or of one tf frame in one parent."""

    topic: str
    message_type: MessageType
    parent: str
    """The header's `frame_id`."""
    child: str
    """The `child_frame_id`, or "" if the message has none."""
    values: "array[float]" = field(default_factory=lambda: array("d"))
    """Row after row: the recorder's time, the header's stamp, and the message type's fields."""

    @cached_property
    def namespace(self) -> str:
        """The topic's name without its last part: "robot1" for /robot1/tf, and "" for /tf."""
        return self.topic.strip("/").rpartition("/")[0]

    @cached_property
    def message(self) -> MessageColumns:
        """The samples as columns, timed by the headers' stamps unless those do not advance."""
        names = (_RECEIVED, _STAMP, *self.message_type.fields)
        rows = np.frombuffer(self.values).reshape(-1, len(names))
        message = MessageColumns(dict(zip(names, rows.T, strict=True)))
        received = message.fields[_RECEIVED]
        if (np.diff(received) < 0).any():
            message = message.select_rows(np.argsort(received, kind="stable"))

        stamps = message.fields[_STAMP]
        stamps_advance = len(stamps) == 1 or np.mean(np.diff(stamps) != 0) > _MIN_CHANGING_STAMPS
        message.ticks_per_second = _NANOSECONDS_PER_SECOND
        if stamps.any() and stamps_advance:
            message.time_field = _STAMP
            if np.median(stamps) > _MIN_DATE_NANOSECONDS:  # Among dates, zero means unset.
                message.fields[_STAMP] = np.where(stamps == 0, np.nan, stamps)
        else:
            message.time_field = _RECEIVED

        # Sort messages that overtook each other, but not those of a clock that restarted.
        steps = np.diff(message.seconds)
        if (steps < 0).any() and np.nanmin(steps) > -MAX_STEP_BACK_SECONDS:
            message = message.select_rows(np.argsort(message.seconds, kind="stable"))
        return message


class MessageCollector:
    """A `MessageSink` that decodes the supported messages and keeps their numbers."""

    def __init__(self) -> None:
        self.samples: dict[tuple[str, str, str], TopicSamples] = {}
        """By topic, message type and child frame. For tf, the parent frame replaces the type."""
        self.topic_descriptions: set[str] = set()
        """Every topic with its type, wanted or not, for the error if none is of use."""
        self.unreadable_count = 0
        self.limit = MessageLimit()
        self._oversized_counts = Counter[str]()  # By topic.
        self._has_too_many_topics = False

    def wants(self, topic: Topic) -> bool:
        """Return True if this topic's messages are supported, and record that it exists."""
        can_decode = topic.encoding in ("ros1", "cdr")
        description = topic.type.rpartition("/")[2] if can_decode else f"as {topic.encoding}"
        if len(self.topic_descriptions) < _MAX_TOPICS:
            self.topic_descriptions.add(f"{topic.name[:50]} ({description[:30]})")
        return can_decode and topic.type in _MESSAGE_TYPES

    def add(self, topic: Topic, nanoseconds: int, data: bytes) -> None:
        """Decode one message and keep its numbers, or count it if it cannot be decoded."""
        try:
            data = _decompress(topic, data)
            is_oversized = len(data) > MAX_RECORD_BYTES
            decoded: Any = None if is_oversized else _deserializer(topic.encoding)(data, topic.type)
        except Exception:  # On damaged data, the decoders raise errors of every type.
            self.unreadable_count += 1
            return
        message_type = _MESSAGE_TYPES[topic.type]
        if is_oversized:
            self.add_oversized(topic)
        elif message_type is TF:
            self.limit.count(len(decoded.transforms))
            for transform in decoded.transforms:
                self._add_sample(topic, TF, nanoseconds, transform)
        else:
            self._add_sample(topic, message_type, nanoseconds, decoded)

    def add_oversized(self, topic: Topic) -> None:
        """Count a wanted message that is too large to be read."""
        self._oversized_counts[topic.name] += 1

    def limit_warnings(self) -> list[str]:
        """Return a warning for each limit at which messages were left out."""
        warnings = []
        if self._oversized_counts:
            warnings.append(
                f"skipped {self._oversized_counts.total():,} of the messages on "
                f"{format_names(self._oversized_counts)}: "
                f"the limit for one is {MAX_RECORD_BYTES >> 20} MiB"
            )
        if self._has_too_many_topics:
            warnings.append(
                f"only the first {_MAX_TOPICS:,} topics and tf frames were read, which is the limit"
            )
        return warnings

    def _add_sample(
        self, topic: Topic, message_type: MessageType, nanoseconds: int, decoded: Any
    ) -> None:
        """Keep the numbers of one decoded message, or of one transform in a tf message."""
        header = getattr(decoded, "header", None)
        parent = header.frame_id.strip("/") if header else ""
        child = getattr(decoded, "child_frame_id", "").strip("/")
        key = (topic.name, parent if message_type is TF else topic.type, child)
        samples = self.samples.get(key)
        if samples is None:
            if len(self.samples) == _MAX_TOPICS:
                self._has_too_many_topics = True
                return
            samples = self.samples[key] = TopicSamples(topic.name, message_type, parent, child)
        numbers = message_type.get_numbers(decoded)
        if message_type is IMU and orientation.is_marked_absent(decoded.orientation_covariance[0]):
            numbers = (0, 0, 0, 0, *numbers[4:])
        stamp = header.stamp.sec * _NANOSECONDS_PER_SECOND + header.stamp.nanosec if header else 0
        samples.values.extend((nanoseconds, stamp, *numbers))


def _decompress(topic: Topic, data: bytes) -> bytes:
    """Return a message's plain bytes. ROS 2 may have compressed each message by itself.

    It stops one byte past `MAX_RECORD_BYTES`, which shows that the message is too large.
    """
    if topic.encoding == "cdr" and data.startswith(ZSTD_MAGIC):
        compressed = ByteStream(io.BytesIO(data), len(data))
        return DecompressedStream(compressed, "zstd", lambda: None).read(MAX_RECORD_BYTES + 1)
    return data


@cache
def _deserializer(encoding: str) -> Callable[[bytes, str], Any]:
    """Return rosbags' function that decodes "cdr" or "ros1" data, given the message type's name.

    The supported types are the same in every ROS release, so a bag's own definitions are not used.
    """
    if encoding == "cdr":
        return get_typestore(Stores.ROS2_HUMBLE).deserialize_cdr
    store = get_typestore(Stores.ROS1_NOETIC)
    for name, message_type in _MESSAGE_TYPES.items():
        if message_type is TF:  # rosbags' ROS 1 store lacks these.
            store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", name))
    return store.deserialize_ros1
