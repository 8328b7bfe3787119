"""The lines that make an attitude readable: the ground, the axes, the ball and the drag on it."""

from functools import cache, lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.camera import BALL_RADIUS, Camera
from viewer.scene.motion import Gesture
from viewer.scene.screen import Rect
from viewer.staging.ground import compass
from viewer.staging.picture import Label, Mark, Stroke, arrow, circle, line

# In world units.
_GROUND_HEIGHT = -0.72
_GROUND_RADIUS = 2.2
_WORLD_AXIS_LENGTH = 1.33
_BODY_AXIS_LENGTH = 1.1
_COMPACT_BODY_AXIS_LENGTH = 0.85  # It stays inside the gimbal's rings.
_MAX_BALL_DEPTH = 2.0  # Zoomed out, a deeper ball would cross the near and far planes.

_POINTING_AWAY = -0.9  # The cosine between an axis and the direction to the viewer.


@cache
def ground_grid() -> Stroke:
    """Return the grid under a model that rotates in place: a disc that fades toward its edge."""
    across, along = np.meshgrid(np.linspace(-2, 2, 11), np.linspace(-1, 1, 9), indexing="ij")
    along = along * np.sqrt(_GROUND_RADIUS**2 - across**2)
    lines_along_z = np.stack([across, np.full_like(across, _GROUND_HEIGHT), along], axis=-1)
    lines_along_x = lines_along_z[..., ::-1]
    lines = np.concatenate([lines_along_z, lines_along_x])
    opacity = 1 - (lines[..., 0] ** 2 + lines[..., 2] ** 2) / _GROUND_RADIUS**2
    color = palette.fade_color(palette.MUTED, 0.2)
    return Stroke(lines, color, 1.0, opacity=opacity.clip(0), in_backdrop=True)


@cache
def world_axes(frame: Frame) -> tuple[Mark, ...]:
    """Return labelled arrows on the ground, along the frame's two horizontal world axes."""
    return tuple(compass(frame, np.array([0, _GROUND_HEIGHT, 0]), _WORLD_AXIS_LENGTH))


def body_axes(orientation: Rotation, frame: Frame, camera: Camera, compact: bool) -> list[Mark]:
    """Return labelled arrows along the body's x, y and z. `compact` shortens arrows and labels."""
    directions = orientation.apply(frame.body_axes)
    toward_viewer = camera.rotation.apply([0, 0, 1])
    length = _COMPACT_BODY_AXIS_LENGTH if compact else _BODY_AXIS_LENGTH
    marks: list[Mark] = []
    axes = zip("xyz", frame.body, directions, palette.AXES, strict=True)
    for letter, name, direction, color in axes:
        text = letter if compact else f"{letter} {name}"
        if direction @ toward_viewer <= _POINTING_AWAY:
            text = ""  # The axis is behind the model, which its label would only cover.
        marks += arrow((0, 0, 0), length * direction, color, text, width=2)
    return marks


@lru_cache(maxsize=2)
def ball_outline(camera: Camera, rect: Rect) -> Stroke:
    """Return the trackball's rim, round the pivot.

    If the pivot is out of sight, the rim is in the middle of `rect`, where the next drag puts it.
    """
    rim = _unit_rim()
    if not camera.shows_origin(rect):
        rim = rim - (*camera.shift, 0)
    return Stroke(
        ball_to_world(camera, rim), palette.fade_color(palette.MUTED, 0.35), 1.25, in_backdrop=True
    )


def ball_to_world(camera: Camera, points: Array) -> Array:
    """Return the world points that appear at these points of the unit ball, given in view axes."""
    return camera.unproject(points * (1, 1, _ball_depth(camera)) + (*camera.shift, 0))


def drag_marks(gesture: Gesture, camera: Camera) -> list[Mark]:
    """Return the arc that the cursor has traced on the ball, and the axis of the rotation."""
    marks: list[Mark] = []
    if len(gesture.path) > 1:
        path = ball_to_world(camera, np.array(gesture.path))
        opacity = np.linspace(0.25, 1, len(path))
        marks.append(Stroke(path, palette.WARNING, 2.5, opacity=opacity))
        marks.append(Label(path[-1], "", palette.WARNING, dot=True))
    if gesture.axis is not None:
        end = gesture.axis * _ball_depth(camera) * 0.97
        marks.append(line(-end, (0, 0, 0), palette.WARNING))
        marks += arrow((0, 0, 0), end, palette.WARNING, "axis", width=2)
    return marks


def _ball_depth(camera: Camera) -> float:
    """Return how far the trackball reaches toward the viewer, in world units."""
    return min(BALL_RADIUS / camera.zoom, _MAX_BALL_DEPTH)


@cache
def _unit_rim() -> Array:
    return circle(np.array([0.0, 0.0, 1.0]), 1.0)
