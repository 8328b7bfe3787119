"""Each cure that Troubleshooting gives undoes its mistake, in a log that was made with SciPy."""

import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.docs.manual import DOCS, code_spans
from viewer.cli import main

TIMES = np.arange(0, 6, 0.1)
YPR = np.column_stack([25 * TIMES, 20 * np.sin(TIMES), 15 * np.cos(2 * TIMES)])
TRUTH = SciPy.from_euler("ZYX", YPR, degrees=True)  # In ned.
QUATERNION_HEADER = "time (s),qw,qx,qy,qz"


def mounted(*ypr):
    return (TRUTH * SciPy.from_euler("ZYX", ypr, degrees=True)).as_quat(scalar_first=True)


def in_axes(world, body):
    """Return the truth as wxyz, in axes that are given as rows in north, east, down."""
    matrices = np.array(world) @ TRUTH.as_matrix() @ np.transpose(body)
    return SciPy.from_matrix(matrices).as_quat(scalar_first=True)


Y_UP = [[0, 1, 0], [0, 0, -1], [-1, 0, 0]]
Z_UP_LEFT_HANDED = np.diag([1, 1, -1])
# The cure, the frame that the file claims, its header, and its rows after the time.
CASES = [
    ("--layout xyzw", "ned", "time (s),q0,q1,q2,q3", TRUTH.as_quat()),
    ("--mounting 0,0,180", "ned", QUATERNION_HEADER, mounted(0, 0, 180)),
    ("--mounting 90,0,0", "ned", QUATERNION_HEADER, mounted(90, 0, 0)),
    ("--log-frame ned", "enu", QUATERNION_HEADER, mounted(0, 0, 0)),
    ("--invert", "ned", QUATERNION_HEADER, TRUTH.inv().as_quat(scalar_first=True)),
    ("--log-frame opengl", "enu", QUATERNION_HEADER, in_axes(Y_UP, Y_UP)),
    ("--log-frame unreal", "nwu", QUATERNION_HEADER, in_axes(Z_UP_LEFT_HANDED, Z_UP_LEFT_HANDED)),
    ("--columns yaw,-pitch,roll --layout ypr", "ned", "time (s),yaw,pitch,roll", YPR * [1, -1, 1]),
    ("--angle-unit rad", "ned", "time (s),yaw (deg),pitch (deg),roll (deg)", np.radians(YPR)),
]


def error_degrees(*flags):
    """Return the greatest error of a.csv when it is exported with these flags."""
    assert main(["export", "a.csv", *flags, "--to-frame", "ned", "-o", "b.tum"]) == 0
    return np.degrees((SciPy.from_quat(np.loadtxt("b.tum")[:, 4:]) * TRUTH.inv()).magnitude()).max()


@pytest.mark.parametrize(
    ("cure", "frame", "header", "rows"), CASES, ids=[case[0] for case in CASES]
)
def test_a_cure_undoes_its_mistake(cure, frame, header, rows):
    assert cure in code_spans((DOCS / "troubleshooting.md").read_text("utf-8"))
    table = np.column_stack([TIMES, rows])
    np.savetxt("a.csv", table, "%.7f", ",", header=f"# frame: {frame}\n{header}", comments="")
    assert error_degrees() > 20
    assert error_degrees(*shlex.split(cure)) < 0.001
