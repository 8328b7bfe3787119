"""Opens a lesson in place of the user's scene, and runs its steps."""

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
    """Return a lesson's steps, importing its module on first use."""
    if name not in LESSONS:
        raise unknown_name("lesson", name, list(LESSONS))
    return import_module(f"viewer.lessons.{name.replace('-', '_')}").STEPS


def current(lesson: LessonProgress) -> Step:
    """Return the step that the learner is on."""
    return steps_of(lesson.name)[lesson.step]


def open_lesson(state: State, name: str, index: int = 0) -> None:
    """Start a lesson's step in a new scene. The user's own scene is kept for when they leave."""
    step = steps_of(name)[index]
    state.leave_lecture()
    motion.take_over(state)
    state.lecture = LessonProgress(name, state.scene, index, columns=step.columns)
    state.scene = Scene({"airplane": built_in("airplane")}, attitude=Attitude(mode=step.mode))
    state.scene.camera = Camera(VIEWS[step.view], step.zoom)
    step.animate(state, 0.0)
    state.scene.home = state.scene.attitude
    state.scene.home_camera = state.scene.camera


def turn_page(state: State, pages: int) -> None:
    """Go to the next step if `pages` is 1, or the previous one if −1. 0 replays this step.

    Past either end lies the neighbouring lesson, so that a presenter's remote can run the course.
    """
    lesson = state.lecture
    if not lesson:
        return
    step_index = lesson.step + pages
    if 0 <= step_index < len(steps_of(lesson.name)):
        open_lesson(state, lesson.name, step_index)
        return
    names = list(LESSONS)
    lesson_index = names.index(lesson.name) + pages
    if 0 <= lesson_index < len(names):
        name = names[lesson_index]
        open_lesson(state, name, 0 if pages > 0 else len(steps_of(name)) - 1)


def set_dial(state: State, slider: Slider, value: float) -> None:
    """Set a slider for the learner.

    A running animation jumps to its end first, so that no other slider is left half way.
    """
    if state.lecture and state.lecture.clock is not None:
        current(state.lecture).animate(state, 1.0)
    motion.take_over(state)
    slider.set(state, round(value, slider.decimals))


def advance(state: State, seconds: float) -> None:
    """Advance the step's animation by `seconds`. Once it is over, check if the task is done."""
    lesson = state.lecture
    if not lesson:
        return
    step = current(lesson)
    if lesson.clock is None:
        lesson.achieved = lesson.achieved or bool(step.is_done(state))
        return
    lesson.clock += seconds
    step.animate(state, min(lesson.clock / step.seconds, 1.0))
    if lesson.clock >= step.seconds:
        lesson.clock = None


def stages(state: State) -> list[Viewport]:
    """Return the viewports to draw: the current step's during a lesson, or else the usual ones."""
    if state.lecture:
        return current(state.lecture).viewports(state)
    return compose.stages(state)
