"""Takes columns from a table's sample in a form that is safe to compute statistics on."""

from collections.abc import Sequence

import numpy as np

from viewer.arrays import Array
from viewer.logs.outliers import without_spikes, without_wild_cells
from viewer.logs.table import Table

CONSECUTIVE_ROWS = 50
"""A table's sample begins with at least this many rows in succession."""
_MOSTLY_RISING = 0.9
"""The share of a clock's steps that go forwards, in spite of a restart or a few bad cells."""


def clean_rows(table: Table, columns: Sequence[int]) -> Array:
    """Return the sample's (n, k) rows that are complete in some columns, without wild values."""
    rows = without_spikes(without_wild_cells(table.sample[:, list(columns)]))
    return rows[np.isfinite(rows).all(axis=1)]


def never_falls(table: Table, column: int) -> bool:
    """Return whether a column rises or stands still on nearly every row, as a clock does."""
    steps = np.diff(clean_rows(table, [column])[:, 0])
    return bool(len(steps) and np.mean(steps >= 0) > _MOSTLY_RISING)
