"""Dragging in Euler mode: the cursor changes the three angles, and nothing else.

Inside the ball, across is the outer ring (yaw) and up and down the middle one (pitch). Round the
outside is the inner ring (roll). A ring that is grabbed turns alone.
"""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Array, unit
from viewer.rotation.euler import wrap
from viewer.scene.attitude import Attitude
from viewer.scene.camera import Camera
from viewer.staging.gimbal import ring_points, ring_poses

RATE = np.pi / 2
"""Radians for each ball radius dragged: from the centre to the rim is a quarter turn."""

# Distance from the lock, as dragged and as it comes out: a flat spot that catches the hand.
_DRAGGED, _DETENTED = np.radians([0, 4, 10, 180]), np.radians([0, 0, 10, 180])
_REACH = 0.028
_EDGE_ON = 0.04


def detent(attitude: Attitude, middle: float) -> float:
    lock = attitude.nearest_lock(middle)
    return lock + float(np.sign(middle - lock) * np.interp(abs(middle - lock), _DRAGGED, _DETENTED))


def ring_under(attitude: Attitude, camera: Camera, cursor: Array) -> tuple[int, Array] | None:
    """The nearest ring within reach, and the world point on it.

    A ring seen edge-on runs through the middle of the ball, where it would catch drags that were
    meant for the model, so it is passed over.
    """
    toward_viewer = camera.rotation.apply([0, 0, 1])
    hits = []
    rings = zip(ring_poses(attitude), ring_points(attitude), strict=True)
    for ring, (pose, points) in enumerate(rings):
        if abs(pose[:, 2] @ toward_viewer) > _EDGE_ON:
            distances = np.linalg.norm(camera.project(points)[:, :2] - cursor, axis=-1)
            hits.append((distances.min(), ring, points[distances.argmin()]))
    distance, ring, point = min(hits, key=lambda hit: hit[0], default=(np.inf, 0, cursor))
    return (ring, point) if distance < _REACH else None


@dataclass
class GimbalDrag:
    free_angles: Array
    """As dragged, before the detent."""
    sliding: Array
    """3×2: radians of each angle for a ball radius of u and of v."""
    circling: Array
    """Radians of each angle for a radian that the cursor travels round `centre`."""
    centre: Array
    ring: int | None

    @classmethod
    def begin(
        cls, attitude: Attitude, camera: Camera, cursor: Array, gain: float, rings_shown: bool
    ) -> "GimbalDrag":
        """Directions are settled at the press, so that the near side follows the cursor."""
        axes = camera.rotation.inv().apply(attitude.gimbal_axes())
        angle_of = attitude.convention.outer_to_inner
        centre = np.array(camera.shift)
        drag = cls(_without_detent(attitude), np.zeros((3, 2)), np.zeros(3), centre, None)
        grabbed = ring_under(attitude, camera, cursor) if rings_shown else None
        if np.linalg.norm(cursor - centre) > 1 and not grabbed:
            drag.ring = 2
            drag.circling[angle_of[2]] = gain * _sign(axes[2, 2])
        elif grabbed:
            drag.ring, point = grabbed
            axis = axes[drag.ring]
            if abs(axis[2]) > 0.75:
                drag.circling[angle_of[drag.ring]] = _sign(axis[2])
            else:
                heading = np.cross(axis, camera.rotation.inv().apply(point))[:2]
                if np.linalg.norm(heading) < 0.35:  # Coming straight at the viewer.
                    heading = np.cross(axis, [0, 0, 1])[:2]
                speed = max(float(np.linalg.norm(heading)), 0.6) * camera.magnification
                drag.sliding[angle_of[drag.ring]] = unit(heading) / speed
        else:
            drag.sliding[angle_of[0], 0] = gain * RATE * _sign(axes[0, 1])
            drag.sliding[angle_of[1], 1] = gain * RATE * _sign(-axes[1, 0])
        return drag

    def angles_after(self, attitude: Attitude, before: Array, after: Array) -> Array:
        (u0, v0), (u1, v1) = before - self.centre, after - self.centre
        circled = np.arctan2(u0 * v1 - v0 * u1, u0 * u1 + v0 * v1)
        change = self.sliding @ (after - before) + self.circling * circled
        self.free_angles = self.free_angles + change
        first, middle, last = self.free_angles
        moved = wrap(np.array([first, detent(attitude, middle), last]))
        return np.where(change != 0, moved, attitude.angles)


def _without_detent(attitude: Attitude) -> Array:
    first, middle, last = attitude.angles
    off = middle - (lock := attitude.nearest_lock(middle))
    free = np.sign(off) * np.interp(abs(off), _DETENTED[1:], _DRAGGED[1:]) if abs(off) > 1e-9 else 0
    return np.array([first, lock + free, last])


def _sign(alignment: float) -> float:
    return -1.0 if alignment < -1e-6 else 1.0
