"""Starts the viewer from a `Setup`. OpenGL is imported only after the files have begun to load."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.app import settings
from viewer.app.glfw_library import load_glfw
from viewer.app.jobs import Jobs
from viewer.app.setup import Setup, initial_state
from viewer.control.actions import keyframes
from viewer.errors import FileError, GraphicsError, loading_graphics, print_notes
from viewer.lessons import course
from viewer.logs import write_track
from viewer.scene.preferences import DEFAULT_WINDOW_SIZE
from viewer.scene.state import State

if TYPE_CHECKING:
    from viewer.app.session import Session


def in_window(setup: Setup) -> State:
    """Open the window, run it until it is closed, and return its final state."""
    with _start(setup) as (state, jobs):
        initial_settings = settings.to_json(state.preferences)
        try:
            load_glfw()
            from viewer.app.window import run_window

            run_window(state, jobs, shrink_to_fit=setup.size in (None, DEFAULT_WINDOW_SIZE))
        except GraphicsError:
            jobs.opener.finish()  # A bad file is the likelier mistake, so it is reported first.
            raise
        except BaseException:
            _rescue_keyframes(state)
            raise
        finally:
            if setup.use_saved_settings:
                settings.save_changes(initial_settings, state.preferences)
        state.leave_lesson()
        return state


@contextmanager
def offscreen(setup: Setup, samples: int = 4) -> Iterator["Session"]:
    """Yield a session that needs no screen, once all of the setup's files are in its scene.

    `samples` is the number of samples a pixel, for anti-aliasing.
    """
    with _start(setup) as (state, jobs):
        from viewer.app.offscreen import offscreen_session

        with offscreen_session(state, jobs, samples) as session:
            if state.show_ui:
                session.interface()  # It is slow to load, so do that while the files are read.
            jobs.opener.finish()
            yield session


@contextmanager
def _start(setup: Setup) -> Iterator[tuple[State, Jobs]]:
    """Yield the initial state and its jobs, which have begun to read the files.

    Inside the block, a graphics library that fails to load raises `GraphicsError`.
    """
    state = initial_state(setup)
    jobs = Jobs(state, setup)
    try:
        if setup.lesson:
            course.open_lesson(state, setup.lesson)
        with loading_graphics():
            yield state, jobs
    finally:
        jobs.close()


def _rescue_keyframes(state: State) -> None:
    """Write unsaved keyframes to the current folder, or failing that to the temporary one.

    This is for Ctrl+C or a crash, when the user can no longer be asked.
    """
    state.leave_lesson()
    if not state.scene.timeline.has_unsaved_changes:
        return
    import tempfile

    name = time.strftime("trackball-keys-%Y%m%d-%H%M%S.csv")
    for folder in (Path(), Path(tempfile.gettempdir())):
        with suppress(FileError):
            write_track(folder / name, keyframes.keyframes_as_track(state))
            print_notes(f"the unsaved keyframes are in {folder / name}")
            return
