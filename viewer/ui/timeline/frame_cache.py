"""Keeps what was worked out for one frame, for as long as each next frame asks for it again."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

from viewer.background import in_background
from viewer.scene.state import State

T = TypeVar("T")


class FrameCache:
    def __init__(self, state: State) -> None:
        self._state = state
        self._earlier: dict[Hashable, Any] = {}
        self._now: dict[Hashable, Any] = {}
        self.waits = False
        """Whether `soon` means at once."""

    def __call__(self, function: Callable[..., T], *arguments: Hashable) -> T:
        key = function, arguments
        if key not in self._now:
            self._now[key] = self._earlier[key] if key in self._earlier else function(*arguments)
        return self._now[key]

    def soon(self, function: Callable[..., T], *arguments: Hashable) -> T | None:
        """For slow work: None until it has been done in the background."""
        work: Future[T] = self(self._start, function, *arguments)
        return work.result() if self.waits or work.done() else None

    def next_frame(self) -> None:
        self._earlier, self._now = self._now, {}

    def _start(self, function: Callable[..., T], *arguments: Hashable) -> Future[T]:
        def poll(state: State) -> bool:
            if done := work.done():
                state.polls.remove(poll)
            return done

        work = in_background(lambda: function(*arguments), self._state.wake)
        self._state.polls.append(poll)
        return work
