"""Validates the rotations, times and positions that a Track is made from."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import checks, type_checks
from viewer.rotation.rotation import Rotation, as_rotation, is_rotation

_MAX_SECONDS = 1e300  # A larger time counts as infinite, since arithmetic on it could overflow.
_MAX_COORDINATE = 1e30  # A position with a larger coordinate counts as unknown.


def validate_rotations(rotations: Rotation | Sequence[Rotation]) -> Rotation:
    """Return the rotations as one array of rotations, even if only one was given."""
    if isinstance(rotations, Iterable) and not is_rotation(rotations):
        return Rotation.concatenate(rotations)
    converted = as_rotation(rotations, "rotations")
    return Rotation.concatenate([converted]) if converted.single else converted


def validate_times(times: ArrayLike, count: int) -> Array:
    """Return `count` times as a read-only array. They must be finite and never decrease."""
    seconds = _copy_unless_read_only(times, dimensions=1)
    if not count or seconds.shape != (count,):
        raise UsageError(
            "a track needs at least one rotation, and one time for each; "
            f"got {count} rotations and times of shape {seconds.shape}"
        )
    checks.raise_if_any(~(np.abs(seconds) < _MAX_SECONDS), "times cannot hold NaN, NaT or infinity")
    decreases = np.flatnonzero(seconds[1:] < seconds[:-1])
    if decreases.size:
        row = decreases[0] + 1
        raise UsageError(
            f"times must not decrease, but {seconds[row]:g} follows {seconds[row - 1]:g} "
            f"(row {row})"
        )
    seconds.flags.writeable = False
    return seconds


def validate_positions(positions: ArrayLike | None, count: int) -> Array | None:
    """Return the positions as a read-only (count, 3) array, or None if none is known.

    A row with any NaN, infinite or absurdly large coordinate becomes a whole row of NaN.
    """
    if positions is None:
        return None
    try:
        rows = _copy_unless_read_only(
            type_checks.require_floats(positions, "positions"), dimensions=2
        )
    except ValueError as error:
        raise UsageError(f"positions must be numbers: {error}") from None
    if rows.shape != (count, 3):
        raise UsageError(f"positions need shape ({count}, 3), one a rotation, not {rows.shape}")
    in_range = (rows > -_MAX_COORDINATE) & (rows < _MAX_COORDINATE)
    unknown = np.asarray(~in_range.all(axis=1))
    if not np.isnan(rows)[unknown].all():
        rows = np.where(unknown[:, None], np.nan, rows)
    rows.flags.writeable = False
    return None if unknown.all() else rows


def _copy_unless_read_only(numbers: ArrayLike, dimensions: int) -> Array:
    """Return a float array, with at least this many dimensions, that the caller cannot change.

    An array whose memory is already read-only is shared: a long log is too large to hold twice.
    """
    owner = numbers
    if isinstance(numbers, np.ndarray) and numbers.base is not None:
        owner = numbers.base
    read_only = isinstance(owner, np.ndarray) and not owner.flags.writeable
    return np.array(numbers, dtype=float, ndmin=dimensions, copy=None if read_only else True)
