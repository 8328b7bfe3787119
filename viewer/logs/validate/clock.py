"""Repairs a clock that wraps, repeats or runs backwards, without knowing its unit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.logs.raw_track import ClockKind
from viewer.tracks.gaps import median_step_and_gap_threshold

_COUNTER_PERIODS = (2**16, 2**32)
_PERIODS: dict[ClockKind, tuple[int, ...]] = {
    ClockKind.SECONDS_AND_NANOSECONDS: (),
    ClockKind.DATES: (),
    ClockKind.TIMES_OF_DAY: (3600, 86400),
    ClockKind.TIMES_OF_DAY_WITH_DATES: (3600, 86400),
    ClockKind.SECONDS_OF_THE_MINUTE: (60,),
}
"""The ticks after which each kind of clock may start again from zero."""
_MAX_STEPS_OVER_A_WRAP = 100
"""A counter that overflows lands a step or a few on, whereas a restart lands anywhere."""
_MAX_STEPS_LATE = 25
"""A row that is at most this many steps late was only written out of turn."""
_MIN_COARSE_STEPS = 20


@dataclass(frozen=True, eq=False)
class RepairedClock:
    """A log's times in the clock's own unit."""

    ticks: Array
    """(n,), starting at 0 and never decreasing."""
    start: float
    """The clock's reading at the first sample."""
    usual_step: float
    gap_rows: Array
    """The sample before each gap."""
    reversal_rows: Array
    """The sample after each place where the clock ran backwards."""
    order: Array | None = None
    """The rows in order of time, if they were written a little out of it."""
    respaced: int = 0
    """How many times were out of line with rows that are in the right order."""
    is_coarse: bool = False
    """Whether many rows shared each time, as in a log that is stamped in whole seconds."""


def repair_clock(
    kind: ClockKind, readings: Array, may_sort: Callable[[Array], bool] | None = None
) -> RepairedClock:
    """Return times that never decrease.

    `readings` is (n, 1), or (n, 2) for seconds and nanoseconds. Rows are sorted only if `may_sort`
    accepts their new order.
    """
    start, ticks = float(readings[0, 0]), readings[:, 0] - readings[0, 0]
    if kind is ClockKind.SECONDS_AND_NANOSECONDS:
        start += readings[0, 1] / 1e9
        ticks += (readings[:, 1] - readings[0, 1]) / 1e9

    order = _order_if_shuffled(ticks) if may_sort else None
    respaced = 0
    if may_sort and order is not None:
        if may_sort(order):
            ticks = ticks[order]
        else:
            order = None
            ticks, respaced = _respaced(ticks)
        start, ticks = start + ticks[0], ticks - ticks[0]

    steps = np.diff(ticks)
    usual, longest = median_step_and_gap_threshold(steps)
    backward = np.flatnonzero(steps < 0)
    periods = _PERIODS.get(kind, _COUNTER_PERIODS)
    true_steps, wrapped = _forward_steps(steps[backward], readings[backward, 0], periods, usual)
    if len(backward):
        # The steps' array is reused for the shifts, as a long log has no room for another.
        shifts = true_steps - steps[backward]
        steps[:] = 0
        steps[backward] = shifts
        ticks[1:] += np.cumsum(steps, out=steps)
        np.maximum.accumulate(ticks, out=ticks)
        np.subtract(ticks[1:], ticks[:-1], out=steps)

    gap_rows = np.flatnonzero(steps > longest)
    is_coarse = (
        len(steps) >= _MIN_COARSE_STEPS and usual > 0 and 3 * np.sum(steps == 0) > len(steps)
    )
    if is_coarse:
        ticks = _spread_repeats(ticks, usual)
        start, ticks = start + ticks[0], ticks - ticks[0]
    reversal_rows = backward[~wrapped] + 1
    return RepairedClock(
        ticks, float(start), usual, gap_rows, reversal_rows, order, respaced, bool(is_coarse)
    )


def _forward_steps(
    steps: Array, before: Array, periods: tuple[int, ...], usual: float
) -> tuple[Array, Array]:
    """Return the step to take in place of each backward one, and whether the clock wrapped there.

    `before` is the clock's reading before each. After a restart, time goes on by a usual step.
    """
    true_steps = np.full(len(steps), usual)
    wrapped = np.zeros(len(steps), dtype=bool)
    for period in periods:
        over = steps + period
        longest = min(_MAX_STEPS_OVER_A_WRAP * usual or np.inf, period / 3)
        fits = (over > 0) & (over <= longest) & (before < period)
        true_steps[fits], wrapped[fits] = over[fits], True
    return true_steps, wrapped


def _order_if_shuffled(ticks: Array) -> Array | None:
    """Return the sorting order if the clock steps back often but never far, as no reset does."""
    if np.count_nonzero(ticks[1:] < ticks[:-1]) < 3:
        return None
    lateness = np.max(np.maximum.accumulate(ticks) - ticks)
    allowed_share = np.clip(_MAX_STEPS_LATE / len(ticks), 0.001, 0.2)
    return np.argsort(ticks, kind="stable") if lateness <= allowed_share * np.ptp(ticks) else None


def _respaced(ticks: Array) -> tuple[Array, int]:
    """Return the ticks with those that are out of line spaced evenly, and how many those were."""
    in_line = np.flatnonzero(ticks <= np.minimum.accumulate(ticks[::-1])[::-1])
    return np.interp(np.arange(len(ticks)), in_line, ticks[in_line]), len(ticks) - len(in_line)


def _spread_repeats(ticks: Array, usual: float) -> Array:
    """Return the ticks with the rows that share one spaced evenly up to the next."""
    first_rows = np.flatnonzero(np.diff(ticks, prepend=-np.inf))
    counts, starts = np.diff(first_rows, append=len(ticks)), ticks[first_rows]
    durations = np.diff(starts, append=np.inf)
    steps = np.where(durations > 3 * usual, usual, durations) / counts
    if len(first_rows) > 2:
        # The log holds only a part of its first and last ticks.
        steps[[0, -1]] = np.minimum(steps[[0, -1]], np.median(steps[1:-1]))
        starts[0] += min(durations[0], usual) - min(steps[0] * counts[0], usual)
    within = np.arange(len(ticks)) - np.repeat(first_rows, counts)
    return np.repeat(starts, counts) + np.repeat(steps, counts) * within
