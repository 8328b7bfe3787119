"""What `Window.set` costs a loop of a thousand steps a second: `python -m benchmarks.window`.

Each step is a millisecond of arithmetic. The loop is timed in turns: alone, with the window asleep,
and feeding it, so that it draws on the same machine. It needs a screen, and two idle cores.
"""

import statistics
import sys
import time
from collections.abc import Callable

import numpy as np

from viewer import Rotation, Window

ROUNDS = 15
STEPS = 500
STEP_SECONDS = 0.001
SETTLING_SECONDS = 0.6  # For the window to finish drawing, and go to sleep.
MAX_RATIO = 1.05
POSES = list(Rotation.from_rotvec(np.sin(np.outer(np.arange(STEPS) / 1000, [1, 2, 3]))))


def do_arithmetic(iterations: int) -> float:
    """Keep the processor busy, as the caller's own work would."""
    total = 0.0
    for number in range(iterations):
        total += number * 0.5
    return total


def time_loop(iterations: int, report: Callable[[Rotation], None]) -> tuple[float, float]:
    """Run the loop, and return its seconds in all, and the seconds of those spent in `report`."""
    loop_start = time.perf_counter()
    reporting = 0.0
    for pose in POSES:
        do_arithmetic(iterations)
        report_start = time.perf_counter()
        report(pose)
        reporting += time.perf_counter() - report_start
    return time.perf_counter() - loop_start, reporting


def report_nothing(pose: Rotation) -> None:
    """Take the place of `Window.set` when the loop runs alone."""


def iterations_per_step() -> int:
    """Return the iterations of arithmetic that take one step's time on this machine."""
    trial_iterations = 5000
    trial_seconds = min(time_loop(trial_iterations, report_nothing)[0] for _ in range(5))
    return round(trial_iterations * STEPS * STEP_SECONDS / trial_seconds)


def main() -> int:
    """Print the cost of a call and the loop's slowdown, and return 1 if that is over the limit."""
    iterations = iterations_per_step()
    ratios = []
    call_seconds = []
    with Window() as window:
        for _ in range(4):  # Until it is open, and has something to plot.
            time_loop(iterations, window.set)
        for _ in range(ROUNDS):
            time.sleep(SETTLING_SECONDS)
            alone = time_loop(iterations, report_nothing)[0]
            feeding, reporting = time_loop(iterations, window.set)
            ratios.append(feeding / alone)
            call_seconds.append(reporting / STEPS)
        assert window.is_open
    low, ratio, high = statistics.quantiles(ratios)
    print(f"one call of set: {1e6 * statistics.median(call_seconds):.1f} µs")
    quartiles = f"quartiles {low:.3f} and {high:.3f}"
    print(f"fed against alone: {ratio:.3f} ({quartiles}), at most {MAX_RATIO}")
    return 1 if ratio > MAX_RATIO else 0


if __name__ == "__main__":
    sys.exit(main())
