"""Decides whether a ROS Imu message has an orientation, in bags, saved echoes and live streams.

`fields` are by dotted path, such as "orientation.x". They hold either the values of one message,
or a column with the values of many.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np


def is_marked_absent(first_covariance: Any) -> Any:
    """Return True where `orientation_covariance[0]` is −1, ROS's mark for "no orientation"."""
    return first_covariance == -1


def is_left_unset(fields: Mapping[str, Any]) -> bool:
    """Return True if x, y and z are always zero, as a driver with no orientation leaves them."""
    for axis in "xyz":
        value = fields.get(f"orientation.{axis}", 0)
        if isinstance(value, np.ndarray):
            value = np.nan_to_num(value).any()  # NaN stands for a message that lacks the field.
        if value:
            return False
    return True


def lacks_orientation(fields: Mapping[str, Any]) -> bool:
    """Return True if the orientation is marked absent, or is unset beside a real acceleration."""
    if np.all(is_marked_absent(fields.get("orientation_covariance.0", 0))):
        return True
    return is_left_unset(fields) and bool(np.any(fields.get("linear_acceleration.z", 0) != 0))
