"""Takes the dialog's settings elsewhere: to the clipboard as flags or Python, or to a profile."""

import shlex
from collections.abc import Callable
from pathlib import Path

from imgui_bundle import imgui

from viewer.control import requests
from viewer.errors import FileError, printable
from viewer.logs.options import LogOptions, as_flags, as_python
from viewer.logs.profile import read_profile, write_profile
from viewer.scene import palette
from viewer.scene.dialogs import FileDialog
from viewer.scene.state import State
from viewer.ui import widgets
from viewer.ui.dialogs.import_dialog.form import ImportForm


class Sharing:
    """The buttons that copy, save and load settings, and what came of the last one."""

    def __init__(self, state: State, form: ImportForm, path: Path | None) -> None:
        self._state = state
        self._form = form
        self._path = path
        self._outcome = "", palette.MUTED
        self._outcome_edits: LogOptions | None = None
        """The edits that the outcome is about. It is not shown once they change."""

    def draw_buttons(
        self, settings: LogOptions | None, width: float = 0, wrap: bool = False
    ) -> None:
        """Draw the buttons in a row, or in two. Without `settings`, only loading is possible."""
        ready, given = settings is not None, settings or LogOptions()
        if widgets.button("Load profile…", width):
            self._state.dialog = FileDialog("Load a profile", self._load, extension=".json")
        imgui.same_line()
        if widgets.button("Save profile…", width, enabled=ready):
            name = f"{self._path.stem if self._path else 'stream'}.profile.json"
            self._state.dialog = FileDialog("Save the profile", self._saver(given), name)
        if not wrap:
            imgui.same_line()
        if widgets.button("Copy as flags", width, enabled=ready):
            self._copy(shlex.join(as_flags(given.given())), "the flags")
        imgui.same_line()
        if widgets.button("Copy as Python", width, enabled=ready and self._path is not None):
            self._copy(as_python(str(self._path), given.given()), "the call of Track.load")

    @property
    def outcome(self) -> tuple[str, palette.Color]:
        """A sentence about the last button, or "", and its colour."""
        return self._outcome if self._outcome_edits == self._form.edits else ("", palette.MUTED)

    def _report(self, text: str, color: palette.Color = palette.GOOD) -> None:
        self._outcome, self._outcome_edits = (printable(text), color), self._form.edits

    def _copy(self, text: str, what: str) -> None:
        self._state.requests.append(requests.CopyText(text))
        self._report(f"Copied {what}.")

    def _load(self, path: Path) -> None:
        try:
            self._form.restart(read_profile(path))
        except FileError as error:
            self._report(str(error), palette.DANGER)
        else:
            self._report(f"Loaded {path.name}.")

    def _saver(self, settings: LogOptions) -> Callable[[Path], None]:
        def save(path: Path) -> None:
            try:
                write_profile(path, settings)
            except OSError as error:
                self._report(str(error), palette.DANGER)
            else:
                self._report(f"Saved {path.name}.")

        return save
