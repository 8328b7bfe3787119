"""The card that asks whether a user's model points forward, and the arrows that go with it."""

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Array, unit
from viewer.control.actions import nose
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.placed_model import axis_vector
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.staging.picture import Viewport
from viewer.ui import theme, widgets
from viewer.ui.overlays.messages import CARD_COLOR

_CARD_WIDTH = 244
_CARD_POSITION = (12, 100)  # Under the gizmo.
_WINDOW_FLAGS = (
    imgui.WindowFlags_.no_decoration
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.always_auto_resize
    | imgui.WindowFlags_.no_focus_on_appearing
)
_QUARTER_TURN_TOOLTIPS = (
    "Yaw 90°: nose right",
    "Pitch 90°: nose up",
    "Roll 90°: right wing down",
)
_ARROW_LENGTH = 0.35  # In radii of the model's bounds.
_ARROWHEAD_LENGTH = 12
_ARROWHEAD_HALF_WIDTH = 6.5

_UpAndForward = tuple[str, str]
"""The axes of a model's file that point up and forward, such as ("+z", "-y")."""


def draw_nose_card(state: State, views: list[Viewport]) -> list[Rect]:
    """Draw the card and its arrows if the question is open. Return the card's rectangle, if any."""
    if not nose.is_check_visible(state):
        return []
    suggested_axes = nose.suggested_axes(state)
    if views:
        _draw_axis_arrows(state, views[0], suggested_axes)
    imgui.set_next_window_pos(_CARD_POSITION)
    imgui.set_next_window_size((_CARD_WIDTH, 0))
    widgets.push_color(imgui.Col_.window_bg, CARD_COLOR)
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 6)
    imgui.begin("nose", None, _WINDOW_FLAGS)
    _draw_card_contents(state, suggested_axes)
    card = Rect(*_CARD_POSITION, _CARD_WIDTH, imgui.get_window_height())
    imgui.end()
    imgui.pop_style_var()
    imgui.pop_style_color()
    return [card]


def _draw_card_contents(state: State, suggested_axes: _UpAndForward | None) -> None:
    """Draw the question, the buttons that rotate the model, and the buttons that answer."""
    with widgets.font(theme.NORMAL, bold=True):
        imgui.text_unformatted("Does the nose point forward?")
    if state.scene.view_mode == "path":
        widgets.note("If not, rotate it by 90°:")
    else:
        widgets.note("If not, click the nose, or rotate 90°:")
    labels = [name.title() for name in nose.QUARTER_TURNS]
    pressed = widgets.button_group(labels, hints=_QUARTER_TURN_TOOLTIPS)
    if pressed is not None:
        nose.rotate_quarter_turn(state, nose.QUARTER_TURNS[pressed])
    color = palette.WARNING if suggested_axes else palette.MUTED
    widgets.note(_describe_shape(state, suggested_axes), color)
    if suggested_axes:
        if widgets.button("Use suggestion", 0.6 * widgets.remaining_width(), highlighted=True):
            nose.set_axes(state, *suggested_axes)
        imgui.same_line()
    label = "Keep as is" if suggested_axes else "Confirm"
    if widgets.button(label, widgets.remaining_width(), highlighted=not suggested_axes):
        nose.confirm_axes(state)


def _describe_shape(state: State, suggested_axes: _UpAndForward | None) -> str:
    """Return the sentence that says what the model's shape suggests about its axes."""
    if not nose.is_guess_ready(state):
        return "Analysing its shape…"
    guess = nose.guessed_axes(state)
    is_confident = bool(guess and guess.is_confident)
    if not suggested_axes:
        return "Its shape agrees." if is_confident else "Its shape leaves the nose uncertain."
    up, forward = suggested_axes
    sentence = f"Its shape suggests up {up}, forward {forward}."
    if misalignment := nose.describe_misalignment(state.scene.placed_model, guess):
        return f"It seems to be {misalignment}. {sentence}"
    return f"{sentence} This is uncertain."


def _draw_axis_arrows(state: State, view: Viewport, suggested_axes: _UpAndForward | None) -> None:
    """Draw arrows out from the model's bounding box: forward, up, and the suggested nose.

    They are drawn flat over the scene, so that the model never hides them.
    """
    placed_model = state.scene.placed_model
    actor = nose.find_primary_actor(state, view)
    if not actor:
        return
    orientation = actor.orientation
    matrix = orientation.as_matrix() if isinstance(orientation, Rotation) else orientation
    arrows = {
        placed_model.forward: ("forward", palette.GOOD),
        placed_model.up: ("up", palette.ACCENT),
    }
    if suggested_axes:
        _, suggested_forward = suggested_axes
        arrows.setdefault(suggested_forward, ("nose?", palette.WARNING))
    bounds = placed_model.bounds
    for axis, (text, color) in arrows.items():
        direction = axis_vector(axis)
        start = bounds.centre + direction * bounds.size / 2
        end = start + _ARROW_LENGTH * bounds.radius * direction
        in_body = np.array([[*start, 1], [*end, 1]]) @ placed_model.file_to_body[:3].T
        in_world = actor.position + actor.scale * in_body @ matrix.T
        tail, tip = view.rect.from_ball(view.camera.project(in_world))
        if view.rect.contains(tuple(tail)):
            _draw_arrow(tail, tip, text, color, view.rect)


def _draw_arrow(tail: Array, tip: Array, text: str, color: Color, view_rect: Rect) -> None:
    """Draw an arrow between two screen points, with `text` beyond its tip but inside the view."""
    draw_list = imgui.get_background_draw_list()
    color_u32 = theme.color_u32(color)
    direction = unit(tip - tail)
    head_base = tip - _ARROWHEAD_LENGTH * direction
    sideways = _ARROWHEAD_HALF_WIDTH * np.array([direction[1], -direction[0]])
    draw_list.add_line(tail.tolist(), head_base.tolist(), color_u32, 3.5)
    draw_list.add_triangle_filled(
        tip.tolist(), (head_base + sideways).tolist(), (head_base - sideways).tolist(), color_u32
    )
    with widgets.font(theme.NORMAL, bold=True):
        size = np.array([*imgui.calc_text_size(text)])
        corner = tip + direction * (size / 2 + 7) - size / 2
        corner = corner.clip(4, np.array([view_rect.width, view_rect.height]) - size - 4).round()
        background = theme.color_u32(palette.fade_color(palette.BACKGROUND, 0.85))
        top_left, bottom_right = corner - 3, corner + size + 3
        draw_list.add_rect_filled(top_left.tolist(), bottom_right.tolist(), background, 4)
        draw_list.add_text(corner.tolist(), color_u32, text)
