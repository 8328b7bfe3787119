"""Times `diff` on two one-hour logs at 200 Hz, against reading them: `python -m benchmarks.diff`.

Exits with status 1 if the answer is wrong, or the ratio is over its limit.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.logs import best_seconds, random_walk, report_ratio
from viewer.api.comparison import LogDiff, diff
from viewer.arrays import Array
from viewer.logs import read_log
from viewer.rotation.rotation import Rotation

SAMPLES = 3600 * 200
DELAY_SECONDS = 12.3456
MAX_RATIO = 3.0
MAX_DELAY_ERROR_SECONDS = 0.002
MAX_MOUNTING_ERROR_RADIANS = 0.002


def write_csv(path: Path, times: Array, rotations: Rotation) -> None:
    rows = np.column_stack([times, rotations.as_quat("wxyz")])
    np.savetxt(path, rows, "%.6f", ",", header="time (s),qw,qx,qy,qz", comments="")


def main() -> int:
    """Compare a log with a noisy, delayed and rotated copy of it, and return the exit status."""
    truth = random_walk(SAMPLES, 0.3)
    world, mounting = Rotation.from_rotvec([[0, 2.5, 0], [0.4, -1.1, 0.8]])
    rng = np.random.default_rng(1)
    noise = Rotation.from_rotvec(rng.normal(0, 0.2, (SAMPLES, 3)), degrees=True)
    other = world.inv() * truth.rotations * noise * mounting.inv()
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "a.csv"), Path(folder, "b.csv")]
        write_csv(paths[0], truth.times, truth.rotations)
        write_csv(paths[1], truth.times + DELAY_SECONDS, other)
        result = diff(*paths, frame="opengl")
        diffing, reading = best_seconds(
            lambda: diff(*paths, frame="opengl"), lambda: [read_log(path) for path in paths]
        )
    print(result)
    assert isinstance(result, LogDiff)
    is_right = (
        abs(result.delay - DELAY_SECONDS) < MAX_DELAY_ERROR_SECONDS
        and result.mounting.angle_to(mounting) < MAX_MOUNTING_ERROR_RADIANS
    )
    is_quick = report_ratio("read and diff two hours", diffing, reading, "reading them", MAX_RATIO)
    return 0 if is_right and is_quick else 1


if __name__ == "__main__":
    sys.exit(main())
