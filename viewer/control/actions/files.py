"""Actions that open and save files, and that ask first if keyframes would be lost."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.scene.dialogs import Option, PickFile, Question
from viewer.scene.state import State


def ask_to_open(state: State) -> None:
    state.dialog = PickFile("Open a model or a log", lambda path: open_files(state, (path,)))


def open_files(state: State, paths: tuple[Path, ...]) -> None:
    after_saving(state, partial(state.requests.append, requests.Open(paths)))


def ask_to_save(state: State, then: Callable[[], None] = lambda: None) -> None:
    if state.own_scene.timeline.keys:
        state.leave_lecture()
        state.dialog = PickFile(
            "Save the keyframes",
            lambda path: state.requests.append(requests.SaveKeys(path, then)),
            "keyframes.csv",
        )
    else:
        attitude_actions.notify(state, "There are no keyframes to save. K adds one.", "warning")


def quit_viewer(state: State) -> None:
    after_saving(state, partial(state.requests.append, requests.Quit()))


def after_saving(state: State, then: Callable[[], None]) -> None:
    """Go on at once, or once the user has said what to do with unsaved keyframes."""
    if not state.own_scene.timeline.unsaved:
        then()
        return
    options = Option("Save…", partial(ask_to_save, state, then)), Option("Don't save", then)
    state.dialog = Question(
        "Save your keyframes?", "They have changes that are not saved.", options
    )
