"""The gizmo: the world's axes in a corner of the scene. Clicking an end looks from that side."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

from imgui_bundle import imgui

from viewer.control.actions import navigation
from viewer.rotation.frames import DIRECTIONS, Frame
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.screen import Point, Rect
from viewer.scene.state import State
from viewer.ui import theme, widgets


class _Side(NamedTuple):
    """A side that the scene can be seen from."""

    view: str
    """The name of the camera's view."""
    tooltip: str


_SIDES = {
    DIRECTIONS["east"]: _Side("right", "Look from the east"),
    DIRECTIONS["west"]: _Side("left", "Look from the west"),
    DIRECTIONS["up"]: _Side("top", "Look from above"),
    DIRECTIONS["down"]: _Side("bottom", "Look from below"),
    DIRECTIONS["north"]: _Side("front", "Look from the north"),
    DIRECTIONS["south"]: _Side("back", "Look from the south"),
}
_ARM_LENGTH = 32
_KNOB_RADIUS = 9
_CLICK_RADIUS = _KNOB_RADIUS + 2
_FACING_COSINE = 0.999  # An axis within about 2.5° of the line of sight points at the viewer.


class _AxisEnd(NamedTuple):
    """One of the six knobs. Sorting them puts the furthest first."""

    toward_viewer: float
    """From −1, pointing into the screen, to 1, pointing out of it."""
    position: Point
    side: _Side
    axis: int
    """0, 1 or 2, for x, y or z."""
    is_positive: bool


def draw_gizmo(state: State, scene_rect: Rect) -> Rect:
    """Draw the gizmo in the scene's top left corner, and return the rectangle that takes clicks."""
    size = 2 * (_ARM_LENGTH + _CLICK_RADIUS)
    rect = Rect(scene_rect.x + 10, scene_rect.y + 10, size, size)
    ends = _axis_ends(state.scene.camera.rotation, state.scene.attitude.frame, rect)
    hovered = _handle_mouse(state, ends, rect)
    with widgets.font(13, bold=True):
        for end in ends:
            _draw_axis_end(end, rect.centre, is_hovered=end is hovered)
    return rect


@lru_cache(maxsize=1)
def _axis_ends(camera_rotation: Rotation, frame: Frame, rect: Rect) -> list[_AxisEnd]:
    """Return both ends of each world axis as the camera sees them, the furthest first."""
    ends = []
    centre_x, centre_y = rect.centre
    for axis, vector in enumerate(frame.world_axes):
        for direction, is_positive in ((vector, True), (-vector, False)):
            right, up, toward_viewer = camera_rotation.inv().apply(direction).tolist()
            position = centre_x + _ARM_LENGTH * right, centre_y - _ARM_LENGTH * up
            side = _SIDES[tuple(direction)]
            ends.append(_AxisEnd(toward_viewer, position, side, axis, is_positive))
    return sorted(ends)


def _handle_mouse(state: State, ends: list[_AxisEnd], rect: Rect) -> _AxisEnd | None:
    """Move the camera if an end was clicked, and return the end under the mouse, if any."""
    with widgets.floating_window("gizmo", rect):
        clicked = imgui.invisible_button("ends", (rect.width, rect.height))
        mouse = tuple(imgui.get_mouse_pos())
        in_reach = [end for end in ends if math.dist(end.position, mouse) <= _CLICK_RADIUS]
        if not in_reach or not imgui.is_item_hovered():
            return None
        hovered = in_reach[-1]
        # An end that points straight at the viewer leads round to the opposite side.
        target = ends[0] if hovered.toward_viewer > _FACING_COSINE else hovered
        widgets.tooltip(target.side.tooltip)
        if clicked:
            navigation.look_from(state, target.side.view)
        return hovered


def _draw_axis_end(end: _AxisEnd, centre: Point, is_hovered: bool) -> None:
    """Draw a positive end as a bright knob on an arm, and a negative end as a small dim knob."""
    draw_list = imgui.get_background_draw_list()
    x, y = end.position
    bright, dim, pale = _axis_colors(end.axis, is_hovered)
    if end.is_positive:
        letter = "XYZ"[end.axis]
        draw_list.add_line(centre, (x, y), theme.color_u32(bright), 2)
        draw_list.add_circle_filled((x, y), _KNOB_RADIUS, theme.color_u32(bright))
        width, height = imgui.calc_text_size(letter)
        corner = round(x - width / 2), round(y - height / 2)
        draw_list.add_text(corner, theme.color_u32(palette.PANEL), letter)
    else:
        draw_list.add_circle_filled((x, y), _KNOB_RADIUS - 2, theme.color_u32(dim))
        corner = round(x - 2.5), round(y - 6.5)
        draw_list.add_text(imgui.get_font(), 11, corner, theme.color_u32(pale), "xyz"[end.axis])


@cache
def _axis_colors(axis: int, is_hovered: bool) -> tuple[Color, Color, Color]:
    """Return the colours of an axis's positive knob, negative knob and negative knob's letter."""
    color = palette.mix_colors(palette.AXES[axis], palette.TEXT, 0.6 if is_hovered else 0.0)
    return (
        color,
        palette.mix_colors(color, palette.BACKGROUND, 0.72),
        palette.fade_color(color, 0.75),
    )
