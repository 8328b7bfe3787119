"""Finds the column that says which device a row belongs to, where several share one table."""

import re
from itertools import pairwise

from viewer.logs.columns.names import key
from viewer.logs.table import Table

_DEVICE_NAME = re.compile(
    r"(device|sensor|(rigid)?body|object|imu|tracker|segment|bone|node|tag|robot|agent|vehicle"
    r"|marker|drone|model|link)(id|name|index|number)?|id|name|instance|address|.*childframeid"
)


def find_device_column(table: Table) -> int | None:
    """Return the column whose few values take turns, if it is named like a device's id."""
    for column, name in enumerate(table.names):
        if not _DEVICE_NAME.fullmatch(key(name)):
            continue
        cells = [row[column].strip() for row in table.cells[:60] if column < len(row)]
        devices = len(set(cells))
        changes = sum(one != other for one, other in pairwise(cells))
        if 2 * devices <= len(cells) and changes > max(len(cells) / 4, devices):
            return column
    return None
