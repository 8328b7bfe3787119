"""Index arithmetic for large arrays, and for variable-length lists stored end to end."""

from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array

CHUNK_ROWS = 1 << 16
"""Rows processed at a time, so that temporary arrays stay small however large a mesh is."""


def chunk_slices(count: int, chunk_size: int = CHUNK_ROWS) -> Iterator[slice]:
    """Return consecutive slices that cover `count` rows. The last may extend past the end."""
    return (slice(start, start + chunk_size) for start in range(0, count, chunk_size))


def start_offsets(lengths: Array) -> Array:
    """Return where each list starts when lists of these lengths are stored end to end.

    For example, lengths [3, 4, 3] give [0, 3, 7].
    """
    return np.cumsum(lengths, dtype=np.intp) - lengths


def concatenate_ranges(starts: Array, lengths: Array) -> Array:
    """Return `range(start, start + length)` for each pair, joined into one array.

    For example, starts [10, 20] and lengths [2, 3] give [10, 11, 20, 21, 22].
    """
    shifts = starts - start_offsets(lengths)
    return np.repeat(shifts, lengths) + np.arange(lengths.sum(dtype=np.intp))
