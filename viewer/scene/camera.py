"""The camera. The model is scaled to radius 1, and rotates about the world's origin, the pivot.

Zoom and pan act on the picture, like a lens, and never carry the eye into the model. So the
near plane cannot cut it, and the point under the cursor stays put at every depth.

Screen positions are (u, v): from the viewport's centre, in trackball radii, with v up.
"""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation
from viewer.scene.screen import Rect

BALL_RADIUS = 1.27
"""The trackball's radius in world units before any zoom: room for the model and its gimbal."""
EYE_DISTANCE = 6.5
"""The default distance from the pivot to the eye, in world units."""
VISIBLE_FRACTION = 0.9
"""The central fraction of the viewport within which the pivot counts as visible."""
ZOOM_LIMITS = (0.1, 5000.0)

# Limits on `Camera.eye`. Without them, choosing one pivot after another on the near side would
# walk the eye into the model.
_EYE_MIN = (-1.5, -1.5, EYE_DISTANCE - 2)
_EYE_MAX = (1.5, 1.5, EYE_DISTANCE + 2)


def _view_rotation(azimuth: float, elevation: float) -> Rotation:
    """Return the rotation of a camera that looks at the origin from this direction.

    In degrees, the azimuth is from the south toward the east, and the elevation from the horizon.
    """
    return Rotation.from_euler("yxz", [azimuth, -elevation, 0], intrinsic=True, degrees=True)


VIEWS = {
    "iso": _view_rotation(-140, 22),
    "front": _view_rotation(180, 0),
    "back": _view_rotation(0, 0),
    "left": _view_rotation(-90, 0),
    "right": _view_rotation(90, 0),
    "top": _view_rotation(0, 90),
    "bottom": _view_rotation(0, -90),
}
PATH_VIEW = _view_rotation(-20, 36)
"""The default view of a whole path: higher than "iso", and with north away, as on a map."""


@dataclass(frozen=True)
class Camera:
    """A viewpoint, with its zoom, pan and kind of projection."""

    rotation: Rotation = VIEWS["iso"]
    """From view axes (right, up, toward the viewer) to the world."""
    zoom: float = 1.0
    shift: tuple[float, float] = (0.0, 0.0)
    """The pan: the (u, v) at which the world's origin appears."""
    eye: tuple[float, float, float] = (0.0, 0.0, EYE_DISTANCE)
    """The eye's position in view axes. It leaves the z axis only when the pivot is moved."""
    perspective: bool = True
    """False gives an orthographic projection."""

    @property
    def magnification(self) -> float:
        """The size on screen of one world unit at the origin's depth, in ball radii."""
        return self.zoom / BALL_RADIUS

    def shows_origin(self, viewport: Rect) -> bool:
        """Return whether the pivot appears inside the viewport, clear of its edges."""
        return bool(np.all(np.abs(self.shift) <= VISIBLE_FRACTION * viewport.half_extent))

    def project(self, world: Array) -> Array:
        """Return (..., 3) world points as (u, v, z), with z toward the viewer in world units."""
        view = world @ self.rotation.as_matrix()
        eye = np.array(self.eye[:2])
        z = view[..., 2:]
        at_origin_depth = eye + (view[..., :2] - eye) * self._perspective_scale(z)
        return np.concatenate([at_origin_depth * self.magnification + self.shift, z], axis=-1)

    def unproject(self, projected: Array) -> Array:
        """Return the world points for (..., 3) rows of (u, v, z): the inverse of `project`."""
        eye = np.array(self.eye[:2])
        z = projected[..., 2:]
        at_origin_depth = (projected[..., :2] - self.shift) / self.magnification
        xy = eye + (at_origin_depth - eye) / self._perspective_scale(z)
        return self.rotation.apply(np.concatenate([xy, z], axis=-1))

    def zoom_about(self, factor: float, fixed_point: Array) -> "Camera":
        """Return a copy zoomed by `factor` about the (u, v) of `fixed_point`, which stays put."""
        zoom = float(np.clip(self.zoom * factor, *ZOOM_LIMITS))
        u, v = fixed_point + (self.shift - fixed_point) * (zoom / self.zoom)
        return replace(self, zoom=zoom, shift=(u, v))

    def with_origin_at(self, world: Array) -> "Camera":
        """Return the camera that shows the same picture once the origin is moved to this point."""
        u, v, depth = self.project(world)
        zoom = float(np.clip(self.zoom * self._perspective_scale(depth), *ZOOM_LIMITS))
        eye = self.eye - self.rotation.inv().apply(world)
        x, y, z = np.clip(eye, _EYE_MIN, _EYE_MAX)
        return replace(self, zoom=zoom, shift=(u, v), eye=(x, y, z))

    def interpolate(self, target: "Camera", fraction: float) -> "Camera":
        """Return the camera that lies a fraction (0 to 1) of the way from this one to `target`."""
        u, v = np.add(self.shift, fraction * np.subtract(target.shift, self.shift))
        x, y, z = np.add(self.eye, fraction * np.subtract(target.eye, self.eye))
        return Camera(
            rotation=self.rotation * (self.rotation.inv() * target.rotation) ** fraction,
            zoom=self.zoom * (target.zoom / self.zoom) ** fraction,
            shift=(u, v),
            eye=(x, y, z),
            perspective=target.perspective,
        )

    def _perspective_scale(self, z: Array) -> Array | float:
        """Return how much larger things look at `z` toward the viewer than at the origin."""
        return self.eye[2] / (self.eye[2] - z) if self.perspective else 1.0
