"""Names the columns of `ros2 topic echo --csv`, which prints no header."""

import numpy as np

from viewer.logs.table import Table

# By their length: QuaternionStamped, PoseStamped, TransformStamped, Imu, a pose with its
# covariance, and Odometry. A number stands for so many unnamed cells: a frame, or a covariance.
_MESSAGES = {
    7: "orientation:xyzw",
    10: "position:xyz orientation:xyzw",
    11: "1 position:xyz orientation:xyzw",
    40: "orientation:xyzw 9 angular_velocity:xyz 9 linear_acceleration:xyz",
    46: "position:xyz orientation:xyzw",
    89: "1 position:xyz orientation:xyzw",
}
_STAMP_LIMITS = (2**32, 10**9)  # Seconds and nanoseconds.


def ros_names(table: Table) -> tuple[str, ...]:
    """Return the columns' names if the rows are a stamp, a frame's name and a known message."""
    if table.named or table.width not in _MESSAGES or not len(table.sample):
        return ()
    stamps = table.sample[:, :2]
    has_stamps = ((stamps >= 0) & (stamps < _STAMP_LIMITS)).all() and not (stamps % 1).any()
    has_frame_names = np.isnan(table.sample[:, 2]).all()
    if not (has_stamps and has_frame_names):
        return ()
    names = ["stamp.sec", "stamp.nanosec", ""]
    for part in _MESSAGES[table.width].split():
        stem, _, axes = part.partition(":")
        if axes:
            names += [f"{stem}.{axis}" for axis in axes]
        else:
            names += [""] * int(part)
    names += [""] * (table.width - len(names))
    return tuple(name or str(index + 1) for index, name in enumerate(names))
