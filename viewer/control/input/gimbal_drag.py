"""Dragging in Euler mode: the cursor changes the three angles, and nothing else.

Inside the ball, sideways moves the outer ring (yaw), and up and down the middle one (pitch).
Circling outside it moves the inner ring (roll). A ring that is grabbed rotates alone.

Cursor positions are (u, v) in ball radii.
"""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation.euler import wrap_angle
from viewer.scene.attitude import Attitude
from viewer.scene.camera import Camera
from viewer.staging.gimbal import ring_points, ring_poses

RADIANS_PER_BALL_RADIUS = np.pi / 2
"""A drag from the ball's centre to its rim rotates by 90°."""

_OUTER, _MIDDLE, _INNER = range(3)

# The detent is a flat spot that makes gimbal lock easy to hit. It maps the middle angle's distance
# from the lock, as dragged, to the distance that results.
_DETENT_INPUT = np.radians([0, 4, 10, 180])
_DETENT_OUTPUT = np.radians([0, 0, 10, 180])
_AT_LOCK_RADIANS = 1e-9

_GRAB_DISTANCE = 0.028  # Ball radii by which a press may miss a ring.
# Cosines of an angle to the line of sight.
_EDGE_ON_COSINE = 0.04  # A ring whose normal has less is seen edge-on.
_FACING_COSINE = 0.75  # A ring whose axis has more is rotated by circling, like a dial.
# How fast a grabbed point moves across the screen, in world units for each radian of its ring.
_HEAD_ON_SPEED = 0.35  # A slower point is moving almost along the line of sight.
_MIN_POINT_SPEED = 0.6  # A slower point counts as this fast, so that the ring does not race.
_SIGN_TOLERANCE = 1e-6


def apply_detent(attitude: Attitude, middle: float) -> float:
    """Return a dragged middle angle in radians, snapped to gimbal lock if it is close to that."""
    lock = attitude.nearest_lock(middle)
    offset = middle - lock
    return lock + float(np.sign(offset) * np.interp(abs(offset), _DETENT_INPUT, _DETENT_OUTPUT))


def pick_ring(attitude: Attitude, camera: Camera, cursor: Array) -> tuple[int, Array] | None:
    """Return the index of the ring under the cursor and the world point on it, or None.

    A ring seen edge-on is ignored. It runs through the middle of the ball, where it would catch
    drags that were meant for the model.
    """
    toward_viewer = camera.rotation.apply([0, 0, 1])
    nearest = None
    nearest_distance = _GRAB_DISTANCE
    rings = zip(ring_poses(attitude), ring_points(attitude), strict=True)
    for ring, (pose, points) in enumerate(rings):
        normal = pose[:, 2]
        if abs(normal @ toward_viewer) <= _EDGE_ON_COSINE:
            continue
        distances = np.linalg.norm(camera.project(points)[:, :2] - cursor, axis=-1)
        if distances.min() < nearest_distance:
            nearest = ring, points[distances.argmin()]
            nearest_distance = distances.min()
    return nearest


@dataclass
class GimbalDrag:
    """One drag's mapping from moves of the cursor to changes of the three Euler angles."""

    dragged_angles: Array
    """The angles in radians as dragged so far, before the detent is applied."""
    slide_rates: Array
    """3×2: the radians of each angle for one ball radius of u and of v."""
    circle_rates: Array
    """The radians of each angle for one radian that the cursor travels round `centre`."""
    centre: Array
    """The (u, v) of the ball's centre."""
    ring: int | None
    """The ring that is being rotated, if only one is. The outermost is 0."""

    @classmethod
    def begin(
        cls, attitude: Attitude, camera: Camera, cursor: Array, gain: float, rings_shown: bool
    ) -> "GimbalDrag":
        """Return the drag that a press at `cursor` starts.

        Directions are fixed at the press, such that the model's near side follows the cursor.
        """
        axes = camera.rotation.inv().apply(attitude.gimbal_axes())  # In view axes.
        angle_index = attitude.convention.outer_to_inner
        centre = np.array(camera.shift)
        slide_rates = np.zeros((3, 2))
        circle_rates = np.zeros(3)
        ring = None

        grabbed = pick_ring(attitude, camera, cursor) if rings_shown else None
        if grabbed:
            ring, point = grabbed
            axis = axes[ring]
            if abs(axis[2]) > _FACING_COSINE:
                circle_rates[angle_index[ring]] = _sign(axis[2])
            else:
                slide_rates[angle_index[ring]] = _grabbed_slide_rates(axis, point, camera)
        elif np.linalg.norm(cursor - centre) > 1:
            ring = _INNER
            circle_rates[angle_index[_INNER]] = gain * _sign(axes[_INNER, 2])
        else:
            rate = gain * RADIANS_PER_BALL_RADIUS
            slide_rates[angle_index[_OUTER], 0] = rate * _sign(axes[_OUTER, 1])
            slide_rates[angle_index[_MIDDLE], 1] = rate * _sign(-axes[_MIDDLE, 0])
        return cls(_angles_before_detent(attitude), slide_rates, circle_rates, centre, ring)

    def move(self, attitude: Attitude, before: Array, after: Array) -> Array:
        """Add one move of the cursor to the drag, and return the new Euler angles in radians.

        An angle that the move does not change keeps its exact value, even out of range.
        """
        u0, v0 = before - self.centre
        u1, v1 = after - self.centre
        radians_circled = np.arctan2(u0 * v1 - v0 * u1, u0 * u1 + v0 * v1)
        change = self.slide_rates @ (after - before) + self.circle_rates * radians_circled
        self.dragged_angles = self.dragged_angles + change
        first, middle, last = self.dragged_angles
        angles = wrap_angle(np.array([first, apply_detent(attitude, middle), last]))
        return np.where(change != 0, angles, attitude.angles)


def _grabbed_slide_rates(axis: Array, point: Array, camera: Camera) -> Array:
    """Return the radians for a ball radius of u and of v that keep a grabbed point with the cursor.

    `axis` is the ring's axis in view axes, and `point` is the grabbed point in the world.
    """
    velocity = np.cross(axis, camera.rotation.inv().apply(point))[:2]
    if np.linalg.norm(velocity) < _HEAD_ON_SPEED:
        velocity = np.cross(axis, [0, 0, 1])[:2]  # That of the side nearest to the viewer.
    speed = max(float(np.linalg.norm(velocity)), _MIN_POINT_SPEED) * camera.magnification
    return unit(velocity) / speed


def _angles_before_detent(attitude: Attitude) -> Array:
    """Return the angles that the detent maps to the attitude's, so a drag starts with no jump."""
    first, middle, last = attitude.angles
    lock = attitude.nearest_lock(middle)
    offset = middle - lock
    dragged_offset = 0.0
    if abs(offset) > _AT_LOCK_RADIANS:
        distance = np.interp(abs(offset), _DETENT_OUTPUT[1:], _DETENT_INPUT[1:])
        dragged_offset = np.sign(offset) * distance
    return np.array([first, lock + dragged_offset, last])


def _sign(value: float) -> float:
    """Return −1 for a clearly negative value, and otherwise 1, so that rounding cannot flip it."""
    return -1.0 if value < -_SIGN_TOLERANCE else 1.0
