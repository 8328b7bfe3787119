"""Times `diff` on two one-hour logs at 200 Hz, against reading them: `python -m benchmarks.diff`.

Exits with status 1 if the answer is wrong, or the ratio is over its limit.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.logs import report, seconds, wander
from viewer.api.comparison import LogDiff, diff
from viewer.logs import read_log
from viewer.rotation.rotation import Rotation

SAMPLES, DELAY, LIMIT = 3600 * 200, 12.3456, 3.0


def main() -> int:
    truth, rng = wander(SAMPLES, 0.3), np.random.default_rng(1)
    world, mounting = Rotation.from_rotvec([[0, 2.5, 0], [0.4, -1.1, 0.8]])
    noise = Rotation.from_rotvec(rng.normal(0, 0.2, (SAMPLES, 3)), degrees=True)
    other = world.inv() * truth.rotations * noise * mounting.inv()
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("a.csv", "b.csv")]
        for path, rotations, delay in zip(paths, (truth.rotations, other), (0, DELAY), strict=True):
            rows = np.column_stack([truth.times + delay, rotations.as_quat("wxyz")])
            np.savetxt(path, rows, "%.6f", ",", header="time (s),qw,qx,qy,qz", comments="")
        result = diff(*paths, frame="opengl")
        ours, reading = seconds(
            lambda: diff(*paths, frame="opengl"), lambda: [read_log(path) for path in paths]
        )
    print(result)
    assert isinstance(result, LogDiff)
    right = abs(result.delay - DELAY) < 0.002 and result.mounting.angle_to(mounting) < 0.002
    quick = report("read and diff two hours", ours, reading, "reading them", LIMIT)
    return 0 if right and quick else 1


if __name__ == "__main__":
    sys.exit(main())
