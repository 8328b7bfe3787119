"""Finds the few points of a cloud that lie so far out that they would shrink the rest to a dot."""

import numpy as np

from viewer.arrays import Array
from viewer.geometry.mesh_math import chunks, lengths

_MIN_POINTS = 50  # A smaller cloud has no bulk to tell an outlier from.
_SAMPLE_SIZE = 20_000
_MAX_OUTLIER_SHARE = 0.02  # The bulk is the ball that holds all but this share of the points.
# In radii of the bulk. If any point is beyond the first, all those beyond the second are outliers.
_TRIGGER_DISTANCE = 4.0
_OUTLIER_DISTANCE = 2.0


def find_outliers(positions: Array) -> Array:
    """Return a mask of the outliers among (n, 3) points. There are none unless one is very far."""
    no_outliers = np.zeros(len(positions), bool)
    if len(positions) < _MIN_POINTS:
        return no_outliers
    sample = positions
    if len(positions) > _SAMPLE_SIZE:
        # At random, since a scanner's rows would fall in step with any stride.
        sample = positions[np.random.default_rng(0).integers(len(positions), size=_SAMPLE_SIZE)]
    sample = sample.astype(float)
    centre = np.median(sample, axis=0)
    radius = np.quantile(lengths(sample - centre), 1 - _MAX_OUTLIER_SHARE, method="lower")
    if not radius > 0:
        return no_outliers
    distances = np.concatenate([lengths(chunk - centre) for chunk in chunks(positions)])
    if distances.max() > _TRIGGER_DISTANCE * radius:
        return distances > _OUTLIER_DISTANCE * radius
    return no_outliers
