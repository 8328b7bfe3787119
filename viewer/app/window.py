"""The window and its loop, which sleeps until something happens."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import glfw
import moderngl

from viewer.app.glfw_input import install_input_callbacks
from viewer.app.glfw_library import has_screen, why_no_screen
from viewer.app.jobs import Jobs
from viewer.app.session import Session
from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import files as file_actions
from viewer.control.input.events import Event
from viewer.errors import GraphicsError
from viewer.scene.body import BUILT_IN_MODELS
from viewer.scene.state import State

if TYPE_CHECKING:
    from moderngl_window.context.glfw.window import Window

_MIN_FRAME_SECONDS = 1 / 125
# Python sees Ctrl+C, and --watch looks at its files, only between sleeps.
_MAX_SLEEP_SECONDS = 0.25
# The most of the desktop that a window takes when it has to shrink, leaving room for its frame.
_FITTED_WIDTH_FRACTION = 0.94
_FITTED_HEIGHT_FRACTION = 0.9
_RENDER_HINT = "`trackball render -o picture.png` draws without one"


def run_window(state: State, jobs: Jobs, shrink_to_fit: bool) -> None:
    """Open the window, and return once the user has closed it.

    If the user resized it, the new size is left in the preferences.
    """
    with open_window(state.screen.pixels) as window:
        if shrink_to_fit:
            _shrink_to_fit_screen(window)
        initial_size = _size_in_points(window)
        session = Session(window.ctx, state, jobs)
        loop = _EventLoop(window, session)
        try:
            loop.run()
            motion.finish_transitions(state)
        finally:
            size = _size_in_points(window)
            if size != initial_size and min(size) > 0:
                state.preferences.window_size = size
            loop.stop()
            session.close()


class _EventLoop:
    """Passes the window's events to a session, draws its frames, and sleeps in between.

    On Windows the file dialog runs glfw's callbacks in the middle of a frame. So the callbacks
    only record what happened, unless the loop is known to be waiting.
    """

    def __init__(self, window: Window, session: Session) -> None:
        self._window = window
        self._handle = glfw_handle(window)
        self._session = session
        self._events: list[Event] = []
        self._wake_lock = threading.Lock()
        self._is_waiting = False
        """Whether the loop is waiting for events with no frame under way."""
        self._close_requested = False

        jobs = session.jobs
        jobs.opener.interactive = True
        jobs.host.wake_loop = self._wake
        jobs.host.read_clipboard = _read_clipboard
        jobs.host.write_clipboard = _write_clipboard
        install_input_callbacks(self._handle, self._events)
        glfw.set_window_close_callback(self._handle, self._on_close)
        glfw.set_window_refresh_callback(self._handle, self._on_refresh)

    def run(self) -> None:
        """Handle every pending event, draw one frame and sleep, until the program is to quit."""
        session = self._session
        previous_start = time.monotonic()
        while True:
            if self._close_requested:
                self._close_requested = False
                file_actions.quit_viewer(session.state)
            frame_start = time.monotonic()
            session.advance(frame_start - previous_start)
            previous_start = frame_start
            while self._events and not session.jobs.quitting:
                session.handle(self._events.pop(0))
            if session.jobs.quitting:
                return

            is_visible = self._draw_frame()
            title = _window_title(session.state)
            if title != self._window.title:
                self._window.title = title

            idle_seconds = _MAX_SLEEP_SECONDS
            if is_visible:
                idle_seconds = min(session.idle_timeout, _MAX_SLEEP_SECONDS)
            until_next_frame = frame_start + _MIN_FRAME_SECONDS - time.monotonic()
            self._wait_for_events(max(idle_seconds, until_next_frame))

    def stop(self) -> None:
        """Keep other threads from waking the loop, which must not happen once glfw is shut down."""
        with self._wake_lock:
            self._session.jobs.quitting = True

    def _wake(self) -> None:
        """End the loop's sleep. Any thread may call this."""
        with self._wake_lock:
            if not self._session.jobs.quitting:
                glfw.post_empty_event()

    def _wait_for_events(self, seconds: float) -> None:
        """Run glfw's callbacks, first sleeping for up to `seconds` if nothing is pending."""
        try:
            self._is_waiting = True
            if seconds > 0 and not (self._events or self._close_requested):
                glfw.wait_events_timeout(seconds)
            else:
                glfw.poll_events()
        except UnicodeDecodeError:  # glfw's own callback for dropped files raises this.
            notice = "The file's name is not valid UTF-8, so it cannot be dropped. Use Open."
            attitude_actions.notify(self._session.state, notice, "error")
        finally:
            self._is_waiting = False

    def _draw_frame(self) -> bool:
        """Draw if need be, at the window's present size. Return False if it is minimised."""
        state = self._session.state
        pixels = glfw.get_framebuffer_size(self._handle)
        density = glfw.get_window_content_scale(self._handle)[0]
        if min(pixels) <= 0 or glfw.get_window_attrib(self._handle, glfw.ICONIFIED):
            return False
        if (pixels, density) != (state.screen.pixels, state.screen.density):
            state.screen = replace(state.screen, pixels=pixels, density=density)
            self._session.invalidate()
        started_at = time.perf_counter()
        if self._session.draw(self._window.ctx.screen):
            canvas = self._session.canvas
            if canvas.awaits_frame_time:  # Before the swap, which may wait for the monitor.
                self._window.ctx.finish()
                canvas.record_frame_time(time.perf_counter() - started_at)
            glfw.swap_buffers(self._handle)
        return True

    def _on_close(self, handle: Any) -> None:
        """Leave closing to the loop, which first asks about unsaved keyframes."""
        glfw.set_window_should_close(self._handle, False)
        self._close_requested = True
        self._session.invalidate()

    def _on_refresh(self, handle: Any) -> None:
        """Have the window drawn again, since its contents were lost."""
        self._session.invalidate()
        # Windows and macOS hold up the loop during a resize, so the frame is drawn from here.
        if sys.platform != "linux" and self._is_waiting:
            self._is_waiting = False
            self._draw_frame()
            self._is_waiting = True


@contextmanager
def open_window(size: tuple[int, int]) -> Iterator[Window]:
    """Yield an OpenGL 3.3 window, and shut glfw down afterwards. Raise `GraphicsError` if none."""
    if not has_screen():
        raise GraphicsError(
            f"there is no screen to open a window on ({why_no_screen()}); {_RENDER_HINT}"
        )
    if threading.current_thread() is not threading.main_thread():
        raise GraphicsError("the window must be opened from the main thread")
    glfw_errors: list[str] = []
    glfw.set_error_callback(lambda code, text: glfw_errors.append(text.decode(errors="replace")))
    try:
        try:
            window = _create_window(size)
        except ImportError:  # No fault of the driver's: `loading_graphics` explains it.
            raise
        except Exception as error:  # The libraries raise nothing more specific.
            message = glfw_errors[-1] if glfw_errors else str(error)
            cause = " ".join(message.split())
            raise GraphicsError(
                f"cannot open an OpenGL 3.3 window ({cause}); {_RENDER_HINT}"
            ) from error
        glfw.set_error_callback(lambda code, text: None)  # An empty clipboard counts as an error.
        yield window
    finally:
        glfw.terminate()


def glfw_handle(window: Window) -> Any:
    """Return the handle by which glfw's own functions know a moderngl-window window.

    That library keeps it private, and has no file drop, refresh callback or waiting for events.
    This is the only use of the private name, and a test fails if it moves.
    """
    return window._window


def _create_window(size: tuple[int, int]) -> Window:
    from moderngl_window.context.glfw.window import Window

    def create_context() -> moderngl.Context:
        """Return a new context. By default, moderngl would give a second window the first's."""
        moderngl.init_context()
        return moderngl.get_context()

    return Window(
        title="Trackball",
        gl_version=(3, 3),
        size=size,
        aspect_ratio=None,
        context_creation_func=create_context,
    )


def _shrink_to_fit_screen(window: Window) -> None:
    """Shrink and move a window that is larger than the desktop.

    That happens to the default size when it is scaled up for a laptop's display.
    """
    monitor = glfw.get_primary_monitor()
    if not monitor:
        return
    left, top, desktop_width, desktop_height = glfw.get_monitor_workarea(monitor)
    handle = glfw_handle(window)
    width, height = glfw.get_window_size(handle)
    title_bar_height = glfw.get_window_frame_size(handle)[1]
    if 0 < desktop_width < width or 0 < desktop_height < height + title_bar_height:
        window.size = (
            min(width, int(_FITTED_WIDTH_FRACTION * desktop_width)),
            min(height, int(_FITTED_HEIGHT_FRACTION * desktop_height)),
        )
        # About half of the room that is left goes on each side.
        window.position = (left + desktop_width // 40, top + desktop_height // 16)


def _size_in_points(window: Window) -> tuple[int, int]:
    """Return the window's width and height in pixels, divided by the monitor's scale."""
    handle = glfw_handle(window)
    width, height = glfw.get_framebuffer_size(handle)
    density = glfw.get_window_content_scale(handle)[0] or 1
    return round(width / density), round(height / density)


def _read_clipboard() -> str:
    return (glfw.get_clipboard_string(None) or b"").decode(errors="replace")


def _write_clipboard(text: str) -> None:
    glfw.set_clipboard_string(None, text)


def _window_title(state: State) -> str:
    """Return the names of the model's file and of the open logs, and then "Trackball"."""
    scene = state.user_scene
    names = list(dict.fromkeys(body.playback.loaded.name for body in scene.bodies if body.playback))
    if scene.primary.model not in BUILT_IN_MODELS:
        names.insert(0, scene.placed_model.model.name)
    return f"{', '.join(names)} - Trackball" if names else "Trackball"
