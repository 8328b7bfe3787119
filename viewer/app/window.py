"""The window and its loop, which sleeps until something happens."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import glfw

from viewer.app.glfw_input import listen
from viewer.app.glfw_library import has_screen, open_window
from viewer.app.jobs import Jobs
from viewer.app.session import Session
from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import files as file_actions
from viewer.control.input.events import Event
from viewer.errors import GraphicsError
from viewer.scene.body import BUILT_IN
from viewer.scene.state import State

if TYPE_CHECKING:
    from moderngl_window.context.glfw.window import Window

_SHORTEST_FRAME = 1 / 125
_LONGEST_SLEEP = 0.25  # Python sees Ctrl+C, and --watch looks at its files, only between sleeps.
_INSTEAD = "`trackball render -o picture.png` draws without one"


@dataclass
class _Turn:
    """On Windows the file dialog runs glfw's callbacks in mid-frame, so they only take notes."""

    free: bool = False
    """The loop is waiting for events and no frame is under way: a callback may draw one."""
    close_asked: bool = False


def run_window(state: State, jobs: Jobs, shrink_to_fit: bool) -> None:
    """Returns once the user has closed it."""
    with _window(state.screen.pixels) as window:
        if shrink_to_fit:
            _fit_on_screen(window)
        opened_at = _size_in_points(window)
        handle, events = window._window, list[Event]()
        session = Session(window.ctx, state, jobs)
        guard, turn = threading.Lock(), _Turn()

        def wake() -> None:
            with guard:
                if not jobs.quitting:
                    glfw.post_empty_event()

        def close_asked(_: object) -> None:
            glfw.set_window_should_close(handle, False)
            turn.close_asked = True
            session.invalidate()

        def exposed(_: object) -> None:
            session.invalidate()
            # Windows and macOS hold up the loop during a resize.
            if sys.platform != "linux" and turn.free:
                turn.free = False
                _frame(window, session)
                turn.free = True

        jobs.host.wake, jobs.opener.interactive = wake, True
        jobs.host.read_clipboard = _read_clipboard
        jobs.host.write_clipboard = lambda text: glfw.set_clipboard_string(None, text)
        listen(handle, events)
        glfw.set_window_close_callback(handle, close_asked)
        glfw.set_window_refresh_callback(handle, exposed)
        try:
            _loop(window, session, events, turn)
            motion.finish_glides(state)
        finally:
            if (size := _size_in_points(window)) != opened_at and min(size) > 0:
                state.preferences.window_size = size
            with guard:  # No thread may wake glfw once it has been shut down.
                jobs.quitting = True
            session.close()


def _frame(window: Window, session: Session) -> bool:
    """Draw if need be, at the window's present size. Says whether the window can be seen."""
    state, handle = session.state, window._window
    pixels, density = glfw.get_framebuffer_size(handle), glfw.get_window_content_scale(handle)[0]
    if min(pixels) <= 0 or glfw.get_window_attrib(handle, glfw.ICONIFIED):
        return False
    if (pixels, density) != (state.screen.pixels, state.screen.density):
        state.screen = replace(state.screen, pixels=pixels, density=density)
        session.invalidate()
    if session.draw(window.ctx.screen):
        glfw.swap_buffers(handle)
    return True


def _loop(window: Window, session: Session, events: list[Event], turn: _Turn) -> None:
    state, last = session.state, time.monotonic()
    while True:
        if turn.close_asked:
            turn.close_asked = False
            file_actions.quit_viewer(state)
        now = time.monotonic()
        session.advance(now - last)
        last = now
        while events and not session.jobs.quitting:  # Every pending event, and then one frame.
            session.handle(events.pop(0))
        if session.jobs.quitting:
            return
        visible = _frame(window, session)
        if (title := _title(state)) != window.title:
            window.title = title

        patience = min(session.patience, _LONGEST_SLEEP) if visible else _LONGEST_SLEEP
        sleep = max(patience, now + _SHORTEST_FRAME - time.monotonic())
        try:
            turn.free = True
            if sleep > 0 and not (events or turn.close_asked):
                glfw.wait_events_timeout(sleep)
            else:
                glfw.poll_events()
        except UnicodeDecodeError:  # glfw's own callback raises this.
            attitude_actions.notify(
                state, "That file's name is not UTF-8; use Open instead.", "error"
            )
        finally:
            turn.free = False


@contextmanager
def _window(size: tuple[int, int]) -> Iterator[Window]:
    if not has_screen():
        raise GraphicsError(f"there is no screen to open a window on; {_INSTEAD}")
    if threading.current_thread() is not threading.main_thread():
        raise GraphicsError("the window must be opened from the main thread")
    causes: list[str] = []
    glfw.set_error_callback(lambda _, text: causes.append(text.decode(errors="replace")))
    try:
        try:
            window = open_window(size)
        except ImportError:  # No fault of the driver's: `loading_graphics` explains it.
            raise
        except Exception as error:  # Its libraries raise nothing more specific.
            cause = " ".join((causes[-1] if causes else str(error)).split())
            raise GraphicsError(
                f"cannot open an OpenGL 3.3 window ({cause}); {_INSTEAD}"
            ) from error
        glfw.set_error_callback(lambda code, text: None)  # An empty clipboard counts as an error.
        yield window
    finally:
        glfw.terminate()


def _fit_on_screen(window: Window) -> None:
    """Scaled up for a laptop's display, the usual size can be more than there is room for."""
    if monitor := glfw.get_primary_monitor():
        x, y, *room = glfw.get_monitor_workarea(monitor)
        size, frame = (
            glfw.get_window_size(window._window),
            glfw.get_window_frame_size(window._window),
        )
        if 0 < room[0] < size[0] or 0 < room[1] < size[1] + frame[1]:
            window.size = min(size[0], int(0.94 * room[0])), min(size[1], int(0.9 * room[1]))
            window.position = x + room[0] // 40, y + room[1] // 16


def _size_in_points(window: Window) -> tuple[int, int]:
    width, height = glfw.get_framebuffer_size(window._window)
    density = glfw.get_window_content_scale(window._window)[0] or 1
    return round(width / density), round(height / density)


def _read_clipboard() -> str:
    return (glfw.get_clipboard_string(None) or b"").decode(errors="replace")


def _title(state: State) -> str:
    scene = state.own_scene
    names = list(dict.fromkeys(body.reel.log.name for body in scene.bodies if body.reel))
    if scene.lead.model not in BUILT_IN:
        names.insert(0, scene.subject.model.name)
    return f"{', '.join(names)} - Trackball" if names else "Trackball"
