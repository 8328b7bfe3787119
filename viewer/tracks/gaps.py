"""Where samples stop coming for a while."""

import numpy as np

from viewer.arrays import Array

_GAP = 5  # A pause of more than this many usual steps.


def pauses_in(times: Array) -> Array:
    """The index of the sample before each."""
    steps = np.diff(times)
    return np.flatnonzero(steps > usual_steps(steps)[1])


def usual_steps(steps: Array) -> tuple[float, float]:
    """The median step forward, and the longest that is no pause."""
    some = steps if len(steps) < 1 << 20 else np.random.default_rng(0).choice(steps, 1 << 20)
    forward = some[some > 0]
    if not len(forward):
        return 0.0, np.inf
    usual, long = np.quantile(forward, [0.5, 0.9], method="lower")
    # Samples that come in bursts wait often, and those waits are not pauses.
    return float(usual), float(max(_GAP * usual, 2 * long))
