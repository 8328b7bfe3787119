"""Chooses the column that holds a table's times."""

import re
from collections.abc import Collection

import numpy as np

from viewer.logs.columns import names
from viewer.logs.columns.attitude import column_index
from viewer.logs.notes import Problem, Refusal, note
from viewer.logs.options import TICKS_PER_SECOND, LogOptions
from viewer.logs.outliers import MAX_VALUE
from viewer.logs.raw_track import ClockColumns, ClockKind
from viewer.logs.table import Table
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import Basis, Setting
from viewer.tracks.gaps import median_step_and_gap_threshold

_STATED_RATE = re.compile(
    r"(?im)(?:rate|frequency)\W{0,9}(\d{1,7}(?:[.,]\d{1,9})?)\W{0,3}hz"
    r"|^\W{0,9}(?:objects|segments)\W+(\d{1,7}(?:[.,]\d{1,9})?)\W*$"  # As Vicon has it.
)
_WRITTEN_TIMES = {
    "date": ClockKind.DATES,
    "clock": ClockKind.TIMES_OF_DAY,
    "dated clock": ClockKind.TIMES_OF_DAY_WITH_DATES,
}
_SECONDS = Setting(1.0, Basis.FILE)
_CONSECUTIVE_ROWS = 50
"""A table's sample begins with at least this many rows in succession."""
_MIN_NANOSECONDS_A_STEP = 50_000
"""No attitude is logged faster than 20 kHz."""


def find_clock(
    table: Table, vendor: Vendor, options: LogOptions, used: Collection[int]
) -> ClockColumns:
    """Return where a table's times come from. `used` are columns that hold something else."""
    wanted = options.time_column
    if wanted is not None and wanted.strip().lower() == "none":
        return ClockColumns(ClockKind.ROWS, ticks_per_second=_stated_rate(table))
    if wanted is not None:
        column = column_index(table, wanted, "--time-column")
        return _counter(table, column) if options.rate else _time_column(table, column, vendor)

    if not options.rate:
        if (named := _best_named_column(table, used)) is not None:
            return _time_column(table, named, vendor)
        for column in (*table.clocks, *_unnamed_candidates(table)):
            if column not in used and _rises(table, column):
                return _time_column(table, column, vendor, is_guessed=column not in table.clocks)

    unreadable = "".join(table.header_of(names.time_columns(table.names)[:1]))
    for column in names.counter_columns(table.names):
        if _rises(table, column):
            return _counter(table, column, unreadable)
    return ClockColumns(ClockKind.ROWS, ticks_per_second=_stated_rate(table), unreadable=unreadable)


def separate_clocks(table: Table) -> Refusal | None:
    """Return a refusal if exports that were pasted side by side do not share their rows' times."""
    times = names.time_columns(table.names)
    twins = [column for column in times if table.names[column] == table.names[times[0]]][:2]
    if len(twins) < 2:
        return None
    values = table.sample[:, twins]
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values) or np.ptp(np.diff(values)) <= np.ptp(values) / 20:
        return None
    return Refusal(note(Problem.SEPARATE_SENSOR_CLOCKS, first=twins[0] + 1, second=twins[1] + 1))


def _stated_rate(table: Table) -> Setting[float] | None:
    """Return the sample rate, in Hz, that the text above the header states."""
    match = _STATED_RATE.search(table.preamble)
    rate = float((match[1] or match[2]).replace(",", ".")) if match else 0.0
    return Setting(rate, Basis.FILE) if rate else None


def _counter(table: Table, column: int, unreadable: str = "") -> ClockColumns:
    """Return the clock of a column that numbers the samples."""
    name, rate = table.header[column], _stated_rate(table)
    return ClockColumns(ClockKind.COUNTER, (column,), (name,), rate, unreadable=unreadable)


def _time_column(
    table: Table, column: int, vendor: Vendor, is_guessed: bool = False
) -> ClockColumns:
    """Return the clock of a column of times, with the unit that the file or its vendor gives it."""
    name = table.header[column]
    if style := table.clocks.get(column):
        return ClockColumns(_WRITTEN_TIMES[style], (column,), (name,), _SECONDS)
    if (nanoseconds := names.nanoseconds_beside(table.names, column)) is not None:
        both = (column, nanoseconds)
        kind = ClockKind.SECONDS_AND_NANOSECONDS
        return ClockColumns(kind, both, table.header_of(both), _SECONDS)
    if names.key(name) == "second" and "minute" in map(names.key, table.header):
        return ClockColumns(ClockKind.SECONDS_OF_THE_MINUTE, (column,), (name,), _SECONDS)

    ticks: Setting[float] | None = None
    if unit := names.unit_in(table.names[column], list(TICKS_PER_SECOND)):
        ticks = Setting(TICKS_PER_SECOND[unit], Basis.FILE)
    elif vendor.ticks and not _was_converted(table, column, vendor.ticks):
        ticks = Setting(vendor.ticks, Basis.VENDOR)
    return ClockColumns(ClockKind.TICKS, (column,), (name,), ticks, is_guessed)


def _best_named_column(table: Table, used: Collection[int]) -> int | None:
    """Return the best of the columns that are named like a time."""
    columns = [
        column
        for column in names.time_columns(table.names)
        if column not in used and _is_filled(table, column)
    ]
    if not columns:
        return None

    def faults(column: int) -> tuple[bool, int, bool]:
        # A column that never moves, such as a start time, gives way to one that does.
        blanks = int(np.isnan(table.sample[:, column]).sum())
        return not _rises(table, column), blanks, _is_coarse(table, column)

    best, *others = sorted(columns, key=faults)
    for other in others:
        if table.header[other].endswith("header.stamp") and _rises(table, other):
            return other if _is_replay(table, best, other) else best
    return best


def _is_replay(table: Table, arrival: int, stamp: int) -> bool:
    """Return whether ROS's %time, when a message arrived, runs at another speed than its stamp."""
    if table.header[arrival] != "%time" or len(table.sample) < _CONSECUTIVE_ROWS:
        return False
    # The first message may have been latched long before.
    arrived, measured = np.ptp(table.sample[1:, [arrival, stamp]], axis=0)
    log_ratio = abs(np.log((measured + 1) / (arrived + 1)))
    return bool(0.1 < log_ratio < 3)  # From 10% to 20 times as fast, or as slow.


def _was_converted(table: Table, column: int, ticks: float) -> bool:
    """Return whether a vendor's time column is no longer in its own unit, which is whole ticks."""
    values = table.sample[:, column]
    values = values[np.abs(values) < MAX_VALUE]
    if ticks > 1 and np.any(values % 1):
        return True
    step = median_step_and_gap_threshold(np.diff(values))[0]
    return ticks == TICKS_PER_SECOND["ns"] and 0 < step < _MIN_NANOSECONDS_A_STEP


def _unnamed_candidates(table: Table) -> list[int]:
    """Return the columns with no name that may be a time: the first, and perhaps the last."""
    if not table.named:
        last = table.sample[:, table.width - 1]
        if len(last) > _CONSECUTIVE_ROWS and (np.diff(last) > 0).mean() > 0.95:
            return [0, table.width - 1]
        return [0]
    # pandas writes its index with no name. In whole numbers, that only counts the rows.
    values = table.sample[:, 0]
    values = values[np.isfinite(values)]
    is_index = table.header[0] in ("1", "Unnamed: 0")
    if is_index and (values % 1).any() and (np.diff(values) >= 0).mean() > 0.9:
        return [0]
    return []


def _is_coarse(table: Table, column: int) -> bool:
    """Return whether a third of a column's rows repeat the time before."""
    if names.nanoseconds_beside(table.names, column) is not None:
        return False
    values = table.sample[:_CONSECUTIVE_ROWS, column]
    return bool(3 * np.sum(values[1:] == values[:-1]) > len(values))


def _is_filled(table: Table, column: int) -> bool:
    """Return whether at least half of a column's cells can be read."""
    return bool(2 * np.isfinite(table.sample[:, column]).sum() >= max(len(table.sample), 1))


def _rises(table: Table, column: int) -> bool:
    """Return whether a column goes up more often than down."""
    values = table.sample[:, column]
    values = values[np.isfinite(values)]
    ups, downs = np.sum(values[1:] > values[:-1]), np.sum(values[1:] < values[:-1])
    return _is_filled(table, column) and bool(ups > downs or len(values) == 1)
