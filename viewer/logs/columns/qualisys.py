"""Names the columns of a Qualisys 6DOF export, which has one block of them for each body."""

import re
from dataclasses import replace

import numpy as np

from viewer.errors import printable
from viewer.logs.columns.names import key
from viewer.logs.table import Table

_BLOCK = (
    *("position x", "position y", "position z"),
    *("", "", "", ""),  # The residual, and three angles in a convention that the file omits.
    *(f"m{row}{column}" for column in "123" for row in "123"),
)
"""What each column of a body's block holds. The matrix is stored by columns."""
_MATRIX_OFFSET = _BLOCK.index("m11")


def with_bodies_named(table: Table) -> Table:
    """Return the table with standard names for every body's position and matrix."""
    listed = re.search(r"(?m)^BODY_NAMES\t(.*)", table.preamble)
    bodies = [printable(name.strip()) for name in listed[1].strip().split("\t")] if listed else []
    starts = _block_starts(table, len(bodies))
    meanings = list(table.header)
    for number, start in enumerate(starts):
        if len(starts) == 1:
            body = ""  # Like any other table's only attitude.
        elif number < len(bodies):
            body = bodies[number]
        else:
            body = table.header[max(start, 0)].removesuffix("X")
        for column, meaning in enumerate(_BLOCK, start):
            if 0 <= column < len(meanings):
                meanings[column] = f"{body} {meaning}".strip() if meaning else str(column + 1)
    return replace(table, meanings=tuple(meanings))


def _block_starts(table: Table, body_count: int) -> list[int]:
    """Return the first column of each body. Older exports have a header for only the first."""
    starts = [i - _MATRIX_OFFSET for i, name in enumerate(table.header) if key(name) == "rot0"]
    while len(starts) < body_count:
        start = starts[-1] + len(_BLOCK)
        if start < len(table.header) and np.isnan(table.sample[:, start]).all():
            start += 1  # An empty column parts the bodies.
        if start + len(_BLOCK) > len(table.header):
            break
        starts.append(start)
    return starts
