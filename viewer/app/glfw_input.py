"""Turns glfw's callbacks into the toolkit-free events of control/input/events.py."""

import sys
from pathlib import Path
from typing import Any

import glfw

from viewer.control.input.events import (
    ButtonEvent,
    DropEvent,
    Event,
    FocusLostEvent,
    KeyEvent,
    MoveEvent,
    ScrollEvent,
    TextEvent,
)

_BUTTON_NAMES = {
    glfw.MOUSE_BUTTON_LEFT: "Left",
    glfw.MOUSE_BUTTON_RIGHT: "Right",
    glfw.MOUSE_BUTTON_MIDDLE: "Middle",
}
_KEY_NAMES = {
    glfw.KEY_LEFT: "Left",
    glfw.KEY_RIGHT: "Right",
    glfw.KEY_UP: "Up",
    glfw.KEY_DOWN: "Down",
    glfw.KEY_SPACE: "Space",
    glfw.KEY_TAB: "Tab",
    glfw.KEY_ESCAPE: "Escape",
    glfw.KEY_ENTER: "Enter",
    glfw.KEY_KP_ENTER: "Enter",
    glfw.KEY_DELETE: "Delete",
    glfw.KEY_BACKSPACE: "Backspace",
    glfw.KEY_HOME: "Home",
    glfw.KEY_END: "End",
    glfw.KEY_PAGE_UP: "PageUp",
    glfw.KEY_PAGE_DOWN: "PageDown",
    glfw.KEY_F1: "F1",
    glfw.KEY_F12: "F12",
    **{glfw.KEY_0 + digit: str(digit) for digit in range(10)},
    **{glfw.KEY_KP_0 + digit: str(digit) for digit in range(10)},
}
_CHARACTER_NAMES = {character: character for character in "+-,.0123456789"} | {"=": "+"}
"""The key name for each character that counts wherever the keyboard's layout puts it."""
_COMMAND_MODIFIER = glfw.MOD_SUPER if sys.platform == "darwin" else glfw.MOD_CONTROL


def install_input_callbacks(handle: Any, events: list[Event]) -> None:
    """Have glfw append the input of the window with this handle to `events`, in order.

    These replace moderngl-window's callbacks, which give a button press the cursor's latest
    position instead of the position at which it happened.
    """
    callbacks = _InputCallbacks(events)
    glfw.set_cursor_pos_callback(handle, callbacks.on_cursor_move)
    glfw.set_mouse_button_callback(handle, callbacks.on_mouse_button)
    glfw.set_key_callback(handle, callbacks.on_key)
    glfw.set_scroll_callback(handle, callbacks.on_scroll)
    glfw.set_char_callback(handle, callbacks.on_character)
    glfw.set_drop_callback(handle, callbacks.on_drop)
    glfw.set_window_focus_callback(handle, callbacks.on_focus)
    callbacks.on_cursor_move(handle, *glfw.get_cursor_pos(handle))


class _InputCallbacks:
    """The callbacks, with glfw's signatures. Each only queues events."""

    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self._last_key_event: KeyEvent | None = None

    def on_cursor_move(self, handle: Any, x: float, y: float) -> None:
        """Queue the position in pixels. glfw's window units differ on macOS and Wayland."""
        pixel_width, pixel_height = glfw.get_framebuffer_size(handle)
        width, height = glfw.get_window_size(handle)
        self._events.append(
            MoveEvent(x * pixel_width / max(width, 1), y * pixel_height / max(height, 1))
        )

    def on_mouse_button(self, handle: Any, button: int, action: int, modifiers: int) -> None:
        if button in _BUTTON_NAMES:
            shift = bool(modifiers & glfw.MOD_SHIFT)
            self._events.append(ButtonEvent(_BUTTON_NAMES[button], action == glfw.PRESS, shift))

    def on_key(self, handle: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        """Queue the press, repeat or release of a key that has a name."""
        self._last_key_event = None
        name = _key_name(key, scancode)
        down = action != glfw.RELEASE
        # AltGr arrives as Ctrl+Alt on Windows, and Alt chords belong to the desktop.
        if not name or (down and modifiers & glfw.MOD_ALT):
            return
        ctrl = bool(modifiers & _COMMAND_MODIFIER)
        shift = bool(modifiers & glfw.MOD_SHIFT)
        self._last_key_event = KeyEvent(name, down, ctrl, shift, action == glfw.REPEAT)
        self._events.append(self._last_key_event)

    def on_character(self, handle: Any, code_point: int) -> None:
        """Queue typed text. A digit or a bound symbol is also queued as a key of that name.

        glfw calls this just after `on_key`, and that key replaces the one that `on_key` queued.
        """
        character = chr(code_point)
        if character in _CHARACTER_NAMES:
            repeat = False
            key_event = self._last_key_event
            if key_event is not None and self._events and self._events[-1] is key_event:
                self._events.pop()
                repeat = key_event.repeat
            self._events.append(KeyEvent(_CHARACTER_NAMES[character], repeat=repeat))
        self._events.append(TextEvent(character))

    def on_scroll(self, handle: Any, horizontal: float, vertical: float) -> None:
        self._events.append(ScrollEvent(vertical))

    def on_drop(self, handle: Any, paths: list[str]) -> None:
        self._events.append(DropEvent(tuple(map(Path, paths))))

    def on_focus(self, handle: Any, focused: int) -> None:
        if not focused:
            self._events.append(FocusLostEvent())


def _key_name(key: int, scancode: int) -> str:
    """Return the name that the bindings use for a key, or "" if it has none.

    A letter is named by what is printed on its key, or on a non-Latin layout by its position.
    The top row is named as digits, even where typing those needs Shift.
    """
    if key in _KEY_NAMES:
        return _KEY_NAMES[key]
    if key == glfw.KEY_UNKNOWN:
        return ""
    printed = glfw.get_key_name(key, scancode) or ""
    if printed.isascii():
        return printed.upper() if printed.isalpha() else ""
    return chr(key) if glfw.KEY_A <= key <= glfw.KEY_Z else ""
