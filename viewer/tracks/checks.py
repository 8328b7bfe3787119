"""Checks rotations, times and positions on their way into a Track."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import checks, type_checks
from viewer.rotation.rotation import Rotation, as_rotation, is_rotation


def checked_rotations(rotations: Rotation | Sequence[Rotation]) -> Rotation:
    if isinstance(rotations, Iterable) and not is_rotation(rotations):
        return Rotation.concatenate(rotations)
    whole = as_rotation(rotations, "rotations")
    return Rotation.concatenate([whole]) if whole.single else whole


def _own(numbers: ArrayLike, dimensions: int) -> Array:
    """A copy; but a long log's arrays, which nothing can write to, are too large to hold twice."""
    whole = (
        numbers.base if isinstance(numbers, np.ndarray) and numbers.base is not None else numbers
    )
    frozen = isinstance(whole, np.ndarray) and not whole.flags.writeable
    return np.array(numbers, dtype=float, ndmin=dimensions, copy=None if frozen else True)


def checked_times(times: ArrayLike, count: int) -> Array:
    seconds = _own(times, 1)
    if not count or seconds.shape != (count,):
        raise UsageError(
            "a track needs at least one rotation, and one time for each; "
            f"got {count} rotations and times of shape {seconds.shape}"
        )
    checks.refuse(~(np.abs(seconds) < 1e300), "times cannot hold NaN, NaT or infinity")
    if (back := np.flatnonzero(seconds[1:] < seconds[:-1])).size:
        earlier, later = seconds[back[0] : back[0] + 2]
        raise UsageError(
            f"times must not decrease, but {later:g} follows {earlier:g} (row {back[0] + 1})"
        )
    seconds.flags.writeable = False
    return seconds


def checked_positions(positions: ArrayLike | None, count: int) -> Array | None:
    if positions is None:
        return None
    try:
        places = _own(type_checks.floats(positions, "positions"), 2)
    except ValueError as error:
        raise UsageError(f"positions must be numbers: {error}") from None
    if places.shape != (count, 3):
        raise UsageError(f"positions need shape ({count}, 3), one a rotation, not {places.shape}")
    unknown = np.asarray(~((places > -1e30) & (places < 1e30)).all(axis=1))
    if not np.isnan(places)[unknown].all():
        places = np.where(unknown[:, None], np.nan, places)
    places.flags.writeable = False
    return None if unknown.all() else places
