"""The process of a `Window`. Its output is the shared board, and its input ends with its caller."""

import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from viewer.api import shared_ring_buffer
from viewer.api.shared_ring_buffer import SharedRingBuffer
from viewer.app.glfw_library import has_screen, load_glfw
from viewer.errors import GraphicsError, loading_graphics

_GRACE_SECONDS = 2.0


def main() -> None:
    lifeline, descriptor = os.dup(0), os.dup(1)
    # On Windows, loading a library can hang while another thread is reading standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # Whatever a library prints must not land on the board.
    shared = SharedRingBuffer(descriptor)
    for wait in (partial(os.read, lifeline, 1), partial(_until_orphaned, os.getppid())):
        threading.Thread(target=_outlive_nobody, args=(shared, wait), daemon=True).start()
    try:
        with loading_graphics():
            _find_screen()
        shared.counters[shared_ring_buffer.STARTED] = 1
        _give_way()
        from viewer.api.window_feed import WindowFeed
        from viewer.app import launch

        with os.fdopen(descriptor, "rb", closefd=False) as file:
            file.seek(shared_ring_buffer.SIZE)
            setup, hand = pickle.load(file)  # Nobody but our parent holds this file.
        feed = WindowFeed(shared, hand)
        feed.reply(launch.in_window(replace(setup, then=feed.attach)))
    except Exception as error:
        shared.fail(error)
        if not isinstance(error, shared_ring_buffer.FAILURES[:-1]):
            raise


def _find_screen() -> None:
    causes = ["DISPLAY is not set"]
    if has_screen():
        glfw = load_glfw()
        glfw.set_error_callback(lambda _, text: causes.append(text.decode(errors="replace")))
        if glfw.init():
            return
    raise GraphicsError(
        f"there is no screen to open a window on ({causes[-1]}); render() draws without one"
    )


def _give_way() -> None:
    """With no graphics card, drawing would take every core, the caller's among them."""
    os.environ.setdefault("LP_NUM_THREADS", str(max((os.cpu_count() or 2) - 2, 0)))
    if sys.platform != "win32":
        with suppress(OSError):
            os.nice(5)


def _outlive_nobody(shared: SharedRingBuffer, wait_for_the_end: Callable[[], object]) -> None:
    """Ask the window to close; and if it is held up, as by a file dialog, do not wait long."""
    with suppress(OSError):
        wait_for_the_end()
    shared.counters[shared_ring_buffer.CLOSING] = 1
    time.sleep(_GRACE_SECONDS)
    os._exit(0)


def _until_orphaned(parent: int) -> None:
    """A caller that has forked leaves its end of the pipe open in the copies."""
    while os.getppid() == parent:
        time.sleep(0.5)


if __name__ == "__main__":
    main()
