"""Tells an accelerometer from a path, where three columns beside an attitude could be either.

Their size is no evidence, since a path may be of any size. An accelerometer's vector turns against
the body, so that the attitude brings it back to the vertical.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.names import Group, OrderCertainty
from viewer.logs.columns.sample import CONSECUTIVE_ROWS, clean_rows
from viewer.logs.table import Table
from viewer.logs.to_quaternions import common_scale, is_rotation, to_quaternions
from viewer.rotation import quaternion
from viewer.rotation.euler import Convention
from viewer.tracks.conventions import AttitudeKind

_MIN_ROWS = 4
_MAX_OFF_VERTICAL = 0.3
"""The usual distance from the vertical, as a share of the length, that shaking may cause."""
_STEADIED = 0.5
"""The attitude has clearly steadied a vector if it leaves this share of the spread."""
_UNCHANGED = 1.2
"""A body that does not tilt leaves the spread as it is, give or take chance."""
_MAX_NOISE = 0.1
"""The spread of a sensor that does not tilt, as a share of its reading."""
_MIN_JITTER = 0.3
"""The share of its spread by which a still sensor jitters from row to row. A path is smoother."""
_AEROSPACE = Convention("zyx", intrinsic=True)


def is_gravity(table: Table, columns: Sequence[int], attitude: Group) -> bool:
    """Return whether three columns behave as an accelerometer on the body with this attitude."""
    rows = clean_rows(table, [*columns, *attitude.columns])
    vectors, stored = rows[:, :3], rows[:, 3:]
    if attitude.kind is AttitudeKind.QUATERNION:
        stored = stored / common_scale(stored)
    is_usable = is_rotation(attitude.kind, stored)
    vectors, stored = vectors[is_usable], stored[is_usable]
    if len(vectors) < _MIN_ROWS:
        return False

    spread = _spread(vectors)
    is_at_rest = jitter(vectors) > _MIN_JITTER and spread < _MAX_NOISE * _usual_length(vectors)
    allowed_spread = spread * (_UNCHANGED if is_at_rest else _STEADIED)
    for wxyz in _possible_rotations(attitude, stored):
        in_world = np.einsum("nij,nj->ni", quaternion.to_matrix(wxyz), vectors)
        if _spread(in_world) < allowed_spread and _is_vertical(in_world, attitude.kind):
            return True
    return False


def jitter(vectors: Array) -> float:
    """Return the row-to-row noise in a sample of (n, 3) vectors, as a share of their spread."""
    spread = _spread(vectors)
    return _usual_length(np.diff(vectors[:CONSECUTIVE_ROWS], n=2, axis=0)) / (spread or 1.0)


def _possible_rotations(attitude: Group, stored: Array) -> Iterator[Array]:
    """Yield (n, 4) wxyz for each likely reading of an attitude whose conventions are not known."""
    if attitude.kind is not AttitudeKind.ANGLES:
        wxyz = to_quaternions(attitude.kind, stored, None, None)
        yield wxyz
        if attitude.kind is AttitudeKind.QUATERNION and attitude.order is not OrderCertainty.NAMED:
            yield np.roll(wxyz, 1, axis=1)
        return
    # The heading has no effect on gravity, and would steady a circular path.
    for unit, pitch_sign, roll_sign in product(("deg", "rad"), (1, -1), (1, -1)):
        tilts = stored * (0, pitch_sign, roll_sign)
        yield to_quaternions(attitude.kind, tilts, unit, _AEROSPACE)
        yield to_quaternions(attitude.kind, tilts[:, [0, 2, 1]], unit, _AEROSPACE)  # A phone's.


def _is_vertical(vectors: Array, kind: AttitudeKind) -> bool:
    """Return whether vectors stay near one point on the z axis, or on y where that may be up."""
    for axis in (2,) if kind is AttitudeKind.ANGLES else (2, 1):
        vertical = np.zeros(3)
        vertical[axis] = np.median(vectors[:, axis])
        if _usual_length(vectors - vertical) < _MAX_OFF_VERTICAL * abs(vertical[axis]):
            return True
    return False


def _spread(vectors: Array) -> float:
    """Return the mean distance of (n, 3) vectors from their median."""
    return float(np.linalg.norm(vectors - np.median(vectors, axis=0), axis=1).mean())


def _usual_length(vectors: Array) -> float:
    """Return the median length of (n, 3) vectors."""
    return float(np.median(np.linalg.norm(vectors, axis=1)))
