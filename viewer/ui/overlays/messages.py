"""Words to the user, along the bottom of the scene: a hint, notices, the lock, and progress."""

import math

from imgui_bundle import imgui

from viewer.rotation.euler import NEAR_LOCK
from viewer.scene import palette
from viewer.scene.dialogs import Notice
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.staging.gimbal import lock_sentence
from viewer.ui import theme, widgets

_NOTICE_COLORS = {"info": palette.TEXT, "warning": palette.WARNING, "error": palette.DANGER}


def is_roomy(scene: Rect) -> bool:
    """In a smaller scene there is room for the model alone."""
    return min(scene.width, scene.height) >= 300


def draw_messages(state: State) -> list[Rect]:
    """Returns the places that take clicks. These show even with --no-ui, or faults would hide."""
    scene, draw = state.layout.scene, imgui.get_background_draw_list()
    attitude, notices, controls = state.scene.attitude, list(state.notices), []
    if state.ui and is_roomy(scene) and not state.lecture:
        if attitude.mode != "quaternion" and attitude.freedom < NEAR_LOCK / 2:
            notices.insert(0, Notice(lock_sentence(attitude), "info", math.inf))
        if not notices:
            _hint(draw, scene, _advice(state), 130 * (state.scene.kind != "attitude"))
    bottom = scene.height - 10
    for notice in notices:
        label = widgets.literal(notice.offer.label) if notice.offer else ""
        room = imgui.calc_text_size(label).x + 20 if label else 0
        plate = _card(draw, scene, bottom, notice.text, _NOTICE_COLORS[notice.kind], room)
        bottom = plate.y - 6
        if notice.offer:
            controls.append(Rect(plate.x + plate.width - room - 4, plate.centre[1] - 12, room, 25))
            if widgets.scene_button(label, controls[-1]):
                state.notices = [other for other in state.notices if other is not notice]
                notice.offer.choose()
    if state.loading:
        name, done = state.loading
        middle, height = scene.centre
        _card(draw, scene, height, f"Opening {name}", palette.TEXT)
        widgets.meter(draw, Rect(middle - 100, height + 8, 200, 6), done, palette.ACCENT)
    return controls


def _advice(state: State) -> str:
    if state.loading:
        return ""
    if state.scene.kind == "path":
        return "Click the path to go there  ·  Drag to look around  ·  V for the attitude"
    if state.scene.kind == "follow":
        return "Drag to look around  ·  Space plays or pauses  ·  V for the whole path"
    if state.scene.follows_log:
        return "Drag to look around" + "  ·  Space plays or pauses" * (
            state.scene.timeline.live is None
        )
    if state.scene.attitude.mode == "compare":
        return "Press L, then drag round the outside of either ball"
    if state.scene.attitude.mode == "euler":
        outer, middle, inner = (
            state.scene.attitude.angle_names[index]
            for index in state.scene.attitude.convention.outer_to_inner
        )
        return f"Drag across for {outer}, up for {middle}, round the outside for {inner}"
    return "Drag to turn  ·  M for Euler angles  ·  H for help"


def _hint(draw: imgui.ImDrawList, scene: Rect, text: str, margin: float) -> None:
    with widgets.font(theme.SMALL + 1):
        width = imgui.calc_text_size(text).x
        if 0 < width < scene.width - 20 - 2 * margin:
            x, y = round(scene.centre[0] - width / 2), scene.height - 22
            plate = (x - 8, y - 3), (x + width + 8, y + 18)
            draw.add_rect_filled(*plate, theme.packed(palette.BACKGROUND), 4)
            draw.add_text((x, y), theme.packed(palette.MUTED), text)


def _card(
    draw: imgui.ImDrawList, scene: Rect, bottom: float, text: str, color: Color, room: float = 0
) -> Rect:
    """Centred text on a plate that ends at `bottom`, with so much room at its right."""
    wrap = max(min(scene.width - 60, 720) - room, 20)
    width, height = imgui.calc_text_size(text, wrap_width=wrap)
    x, y = round(scene.centre[0] - (width + room) / 2), round(bottom - height - 8)
    plate = theme.packed(palette.faded(palette.PANEL, 0.94))
    draw.add_rect_filled((x - 14, y - 8), (x + width + room + 14, bottom), plate, 6)
    draw.add_text(
        imgui.get_font(), theme.NORMAL, (x, y), theme.packed(color), text, wrap_width=wrap
    )
    return Rect(x - 14, y - 8, width + room + 28, height + 16)
