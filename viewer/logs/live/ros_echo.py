"""Turns each message of a live `ros2 topic echo` or `rostopic echo` into one labelled line."""

import re

from viewer.logs.readers.ros import orientation
from viewer.logs.readers.ros.echo_yaml import EchoYamlParser, FlatMessage
from viewer.logs.readers.ros.frames import frame_from_names, vendor_with_frame
from viewer.logs.readers.structured.vendors import ECHO, PX4_ECHO
from viewer.logs.readers.text.labelled_lines import LabelledLine
from viewer.logs.readers.text.labels import RAW

ROS_LABEL = "ros"
"""The label of every line that is made from a ROS message."""

_BEST_RANK = 0
_QUATERNION_COLUMNS = ("qw", "qx", "qy", "qz")
_TRANSFORM_PREFIX = re.compile(r"transforms\.\d+\.")
# From the path of a field in an Imu message to the name of its column.
_STAMP_COLUMNS = {
    "header.stamp.sec": "stamp.sec",
    "header.stamp.nanosec": "stamp.nanosec",
    "header.stamp.secs": "stamp.sec",
    "header.stamp.nsecs": "stamp.nanosec",
}
_SENSOR_COLUMNS = {
    **{f"angular_velocity.{axis}": f"gyro {axis} (rad/s)" for axis in "xyz"},
    **{f"linear_acceleration.{axis}": f"accel {axis}" for axis in "xyz"},
}


class RosEchoReader:
    """Collects the lines of each echoed message, and extracts its attitude or raw sensors."""

    def __init__(self) -> None:
        self._parser = EchoYamlParser()
        # Of the many frames in /tf, only the first that was seen is followed.
        self._followed_child: str | float | None = None

    def feed(self, line: str) -> LabelledLine | None:
        """Parse the next line. If it ends a message with an attitude or sensors, return those."""
        message = self._parser.feed(line)
        if not message:
            return None
        if not orientation.lacks_orientation(message) and (attitude := self._attitude(message)):
            return attitude
        return _raw_sensors(message)

    def _attitude(self, message: FlatMessage) -> LabelledLine | None:
        """Return the first usable quaternion in the message, or None if there is none."""
        if "timestamp" in message and "q.3" in message:  # PX4's messages keep its own frame.
            cells = [str(message.get(f"q.{index}")) for index in range(4)]
            return LabelledLine(ROS_LABEL, _QUATERNION_COLUMNS, cells, _BEST_RANK, PX4_ECHO)
        for name in message:
            if name != "w" and not name.endswith(".w"):
                continue
            wxyz = [message.get(name.removesuffix("w") + letter) for letter in "wxyz"]
            if None in wxyz or not any(wxyz):
                continue
            transform = _TRANSFORM_PREFIX.match(name)
            prefix = transform[0] if transform else ""
            child = message.get(f"{prefix}child_frame_id")
            if transform and self._followed_child not in (None, child):
                continue
            self._followed_child = child
            parent = message.get(f"{prefix}header.frame_id")
            is_imu = "angular_velocity.x" in message
            frame = frame_from_names(str(parent), str(child or ""), is_imu)
            header: tuple[str, ...] = _QUATERNION_COLUMNS
            if transform:
                header = tuple(f"{child} {column}" for column in header)
            cells = [str(value) for value in wxyz]
            return LabelledLine(
                ROS_LABEL, header, cells, _BEST_RANK, vendor_with_frame(ECHO, frame)
            )
        return None


def _raw_sensors(message: FlatMessage) -> LabelledLine | None:
    """Return an Imu's gyro and accelerometer, with its stamp if that is set, or else None."""
    if not all(path in message for path in _SENSOR_COLUMNS):
        return None
    columns = _SENSOR_COLUMNS
    if any(message.get(path) for path in _STAMP_COLUMNS):
        columns = _STAMP_COLUMNS | _SENSOR_COLUMNS
    paths = [path for path in columns if path in message]
    header = tuple(columns[path] for path in paths)
    return LabelledLine(ROS_LABEL, header, [str(message[path]) for path in paths], RAW, ECHO)
