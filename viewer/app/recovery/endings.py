"""Catches the ends that would give no chance to save: some signals, and a lost X connection."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from viewer.scene.state import State

_ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")  # No system has all three.
_REPEAT_SECONDS = 5.0  # A closing terminal sends SIGHUP twice, and the second must not stop a save.
_STATUS_FAILED = 1


class Terminated(KeyboardInterrupt):
    """A signal has asked the program to end, and nobody may be reading the terminal."""


@contextmanager
def deferring_signals() -> Iterator[Callable[[State], bool]]:
    """Hold back a signal until the block has ended, and yield a poller that raises `Terminated`.

    An exception from the handler itself would be lost if it came during a `__del__`. So that raises
    only for a later signal, in case the loop is stuck. A signal that is ignored, as under nohup, or
    that has a handler of the caller's, is left alone.
    """
    previous: dict[int, Any] = {}
    received, received_at = 0, 0.0

    def on_signal(number: int, frame: object) -> None:
        nonlocal received, received_at
        if not received:
            received, received_at = number, time.monotonic()
        elif time.monotonic() > received_at + _REPEAT_SECONDS:
            raise Terminated

    def poll(state: State) -> bool:
        if received:
            raise Terminated
        return False

    if threading.current_thread() is threading.main_thread():
        for name in _ENDING_SIGNALS:
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                previous[number] = signal.signal(number, on_signal)
    try:
        yield poll
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received)


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """Put off a KeyboardInterrupt until the block has ended."""
    received: list[int] = []
    held: list[int] = []
    if threading.current_thread() is threading.main_thread():
        numbers = (signal.SIGINT, signal.SIGTERM)
        held = [each for each in numbers if signal.getsignal(each) is signal.default_int_handler]
    for number in held:
        signal.signal(number, lambda number, frame: received.append(number))
    try:
        yield
    finally:
        for number in held:
            signal.signal(number, signal.default_int_handler)
        if received:
            raise KeyboardInterrupt


@contextmanager
def on_lost_x_connection(save: Callable[[], None]) -> Iterator[None]:
    """If the X server goes away during the block, call `save`, and exit with status 1.

    Xlib ends the process itself at that point, so no `finally` would run.
    """
    xlib = _load_xlib()
    if not xlib:
        yield
        return

    def on_io_error(display: int) -> int:
        try:
            save()
        finally:
            os._exit(_STATUS_FAILED)

    handler = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(on_io_error)
    set_handler = xlib.XSetIOErrorHandler
    set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
    previous = set_handler(handler)
    try:
        yield
    finally:
        set_handler(previous)


def _load_xlib() -> ctypes.CDLL | None:
    """Return the X library, or None where the window cannot be using it."""
    if sys.platform in ("win32", "darwin") or not os.getenv("DISPLAY"):
        return None
    try:
        return ctypes.CDLL("libX11.so.6")
    except OSError:
        return None
