"""Draws a small picture of the airplane over the ground, with its shadow and its path."""

from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Array
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.ui import layers, theme
from viewer.ui.dialogs.import_dialog.airplane import RADIUS, SILHOUETTE, airplane
from viewer.ui.dialogs.import_dialog.motion import Motion

DEFAULT_AZIMUTH = np.radians(125)
"""The camera's angle round the vertical. From here, north and east both face the viewer."""
SKY = palette.mix_colors(palette.BACKGROUND, palette.ACCENT, 0.13)

_GROUND = palette.mix_colors(palette.BACKGROUND, palette.GOOD, 0.24)
_GROUND_LINES = palette.mix_colors(palette.BACKGROUND, palette.GOOD, 0.40)
_SHADOW = palette.mix_colors(_GROUND, (0.0, 0.0, 0.0, 1.0), 0.32)
_OUTLINE = palette.mix_colors(
    SKY, (0.1, 0.13, 0.2, 1.0), 0.6
)  # Sets white wings off from a light sky.
_ELEVATION = np.radians(24)
_CAMERA_DISTANCE = 7.0
_GROUND_RADIUS = 1.45
_GRID_OFFSETS = (-0.66, -0.33, 0.0, 0.33, 0.66)  # As fractions of the ground's radius.
_NEAR_EDGE_GROWTH = 1.22  # Perspective enlarges the near edge of the ground by about this.
_LIGHT = np.array([-0.3, 0.8, 0.52])  # In the camera's axes.
_AMBIENT = 0.68
# The airplane's half span.
_SIZE_ALONE = 1.2
_SIZE_ON_PATH = 0.72
_SIZE_ON_PATH_IF_SMALL = 1.15
_REACH = 1.75  # The path is as large as keeps the airplane within this radius.
_CLEARANCE = 0.7  # Its least height above the ground, in half spans.
_CIRCLE = np.array(
    [(np.cos(angle), 0.0, np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 40, endpoint=False)]
)


class _Camera:
    """Looks down on the scene, and maps it to a rectangle of the window.

    `top` and `bottom` are the limits of what must be in view, along the camera's own up.
    """

    def __init__(self, rect: Rect, azimuth: float, top: float, bottom: float) -> None:
        right = np.array([np.cos(azimuth), 0.0, -np.sin(azimuth)])
        level = np.array([np.sin(azimuth), 0.0, np.cos(azimuth)])
        back = level * np.cos(_ELEVATION) + (0.0, np.sin(_ELEVATION), 0.0)
        self.axes = np.array([right, np.cross(back, right), back])
        self._target = self.axes[1] * (top + bottom) / 2
        self._centre = np.array([rect.x + rect.width / 2, rect.y + rect.height / 2])
        self._scale = min(rect.height / (top - bottom), rect.width / (2 * _REACH))

    def to_view(self, points: Array) -> Array:
        """Return points in the camera's axes, with the camera at the origin."""
        return (points - self._target) @ self.axes.T - (0.0, 0.0, _CAMERA_DISTANCE)

    def project(self, points: Array) -> Any:
        """Return the points' positions in the window, as nested lists."""
        view = self.to_view(points)
        flat = view[..., :2] * (1, -1) * (_CAMERA_DISTANCE / -view[..., 2:])
        return (self._centre + self._scale * flat).tolist()


def draw_picture(
    rect: Rect, motion: Motion | None, phase: float, azimuth: float, is_small: bool = False
) -> None:
    """Draw the body at a phase of its motion, or the empty ground if there is none.

    In a small picture the body is larger beside its path.
    """
    draw_list = imgui.get_window_draw_list()
    corners = (rect.x, rect.y), (rect.x + rect.width, rect.y + rect.height)
    draw_list.add_rect_filled(*corners, theme.color_u32(SKY), 6)
    draw_list.push_clip_rect(*corners, True)
    size = _SIZE_ALONE
    if motion and motion.path is not None:
        size = _SIZE_ON_PATH_IF_SMALL if is_small else _SIZE_ON_PATH
    with layers.drawn_from([corners, phase, azimuth, id(motion)]):
        _draw_scene(draw_list, rect, motion, phase, azimuth, size)
    draw_list.pop_clip_rect()


def _draw_scene(
    draw_list: imgui.ImDrawList,
    rect: Rect,
    motion: Motion | None,
    phase: float,
    azimuth: float,
    size: float,
) -> None:
    path_scale = _REACH - size
    path = None if motion is None or motion.path is None else motion.path * path_scale
    lowest = 0.0 if path is None else float(path[:, 1].min())
    floor = lowest - _CLEARANCE * size
    cos, sin = np.cos(_ELEVATION), np.sin(_ELEVATION)
    highest = 0.0 if path is None else (path[:, 1] * cos + np.hypot(*path.T[::2]) * sin).max()
    top, bottom = highest + RADIUS * size, (floor * cos - _GROUND_RADIUS * sin) * _NEAR_EDGE_GROWTH
    camera = _Camera(rect, azimuth, top, bottom)
    _draw_ground(draw_list, camera, floor)
    if motion is None:
        return

    def on_ground(points: Array) -> Array:
        return points * (1, 0, 1) + (0.0, floor, 0.0)

    attitude, position = motion.attitude_at(phase), motion.position_at(phase) * path_scale
    shadow = theme.color_u32(_SHADOW)
    for outline in SILHOUETTE:
        points = np.insert(np.array(outline), 1, 0.0, axis=1) * size @ attitude.T + position
        draw_list.add_convex_poly_filled(camera.project(on_ground(points)), shadow)
    if path is not None:
        _draw_line(draw_list, camera.project(on_ground(path)), _SHADOW, 1.5)
        _draw_line(draw_list, camera.project(path), palette.ACCENT, 1.5)
    plumb_line = np.array([position, on_ground(position)])
    _draw_line(draw_list, camera.project(plumb_line), _GROUND_LINES, 1.0)
    _draw_airplane(draw_list, camera, attitude, position, size)


def _draw_ground(draw_list: imgui.ImDrawList, camera: _Camera, floor: float) -> None:
    rim = camera.project(_CIRCLE * _GROUND_RADIUS + (0.0, floor, 0.0))
    draw_list.add_convex_poly_filled(rim, theme.color_u32(_GROUND))
    _draw_line(draw_list, [*rim, rim[0]], _GROUND_LINES, 1.0)
    across = np.array(_GRID_OFFSETS)
    along, zero = np.sqrt(1 - across**2), np.zeros_like(across)
    chords = np.array([[across, zero, along], [across, zero, -along]]).transpose(2, 0, 1)
    chords = np.concatenate([chords, chords[..., ::-1]]) * _GROUND_RADIUS + (0.0, floor, 0.0)
    for start, end in camera.project(chords):
        draw_list.add_line(start, end, theme.color_u32(_GROUND_LINES))


def _draw_airplane(
    draw_list: imgui.ImDrawList, camera: _Camera, attitude: Array, position: Array, size: float
) -> None:
    """Draw the faces that look at the camera, the farthest first."""
    faces = airplane()
    corners = faces.corners * size @ attitude.T + position
    centres = camera.to_view(corners.mean(axis=1))
    normals = faces.normals @ attitude.T @ camera.axes.T
    visible = np.flatnonzero((normals * centres).sum(axis=1) < 0)
    order = visible[np.argsort(centres[visible, 2])]
    light = _AMBIENT + (1 - _AMBIENT) * (normals[order] @ _LIGHT).clip(0, 1)
    channels = (255 * faces.colors[order] * light[:, None]).astype(np.int64)
    colors = (channels @ (1, 1 << 8, 1 << 16) + (255 << 24)).tolist()
    quads = camera.project(corners[order, ::-1])  # imgui smooths the edges of clockwise shapes.
    for quad in quads:
        _draw_line(draw_list, [*quad, quad[0]], _OUTLINE, 1.2)
    for quad, color in zip(quads, colors, strict=True):
        # Twice, so that the smoothed edges of neighbouring faces leave no seam between them.
        draw_list.add_convex_poly_filled(quad, color)
        draw_list.add_convex_poly_filled(quad, color)


def _draw_line(draw_list: imgui.ImDrawList, points: Any, color: Color, thickness: float) -> None:
    draw_list.add_polyline(points, theme.color_u32(color), flags=0, thickness=thickness)
