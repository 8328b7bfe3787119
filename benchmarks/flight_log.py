"""Writes a PX4 log of ten minutes of figures of eight: `flight_log.py PATH [MESSAGES]`."""

import struct
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from viewer import Rotation, Track

Array = NDArray[Any]
FLIGHT_SECONDS = 600
MESSAGES = 450_000  # Three topics at 250 Hz.
TOPIC_COUNT = 3
ULOG_HEADER = b"ULog\x01\x12\x35\x01" + bytes(8)  # The magic, the version and a timestamp.


def figures_of_eight(samples: int) -> tuple[Array, Rotation, Array]:
    """Return the flight's times, attitudes and (n, 3) positions in `ned`.

    The figures drift and climb, and the positions have a centimetre of noise.
    """
    times = np.linspace(0, FLIGHT_SECONDS, samples)
    phase = times / 15
    north = 200 * np.sin(phase) + times
    east = 120 * np.sin(2 * phase)
    down = -times / 8
    positions = np.stack([north, east, down], axis=-1)
    attitudes = Rotation.look_at(np.gradient(positions, axis=0), frame="ned")
    noise = np.random.default_rng(0).normal(0, 0.01, positions.shape)
    return times, attitudes, positions + noise


def ulog_message(message_type: bytes, payload: bytes) -> bytes:
    """Return a ULog message: its length, its one-letter type and its payload."""
    return struct.pack("<Hc", len(payload), message_type) + payload


def write_ulog(path: Path, message_count: int = MESSAGES) -> None:
    """Write the flight as a ULog, with topics for its attitude, its position and its IMU."""
    times, attitudes, positions = figures_of_eight(message_count // TOPIC_COUNT)
    gyro = Track(times, attitudes).angular_velocity("body")
    specific_force = attitudes.inv().apply([0, 0, -9.81])
    noise = np.random.default_rng(1).normal(0, np.repeat([0.002, 0.02], 3), (len(times), 6))
    imu = np.hstack([gyro, specific_force]) + noise
    topics = {
        b"vehicle_attitude": (b"float[4] q;", attitudes.as_quat("wxyz")),
        b"vehicle_local_position": (b"float x;float y;float z;", positions),
        b"sensor_combined": (b"float[3] gyro_rad;float[3] accelerometer_m_s2;", imu),
    }
    formats = b""
    subscriptions = b""
    messages = []
    for topic_id, (name, (fields, values)) in enumerate(topics.items()):
        formats += ulog_message(b"F", name + b":uint64_t timestamp;" + fields)
        subscriptions += ulog_message(b"A", struct.pack("<BH", 0, topic_id) + name)
        layout = [("header", "S5"), ("time", "<u8"), ("values", "<f4", values.shape[1])]
        rows = np.zeros(len(times), layout)
        rows["header"] = struct.pack("<HcH", rows.itemsize - 3, b"D", topic_id)
        rows["time"] = 1e6 * (1 + times)
        rows["values"] = values
        messages.append(rows.view(np.uint8).reshape(len(times), -1))
    # Side by side, the topics' messages are interleaved in the order of time.
    path.write_bytes(ULOG_HEADER + formats + subscriptions + np.hstack(messages).tobytes())


if __name__ == "__main__":
    write_ulog(Path(sys.argv[1]), *map(int, sys.argv[2:]))
