"""From a clock's readings to seconds, where it wraps, pauses, repeats or runs backwards."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.logs.options import TIME_UNITS
from viewer.tracks.gaps import usual_steps
from viewer.tracks.loaded_track import Fact

TICKS = {"day": 1 / 86400, "min": 1 / 60, "s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
UNIT_NAMES = {TICKS[unit]: name for unit, name in TIME_UNITS.items()}
UNIT_NAMES |= {TICKS["min"]: "minutes", TICKS["day"]: "days"}
_SHUFFLE = 25  # A row that is at most this many steps late was only written out of turn.


@dataclass(frozen=True)
class Clock:
    """Where a log's times come from."""

    columns: tuple[int, ...]
    """None, to count rows; one; or one of seconds and one of nanoseconds."""
    ticks: float | None
    """How many make a second; None if only the numbers themselves can tell."""
    description: str
    assumed: bool = False
    wraps: tuple[int, ...] = (2**16, 2**32)
    is_real: bool = True
    """False where rows are counted at a rate that nothing states."""


@dataclass(frozen=True, eq=False)
class Timing:
    times: Array
    start: float
    gaps: Array
    reversals: Array
    fact: Fact
    order: Array | None = None
    """The rows in order of time, if they were written a little out of it."""
    respaced: int = 0
    """How many times were out of line with rows that are in the right order."""
    is_coarse: bool = False
    """Whether many rows share each time, as in a log that is stamped in whole seconds."""


def keep_time(
    clock: Clock, readings: Array, may_sort: Callable[[Array], bool] | None = None
) -> Timing:
    """Seconds from the first row, never decreasing.

    `readings` are the clock's columns, or else one column of row numbers. `may_sort` is asked
    before the rows are put in another order.
    """
    start, ticks = float(readings[0, 0]), readings[:, 0] - readings[0, 0]
    if len(clock.columns) == 2:
        start += readings[0, 1] / 1e9
        ticks += (readings[:, 1] - readings[0, 1]) / 1e9
    order = _unshuffled(ticks) if may_sort else None
    respaced = 0
    if may_sort and order is not None and not may_sort(order):
        sound = np.flatnonzero(ticks <= np.minimum.accumulate(ticks[::-1])[::-1])
        order, respaced, first = None, len(ticks) - len(sound), ticks[sound[0]]
        start, ticks = start + first, np.interp(np.arange(len(ticks)), sound, ticks[sound] - first)
    if order is not None:
        start, ticks = start + ticks[order[0]], ticks[order] - ticks[order[0]]
    steps = np.diff(ticks)
    usual, longest = usual_steps(steps)

    backward = np.flatnonzero(steps < 0)
    mended = np.full(len(backward), usual)
    wrapped = np.zeros(len(backward), dtype=bool)
    for span in clock.wraps:
        over = steps[backward] + span
        # A counter that overflows lands a step or a few on; a restart lands anywhere.
        fits = (over > 0) & (over <= min(100 * usual or np.inf, span / 3))
        fits &= readings[backward, 0] < span
        mended[fits], wrapped[fits] = over[fits], True
    if len(backward):
        shifts = mended - steps[backward]
        steps[:] = 0
        steps[backward] = shifts
        ticks[1:] += np.cumsum(steps, out=steps)
        np.maximum.accumulate(ticks, out=ticks)
        np.subtract(ticks[1:], ticks[:-1], out=steps)

    per_second, fact = clock.ticks, Fact("time", clock.description, clock.assumed)
    if per_second is None:
        per_second = _likeliest_ticks(start, float(usual), ticks)
        fact = Fact("time", f"{clock.description}, in {UNIT_NAMES[per_second]}", assumed=True)
    paused = np.flatnonzero(steps > longest)
    if is_coarse := len(steps) >= 20 and usual > 0 and 3 * np.sum(steps == 0) > len(steps):
        ticks = _spread(ticks, usual)
        start, ticks = start + ticks[0], ticks - ticks[0]
    times = np.divide(ticks, per_second, out=ticks)
    gaps = np.column_stack([times[paused], times[paused + 1]])
    start = float(start / per_second) if clock.columns else 0.0
    return Timing(
        times, start, gaps, times[backward[~wrapped] + 1], fact, order, respaced, is_coarse
    )


def _spread(ticks: Array, usual: float) -> Array:
    """Rows that share a time, spaced evenly up to the next. The first and last are only a part."""
    first = np.flatnonzero(np.diff(ticks, prepend=-np.inf))
    counts, starts = np.diff(first, append=len(ticks)), ticks[first]
    lasting = np.diff(starts, append=np.inf)
    steps = np.where(lasting > 3 * usual, usual, lasting) / counts
    if len(first) > 2:
        steps[[0, -1]] = np.minimum(steps[[0, -1]], np.median(steps[1:-1]))
        starts[0] += min(lasting[0], usual) - min(steps[0] * counts[0], usual)
    within = np.arange(len(ticks)) - np.repeat(first, counts)
    return np.repeat(starts, counts) + np.repeat(steps, counts) * within


def _unshuffled(ticks: Array) -> Array | None:
    """A clock that steps back again and again, and never far, has not been reset."""
    if np.count_nonzero(ticks[1:] < ticks[:-1]) < 3:
        return None
    span, late = np.ptp(ticks), np.max(np.maximum.accumulate(ticks) - ticks)
    near = late <= min(max(_SHUFFLE / len(ticks), 0.001), 0.2) * span
    return np.argsort(ticks, kind="stable") if near else None


def _likeliest_ticks(start: float, step: float, ticks: Array) -> float:
    """The unit that makes the start a date in this age, or else the rate a sensor's."""
    units = [TICKS[unit] for unit in TIME_UNITS]
    for per_second in units:
        if 9e8 < start / per_second < 4e9 and step / per_second <= 60:
            return per_second
    if 36_500 < start < 55_000 and 0 < step < 1e-4:  # A spreadsheet's date, shown as a number.
        return TICKS["day"]
    typed_by_hand = len(ticks) <= 20 and start + ticks[-1] <= 120
    if step < 2 or typed_by_hand:
        return 1
    return next((per_second for per_second in units[1:] if step <= per_second), units[-1])


def about_time(timing: Timing) -> list[str]:
    notices = ["the rows were out of order, and were sorted by time"] * (timing.order is not None)
    if timing.respaced:
        count = counted(timing.respaced, "time")
        notices.append(f"the clock jumps to and fro: {count} had to be spaced evenly")
    if timing.is_coarse:
        notices.append("the clock is coarser than the rows, so they were spaced evenly within it")
    if len(timing.gaps):
        start, end = timing.gaps[np.argmax(np.diff(timing.gaps))]
        count = counted(len(timing.gaps), "gap")
        notices.append(f"{count} in time, the longest {end - start:.3g} s, at {start:.6g} s")
    if len(timing.reversals):
        count = counted(len(timing.reversals), "time")
        notices.append(f"the clock ran backwards {count}, first at {timing.reversals[0]:.6g} s")
    repeats = int(np.sum(timing.times[1:] == timing.times[:-1]))
    if repeats > len(timing.times) / 10:
        count = counted(repeats, "sample")
        notices.append(f"the clock stands still for {count}; --rate spaces them evenly")
    return notices


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
