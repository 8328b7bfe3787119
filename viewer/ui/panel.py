"""The side panel: the mode switch, one page at a time, and a row of tools."""

from collections.abc import Callable
from functools import partial

from imgui_bundle import imgui

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import files as file_actions
from viewer.control.actions import general, history, video
from viewer.scene import palette
from viewer.scene.attitude import MODES
from viewer.scene.screen import Rect
from viewer.scene.state import PAGES, State
from viewer.ui import theme, widgets
from viewer.ui.pages.identify_page import draw_identify
from viewer.ui.pages.lesson_pages import draw_lesson, draw_lesson_list
from viewer.ui.pages.model_page import ModelPage
from viewer.ui.pages.rotation_page import RotationPage
from viewer.ui.pages.track_page import draw_track
from viewer.ui.theme import Icon

_MODE_HINTS = (
    "Turn freely, on a virtual trackball (M)",
    "Turn by three angles, in a gimbal that can lock (M)",
    "Both side by side, under the same drag (C)",
)
_TOOLS_HEIGHT = 32


class Panel:
    def __init__(self, state: State) -> None:
        self._state = state
        self._pages: dict[str, Callable[[], None]] = {
            "Rotation": RotationPage(state).draw,
            "Identify": partial(draw_identify, state),
            "Model": ModelPage(state).draw,
            "Track": partial(draw_track, state),
            "Lessons": partial(draw_lesson_list, state),
        }

    def draw(self, rect: Rect) -> None:
        state = self._state
        with widgets.region("panel", rect):
            if state.lecture:
                draw_lesson(state, state.lecture)
                return
            self._mode_switch()
            self._tabs()
            with widgets.scrolling(state.page, _TOOLS_HEIGHT):
                self._pages[state.page]()
            imgui.set_cursor_pos_y(rect.height - 36)
            self._tools()

    def _mode_switch(self) -> None:
        imgui.push_style_var(imgui.StyleVar_.frame_padding, (4, 8))
        labels = "Quaternion", "Euler", "Compare"
        pressed = widgets.switch(labels, MODES.index(self._state.scene.attitude.mode), _MODE_HINTS)
        imgui.pop_style_var()
        if pressed is not None:
            attitude_actions.set_mode(self._state, MODES[pressed])

    def _tabs(self) -> None:
        draw, (x, y) = imgui.get_window_draw_list(), imgui.get_cursor_screen_pos()
        with widgets.font(15):
            widths = [imgui.calc_text_size(page).x for page in PAGES]
            padding = (widgets.share() - sum(widths)) / len(PAGES)
            draw.add_rect_filled(
                (x, y + 29), (x + widgets.share(), y + 30), theme.packed(palette.RAISED)
            )
            for page, width in zip(PAGES, widths, strict=True):
                imgui.set_cursor_screen_pos((x, y))
                if imgui.invisible_button(f"{page} tab", (width + padding, 30)):
                    self._state.page = page
                lit = page == self._state.page or imgui.is_item_hovered()
                color = theme.packed(palette.TEXT if lit else palette.MUTED)
                draw.add_text((x + padding / 2, y + 8), color, page)
                if page == self._state.page:
                    end = x + width + padding, y + 30
                    draw.add_rect_filled((x, y + 28), end, theme.packed(palette.ACCENT))
                x += width + padding

    def _tools(self) -> None:
        state, scene = self._state, self._state.scene
        if widgets.button(f"{Icon.OPEN}  Open", 74, "A model or an attitude log (Ctrl+O)"):
            file_actions.ask_to_open(state)
        imgui.same_line()
        if widgets.button(Icon.UNDO, 32, "Undo (Ctrl+Z)", enabled=scene.can_restore(scene.undo)):
            history.undo(state)
        imgui.same_line()
        if widgets.button(Icon.REDO, 32, "Redo (Ctrl+Y)", enabled=scene.can_restore(scene.redo)):
            history.redo(state)
        imgui.same_line()
        if widgets.button("Reset", 55, "Back to the start (R)"):
            general.reset(state)
        imgui.same_line()
        if widgets.button(Icon.CAMERA, 37, "Save a screenshot (F12) or a video"):
            imgui.open_popup("capture")
        if imgui.begin_popup("capture"):
            if widgets.entry("Save a screenshot"):
                state.requests.append(requests.Screenshot())
            if widgets.entry("Record a video…"):
                video.ask_to_record(state)
            imgui.end_popup()
        imgui.same_line()
        if widgets.button(Icon.HELP, 37, "Every key and gesture (H)"):
            general.toggle_help(state)
