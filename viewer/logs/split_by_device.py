"""Tables in which several devices take turns, each with rows of its own."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from viewer.arrays import Array
from viewer.errors import printable
from viewer.logs.columns.names import key
from viewer.logs.readers.text.rows import ColumnRequest, Rows
from viewer.logs.readers.text.table import Table

_IDENTITY = re.compile(
    r"(device|sensor|(rigid)?body|object|imu|tracker|segment|bone|node|tag|robot|agent|vehicle"
    r"|marker|drone|model|link)(id|name|index|number)?|id|name|instance|address|.*childframeid"
)


def identity_column(table: Table) -> ColumnRequest:
    """The column that says whose each row is, where several bodies take turns."""
    for column, name in enumerate(table.names):
        if _IDENTITY.fullmatch(key(name)):
            cells = [row[column].strip() for row in table.cells[:60] if column < len(row)]
            changes = sum(one != other for one, other in pairwise(cells))
            if 2 * len(set(cells)) <= len(cells) and changes > max(len(cells) / 4, len(set(cells))):
                return ColumnRequest((column,), as_words=True)
    return ColumnRequest(())


def by_identity(rows: Rows, whose: ColumnRequest) -> Iterator[tuple[str, Rows]]:
    if not whose.columns:
        yield "", rows
        return
    codes = rows.parts[whose][:, 0]
    for code in np.unique(codes[np.isfinite(codes)]):
        own = np.flatnonzero(codes == code)
        parts = {each: part[own[own < len(part)]] for each, part in rows.parts.items()}
        line_of = partial(_line_among, rows, own)
        yield printable(rows.words[int(code)]), Rows(len(own), parts, line_of, rows.words)


def _line_among(rows: Rows, own: Array, row: int) -> int | None:
    return rows.line_of(int(own[row]))
