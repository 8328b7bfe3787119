"""Times logs and tracks, each against a baseline in the same run: `python -m benchmarks.logs`.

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
RATE = 200
MAX_OPEN_RATIO = 3.0
MAX_LINES_RATIO = 4.0
LINE_SAMPLES = 200_000
MAX_SCRUB_RATIO = 2.0
MAX_MEMORY_BYTES = 10**9
SPLINE_FITS = 20


def best_seconds(*jobs: Callable[[], object], rounds: int = 3) -> list[float]:
    """Return each job's best processor time. They take turns, so a busy machine slows all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - start)
    return best


def random_walk(count: int, step_degrees: float) -> Track:
    """Return a seeded track at 200 Hz, whose Euler angles take random steps of about this size."""
    angles = np.cumsum(np.random.default_rng(0).normal(0, step_degrees, (count, 3)), axis=0)
    rotations = Rotation.from_euler("zyx", angles, intrinsic=True, degrees=True)
    return Track(np.arange(count) / RATE, rotations)


def scrub(track: Track) -> None:
    """Sample a track at a thousand times, one call each, as dragging along the timeline does."""
    for moment in np.linspace(0, track.duration, 1000):
        track.at(moment)


def fit_splines(keyframes: Track) -> None:
    """Fit a spline through the keyframes again and again, as dragging one of them does."""
    for _ in range(SPLINE_FITS):
        Track(keyframes.times, keyframes.rotations, interpolation="spline").at(0.01)


def report_ratio(name: str, seconds: float, baseline: float, against: str, limit: float) -> bool:
    """Print a time and its ratio to a baseline, and return True if that is within the limit."""
    ratio = seconds / baseline
    print(f"{name:<28}{seconds:6.2f} s, {ratio:.2f}× {against} (limit {limit:g}×)")
    return ratio <= limit


def check_memory(folder: Path) -> bool:
    """Print the peak memory of reading ten million rows, and return True if it is within the limit.

    Each file is read by a process of its own.
    """
    wxyz = random_walk(10_000, 0.3).rotations.as_quat("wxyz")
    script = (
        "import resource, sys; from viewer.logs import read_log; "
        "print(len(read_log(sys.argv[1]).track), resource.getrusage(resource.RUSAGE_SELF)[2])"
    )
    path = folder / "long"
    passed = True
    for name, header, separator, columns in (
        ("quaternion CSV", "time,qw,qx,qy,qz\n", ",", wxyz),
        ("TUM", "", " ", np.column_stack([9 * wxyz[:, :3], wxyz])),
    ):
        # The same rows are written over and over, with times that keep rising.
        row_texts = ["".join(f"{separator}{value:.6f}" for value in row) + "\n" for row in columns]
        with path.open("w") as file:
            file.write(header)
            for first in range(0, 10 * SAMPLES, len(row_texts)):
                file.writelines(f"{row / RATE}{text}" for row, text in enumerate(row_texts, first))
        output = subprocess.check_output([sys.executable, "-c", script, path])
        count, peak = map(int, output.split())
        if sys.platform != "darwin":  # Only macOS counts in bytes.
            peak *= 1024
        print(f"{count:,} rows of {name}: {peak / 1e6:.0f} MB (limit {MAX_MEMORY_BYTES / 1e6:.0f})")
        passed &= peak <= MAX_MEMORY_BYTES
    return passed


def check_opening(track: Track, folder: Path) -> bool:
    """Time reading the track in three layouts against `numpy.loadtxt`. Return True if all pass."""
    wxyz = track.rotations.as_quat("wxyz")
    xyzw = np.roll(wxyz, -1, axis=1)
    ypr = track.rotations.as_euler("zyx", intrinsic=True, degrees=True)
    path = folder / "log.csv"
    passed = True
    for name, separator, header, columns in (
        ("open quaternion CSV", ",", "time,qw,qx,qy,qz", [wxyz]),
        ("open yaw, pitch, roll CSV", ",", "time,yaw,pitch,roll", [ypr]),
        ("open TUM", " ", "timestamp tx ty tz qx qy qz qw", [ypr, xyzw]),
    ):
        np.savetxt(path, np.column_stack([track.times, *columns]), "%.6f", separator, "\n", header)
        assert len(read_log(path).track) == len(track)
        ours, loadtxt = best_seconds(
            partial(read_log, path), partial(np.loadtxt, path, delimiter=separator)
        )
        passed &= report_ratio(name, ours, loadtxt, "numpy.loadtxt", MAX_OPEN_RATIO)
    return passed


def check_named_lines(track: Track, folder: Path) -> bool:
    """Time labelled lines and JSON lines against the same rows as CSV. Return True if all pass."""
    rows = np.column_stack([track.times, track.rotations.as_quat("wxyz")])
    csv_path = folder / "rows.csv"
    np.savetxt(csv_path, rows, "%.6f", ",", header="t,qw,qx,qy,qz", comments="")
    path = folder / "lines.txt"
    passed = True
    for name, line in (
        ("open labelled lines", "t: # qW: # qX: # qY: # qZ: #"),
        ("open JSON lines", '{"t": #, "qw": #, "qx": #, "qy": #, "qz": #}'),
        (
            "open nested JSON lines",
            '{"t": #, "frame": "imu", "q": {"w": #, "x": #, "y": #, "z": #}}',
        ),
    ):
        np.savetxt(path, rows, line.replace("#", "%.6f"))
        assert len(read_log(path).track) == len(track)
        ours, csv = best_seconds(partial(read_log, path), partial(read_log, csv_path))
        passed &= report_ratio(name, ours, csv, "CSV", MAX_LINES_RATIO)
    return passed


def main() -> int:
    """Run the measurements, and return the exit status."""
    with tempfile.TemporaryDirectory() as folder:
        if "--memory" in sys.argv:
            return 0 if check_memory(Path(folder)) else 1
        long_track = random_walk(SAMPLES, 0.3)
        passed = check_opening(long_track, Path(folder))
        passed &= check_named_lines(random_walk(LINE_SAMPLES, 0.3), Path(folder))
    long, short = best_seconds(partial(scrub, long_track), partial(scrub, random_walk(1000, 0.3)))
    name = "scrub to 1,000 places"
    passed &= report_ratio(name, long, short, "a thousand samples", MAX_SCRUB_RATIO)
    (fitting,) = best_seconds(partial(fit_splines, random_walk(10, 60)))
    print(f"{'refit a spline of ten keys':<28}{1000 * fitting / SPLINE_FITS:6.1f} ms")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
