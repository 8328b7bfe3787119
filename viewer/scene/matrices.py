"""The matrices that reach the shaders, and ray geometry. Only this module uses pyrr.

pyrr mixes two layouts: its quaternion matrix is for column vectors, and the others are for row
vectors. Every matrix returned from here is 4×4 and for column vectors.
"""

import numpy as np
from pyrr import aabb, geometric_tests, matrix33, matrix44, ray

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation
from viewer.scene.camera import Camera
from viewer.scene.screen import Rect

# World units from the pivot to the near and far planes. The model reaches 2 at most, and the grid
# a little more.
_CLIP_DISTANCE = 3.6


def model_matrix(orientation: Rotation) -> Array:
    """Return the matrix that rotates body coordinates into the world."""
    matrix = np.eye(4)
    matrix[:3, :3] = matrix33.create_from_quaternion(orientation.as_quat("xyzw"), dtype=float)
    return matrix


def translate_scale_matrix(position: Array, scale: float) -> Array:
    """Return the matrix that scales uniformly, and then translates to `position`."""
    matrix = matrix44.create_from_scale([scale] * 3, dtype=float)
    matrix[:3, 3] = position
    return matrix


def view_matrix(camera: Camera) -> Array:
    """Return the matrix from world coordinates to view axes with the eye at the origin."""
    eye, up, back = camera.rotation.apply([camera.eye, (0, 1, 0), (0, 0, 1)])
    return matrix44.create_look_at(eye, eye - back, up, dtype=float).T


def projection_matrix(camera: Camera, viewport: Rect) -> Array:
    """Return the matrix from view coordinates to clip space.

    Zoom and pan become an off-centre frustum, so that the picture agrees with `Camera.project`.
    """
    near = camera.eye[2] - _CLIP_DISTANCE
    far = camera.eye[2] + _CLIP_DISTANCE
    corners = np.array([-viewport.half_extent, viewport.half_extent])
    corners = (corners - camera.shift) / camera.magnification - camera.eye[:2]
    if camera.perspective:
        corners *= near / camera.eye[2]
        create = matrix44.create_perspective_projection_from_bounds
    else:
        create = matrix44.create_orthogonal_projection
    (left, bottom), (right, top) = corners
    return create(left, right, bottom, top, near, far, dtype=float).T


def ray_intersects_box(origin: Array, direction: Array, low: Array, high: Array) -> bool:
    """Return whether a ray hits the axis-aligned box with these lowest and highest corners."""
    box = aabb.create_from_bounds(low, high, dtype=float)
    with np.errstate(invalid="ignore"):
        return geometric_tests.ray_intersect_aabb(ray.create(origin, direction), box) is not None
