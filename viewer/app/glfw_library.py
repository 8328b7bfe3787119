"""Loads the GLFW library, and checks for a screen. Importing this imports nothing heavy."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_LIBRARY_NAMES = {"darwin": "libglfw.3.dylib", "win32": "glfw3.dll"}
_UNIX_LIBRARY_NAME = "libglfw.so.3"


def load_glfw() -> Any:
    """Import and return the `glfw` module, bound to imgui-bundle's copy of the C library.

    Call this before anything else imports `glfw`, as two copies in one process clash. Importing
    imgui-bundle first would do the same, but would delay the first picture.
    """
    bundle = find_spec("imgui_bundle")
    if bundle and bundle.origin:
        library = Path(bundle.origin).parent / _LIBRARY_NAMES.get(sys.platform, _UNIX_LIBRARY_NAME)
        if library.is_absolute() and library.exists():
            os.environ.setdefault("PYGLFW_LIBRARY", str(library))
    import glfw

    glfw.init_hint(glfw.COCOA_CHDIR_RESOURCES, False)  # Or macOS may change the current folder.
    return glfw


def load_driver() -> None:
    """Have the system load its OpenGL driver, by making a hidden window and discarding it.

    That is most of the time that the first window takes, and other threads can run meanwhile. Call
    this on the main thread. A failure is left for the real window to meet, and to report.
    """
    if not has_screen():
        return
    try:
        glfw = load_glfw()
    except (ImportError, OSError):
        return
    glfw.set_error_callback(lambda code, text: None)
    if glfw.init():
        glfw.window_hint(glfw.VISIBLE, False)
        if hidden_window := glfw.create_window(1, 1, "", None, None):
            glfw.destroy_window(hidden_window)
        glfw.default_window_hints()


def why_no_screen() -> str:
    """Return why `has_screen` is False, with the cure if the desktop is Wayland's."""
    if os.getenv("WAYLAND_DISPLAY"):
        return "this Wayland desktop has no XWayland, which the window needs: install or enable it"
    return "DISPLAY is not set"


def has_screen() -> bool:
    """Return False on Linux if DISPLAY is not set, and otherwise True.

    This GLFW speaks only X11 there. A Wayland desktop sets DISPLAY too, for XWayland.
    """
    return sys.platform != "linux" or bool(os.getenv("DISPLAY"))
