"""Opens 1 GB of each binary format, nearly all of it filler: `python -m benchmarks.binary_logs`.

Name formats to run only those. Each file is written to a temporary folder and then deleted.
Exits with status 1 if the memory is over its limit, or the progress too coarse. Not for Windows.
"""

import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pymavlink.dialects.v20 import common
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from benchmarks.flight_log import ULOG_HEADER, ulog_message

SAMPLES = 1000
FILE_BYTES = 10**9
FILLER_BYTES = FILE_BYTES // SAMPLES  # Of other messages, after each attitude.
MAX_MEGABYTES = 300
MAX_PROGRESS_STEP = 0.2
TRUNCATED_FORMATS = ("bag", "mcap", "db3")
TRUNCATED_FRACTION = 0.951  # Of the file's bytes that are kept.
MIN_RECOVERED_SAMPLES = SAMPLES * 94 // 100

# Prints the samples, peak megabytes, processor seconds and largest step of progress for a log.
# A child's own count of its peak starts from its parent's, so Linux is asked afresh.
READ_SCRIPT = """
import pathlib, re, resource, sys, time
from viewer.logs import read_log
fractions = [0.0]
log = read_log(pathlib.Path(sys.argv[1]), progress=fractions.append)
status = pathlib.Path("/proc/self/status")
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
step = max(b - a for a, b in zip(fractions, fractions[1:]))
print(len(log.track), peak / 1e6, time.process_time(), step)
"""


def write_with_filler(
    path: Path, header: bytes, attitude_at: Callable[[int], bytes], other_message: bytes
) -> None:
    """Write the header, and then each attitude followed by a megabyte of the other message.

    `attitude_at` returns the attitude's message for a time in microseconds.
    """
    filler = other_message * (FILLER_BYTES // len(other_message))
    with path.open("wb") as file:
        file.write(header)
        for index in range(SAMPLES):
            file.write(attitude_at(10**6 + 10**4 * index) + filler)


def write_ulog(path: Path) -> None:
    """Write a PX4 ULog."""
    header = ULOG_HEADER
    header += ulog_message(b"F", b"vehicle_attitude:uint64_t timestamp;float[4] q;")
    header += ulog_message(b"F", b"other:uint64_t timestamp;float[24] x;")
    header += ulog_message(b"A", b"\0\0\0vehicle_attitude")
    header += ulog_message(b"A", b"\0\1\0other")

    def attitude_at(time: int) -> bytes:
        return ulog_message(b"D", struct.pack("<HQ4f", 0, time, 1, 0, 0, 0))

    write_with_filler(path, header, attitude_at, ulog_message(b"D", b"\1\0" + bytes(104)))


def write_dataflash(path: Path) -> None:
    """Write an ArduPilot DataFlash log."""
    sync = b"\xa3\x95"
    format_message = partial(struct.Struct("3sBB4s16s64s").pack, sync + b"\x80")
    header = format_message(1, 23, b"ATT", b"Qfff", b"TimeUS,Roll,Pitch,Yaw")
    header += format_message(2, 67, b"ISBD", b"a", b"x")

    def attitude_at(time: int) -> bytes:
        return sync + b"\1" + struct.pack("<Q3f", time, 1, 2, 3)

    write_with_filler(path, header, attitude_at, sync + b"\2" + bytes(64))


def write_tlog(path: Path) -> None:
    """Write a MAVLink telemetry log."""
    link = common.MAVLink(None, 1, 1)

    def encode(time: int, message: Any) -> bytes:
        link.seq = (link.seq + 1) % 256
        return struct.pack(">Q", 1_700_000_000_000_000 + time) + message.pack(link)

    def attitude_at(time: int) -> bytes:
        return encode(time, link.attitude_encode(time // 1000, 0, 0, 1, 0, 0, 0))

    other = b"".join(encode(0, link.log_data_encode(1, 0, 90, [1] * 90)) for _ in range(9))
    write_with_filler(path, b"", attitude_at, other)


def write_bag(storage: str, compression: str, path: Path) -> None:
    """Write a ROS bag of quaternions and large images.

    `storage` is "ros1" or a ROS 2 storage plugin, and `compression` is rosbags' name for one.
    """
    quaternion = struct.pack("<4d", 0, 0, 0, 1)
    writer: Any
    if storage == "ros1":
        store = get_typestore(Stores.ROS1_NOETIC)
        writer = rosbag1.Writer(path)
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        store = get_typestore(Stores.LATEST)
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
        quaternion = b"\0\1\0\0" + quaternion  # The header of little-endian CDR.
    rng = np.random.default_rng(0)
    with writer:
        attitudes = writer.add_connection("/turn", "geometry_msgs/msg/Quaternion", typestore=store)
        images = writer.add_connection("/image", "sensor_msgs/msg/Image", typestore=store)
        for index in range(1, SAMPLES + 1):
            writer.write(attitudes, index * 10**7, quaternion)
            writer.write(images, index * 10**7, rng.bytes(FILLER_BYTES))


WRITERS: dict[str, Callable[[Path], None]] = {
    "bag": partial(write_bag, "ros1", ""),
    "bag-lz4": partial(write_bag, "ros1", "LZ4"),
    "mcap": partial(write_bag, "MCAP", "NONE"),
    "mcap-zstd": partial(write_bag, "MCAP", "STORAGE"),
    "db3": partial(write_bag, "SQLITE3", "NONE"),
    "db3-zstd": partial(write_bag, "SQLITE3", "FILE"),
    "ulog": write_ulog,
    "bin": write_dataflash,
    "tlog": write_tlog,
}


def measure(name: str, path: Path, min_samples: int) -> bool:
    """Read a log in a process of its own, print the figures, and return True if they pass."""
    output = subprocess.check_output([sys.executable, "-c", READ_SCRIPT, path], text=True)
    count, megabytes, seconds, step = map(float, output.split())
    print(
        f"{name:<16}{count:5.0f} samples, {megabytes:4.0f} MB (limit {MAX_MEGABYTES}), "
        f"{seconds:5.1f} s of processor, progress in steps of up to {step:.0%}"
    )
    return count >= min_samples and megabytes < MAX_MEGABYTES and step < MAX_PROGRESS_STEP


def truncate(path: Path, extension: str) -> None:
    """Cut the end off a bag. A ROS 2 bag is a folder, whose file has this extension."""
    data_path = next(path.glob(f"*.{extension}"), path)
    with data_path.open("r+b") as file:
        file.truncate(int(TRUNCATED_FRACTION * data_path.stat().st_size))


def main(names: list[str]) -> int:
    """Measure the named formats, or else all of them, and return the exit status."""
    passed = []
    for name in names or WRITERS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log")
            WRITERS[name](path)
            passed.append(measure(name, path, SAMPLES))
            if name in TRUNCATED_FORMATS:
                truncate(path, name)
                passed.append(measure(f"{name}, cut", path, MIN_RECOVERED_SAMPLES))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
