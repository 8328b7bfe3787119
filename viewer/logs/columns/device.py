"""Finds the column that says which device a row belongs to, where several share one table."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.names import key
from viewer.logs.columns.sample import CONSECUTIVE_ROWS
from viewer.logs.columns.words import WordPattern
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.table import ColumnRequest, Table

_THING = (
    r"(device|sensor|body|object|imu|tracker|segment|bone|node|tag|robot|agent|vehicle|marker"
    r"|drone|model|link)"
)
_DEVICE_NAME = WordPattern(
    rf"{_THING} ?(id|name|index|number)$|^(rigid )?{_THING}$|device$|child ?frame ?id$"
    r"|^(id|name|instance|address)$"
)
_PLAIN_DEVICE_NAME = WordPattern(r"^(device|sensor|body)( id| name)?$")
"""Names that cannot mean a phase or a lap of one recording, as "segment" or "id" may."""
_ROWS_TO_READ = 4 * MAX_TRACKS
"""Enough for each of the most devices that are read to come round several times."""
_MIN_CHANGES = 0.25
"""The share of the rows on which the device changes, if each writes up to four rows at a time."""


def find_device_column(table: Table, measured: Sequence[int] = ()) -> int | None:
    """Return the column that is named like a device's id, if it tells several devices apart.

    `measured` are the columns of an attitude or a sensor, if they are known.
    """
    for column, name in enumerate(table.names):
        if not _DEVICE_NAME.found_in(name):
            continue
        ids = [row[column].strip() for row in table.cells[:CONSECUTIVE_ROWS] if column < len(row)]
        if _take_turns(ids) or _come_in_blocks(table, column):
            return column
        is_short_of_rows = _change_often(ids) and len(table.cells) > len(ids)
        if is_short_of_rows and _take_turns_further_on(table, column, measured):
            return column
    return None


def _take_turns(ids: Sequence[object]) -> bool:
    """Return whether successive rows go from one id to another, and come back to each."""
    return 2 * len(set(ids)) <= len(ids) and _changes(ids) > len(set(ids)) and _change_often(ids)


def _come_in_blocks(table: Table, column: int) -> bool:
    """Return whether a plainly named column lists all the rows of one device, then of the next."""
    if not _PLAIN_DEVICE_NAME.found_in(table.names[column]):
        return False
    ids = [row[column].strip() for row in table.cells if column < len(row)]
    counts = Counter(filter(None, ids))
    # Beyond its first rows the sample is sparse, so it may meet a later device only once.
    first_is_a_block = len(counts) > 1 and counts[ids[0]] > 1
    return first_is_a_block and _changes(ids) == len(counts) - 1


def _change_often(ids: Sequence[object]) -> bool:
    """Return whether the id changes every few rows."""
    return _changes(ids) > _MIN_CHANGES * len(ids)


def _changes(ids: Sequence[object]) -> int:
    """Return the number of rows whose id differs from that of the row before."""
    return sum(one != other for one, other in pairwise(ids))


def _take_turns_further_on(table: Table, column: int, measured: Sequence[int]) -> bool:
    """Return whether there are devices that are too many to come round within the sample."""
    numbers = table.sample[:, column]
    if (np.diff(numbers) > 0).all() and numbers[-1] - numbers[0] > MAX_TRACKS:
        return False  # It numbers the rows, and a long table need not be read to see that.
    id_request = ColumnRequest((column,), _ROWS_TO_READ, as_words=True)
    value_request = ColumnRequest(tuple(measured) or (column,), _ROWS_TO_READ)
    parts = table.read([id_request, value_request]).parts
    ids, values = parts[id_request][:_ROWS_TO_READ, 0], parts[value_request][:_ROWS_TO_READ]
    if not _take_turns(ids[np.isfinite(ids)].tolist()):
        return False
    may_count_packets = key(table.names[column]) == "id" and np.isfinite(numbers).any()
    if may_count_packets:
        # A counter that wraps also comes round, but then each row is most like the row before.
        return _usual_step(values[np.argsort(ids, kind="stable")]) < _usual_step(values)
    return True


def _usual_step(values: Array) -> float:
    """Return the median distance between successive rows of (n, k) values."""
    return float(np.median(np.nansum(np.abs(np.diff(values, axis=0)), axis=1)))
