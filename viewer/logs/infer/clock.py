"""Where a log's times come from: which column, and in what unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.columns import names
from viewer.logs.columns.attitude import column_index
from viewer.logs.options import TIME_UNITS, LogOptions
from viewer.logs.readers.text.table import Table
from viewer.logs.vendors import Vendor
from viewer.tracks.gaps import median_step_and_gap_threshold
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
    usual, longest = median_step_and_gap_threshold(steps)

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


ASSUMED_RATE = 10.0
_RATE = re.compile(
    r"(?im)(?:rate|frequency)\W{0,9}(\d{1,7}(?:[.,]\d{1,9})?)\W{0,3}hz"
    r"|^\W{0,9}(?:objects|segments)\W+(\d{1,7}(?:[.,]\d{1,9})?)\W*$"  # As Vicon has it.
)


def choose_clock(table: Table, source: Vendor, options: LogOptions, used: set[int]) -> Clock:
    """`used` are the columns that are known to hold something else."""
    wanted = options.time_column
    by_rows = wanted is not None and wanted.strip().lower() == "none"
    told = None if wanted is None or by_rows else column_index(table, wanted, "--time-column")
    if not by_rows and not options.rate:
        named = [c for c in names.time_columns(table.names) if c not in used and _filled(table, c)]
        # A column that never moves, such as a start time, gives way to one that does.
        named.sort(key=lambda c: (not _rises(table, c), _blanks(table, c), _is_coarse(table, c)))
        named = _stamp_first(table, named)
        if told is not None or named:
            return _from_column(table, named[0] if told is None else told, source, options, False)
        for column in (*table.clocks, *_nameless_times(table)):
            if column not in used and _rises(table, column):
                return _from_column(table, column, source, options, column not in table.clocks)

    stated = _RATE.search(table.preamble)
    rate = options.rate or (float((stated[1] or stated[2]).replace(",", ".")) if stated else None)
    counters = [c for c in names.counter_columns(table.names) if _rises(table, c)]
    counter = [told] if told is not None else [] if by_rows else counters[:1]
    what = f"column {table.header[counter[0]]}" if counter else "one row a sample,"
    description = f"{what} at {rate or ASSUMED_RATE:g} Hz"
    if not rate and not by_rows and told is None and (unread := names.time_columns(table.names)):
        description += f", since column {table.header[unread[0]]} holds no times that can be read"
    return Clock(tuple(counter), rate or ASSUMED_RATE, description, not rate, is_real=bool(rate))


def check_one_clock(table: Table) -> None:
    """Exports that were pasted side by side share their rows only if they had one rate."""
    times = names.time_columns(table.names)
    same = [column for column in times if table.names[column] == table.names[times[0]]]
    values = table.sample[:, same[:2]]
    values = values[np.isfinite(values).all(axis=1)]
    if len(same) > 1 and len(values) and np.ptp(np.diff(values)) > np.ptp(values) / 20:
        raise FileError(
            f"there is no attitude, and the sensors have clocks of their own, in columns "
            f"{same[0] + 1} and {same[1] + 1}, that run apart. Resample them to one."
        )


def _stamp_first(table: Table, named: list[int]) -> list[int]:
    """ROS's %time is when a message arrived, which in a replay or a simulation is far from when
    it was measured."""
    stamps = [c for c in named[1:] if table.header[c].endswith("header.stamp") and _rises(table, c)]
    if not stamps or table.header[named[0]] != "%time" or len(table.sample) < 50:
        return named
    # The first may have been latched long before.
    arrived, measured = np.ptp(table.sample[1:, [named[0], stamps[0]]], axis=0)
    return stamps[:1] if 0.1 < abs(np.log((measured + 1) / (arrived + 1))) < 3 else named


def _from_column(
    table: Table, column: int, source: Vendor, options: LogOptions, assumed: bool
) -> Clock:
    name = f"column {table.header[column]}"
    if style := table.clocks.get(column):
        if style == "date":
            return Clock((column,), 1, f"{name}, dates and times", wraps=())
        dated = style == "dated clock"
        description = f"{name}, times of day{', without their dates' if dated else ''}"
        return Clock((column,), 1, description, assumed=dated, wraps=(3600, 86400))
    if (nanoseconds := names.nanoseconds_beside(table.names, column)) is not None:
        return Clock((column, nanoseconds), 1, f"{name} with {table.header[nanoseconds]}", wraps=())
    if names.key(table.header[column]) == "second" and "minute" in map(names.key, table.header):
        return Clock((column,), 1, f"{name}, seconds of the minute", wraps=(60,))
    unit = options.time_unit or names.unit_in(table.names[column], list(TICKS))
    ticks = TICKS[unit] if unit else source.ticks
    if ticks is None or (not unit and _was_converted(table.sample[:, column], ticks)):
        return Clock((column,), None, name)
    return Clock((column,), ticks, f"{name}, in {UNIT_NAMES.get(ticks, f'1/{ticks} s')}", assumed)


def _was_converted(values: Array, ticks: float) -> bool:
    """Sources count in whole ticks, and none that counts nanoseconds is read at 20 kHz."""
    values = values[np.abs(values) < 1e30]
    too_fast = (
        ticks == TICKS["ns"] and 0 < median_step_and_gap_threshold(np.diff(values))[0] < 50_000
    )
    return too_fast or bool(ticks > 1 and np.any(values % 1))


def _nameless_times(table: Table) -> list[int]:
    """The first column, or the last. pandas writes its index with no name; in whole numbers,
    that only counts the rows."""
    if not table.named:
        last = table.sample[:, table.width - 1]
        return [0, *[table.width - 1] * bool(len(last) > 50 and (np.diff(last) > 0).mean() > 0.95)]
    values = table.sample[:, 0]
    values = values[np.isfinite(values)]
    nameless = table.header[0] in ("1", "Unnamed: 0")
    return [0] * bool(nameless and (values % 1).any() and (np.diff(values) >= 0).mean() > 0.9)


def _is_coarse(table: Table, column: int) -> bool:
    values = table.sample[:50, column]
    alone = names.nanoseconds_beside(table.names, column) is None
    return alone and bool(3 * np.sum(values[1:] == values[:-1]) > len(values))


def _blanks(table: Table, column: int) -> int:
    return int(np.isnan(table.sample[:, column]).sum())


def _filled(table: Table, column: int) -> bool:
    return bool(2 * np.isfinite(table.sample[:, column]).sum() >= max(len(table.sample), 1))


def _rises(table: Table, column: int) -> bool:
    values = table.sample[:, column]
    values = values[np.isfinite(values)]
    up, down = np.sum(values[1:] > values[:-1]), np.sum(values[1:] < values[:-1])
    return _filled(table, column) and bool(up > down or len(values) == 1)
