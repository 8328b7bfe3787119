"""The world's axes in a corner of the scene. Clicking an end looks from that side."""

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

_SIDES = {
    "east": "right", "west": "left", "up": "top", "down": "bottom", "north": "front",
    "south": "back",
}  # fmt: skip
_NAMES = {DIRECTIONS[name]: name for name in _SIDES}
_ARM, _KNOB = 32, 9


class _End(NamedTuple):
    nearness: float
    place: Point
    name: str
    axis: int
    positive: bool


@lru_cache(maxsize=1)
def _ends(view: Rotation, frame: Frame, rect: Rect) -> list[_End]:
    """The furthest first."""
    ends, (x, y) = [], rect.centre
    for index, axis in enumerate(frame.world_axes):
        for direction in (axis, -axis):
            right, up, near = view.inv().apply(direction).tolist()
            place = x + _ARM * right, y - _ARM * up
            ends.append(_End(near, place, _NAMES[tuple(direction)], index, direction is axis))
    return sorted(ends)


@cache
def _shades(axis: int, lit: bool) -> tuple[Color, Color, Color]:
    color = palette.mixed(palette.AXES[axis], palette.TEXT, 0.6 * lit)
    return color, palette.mixed(color, palette.BACKGROUND, 0.72), palette.faded(color, 0.75)


def draw_gizmo(state: State, scene: Rect) -> Rect:
    side = 2 * (_ARM + _KNOB + 2)
    rect = Rect(scene.x + 10, scene.y + 10, side, side)
    ends = _ends(state.scene.camera.rotation, state.scene.attitude.frame, rect)

    imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
    with widgets.region("gizmo", rect):
        imgui.pop_style_var()
        clicked, mouse = imgui.invisible_button("ends", (side, side)), tuple(imgui.get_mouse_pos())
        near = [n for n, end in enumerate(ends) if math.dist(end.place, mouse) <= _KNOB + 2]
        under = near[-1] if near and imgui.is_item_hovered() else None
        if under is not None:
            # One that points straight at the viewer leads round to the other side.
            name = ends[0 if ends[under].nearness > 0.999 else under].name
            widgets.tip("Look from " + {"up": "above", "down": "below"}.get(name, f"the {name}"))
            if clicked:
                navigation.look_from(state, _SIDES[name])

    draw = imgui.get_background_draw_list()
    with widgets.font(13, bold=True):
        for number, (_, (x, y), _, index, positive) in enumerate(ends):
            color, dim, pale = _shades(index, number == under)
            if not positive:
                draw.add_circle_filled((x, y), _KNOB - 2, theme.packed(dim))
                letter = theme.packed(pale), "xyz"[index]
                draw.add_text(imgui.get_font(), 11, (round(x - 2.5), round(y - 6.5)), *letter)
                continue
            draw.add_line(rect.centre, (x, y), theme.packed(color), 2)
            draw.add_circle_filled((x, y), _KNOB, theme.packed(color))
            width, height = imgui.calc_text_size("XYZ"[index])
            corner = round(x - width / 2), round(y - height / 2)
            draw.add_text(corner, theme.packed(palette.PANEL), "XYZ"[index])
    return rect
