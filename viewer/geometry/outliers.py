"""The few points of a cloud that lie so far out that they would shrink the rest to a dot."""

import numpy as np

from viewer.arrays import Array
from viewer.geometry.basics import chunks, lengths

_FEWEST_POINTS = 50  # Fewer have no bulk to tell a stray from.
_FEW = 0.02
_TOO_FAR, _NEAR_ENOUGH = 4.0, 2.0  # In radii of the ball that holds all but those few.
_SAMPLE = 20_000


def strays(positions: Array) -> Array:
    """Which points they are: none, unless the furthest is too far."""
    none = np.zeros(len(positions), bool)
    if len(positions) < _FEWEST_POINTS:
        return none
    # At random, since a scanner's rows would fall in step with any stride.
    rows = np.random.default_rng(0).integers(len(positions), size=_SAMPLE)
    sample = (positions[rows] if len(positions) > _SAMPLE else positions).astype(float)
    centre = np.median(sample, axis=0)
    radius = np.quantile(lengths(sample - centre), 1 - _FEW, method="lower")
    if not radius > 0:
        return none
    reach = np.concatenate([lengths(some - centre) for some in chunks(positions)])
    return reach > _NEAR_ENOUGH * radius if reach.max() > _TOO_FAR * radius else none
