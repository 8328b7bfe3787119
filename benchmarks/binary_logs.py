"""Opens 1 GB of each binary format, nearly all of it of no use: `python -m benchmarks.binary_logs`.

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

from benchmarks.flight_log import message

SAMPLES, BYTES, MEGABYTES_LIMIT = 1000, 10**9, 300
FILLER = BYTES // SAMPLES
# A child's own count of its peak starts from its parent's, so Linux is asked afresh.
OPEN = """
import pathlib, re, resource, sys, time
from viewer.logs import read_log
shares = [0.0]
log = read_log(pathlib.Path(sys.argv[1]), progress=shares.append)
status = pathlib.Path("/proc/self/status")
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
step = max(b - a for a, b in zip(shares, shares[1:]))
print(len(log.track), peak / 1e6, time.process_time(), step)
"""


def repeated(path: Path, head: bytes, sample: Callable[[int], bytes], other: bytes) -> None:
    filler = other * (FILLER // len(other))
    with path.open("wb") as file:
        file.write(head)
        for index in range(SAMPLES):
            file.write(sample(10**6 + 10**4 * index) + filler)


def ulog(path: Path) -> None:
    head = b"ULog\x01\x12\x35\x01" + bytes(8)
    head += message(b"F", b"vehicle_attitude:uint64_t timestamp;float[4] q;")
    head += message(b"F", b"other:uint64_t timestamp;float[24] x;")
    head += message(b"A", b"\0\0\0vehicle_attitude") + message(b"A", b"\0\1\0other")
    other = message(b"D", b"\1\0" + bytes(104))
    repeated(path, head, lambda t: message(b"D", struct.pack("<HQ4f", 0, t, 1, 0, 0, 0)), other)


def dataflash(path: Path) -> None:
    define = partial(struct.Struct("3sBB4s16s64s").pack, b"\xa3\x95\x80")
    head = define(1, 23, b"ATT", b"Qfff", b"TimeUS,Roll,Pitch,Yaw")
    head += define(2, 67, b"ISBD", b"a", b"x")
    other = b"\xa3\x95\2" + bytes(64)
    repeated(path, head, lambda t: b"\xa3\x95\1" + struct.pack("<Q3f", t, 1, 2, 3), other)


def tlog(path: Path) -> None:
    link = common.MAVLink(None, 1, 1)

    def packed(time: int, message: Any) -> bytes:
        link.seq = (link.seq + 1) % 256
        return struct.pack(">Q", 1_700_000_000_000_000 + time) + message.pack(link)

    other = b"".join(packed(0, link.log_data_encode(1, 0, 90, [1] * 90)) for _ in range(9))
    repeated(
        path, b"", lambda t: packed(t, link.attitude_encode(t // 1000, 0, 0, 1, 0, 0, 0)), other
    )


def bag(storage: str, packing: str, path: Path) -> None:
    store = get_typestore(Stores.ROS1_NOETIC if storage == "ros1" else Stores.LATEST)
    writer: Any
    if storage == "ros1":
        writer = rosbag1.Writer(path)
        if packing:
            writer.set_compression(writer.CompressionFormat[packing])
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
        writer.set_compression(rosbag2.CompressionMode[packing], rosbag2.CompressionFormat.ZSTD)
    turn = b"\0\1\0\0" * (storage != "ros1") + struct.pack("<4d", 0, 0, 0, 1)
    noise = np.random.default_rng(0).bytes
    with writer:
        small = writer.add_connection("/turn", "geometry_msgs/msg/Quaternion", typestore=store)
        large = writer.add_connection("/image", "sensor_msgs/msg/Image", typestore=store)
        for index in range(1, SAMPLES + 1):
            writer.write(small, index * 10**7, turn)
            writer.write(large, index * 10**7, noise(FILLER))


WRITERS: dict[str, Callable[[Path], None]] = {
    "bag": partial(bag, "ros1", ""),
    "bag-lz4": partial(bag, "ros1", "LZ4"),
    "mcap": partial(bag, "MCAP", "NONE"),
    "mcap-zstd": partial(bag, "MCAP", "STORAGE"),
    "db3": partial(bag, "SQLITE3", "NONE"),
    "db3-zstd": partial(bag, "SQLITE3", "FILE"),
    "ulog": ulog,
    "bin": dataflash,
    "tlog": tlog,
}


def measure(name: str, path: Path, least: int) -> bool:
    printed = subprocess.check_output([sys.executable, "-c", OPEN, path], text=True)
    count, megabytes, seconds, step = map(float, printed.split())
    print(
        f"{name:<16}{count:5.0f} samples, {megabytes:4.0f} MB (limit {MEGABYTES_LIMIT}), "
        f"{seconds:5.1f} s of processor, progress in steps of up to {step:.0%}"
    )
    return count >= least and megabytes < MEGABYTES_LIMIT and step < 0.2


def main(names: list[str]) -> int:
    passed = []
    for name in names or WRITERS:
        with tempfile.TemporaryDirectory() as folder:
            WRITERS[name](path := Path(folder, "log"))
            passed.append(measure(name, path, SAMPLES))
            if name in ("bag", "mcap", "db3"):
                file = next(path.glob(f"*.{name}"), path)
                with file.open("r+b") as opened:
                    opened.truncate(int(0.951 * file.stat().st_size))
                passed.append(measure(f"{name}, cut", path, SAMPLES * 94 // 100))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
