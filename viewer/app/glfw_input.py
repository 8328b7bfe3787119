"""Turns glfw's callbacks into the toolkit-free events of control/events.py."""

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

_BUTTONS = {
    glfw.MOUSE_BUTTON_LEFT: "Left",
    glfw.MOUSE_BUTTON_RIGHT: "Right",
    glfw.MOUSE_BUTTON_MIDDLE: "Middle",
}
_NAMED = "Left Right Up Down Space Tab Escape Enter Delete Backspace Home End F1 F12"
_KEYS = {
    **{getattr(glfw, f"KEY_{name.upper()}"): name for name in _NAMED.split()},
    **{glfw.KEY_0 + digit: str(digit) for digit in range(10)},
    **{glfw.KEY_KP_0 + digit: str(digit) for digit in range(10)},
    glfw.KEY_PAGE_UP: "PageUp",
    glfw.KEY_PAGE_DOWN: "PageDown",
    glfw.KEY_KP_ENTER: "Enter",
}
_BY_CHARACTER = {character: character for character in "+-,.0123456789"} | {"=": "+"}
_COMMAND = glfw.MOD_SUPER if sys.platform == "darwin" else glfw.MOD_CONTROL


def listen(window: Any, events: list[Event]) -> None:
    """In place of moderngl-window's callbacks, which give a press the cursor's latest position."""
    pressed: list[Event] = []

    def moved(_: Any, x: float, y: float) -> None:
        # The cursor comes in window units, which differ from pixels on macOS and Wayland.
        pixels, units = glfw.get_framebuffer_size(window), glfw.get_window_size(window)
        events.append(MoveEvent(x * pixels[0] / max(units[0], 1), y * pixels[1] / max(units[1], 1)))

    def clicked(_: Any, button: int, action: int, mods: int) -> None:
        if button in _BUTTONS:
            events.append(
                ButtonEvent(_BUTTONS[button], action == glfw.PRESS, bool(mods & glfw.MOD_SHIFT))
            )

    def keyed(_: Any, key: int, scancode: int, action: int, mods: int) -> None:
        name, shift = _key_name(key, scancode), bool(mods & glfw.MOD_SHIFT)
        pressed.clear()
        # AltGr arrives as Ctrl+Alt on Windows, and Alt chords belong to the desktop.
        if name and not (mods & glfw.MOD_ALT and action != glfw.RELEASE):
            down, repeat = action != glfw.RELEASE, action == glfw.REPEAT
            events.append(KeyEvent(name, down, bool(mods & _COMMAND), shift, repeat))
            pressed.append(events[-1])

    def typed(_: Any, code: int) -> None:
        """This follows the key's own callback. A symbol or a digit counts wherever its key is."""
        if name := _BY_CHARACTER.get(chr(code)):
            own = events.pop() if events and pressed and events[-1] is pressed[0] else None
            events.append(KeyEvent(name, repeat=isinstance(own, KeyEvent) and own.repeat))
        events.append(TextEvent(chr(code)))

    glfw.set_cursor_pos_callback(window, moved)
    glfw.set_mouse_button_callback(window, clicked)
    glfw.set_key_callback(window, keyed)
    glfw.set_scroll_callback(window, lambda _, across, up: events.append(ScrollEvent(up)))
    glfw.set_char_callback(window, typed)
    glfw.set_drop_callback(
        window, lambda _, paths: events.append(DropEvent(tuple(map(Path, paths))))
    )
    glfw.set_window_focus_callback(
        window, lambda _, gained: None if gained else events.append(FocusLostEvent())
    )
    moved(window, *glfw.get_cursor_pos(window))


def _key_name(key: int, scancode: int) -> str:
    """Letters go by what is printed on the key; on a non-Latin layout, by its place.

    The top row is the digits, even where they need Shift, unless it types a symbol that is bound.
    """
    if key in _KEYS or key == glfw.KEY_UNKNOWN:
        return _KEYS.get(key, "")
    printed = glfw.get_key_name(key, scancode) or ""
    if printed.isascii():
        return printed.upper() if printed.isalpha() else ""
    return chr(key) if glfw.KEY_A <= key <= glfw.KEY_Z else ""
