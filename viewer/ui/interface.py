"""The whole interface: takes input, builds the panels from the state, and draws them."""

from collections.abc import Callable

from imgui_bundle import imgui, implot

from viewer.control.input.events import (
    ButtonEvent,
    Event,
    FocusLostEvent,
    KeyEvent,
    MoveEvent,
    ScrollEvent,
    TextEvent,
)
from viewer.scene.screen import Point, Rect
from viewer.scene.state import State
from viewer.staging.picture import Viewport
from viewer.ui import imgui_compat, theme
from viewer.ui.dialogs.host import Dialogs
from viewer.ui.layers import Layers
from viewer.ui.overlays.captions import draw_overlay
from viewer.ui.overlays.labels import LabelPlacer
from viewer.ui.overlays.messages import draw_messages
from viewer.ui.panel import Panel
from viewer.ui.timeline import TimelineDock

_BUTTONS = {"Left": 0, "Right": 1, "Middle": 2}
_EDITING_KEYS = {
    **{name: name.lower() for name in (*"ACVXYZ", "Tab", "Home", "End", "Enter", "Escape")},
    **{name: name.lower() for name in ("Delete", "Backspace")},
    **{name: f"{name.lower()}_arrow" for name in ("Left", "Right", "Up", "Down")},
}


class Interface:
    """Needs a current OpenGL context from its making to `close`."""

    def __init__(
        self,
        state: State,
        read_clipboard: Callable[[], str],
        write_clipboard: Callable[[str], None],
    ) -> None:
        self._state = state
        self._context, self._plot_context = imgui.create_context(), implot.create_context()
        self._io = io = imgui.get_io()
        io.set_ini_filename("")
        io.config_input_text_cursor_blink = False  # A blinking cursor would never let it idle.
        io.config_input_trickle_event_queue = False  # Each click and key gets a frame of its own.
        io.config_mac_osx_behaviors = False  # Cmd arrives as Ctrl already.
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: read_clipboard()
        platform.platform_set_clipboard_text_fn = lambda _, text: write_clipboard(text)
        theme.apply()
        imgui.backends.opengl3_init("#version 330 core")
        self._panel, self._timeline, self._dialogs = (
            Panel(state),
            TimelineDock(state),
            Dialogs(state),
        )
        self._labels, self._theme = LabelPlacer(), ""
        self._controls: list[Rect] = []
        self._built_at = state.now
        self._popup_open = False
        self.layers: Layers | None = None
        """The frame last built."""
        self.takes_keys = False
        """While a field is being typed in or a menu is open, keys are not bindings."""

    def claims(self, position: Point) -> bool:
        """Whether a press here is the interface's, and must not turn the model."""
        return (
            self._state.dialog is not None
            or self._popup_open
            or not self._state.layout.scene.contains(position)
            or any(control.contains(position) for control in self._controls)
        )

    @property
    def waiting(self) -> bool:
        """Whether the system's file dialog is open, and has to be asked for its answer."""
        return self._dialogs.waiting

    def feed(self, event: Event) -> None:
        """A click or a key gets frames of its own, so that the next event sees what it did."""
        at_once = isinstance(event, ButtonEvent) or (
            self.takes_keys and not isinstance(event, MoveEvent)
        )
        if at_once:
            self.build([])
        self._queue(event)
        if at_once:
            self.build([])
            self.build([])

    def _queue(self, event: Event) -> None:
        io, scale = self._io, self._state.screen.scale
        match event:
            case MoveEvent(x, y):
                io.add_mouse_pos_event(x / scale, y / scale)
            case ButtonEvent(name, down, shift):
                io.add_key_event(imgui.Key.mod_shift, shift and down)
                io.add_mouse_button_event(_BUTTONS[name], down)
            case ScrollEvent(notches):
                io.add_mouse_wheel_event(0, notches)
            case TextEvent(character):
                io.add_input_characters_utf8(character)
            case KeyEvent(name, down, ctrl, shift):
                # A modifier's own release is no event, so it ends with the key that it modified.
                io.add_key_event(imgui.Key.mod_ctrl, ctrl and down)
                io.add_key_event(imgui.Key.mod_shift, shift and down)
                if name in _EDITING_KEYS:
                    io.add_key_event(getattr(imgui.Key, _EDITING_KEYS[name]), down)
            case FocusLostEvent():
                io.clear_input_keys()
                for index in _BUTTONS.values():
                    io.add_mouse_button_event(index, False)

    def build(self, stages: list[Viewport]) -> None:
        """Lay out a frame, running any action that was clicked."""
        state, io = self._state, self._io
        io.display_size = imgui.ImVec2(*state.screen.size)
        io.display_framebuffer_scale = imgui.ImVec2(state.screen.scale, state.screen.scale)
        io.delta_time, self._built_at = max(state.now - self._built_at, 1e-4), state.now
        if state.preferences.theme != self._theme:
            self._theme = state.preferences.theme
            theme.use(self._theme)
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        imgui.push_item_flag(imgui_compat.LIVE_EDIT, False)
        state.preview, layout = None, state.layout
        self._labels.draw(stages if state.ui else [])
        self._controls = draw_overlay(state, stages) if state.ui else []
        self._controls += draw_messages(state)
        if layout.timeline:
            self._timeline.draw(layout.timeline)
        if layout.panel:
            self._panel.draw(layout.panel)
        self._dialogs.draw()
        menu_open = len(self._context.open_popup_stack) > (state.dialog is not None)
        if menu_open and imgui.is_key_pressed(imgui.Key.escape):
            imgui.internal.close_popups_except_modals()
        self._popup_open, self.takes_keys = menu_open, io.want_text_input or menu_open
        imgui.pop_item_flag()
        imgui.render()
        self.layers = Layers(layout.docks)

    def close(self) -> None:
        self._dialogs.close()
        imgui.backends.opengl3_shutdown()
        implot.destroy_context(self._plot_context)
        imgui.destroy_context(self._context)
