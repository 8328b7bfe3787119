"""Converts latitude, longitude and height to local metres, on the WGS 84 ellipsoid."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array

_EQUATORIAL_RADIUS = 6_378_137.0  # Metres.
_FLATTENING = 1 / 298.257223563
_NO_FIX_DEGREES = 1e-4  # A receiver with no fix yet reports a latitude and longitude of about 0.


class GeodeticPoint(NamedTuple):
    """A point on Earth: latitude and longitude in degrees, and height in metres."""

    latitude: float
    longitude: float
    height: float


def east_north_up(fixes: ArrayLike, origin: GeodeticPoint) -> Array:
    """Return metres east, north and up of `origin`, for rows of latitude, longitude and height.

    East and north are measured in the plane that touches the ground at the origin. Up is the
    difference in height, so that a long level flight stays level, as its attitude does.
    """
    rows = np.asarray(fixes, dtype=float)
    origin_latitude = np.radians(origin.latitude)
    longitude_offset = np.radians(rows[..., 1] - origin.longitude)
    radial, axial = _cylindrical_coordinates(np.radians(rows[..., 0]))
    origin_radial, origin_axial = _cylindrical_coordinates(origin_latitude)

    east = radial * np.sin(longitude_offset)
    towards_axis = origin_radial - radial * np.cos(longitude_offset)
    along_axis = axial - origin_axial
    north = towards_axis * np.sin(origin_latitude) + along_axis * np.cos(origin_latitude)
    up = rows[..., 2] - origin.height
    return np.stack([east, north, up], axis=-1)


def positions_from_first_fix(fixes: Array) -> tuple[Array, GeodeticPoint] | None:
    """Return (n, 3) metres east, north and up of the first valid GPS fix, and that fix.

    Rows with no valid fix become NaN. The result is None if there is no valid fix at all.
    """
    latitude, longitude, height = fixes.T
    has_fix = (np.abs(latitude) > _NO_FIX_DEGREES) | (np.abs(longitude) > _NO_FIX_DEGREES)
    valid = has_fix & (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360) & np.isfinite(height)
    if not valid.any():
        return None
    origin = GeodeticPoint(*fixes[valid.argmax()].tolist())
    return east_north_up(np.where(valid[:, None], fixes, np.nan), origin), origin


def _cylindrical_coordinates(latitude: Array) -> tuple[Array, Array]:
    """Return the ground's metres from the Earth's axis, and along that axis from the equator.

    The latitude is in radians.
    """
    eccentricity_squared = _FLATTENING * (2 - _FLATTENING)
    normal_radius = _EQUATORIAL_RADIUS / np.sqrt(1 - eccentricity_squared * np.sin(latitude) ** 2)
    radial = normal_radius * np.cos(latitude)
    axial = normal_radius * (1 - eccentricity_squared) * np.sin(latitude)
    return radial, axial
