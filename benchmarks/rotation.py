"""Times `Rotation` on large arrays, against SciPy: `python -m benchmarks.rotation`."""

import sys
import timeit
from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation as SciPy

from viewer import Rotation

ROUNDS = 9
MAX_RATIO = 1.5
Call = Callable[[], object]


def calls_to_compare(count: int) -> dict[str, tuple[Call, Call]]:
    """Return our call and SciPy's for each operation, on so many random rotations."""
    theirs = SciPy.random(count, rng=0)
    xyzw = theirs.as_quat()
    matrices = theirs.as_matrix()
    ours = Rotation.from_quat(xyzw=xyzw)
    vectors = np.random.default_rng(0).normal(size=(count, 3))
    return {
        "from_quat": (lambda: Rotation.from_quat(xyzw=xyzw), lambda: SciPy.from_quat(xyzw)),
        "from_matrix": (
            lambda: Rotation.from_matrix(matrices),
            lambda: SciPy.from_matrix(matrices),
        ),
        "as_matrix": (ours.as_matrix, theirs.as_matrix),
        "apply": (lambda: ours.apply(vectors), lambda: theirs.apply(vectors)),
    }


def main() -> int:
    """Print the ratio for each size and operation, and return 1 if any is over the limit."""
    worst = 0.0
    for count in (10_000, 100_000, 1_000_000):
        for name, calls in calls_to_compare(count).items():
            repeats = max(100_000 // count, 1)
            rounds = [
                [timeit.timeit(call, number=repeats) for call in calls] for _ in range(ROUNDS)
            ]
            ours, theirs = np.min(rounds, axis=0) / repeats
            worst = max(worst, ours / theirs)
            print(f"{count:>9,} {name:<12}{1e3 * ours:8.2f} ms, {ours / theirs:5.2f} of SciPy's")
    return 1 if worst > MAX_RATIO else 0


if __name__ == "__main__":
    sys.exit(main())
