"""What is recorded: one picture, a turntable, a track's playback, or a lesson."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from viewer.arrays import Array
from viewer.control.actions import playback
from viewer.control.actions.video import TURNTABLE_SECONDS
from viewer.lessons import course
from viewer.rotation.rotation import Rotation
from viewer.scene.state import State

READING_SECONDS = 2.0
"""The pause after each step of a lesson."""


class Set(Protocol):
    """Where frames are made: `render`'s session, or the window's studio."""

    state: State

    def advance(self, seconds: float) -> None: ...

    def pixels(self) -> Array: ...


def still(session: Set, time: float | None = None) -> Array:
    """A track at `time`; a lesson's first step once it has played."""
    state = session.state
    if state.lecture:
        course.advance(state, course.current(state.lecture).seconds)
    elif time is not None:
        playback.seek(state, time)
    return session.pixels()


def film(session: Set, fps: float, speed: float) -> tuple[int, Iterator[Array]]:
    """How many frames there will be, and the frames, each drawn only when it is asked for."""
    state, step = session.state, speed / fps
    if state.lecture:
        name = state.lecture.name
        counts = [round((each.seconds + READING_SECONDS) / step) for each in course.steps_of(name)]
        return sum(counts), _lesson(session, name, counts, step)
    if state.scene.has_timeline:
        start, end = playback.stretch(state)
        count = round((end - start) / step) + 1
        return count, _playback(session, count, step)
    count = max(round(TURNTABLE_SECONDS / step), 1)
    return count, _turntable(session, count)


def _lesson(session: Set, name: str, counts: list[int], step: float) -> Iterator[Array]:
    for index, count in enumerate(counts):
        course.open_lesson(session.state, name, index)
        for _ in range(count):
            yield session.pixels()
            session.advance(step)


def _playback(session: Set, count: int, step: float) -> Iterator[Array]:
    start, end = playback.stretch(session.state)
    for index in range(count):
        playback.show_time(session.state, start + (end - start) * index / max(count - 1, 1))
        session.advance(step)
        yield session.pixels()


def _turntable(session: Set, count: int) -> Iterator[Array]:
    """One full turn about the vertical, which loops with no seam."""
    state, start = session.state, session.state.scene.attitude
    for index in range(count):
        turn = Rotation.from_rotvec([0, 2 * np.pi * index / count, 0])
        state.scene.attitude = start.with_orientation(turn * start.orientation) if index else start
        yield session.pixels()
