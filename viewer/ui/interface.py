"""The whole user interface: passes input to imgui, and builds each frame from the state."""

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
from viewer.ui.dialogs.host import DialogHost
from viewer.ui.layers import Layers, begin_frame, end_frame
from viewer.ui.overlays.captions import draw_overlays
from viewer.ui.overlays.error_key import draw_error_key
from viewer.ui.overlays.labels import LabelPlacer
from viewer.ui.overlays.messages import draw_messages
from viewer.ui.panel import Panel
from viewer.ui.timeline import TimelineDock

_MIN_FRAME_SECONDS = 1e-4  # imgui requires that time passes between frames.
_MOUSE_BUTTONS = {"Left": 0, "Right": 1, "Middle": 2}
# The keys that text fields and menus use. imgui is told of no others.
_EDITING_KEYS = {
    "A": imgui.Key.a, "C": imgui.Key.c, "V": imgui.Key.v,
    "X": imgui.Key.x, "Y": imgui.Key.y, "Z": imgui.Key.z,
    "Tab": imgui.Key.tab, "Enter": imgui.Key.enter, "Escape": imgui.Key.escape,
    "Home": imgui.Key.home, "End": imgui.Key.end,
    "Delete": imgui.Key.delete, "Backspace": imgui.Key.backspace,
    "Left": imgui.Key.left_arrow, "Right": imgui.Key.right_arrow,
    "Up": imgui.Key.up_arrow, "Down": imgui.Key.down_arrow,
}  # fmt: skip


class Interface:
    """The window's imgui context, with its panel, timeline, dialogs and overlays.

    An OpenGL context must be current from its creation until `close`.
    """

    def __init__(
        self,
        state: State,
        read_clipboard: Callable[[], str],
        write_clipboard: Callable[[str], None],
    ) -> None:
        self._state = state
        self._context = imgui.create_context()
        self._plot_context = implot.create_context()
        self._io = io = imgui.get_io()
        io.config_input_text_cursor_blink = False  # A blinking cursor would never let it idle.
        io.config_input_trickle_event_queue = False  # Each click and key gets a frame of its own.
        io.config_mac_osx_behaviors = False  # Cmd arrives as Ctrl already.
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: read_clipboard()
        platform.platform_set_clipboard_text_fn = lambda _, text: write_clipboard(text)
        theme.set_up_context()
        self._panel = Panel(state)
        self.dialogs = DialogHost(state)
        self._labels = LabelPlacer()
        self._theme_name = ""
        self._clickable_rects: list[Rect] = []
        self._last_frame_time = state.now
        self._menu_open = False
        self.timeline = TimelineDock(state)
        self.layers: Layers | None = None
        """The frame that was built last."""
        self.captures_keyboard = False
        """True while a field is being typed in or a menu is open. Keys are then not shortcuts."""

    def captures_mouse_at(self, position: Point) -> bool:
        """Return whether a press here belongs to the interface, and must not rotate the model."""
        return (
            self._state.dialog is not None
            or self._menu_open
            or not self._state.layout.scene.contains(position)
            or any(rect.contains(position) for rect in self._clickable_rects)
        )

    @property
    def has_system_dialog(self) -> bool:
        """Whether the system's file dialog is open, and has to be polled for its answer."""
        return self.dialogs.has_system_dialog

    def handle_event(self, event: Event) -> None:
        """Pass an input event to imgui.

        A click or a typed key gets frames of its own, so that the next event sees what it did.
        """
        is_typing = self.captures_keyboard and not isinstance(event, MoveEvent)
        needs_own_frames = is_typing or isinstance(event, ButtonEvent)
        if needs_own_frames:
            self.build_frame([])
        self._queue_event(event)
        if needs_own_frames:
            self.build_frame([])
            self.build_frame([])

    def build_frame(
        self, views: list[Viewport], quick: bool = False, scene_changed: bool = False
    ) -> None:
        """Lay out a frame into `layers`, and run the action of any widget that was clicked.

        `views` are the 3D views whose labels and captions are to be drawn. The rest is as for
        `end_frame`.
        """
        state = self._state
        self._update_imgui_settings()
        begin_frame()
        imgui.push_item_flag(imgui_compat.LIVE_EDIT, False)
        state.preview_orientation = None  # A widget that offers one sets it again in every frame.
        layout = state.layout
        self._clickable_rects = []
        if views:
            draw_error_key(views[-1], state.show_ui)
        if state.show_ui:
            self._labels.draw(views)
            self._clickable_rects += draw_overlays(state, views)
        self._clickable_rects += draw_messages(state)
        if layout.timeline:
            self.timeline.draw(layout.timeline)
        if layout.panel:
            self._panel.draw(layout.panel)
        self.dialogs.draw()
        self._handle_menus()
        imgui.pop_item_flag()
        self.layers = end_frame(quick, scene_changed)

    def close(self) -> None:
        """Close any system dialog, and free imgui's contexts and OpenGL objects."""
        self.dialogs.close()
        imgui.backends.opengl3_shutdown()
        implot.destroy_context(self._plot_context)
        imgui.destroy_context(self._context)

    def _queue_event(self, event: Event) -> None:
        """Add the event to imgui's input queue, which the next frame reads."""
        io = self._io
        match event:
            case MoveEvent(x, y):
                scale = self._state.screen.scale
                io.add_mouse_pos_event(x / scale, y / scale)
            case ButtonEvent(name, down, shift):
                io.add_key_event(imgui.Key.mod_shift, shift and down)
                io.add_mouse_button_event(_MOUSE_BUTTONS[name], down)
            case ScrollEvent(notches):
                io.add_mouse_wheel_event(0, notches)
            case TextEvent(character):
                io.add_input_characters_utf8(character)
            case KeyEvent(name, down, ctrl, shift):
                # A modifier's own release is no event, so it ends with the key that it modified.
                io.add_key_event(imgui.Key.mod_ctrl, ctrl and down)
                io.add_key_event(imgui.Key.mod_shift, shift and down)
                if name in _EDITING_KEYS:
                    io.add_key_event(_EDITING_KEYS[name], down)
            case FocusLostEvent():
                io.clear_input_keys()
                for index in _MOUSE_BUTTONS.values():
                    io.add_mouse_button_event(index, False)

    def _update_imgui_settings(self) -> None:
        """Give imgui the current window size, frame time and theme."""
        state, io = self._state, self._io
        io.display_size = imgui.ImVec2(*state.screen.size)
        io.display_framebuffer_scale = imgui.ImVec2(state.screen.scale, state.screen.scale)
        io.delta_time = max(state.now - self._last_frame_time, _MIN_FRAME_SECONDS)
        self._last_frame_time = state.now
        if state.preferences.theme != self._theme_name:
            self._theme_name = state.preferences.theme
            theme.select(self._theme_name)

    def _handle_menus(self) -> None:
        """Close any open menu on Escape, and note whether the interface needs the keyboard."""
        dialog_count = 0 if self._state.dialog is None else 1
        self._menu_open = imgui_compat.open_popup_count() > dialog_count
        if self._menu_open and imgui.is_key_pressed(imgui.Key.escape):
            imgui_compat.close_menus()
        self.captures_keyboard = self._io.want_text_input or self._menu_open
