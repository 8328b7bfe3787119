"""The rules for a gap: a step between two samples that is much longer than the usual one.

Samples that come in bursts have many long steps, which are not gaps. So the rules look at the
90th percentile of the steps, called the long step here, and not only at the median.
"""

import numpy as np

from viewer.arrays import Array

LONG_STEP_QUANTILE = 0.9
_GAP_IN_MEDIAN_STEPS = 5
_GAP_IN_LONG_STEPS = 2
_MAX_STEPS_EXAMINED = 1 << 20  # The quantiles of more steps are estimated from a random sample.

# A gyro is integrated across a few dropped samples, because starting afresh loses more.
_INTEGRATION_GAP_IN_STEPS = 10
_MIN_INTEGRATION_GAP_SECONDS = 0.5


def find_gaps(times: Array) -> Array:
    """Return the index of the last sample before each gap."""
    steps = np.diff(times)
    _, longest_step = median_step_and_gap_threshold(steps)
    return np.flatnonzero(steps > longest_step)


def median_step_and_gap_threshold(steps: Array) -> tuple[float, float]:
    """Return the median of the positive steps, and the longest step that is not a gap.

    With no positive step, they are 0 and infinity.
    """
    if len(steps) >= _MAX_STEPS_EXAMINED:
        steps = np.random.default_rng(0).choice(steps, _MAX_STEPS_EXAMINED)
    forward = steps[steps > 0]
    if not len(forward):
        return 0.0, np.inf
    median_step, long_step = np.quantile(forward, [0.5, LONG_STEP_QUANTILE], method="lower")
    return float(median_step), gap_threshold(median_step, long_step)


def gap_threshold(median_step: float, long_step: float) -> float:
    """Return the longest step that is not a gap, given the median and the 90th percentile."""
    return float(max(_GAP_IN_MEDIAN_STEPS * median_step, _GAP_IN_LONG_STEPS * long_step))


def integration_gap_threshold(mean_step: float) -> float:
    """Return the longest step, in seconds, across which a gyro is still integrated."""
    return max(_INTEGRATION_GAP_IN_STEPS * mean_step, _MIN_INTEGRATION_GAP_SECONDS)


def mean_step_without_gaps(
    steps: Array, long_step: float, gap_in_long_steps: float = _GAP_IN_LONG_STEPS
) -> float:
    """Return the mean of the steps that are at most `gap_in_long_steps` times the long step.

    Unlike the median, this gives the true sample rate of samples that come in bursts.
    """
    return float(steps[steps <= gap_in_long_steps * long_step].mean())
