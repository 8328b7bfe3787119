"""Where a log's times come from: which column, and in what unit."""

import re

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.columns import names
from viewer.logs.columns.attitude import column_index
from viewer.logs.infer.timing import TICKS, UNIT_NAMES, Clock
from viewer.logs.options import LogOptions
from viewer.logs.readers.text.table import Table
from viewer.logs.vendor import Source
from viewer.tracks.gaps import usual_steps

ASSUMED_RATE = 10.0
_RATE = re.compile(
    r"(?im)(?:rate|frequency)\W{0,9}(\d{1,7}(?:[.,]\d{1,9})?)\W{0,3}hz"
    r"|^\W{0,9}(?:objects|segments)\W+(\d{1,7}(?:[.,]\d{1,9})?)\W*$"  # As Vicon has it.
)


def choose_clock(table: Table, source: Source, options: LogOptions, used: set[int]) -> Clock:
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
    table: Table, column: int, source: Source, options: LogOptions, assumed: bool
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
    too_fast = ticks == TICKS["ns"] and 0 < usual_steps(np.diff(values))[0] < 50_000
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
