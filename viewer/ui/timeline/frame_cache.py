"""A cache that keeps each result for as long as every new frame asks for it again."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

from viewer.background import run_in_background
from viewer.scene.state import State

T = TypeVar("T")


class FrameCache:
    """Results by function and arguments. One that goes unused for a whole frame is dropped."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._last_frame: dict[Hashable, Any] = {}
        self._this_frame: dict[Hashable, Any] = {}
        self.blocking = False
        """Whether `get_in_background` waits for its result."""

    def get(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """Return `function(*arguments)`, calling it only if the result is not cached."""
        key = function, arguments
        if key not in self._this_frame:
            if key in self._last_frame:
                self._this_frame[key] = self._last_frame[key]
            else:
                self._this_frame[key] = function(*arguments)
        return self._this_frame[key]

    def get_in_background(self, function: Callable[..., T], *arguments: Hashable) -> T | None:
        """Return `function(*arguments)` once a background thread has computed it, else None."""
        future: Future[T] = self.get(self._submit, function, *arguments)
        return future.result() if self.blocking or future.done() else None

    def next_frame(self) -> None:
        """Begin a frame, and drop the results that the last one did not ask for."""
        self._last_frame = self._this_frame
        self._this_frame = {}

    def _submit(self, function: Callable[..., T], *arguments: Hashable) -> Future[T]:
        """Start the call in the background, and have the window draw a frame when it is done."""

        def poll(state: State) -> bool:
            is_done = future.done()
            if is_done:
                state.pollers.remove(poll)
            return is_done

        future = run_in_background(lambda: function(*arguments), self._state.wake)
        self._state.pollers.append(poll)
        return future
