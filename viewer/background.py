"""Runs slow work on another thread, so that the window stays responsive."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def run_in_background(work: Callable[[], T], wake: Callable[[], None] = lambda: None) -> Future[T]:
    """Start `work` on a new thread, and return a future for its result or its exception.

    That thread calls `wake` once the future is done. It is a daemon thread, so unlike a thread
    pool's, it never delays quitting.
    """
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
        wake()

    threading.Thread(target=run, daemon=True).start()
    return future
