"""One short flight, worked out by SciPy, for tests to write in every layout."""

import struct

import numpy as np
from scipy.spatial.transform import Rotation as Reference

from viewer.logs import LogOptions, read_log

TIMES = np.arange(30) * 0.02
YPR = np.column_stack([30 + 400 * TIMES, 10 - 60 * TIMES, 5 + 90 * TIMES])
FLIGHT = Reference.from_euler("ZYX", YPR, degrees=True)
WXYZ = FLIGHT.as_quat(scalar_first=True)


def lines(template, separator=","):
    """One line a sample. The template may use every name below; its commas become `separator`."""
    text = ""
    for i, t in enumerate(TIMES):
        names = dict(
            zip(("w", "x", "y", "z", "yaw", "pitch", "roll"), [*WXYZ[i], *YPR[i]], strict=True)
        )
        names = {name: f"{value:.8f}" for name, value in names.items()}
        names |= {"i": i, "t": f"{t:.2f}", "ms": 20 * i, "us": 5_000_000 + 20_000 * i}
        names |= {
            "ns": 1_403_636_580_838_555_648 + 20_000_000 * i,
            "unix": f"{1305031102.1 + t:.4f}",
        }
        names |= {
            "m": FLIGHT[i].as_matrix().round(8),
            "rad": np.radians(YPR[i]),
            "cs": f"{2 * i:02}",
        }
        text += template.replace(",", separator).format(**names) + "\n"
    return text


CLEAN = "time,qw,qx,qy,qz\n" + lines("{t},{w},{x},{y},{z}")


def read(folder, content, **options):
    path = folder / "log.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_log(path, LogOptions(**options))


def assert_is_flight(log, times=TIMES, expected=FLIGHT):
    np.testing.assert_allclose(log.track.rotations.as_matrix(), expected.as_matrix(), atol=1e-6)
    np.testing.assert_allclose(log.track.times, times, atol=1e-6)


def fact(log, label):
    return next(each for each in log.facts if each.label == label)


def assumed(log):
    return {each.label for each in log.facts if each.assumed}


def ulog(fields="uint64_t timestamp;float[4] delta_q_reset;float[4] q;", topic="vehicle_attitude"):
    """The flight as a ULog, packed by the format's specification."""

    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    data = b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 0)
    data += message(b"F", f"{topic}:{fields}".encode())
    data += message(b"A", struct.pack("<BH", 0, 1) + topic.encode())
    for t, q in zip(TIMES, WXYZ, strict=True):
        data += message(b"D", struct.pack("<HQ8f", 1, 5_000_000 + round(t * 1e6), 1, 0, 0, 0, *q))
    return data
