"""The messages of `ros2 topic echo` and `rostopic echo`, each as one labelled line."""

import re

from viewer.logs.readers.ros.echo_yaml import EchoYamlParser, Message
from viewer.logs.readers.ros.frames import by_names, source_in
from viewer.logs.readers.structured.vendors import ECHO, PX4_ECHO
from viewer.logs.readers.text.labelled_lines import LabelledLine
from viewer.logs.readers.text.labels import RAW

LABEL = "ros"
_WXYZ = ("qw", "qx", "qy", "qz")
_RAW = {"header.stamp.sec": "stamp.sec", "header.stamp.nanosec": "stamp.nanosec"}
_RAW |= {"header.stamp.secs": "stamp.sec", "header.stamp.nsecs": "stamp.nanosec"}
_RAW |= {f"angular_velocity.{axis}": f"gyro {axis} (rad/s)" for axis in "xyz"}
_RAW |= {f"linear_acceleration.{axis}": f"accel {axis}" for axis in "xyz"}


class Echo:
    def __init__(self) -> None:
        self._messages = EchoYamlParser()
        self._child: str | float | None = None
        """Of the many frames in /tf, the one that is followed: the first that was seen."""

    def read(self, line: str) -> LabelledLine | None:
        """Something at the `---` that ends a message with an attitude or raw sensors."""
        if not (message := self._messages.feed(line)):
            return None
        # A driver with no orientation to give says so, or else leaves x, y and z at zero.
        tilts = any(message.get(f"orientation.{axis}") for axis in "xyz")
        is_raw = not tilts and message.get("linear_acceleration.z")
        is_raw = is_raw or message.get("orientation_covariance.0") == -1
        if not is_raw and (found := self._attitude(message)):
            return found
        stamped = any(message.get(name) for name in _RAW if "stamp" in name)
        names = [name for name in _RAW if name in message and (stamped or "stamp" not in name)]
        if sum("stamp" not in name for name in names) < 6:
            return None
        header = tuple(_RAW[name] for name in names)
        return LabelledLine(LABEL, header, [str(message[name]) for name in names], RAW, ECHO)

    def _attitude(self, message: Message) -> LabelledLine | None:
        if "timestamp" in message and "q.3" in message:  # PX4's own messages keep its own frame.
            return LabelledLine(
                LABEL, _WXYZ, [str(message.get(f"q.{i}")) for i in range(4)], 0, PX4_ECHO
            )
        for name in message:
            if not (name == "w" or name.endswith(".w")):
                continue
            parts = [message.get(name[:-1] + part) for part in "wxyz"]
            item = "".join(re.findall(r"^transforms\.\d+\.", name))
            child = message.get(f"{item}child_frame_id")
            if None in parts or not any(parts) or (item and self._child not in (None, child)):
                continue
            self._child, parent = child, message.get(f"{item}header.frame_id")
            frame = by_names(str(parent), str(child or ""), "angular_velocity.x" in message)
            header = tuple(f"{child} {part}" for part in _WXYZ) if item else _WXYZ
            return LabelledLine(LABEL, header, list(map(str, parts)), 0, source_in(ECHO, frame))
        return None
