"""The mouse in the timeline: scrubbing, selecting, panning, zooming, and dragging a key."""

from collections.abc import Callable
from dataclasses import replace

from imgui_bundle import imgui

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import keyframes, playback, selection
from viewer.scene import palette
from viewer.scene.screen import TRANSPORT_HEIGHT, Rect
from viewer.scene.state import State
from viewer.scene.timeline import Keyframe
from viewer.ui import theme, widgets
from viewer.ui.timeline.scales import TimeAxis

_EDGE_REACH = 5
_SLIP = 3  # Points that a hand may move during a click.
_ANY_BUTTON = (
    imgui.ButtonFlags_.mouse_button_left
    | imgui.ButtonFlags_.mouse_button_right
    | imgui.ButtonFlags_.mouse_button_middle
)

Drag = Callable[[float], None]
"""Takes the time under the mouse, by the view as it was at the press."""


class Mouse:
    def __init__(self, state: State) -> None:
        self._state = state
        self._drag: Drag | None = None
        self._pressed_at = 0.0
        self._moved = False
        self.held: TimeAxis | None = None
        """The view at the press. It holds still under the mouse, unless that is panning it."""
        self.panning = False
        self.edge: float | None = None
        """The end of the selection that a press would take."""

    def follow(self) -> None:
        """Before anything is drawn."""
        io = imgui.get_io()
        if not imgui.is_any_mouse_down():
            self._drag, self.held, self.panning = None, None, False
        elif self._drag and self.held:
            self._moved |= abs(io.mouse_pos.x - self._pressed_at) > _SLIP
            if self._moved:
                self._drag(self.held.time(io.mouse_pos.x))
        self.edge = None

    def area(self, name: str, rect: Rect, clock: TimeAxis, key: Keyframe | None = None) -> None:
        """ "plots", "keys" or "ruler"."""
        state, io = self._state, imgui.get_io()
        imgui.set_cursor_screen_pos((rect.x - _EDGE_REACH, rect.y))
        imgui.invisible_button(name, (rect.width + 2 * _EDGE_REACH, rect.height), _ANY_BUTTON)
        if not imgui.is_item_hovered():
            return
        x, ends = io.mouse_pos.x, state.scene.timeline.selection or ()
        near = [end for end in ends if abs(clock.x(end) - x) <= _EDGE_REACH and not key]
        self.edge = min(near, key=lambda end: abs(clock.x(end) - x), default=None)
        if io.mouse_wheel and not self.held:
            selection.zoom_about(state, clock.time(x), io.mouse_wheel)
        if imgui.is_item_activated():
            self._pressed_at, self._moved, self.held = x, False, clock
            self._drag = self._pressed(name, clock, clock.time(x), key)

    def _pressed(self, name: str, clock: TimeAxis, time: float, key: Keyframe | None) -> Drag:
        state, (start, end) = self._state, clock.view

        def seek(now: float) -> None:
            now = min(max(now, start), end)
            if now != state.scene.timeline.time or state.scene.timeline.playing:
                playback.seek(state, now)

        if not imgui.is_mouse_down(imgui.MouseButton_.left):
            self.panning = True
            return lambda now: selection.zoom(state, (start + time - now, end + time - now))
        if key:
            return self._retiming(key)
        if (ends := state.scene.timeline.selection) and self.edge is not None:
            other = ends[1 - ends.index(self.edge)]
            return lambda now: selection.select(state, other, now)
        seek(time)
        if name == "ruler" or imgui.get_io().key_shift:
            return lambda now: selection.select(state, time, now)
        self._moved = True
        return seek

    def _retiming(self, key: Keyframe) -> Drag:
        state, timeline, remembered = self._state, self._state.scene.timeline, False
        keyframes.select_key(state, key)

        def retime(now: float) -> None:
            nonlocal remembered
            held = timeline.selected
            if held and held in timeline.keys and abs(round(now, 2) - held.time) > 1e-9:
                if not remembered:
                    attitude_actions.remember(state)
                remembered = True
                keyframes.retime_key(state, held, round(now, 2))

        return retime


def divider(state: State, rect: Rect) -> None:
    """Along the top of the timeline."""
    imgui.set_cursor_screen_pos((rect.x, rect.y))
    imgui.invisible_button("divider", (rect.width, 9))
    widgets.tip("Drag to resize the plots; double-click for the usual size")
    io, height = imgui.get_io(), state.screen.size[1]
    if imgui.is_item_active() and imgui.is_mouse_dragging(imgui.MouseButton_.left, 2):
        share = max(height - io.mouse_pos.y + 4, TRANSPORT_HEIGHT) / height
        state.screen = replace(state.screen, timeline_share=min(share, 1.0))
    elif imgui.is_item_hovered() and imgui.is_mouse_double_clicked(imgui.MouseButton_.left):
        state.screen = replace(state.screen, timeline_share=None)
    lit, draw = imgui.is_item_hovered() or imgui.is_item_active(), imgui.get_window_draw_list()
    color, middle = theme.packed(palette.ACCENT if lit else palette.RAISED), rect.centre[0]
    draw.add_rect_filled((rect.x, rect.y), (rect.x + rect.width, rect.y + 1 + lit), color)
    grip = theme.packed(palette.ACCENT if lit else palette.faded(palette.MUTED, 0.7))
    draw.add_rect_filled((middle - 20, rect.y + 3), (middle + 20, rect.y + 6), grip, 1.5)
