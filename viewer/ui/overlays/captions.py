"""What is drawn flat over the scene: captions, the gizmo and the lock meter."""

from imgui_bundle import imgui

from viewer.control.actions import attitude as attitude_actions
from viewer.rotation.euler import NEAR_LOCK
from viewer.scene import palette
from viewer.scene.attitude import Attitude
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.staging.picture import Viewport
from viewer.ui import theme, widgets
from viewer.ui.overlays.gizmo import draw_gizmo
from viewer.ui.overlays.messages import is_roomy
from viewer.ui.overlays.nose_card import draw_nose_card
from viewer.ui.theme import Icon


def draw_overlay(state: State, stages: list[Viewport]) -> list[Rect]:
    """Returns the places that take clicks."""
    scene, controls = state.layout.scene, []
    draw = imgui.get_background_draw_list()
    for stage in stages:
        if stage.caption:
            with widgets.font(theme.LARGE, bold=True):
                x = stage.viewport.centre[0] - imgui.calc_text_size(stage.caption).x / 2
                y = max(stage.viewport.centre[1] - stage.viewport.ball_radius - 56, 6)
                if y < 72 and stage is stages[-1]:  # Clear of the lock meter.
                    x = min(x, scene.width - 150 - imgui.calc_text_size(stage.caption).x)
                draw.add_text((x, y), theme.packed(palette.TEXT), stage.caption)
    if stages and stages[0].legend:
        with widgets.font(theme.SMALL):
            draw.add_text((14, scene.height - 22), theme.packed(palette.MUTED), stages[0].legend)
    if is_roomy(scene):
        controls += draw_nose_card(state, stages)
        if state.scene.guides and not state.lecture:
            controls.append(draw_gizmo(state, scene))
        if state.scene.attitude.mode != "quaternion":
            controls += _lock_meter(state, draw, scene)
        if not state.panel and not state.lecture:
            controls.append(_panel_button(state, scene))
    return controls


def _lock_meter(state: State, draw: imgui.ImDrawList, scene: Rect) -> list[Rect]:
    attitude = state.scene.attitude
    x, y, width = scene.width - 142 - 44 * (not (state.panel or state.lecture)), 14, 128
    color = palette.DANGER if attitude.freedom < NEAR_LOCK else palette.GOOD
    with widgets.font(theme.SMALL):
        draw.add_text((x, y), theme.packed(palette.MUTED), _meter_name(attitude))
        value = f"{attitude.freedom:.2f}"
        draw.add_text((x + width - imgui.calc_text_size(value).x, y), theme.packed(color), value)
        widgets.meter(draw, Rect(x, y + 19, width, 6), attitude.freedom, color)
        if state.lecture or state.scene.follows_log:
            return []
        button = Rect(x + width - 84, y + 32, 84, 23)
        if widgets.scene_button("Fly to lock", button, "L"):
            attitude_actions.fly_to_lock(state)
    return [button]


def _meter_name(attitude: Attitude) -> str:
    return f"|{'sin' if attitude.convention.proper else 'cos'} {attitude.angle_names[1]}|"


def _panel_button(state: State, scene: Rect) -> Rect:
    rect = Rect(scene.width - 46, 12, 34, 25)
    state.panel = widgets.scene_button(Icon.MENU, rect, "Show the panel (Tab)")
    return rect
