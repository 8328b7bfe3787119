"""`ros2 topic echo --csv` prints no header. A stamp, a frame's name and the length tell."""

import numpy as np

from viewer.logs.table import Table

# By their length: QuaternionStamped, PoseStamped, TransformStamped, Imu, a pose with its
# covariance, and Odometry. "-" is a frame's name and "9" a covariance.
_MESSAGES = {
    7: "orientation:xyzw",
    10: "position:xyz orientation:xyzw",
    11: "- position:xyz orientation:xyzw",
    40: "orientation:xyzw 9 angular_velocity:xyz 9 linear_acceleration:xyz",
    46: "position:xyz orientation:xyzw",
    89: "- position:xyz orientation:xyzw",
}


def ros_names(table: Table) -> tuple[str, ...]:
    """Empty for any other table."""
    if table.named or table.width not in _MESSAGES or not len(table.sample):
        return ()
    stamps, frames = table.sample[:, :2], table.sample[:, 2]
    whole = ((stamps >= 0) & (stamps < (2**32, 10**9))).all() and not (stamps % 1).any()
    if not (whole and np.isnan(frames).all()):
        return ()
    names = ["stamp.sec", "stamp.nanosec"]
    for part in ["-", *_MESSAGES[table.width].split()]:
        stem, _, axes = part.partition(":")
        names += [f"{stem}.{axis}" for axis in axes] or [""] * (9 if part == "9" else 1)
    names += [""] * (table.width - len(names))
    return tuple(name or str(index + 1) for index, name in enumerate(names))
