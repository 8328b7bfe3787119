"""Latitude, longitude and height as metres from a fix, on the WGS 84 ellipsoid."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array

_RADIUS, _FLATTENING = 6_378_137.0, 1 / 298.257223563


class GeodeticPoint(NamedTuple):
    latitude: float
    longitude: float
    """Both in degrees."""
    height: float


def east_north_up(fixes: ArrayLike, origin: GeodeticPoint) -> Array:
    """Rows of latitude, longitude and height, as metres from `origin`.

    East and north are measured on the ground, in the plane that touches it at the origin. Up is
    the difference in height, so a long level flight stays level, as its attitude does.
    """
    given = np.asarray(fixes, dtype=float)
    latitude, start = np.radians(given[..., 0]), np.radians(origin.latitude)
    longitude = np.radians(given[..., 1] - origin.longitude)
    (outward, polar), (outward0, polar0) = _on_the_ellipsoid(latitude), _on_the_ellipsoid(start)
    inward = outward0 - outward * np.cos(longitude)
    north = inward * np.sin(start) + (polar - polar0) * np.cos(start)
    return np.stack([outward * np.sin(longitude), north, given[..., 2] - origin.height], axis=-1)


def from_first_fix(fixes: Array) -> tuple[Array, GeodeticPoint] | None:
    """`east_north_up` from the first true fix, with NaN in the rows that hold none."""
    latitude, longitude, height = fixes.T
    # A receiver with no fix yet reports 0° and 0°.
    somewhere = (np.abs(latitude) > 1e-4) | (np.abs(longitude) > 1e-4)
    true = somewhere & (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360) & np.isfinite(height)
    if not true.any():
        return None
    origin = GeodeticPoint(*fixes[true.argmax()].tolist())
    return east_north_up(np.where(true[:, None], fixes, np.nan), origin), origin


def _on_the_ellipsoid(latitude: Array) -> tuple[Array, Array]:
    """The distance from the Earth's axis, and along it from the equator."""
    squared = _FLATTENING * (2 - _FLATTENING)
    normal = _RADIUS / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    return normal * np.cos(latitude), normal * (1 - squared) * np.sin(latitude)
