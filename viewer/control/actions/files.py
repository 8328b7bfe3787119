"""Actions that open and save files, and that ask first if keyframes would be lost."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.scene.dialogs import Option, PickFile, Question
from viewer.scene.state import State


def ask_to_open(state: State) -> None:
    """Ask for a model or a log, and then open it."""
    state.dialog = PickFile("Open a model or a log", lambda path: open_files(state, (path,)))


def open_files(state: State, paths: tuple[Path, ...]) -> None:
    """Open these files, after offering to save any unsaved keyframes."""
    after_saving(state, partial(state.requests.append, requests.Open(paths)))


def ask_to_save(state: State, on_saved: Callable[[], None] = lambda: None) -> None:
    """Ask for a file name, and then save the user's keyframes. An open lesson is closed first."""
    if not state.own_scene.timeline.keys:
        attitude_actions.notify(state, "There are no keyframes to save. K adds one.", "warning")
        return
    state.leave_lecture()
    state.dialog = PickFile(
        "Save the keyframes",
        lambda path: state.requests.append(requests.SaveKeys(path, on_saved)),
        "keyframes.csv",
    )


def quit_viewer(state: State) -> None:
    """Quit, after offering to save any unsaved keyframes."""
    after_saving(state, partial(state.requests.append, requests.Quit()))


def after_saving(state: State, proceed: Callable[[], None]) -> None:
    """Call `proceed`, at once or after the user has saved or given up any unsaved keyframes."""
    if not state.own_scene.timeline.unsaved:
        proceed()
        return
    options = (
        Option("Save…", partial(ask_to_save, state, proceed)),
        Option("Don't save", proceed),
    )
    state.dialog = Question(
        "Save your keyframes?", "They have changes that are not saved.", options
    )
