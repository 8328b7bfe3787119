"""Times logs and tracks, each against a yardstick in the same run: `python -m benchmarks.logs`.

Exits with status 1 if a ratio is over its limit. `--memory` measures that instead, on Unix.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from viewer.logs import read_log
from viewer.rotation.rotation import Rotation
from viewer.tracks.track import Track

SAMPLES = 1_000_000
OPEN_LIMIT, SCRUB_LIMIT = 3.0, 2.0
MEMORY_LIMIT = 10**9


def seconds(*jobs: Callable[[], object], rounds: int = 3) -> list[float]:
    """Each job's best processor time. They take turns, so a busy machine slows all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - start)
    return best


def wander(count: int, step: float) -> Track:
    angles = np.cumsum(np.random.default_rng(0).normal(0, step, (count, 3)), axis=0)
    turns = Rotation.from_euler("zyx", angles, intrinsic=True, degrees=True)
    return Track(np.arange(count) / 200, turns)


def scrub(track: Track) -> None:
    for t in np.linspace(0, track.duration, 1000):
        track.at(t)


def refit(keys: Track) -> None:
    for _ in range(20):
        Track(keys.times, keys.rotations, interpolation="spline").at(0.01)


def report(name: str, ours: float, yardstick: float, against: str, limit: float) -> bool:
    ratio = ours / yardstick
    print(f"{name:<28}{ours:6.2f} s, {ratio:.2f}× {against} (limit {limit:g}×)")
    return ratio <= limit


def memory(folder: Path) -> bool:
    """Ten million rows, each file read by a process of its own."""
    q = wander(10_000, 0.3).rotations.as_quat("wxyz")
    reader = (
        "import resource, sys; from viewer.logs import read_log; "
        "print(len(read_log(sys.argv[1]).track), resource.getrusage(resource.RUSAGE_SELF)[2])"
    )
    passed = True
    for name, header, separator, columns in (
        ("quaternion CSV", "time,qw,qx,qy,qz\n", ",", q),
        ("TUM", "", " ", np.column_stack([9 * q[:, :3], q])),
    ):
        rests = ["".join(f"{separator}{value:.6f}" for value in row) + "\n" for row in columns]
        with (folder / "long").open("w") as file:
            file.write(header)
            for first in range(0, 10 * SAMPLES, len(rests)):
                file.writelines(f"{(first + i) / 200}{rest}" for i, rest in enumerate(rests))
        said = subprocess.check_output([sys.executable, "-c", reader, folder / "long"])
        count, peak = map(int, said.split())
        peak *= 1 if sys.platform == "darwin" else 1024
        print(f"{count:,} rows of {name}: {peak / 1e6:.0f} MB (limit {MEMORY_LIMIT / 1e6:.0f})")
        passed &= peak <= MEMORY_LIMIT
    return passed


def main() -> int:
    if "--memory" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            return 0 if memory(Path(folder)) else 1
    long = wander(SAMPLES, 0.3)
    q, passed = long.rotations.as_quat("wxyz"), []
    ypr = long.rotations.as_euler("zyx", intrinsic=True, degrees=True)
    layouts = (
        ("open quaternion CSV", ",", "time,qw,qx,qy,qz", [q]),
        ("open yaw, pitch, roll CSV", ",", "time,yaw,pitch,roll", [ypr]),
        ("open TUM", " ", "timestamp tx ty tz qx qy qz qw", [ypr, np.roll(q, -1, axis=1)]),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for name, separator, header, columns in layouts:
            np.savetxt(
                path, np.column_stack([long.times, *columns]), "%.6f", separator, "\n", header
            )
            assert len(read_log(path).track) == SAMPLES
            ours, theirs = seconds(
                partial(read_log, path), partial(np.loadtxt, path, delimiter=separator)
            )
            passed.append(report(name, ours, theirs, "numpy.loadtxt", OPEN_LIMIT))
    many, few = seconds(partial(scrub, long), partial(scrub, wander(1000, 0.3)))
    passed.append(report("scrub to 1,000 places", many, few, "a thousand samples", SCRUB_LIMIT))
    (twenty,) = seconds(partial(refit, wander(10, 60)))
    print(f"{'refit a spline of ten keys':<28}{1000 * twenty / 20:6.1f} ms")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
