"""Opens a lesson over the viewer's own state, and runs its steps."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from viewer.control import motion
from viewer.errors import unknown_name
from viewer.lessons import LESSONS
from viewer.models.built_in import built_in
from viewer.scene.attitude import Attitude
from viewer.scene.camera import VIEWS, Camera
from viewer.scene.scene import Scene
from viewer.scene.state import LessonProgress, State
from viewer.staging import compose
from viewer.staging.picture import Viewport

if TYPE_CHECKING:
    from viewer.lessons.step import Slider, Step


def steps_of(name: str) -> tuple[Step, ...]:
    if name not in LESSONS:
        raise unknown_name("lesson", name, list(LESSONS))
    return import_module(f"viewer.lessons.{name.replace('-', '_')}").STEPS


def current(lecture: LessonProgress) -> Step:
    return steps_of(lecture.name)[lecture.step]


def open_lesson(state: State, name: str, index: int = 0) -> None:
    """Start a step afresh. The scene from before the lesson waits, untouched."""
    step = steps_of(name)[index]
    state.leave_lecture()
    motion.take_over(state)
    state.lecture = LessonProgress(name, state.scene, index, columns=step.columns)
    state.scene = Scene({"airplane": built_in("airplane")}, attitude=Attitude(mode=step.mode))
    state.scene.camera = Camera(VIEWS[step.view], step.zoom)
    step.play(state, 0.0)
    state.scene.home, state.scene.home_camera = state.scene.attitude, state.scene.camera


def turn_page(state: State, pages: int) -> None:
    """Past either end lies the next lesson, so that a presenter's remote can run the course."""
    if not (lecture := state.lecture):
        return
    names, name, step = list(LESSONS), lecture.name, lecture.step + pages
    beyond = names.index(name) + pages
    if 0 <= step < len(steps_of(name)):
        open_lesson(state, name, step)
    elif 0 <= beyond < len(names):
        open_lesson(state, names[beyond], 0 if pages > 0 else len(steps_of(names[beyond])) - 1)


def set_dial(state: State, dial: Slider, value: float) -> None:
    """The animation jumps to its end first, so that no other dial is left half way."""
    if state.lecture and state.lecture.clock is not None:
        current(state.lecture).play(state, 1.0)
    motion.take_over(state)
    dial.set(state, round(value, dial.decimals))


def advance(state: State, seconds: float) -> None:
    """Play the animation; once that is over, watch for the task to be done."""
    if not (lecture := state.lecture):
        return
    step = current(lecture)
    if lecture.clock is None:
        lecture.achieved = lecture.achieved or bool(step.done(state))
        return
    lecture.clock += seconds
    step.play(state, min(lecture.clock / step.seconds, 1.0))
    if lecture.clock >= step.seconds:
        lecture.clock = None


def stages(state: State) -> list[Viewport]:
    return current(state.lecture).scene(state) if state.lecture else compose.stages(state)
