"""What one message holds, brought onto the times of another."""

import numpy as np

from viewer.arrays import Array
from viewer.logs.readers.messages import MessageColumns

BORROWED = "time (s)"
_SHORTEST_GAP = 0.5  # Seconds. A logger drops a few samples all the time.


def common_clock(one: MessageColumns, other: MessageColumns) -> tuple[Array, Array]:
    """Their times; or their places in the file, where a clock is missing or starts again."""
    both = (one, other)
    if all(each.clock and not restarts(each) for each in both) or any(
        each.order is None for each in both
    ):
        return _filled(one.seconds), _filled(other.seconds)
    return np.asarray(one.order, dtype=float), np.asarray(other.order, dtype=float)


def _filled(seconds: Array) -> Array:
    """A time that could not be read is taken for the one before it."""
    return seconds[np.maximum.accumulate(np.arange(len(seconds)) * np.isfinite(seconds))]


def restarts(message: MessageColumns) -> bool:
    return bool((np.diff(message.seconds) < -1).any())


def neighbours(onto: MessageColumns, source: MessageColumns) -> tuple[Array, Array, Array]:
    """For each sample, the source's samples around it and the share of the way between them.

    The share is NaN before the source begins, after it ends and across its gaps.
    """
    wanted, known = common_clock(onto, source)
    ranks = np.argsort(known, kind="stable")
    known = known[ranks]
    before = np.maximum(np.searchsorted(known, wanted, side="right") - 1, 0)
    exact = known[before] == wanted
    after = np.where(exact, before, np.minimum(before + 1, len(known) - 1))
    share = np.where(exact, 0.0, (wanted - known[before]) / (known[after] - known[before]))

    # A logger that pauses writes nothing, so a gap is measured in time wherever there is one.
    steps = np.abs(np.diff(source.seconds[ranks] if source.clock else known, append=np.nan))
    moving = steps[steps > 0]
    usual, long = np.quantile(moving, [0.5, 0.9], method="lower") if len(moving) else (0.0, 0.0)
    joined = exact | (steps[before] <= max(5 * usual, 2 * long, _SHORTEST_GAP))
    return ranks[before], ranks[after], np.where(joined & (share >= 0), share, np.nan)


def interpolated(onto: MessageColumns, source: MessageColumns, rows: Array) -> Array:
    """`rows`, one for each of the source's samples. A row of NaN is never bridged."""
    if onto is source:
        return rows
    before, after, share = neighbours(onto, source)
    return rows[before] + (rows[after] - rows[before]) * share[:, None]


def held(onto: MessageColumns, source: MessageColumns, values: Array) -> Array:
    """The value last logged at each sample, or the first if none was yet."""
    wanted, known = common_clock(onto, source)
    ranks = np.argsort(known, kind="stable")
    return values[ranks][np.maximum(np.searchsorted(known[ranks], wanted, side="right") - 1, 0)]


def changes(onto: MessageColumns, source: MessageColumns, values: Array) -> list[tuple[int, int]]:
    """The first sample and each at which the held value is new, with that value."""
    now = held(onto, source, values)
    new = np.isfinite(now) & (np.diff(now, prepend=np.nan) != 0)
    return [(int(i), int(now[i])) for i in np.flatnonzero(new)]


def borrow_clock(message: MessageColumns, timed: MessageColumns) -> None:
    """Give a message that has no time the time of those that stand around it in the file."""
    wanted, known = (np.asarray(each.order, dtype=float) for each in (message, timed))
    seconds, rows = _filled(timed.seconds), np.interp(wanted, known, np.arange(len(known)))
    steps = np.abs(np.diff(seconds, append=seconds[-1]))
    # Beside a pause or a restart, it was logged with the nearer one, and not in between.
    rows = np.where(steps[rows.astype(int)] > 5 * np.median(steps), rows.round(), rows)
    message.fields[BORROWED] = np.interp(rows, np.arange(len(known)), seconds)
    message.clock, message.ticks = BORROWED, 1
