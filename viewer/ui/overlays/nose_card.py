"""Shows which way a user's model is taken to point, and offers the ways to put that right."""

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Array, unit
from viewer.control import requests
from viewer.control.actions import nose
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.placed_model import axis_vector
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.staging.picture import Viewport
from viewer.ui import theme, widgets

_WIDTH, _CORNER = 244, (12, 100)  # Under the gizmo.
_FLAGS = (
    imgui.WindowFlags_.no_decoration
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.always_auto_resize
    | imgui.WindowFlags_.no_focus_on_appearing
)
_TURNS = "Nose right by a quarter turn", "Nose up by a quarter turn", "Right by a quarter roll"


def draw_nose_card(state: State, stages: list[Viewport]) -> list[Rect]:
    """Returns the places that take clicks."""
    if not nose.is_asking(state):
        return []
    suggested = nose.suggestion(state)
    if stages:
        _arrows(state, stages[0], suggested)
    imgui.set_next_window_pos(_CORNER)
    imgui.set_next_window_size((_WIDTH, 0))
    widgets.push_color(imgui.Col_.window_bg, palette.faded(palette.PANEL, 0.94))
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 6)
    imgui.begin("nose", None, _FLAGS)
    _contents(state, suggested)
    card = Rect(*_CORNER, _WIDTH, imgui.get_window_height())
    imgui.end()
    imgui.pop_style_var()
    imgui.pop_style_color()
    return [card]


def flags_row(state: State) -> None:
    """What gives a script the same axes."""
    text = nose.flags(state)
    if widgets.row("flags", text, "copy", palette.MUTED, on=False):
        state.requests.append(requests.Copy(text))
    widgets.tip("The window remembers this file's axes. A script needs these flags")


def _contents(state: State, suggested: tuple[str, str] | None) -> None:
    with widgets.font(theme.NORMAL, bold=True):
        imgui.text_unformatted("Does the nose point forward?")
    by_click = "click the nose, or " * (state.scene.kind != "path")
    widgets.note(f"If not, {by_click}turn it 90°:")
    turn = widgets.switch([name.title() for name in nose.QUARTER_TURNS], None, _TURNS)
    if turn is not None:
        nose.quarter_turn(state, nose.QUARTER_TURNS[turn])
    widgets.note(_verdict(state, suggested), palette.WARNING if suggested else palette.MUTED)
    flags_row(state)
    if suggested:
        if widgets.button("Use suggestion", 0.6 * widgets.share(), on=True):
            nose.align(state, *suggested)
        imgui.same_line()
    if widgets.button("It is right", widgets.share(), on=not suggested):
        nose.confirm(state)


def _verdict(state: State, suggested: tuple[str, str] | None) -> str:
    if not nose.is_studied(state):
        return "Looking at its shape…"
    guess = nose.guess(state)
    clear = guess and guess.clear
    if not suggested:
        return "Its shape agrees." if clear else "Its shape does not tell nose from tail."
    doubt = "" if clear else " The nose may well be at another end."
    return f"Its shape suggests up {suggested[0]}, forward {suggested[1]}.{doubt}"


def _arrows(state: State, stage: Viewport, suggested: tuple[str, str] | None) -> None:
    """Flat over the model, so that it never hides them, and out from the sides of its box."""
    subject = state.scene.subject
    if not (actor := nose.lead_in(state, stage)):
        return
    turn = actor.orientation
    turn = turn.as_matrix() if isinstance(turn, Rotation) else turn
    arrows = {subject.forward: ("forward", palette.GOOD), subject.up: ("up", palette.ACCENT)}
    if suggested and suggested[1] not in arrows:
        arrows[suggested[1]] = "nose?", palette.WARNING
    for axis, (text, color) in arrows.items():
        along, bounds = axis_vector(axis), subject.bounds
        start = bounds.centre + along * bounds.size / 2
        ends = np.array([[*start, 1], [*(start + 0.35 * bounds.radius * along), 1]])
        world = actor.position + actor.scale * (ends @ subject.placement[:3].T) @ turn.T
        tail, tip = stage.viewport.from_ball(stage.camera.project(world))
        if stage.viewport.contains(tuple(tail)):
            _arrow(tail, tip, text, color, stage.viewport)


def _arrow(tail: Array, tip: Array, text: str, color: Color, viewport: Rect) -> None:
    draw, ink = imgui.get_background_draw_list(), theme.packed(color)
    along = unit(tip - tail)
    neck, across = tip - 12 * along, 6.5 * along[::-1] * (1, -1)
    draw.add_line(tail.tolist(), neck.tolist(), ink, 3.5)
    draw.add_triangle_filled(tip.tolist(), (neck + across).tolist(), (neck - across).tolist(), ink)
    with widgets.font(theme.NORMAL, bold=True):
        half = np.array([*imgui.calc_text_size(text)]) / 2
        corner = tip + along * (half + 7) - half
        corner = corner.clip(4, np.array([viewport.width, viewport.height]) - 2 * half - 4).round()
        plate = theme.packed(palette.faded(palette.BACKGROUND, 0.85))
        draw.add_rect_filled((corner - 3).tolist(), (corner + 2 * half + 3).tolist(), plate, 4)
        draw.add_text(corner.tolist(), ink, text)
