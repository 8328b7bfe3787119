"""Makes up sample-flight.csv: a take-off, a turn, a loop, a roll and a turn for home.

Beside the attitude it holds the setpoint, which the airplane follows a little late, and a second
sensor for `trackball diff` to explain: misaligned, with its own north and a late clock.
"""

import sys
from pathlib import Path

import numpy as np

from viewer import Rotation, Track
from viewer.arrays import Array

RATE = 25  # Samples a second.
SECONDS = 48
SPEED = 22.0  # Metres a second.
CONTROL_LAG = 0.35  # Seconds by which the attitude follows the setpoint.

# What is wrong with the second sensor.
MOUNTING = (90, 0, 8)  # Yaw, pitch and roll, in degrees.
HEADING_ERROR = 25  # Degrees.
DELAY = 0.2  # Seconds.

# Seconds, and the yaw, pitch and roll that are asked for by then. The pitch runs on through a loop.
_PLAN = (
    (0, 70, 0, 0), (3, 70, 0, 0), (5, 70, 16, 0), (9, 70, 16, 0), (11, 60, 8, -42),
    (19, -90, 8, -42), (21, -110, 0, 0), (23, -110, 0, 0), (30, -110, 360, 0),
    (31, -110, 364, 0), (35, -110, 364, 360), (36, -110, 358, 360), (38, -125, 354, 315),
    (44, -270, 354, 315), (46, -290, 355, 360), (48, -290, 356, 360),
)  # fmt: skip


def flight_csv() -> str:
    """Return the text of the sample log."""
    times = np.arange(RATE * SECONDS + 1) / RATE
    random = np.random.RandomState(1)
    plan = np.array(_PLAN)
    commanded = _smooth(_interpolate(times, plan[:, 0], plan[:, 1:]), 8)
    gusts = _smooth(random.normal(0, (3, 4, 9), commanded.shape), 12) * _ramp(times, 6)
    followed = _smooth(_interpolate(times - CONTROL_LAG, times, commanded), 6)
    attitude = _from_ypr(followed + gusts)
    positions = np.cumsum(attitude.apply([SPEED / RATE, 0, 0]) * _ramp(times, 3), axis=0)

    jitter = Rotation.from_rotvec(random.normal(0, 0.1, commanded.shape), degrees=True)
    delayed = Track(times, attitude).at(times - DELAY)
    heading_error = _from_ypr(np.array([HEADING_ERROR, 0, 0]))
    sensor = heading_error * delayed * _from_ypr(np.array(MOUNTING)) * jitter

    tracks = {"attitude": attitude, "setpoint": _from_ypr(commanded), "askew": sensor}
    return _format_csv(times, positions, tracks)


def _format_csv(times: Array, positions: Array, tracks: dict[str, Rotation]) -> str:
    """Return a table with a row for each time: the NED position, and each track's quaternion."""
    header = ["time (s)", "north (m)", "east (m)", "down (m)"]
    header += [f"{name}.q{component}" for name in tracks for component in "wxyz"]
    quaternions = np.hstack([rotations.as_quat("wxyz") for rotations in tracks.values()])
    lines = ["# A made-up flight", "# frame: ned", ",".join(header)]
    for time, position, components in zip(times, positions, quaternions, strict=True):
        cells = [f"{number:z.2f}" for number in (time, *position)]
        cells += [f"{number:z.5f}" for number in components]
        lines.append(",".join(cells))
    return "\n".join(lines) + "\n"


def _from_ypr(degrees: Array) -> Rotation:
    return Rotation.from_euler("zyx", degrees, intrinsic=True, degrees=True)


def _ramp(times: Array, seconds: float) -> Array:
    """Return a column that rises from 0 to 1 over the first `seconds`, and stays there."""
    return (times[:, None] / seconds).clip(0, 1)


def _interpolate(times: Array, known_times: Array, rows: Array) -> Array:
    """Return the rows, which belong to `known_times`, interpolated linearly at `times`."""
    return np.transpose([np.interp(times, known_times, column) for column in rows.T])


def _smooth(rows: Array, half_width: int) -> Array:
    """Return each column filtered by a Hann window that reaches `half_width` rows either way."""
    window = np.hanning(2 * half_width + 1)
    window /= window.sum()
    padded = np.pad(rows, ((half_width, half_width), (0, 0)), "edge")
    return np.transpose([np.convolve(column, window, "valid") for column in padded.T])


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("sample-flight.csv")
    target.write_text(flight_csv(), encoding="ascii", newline="")
