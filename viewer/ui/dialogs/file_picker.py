"""Asks for a file: with the system's own dialog, or where there is none, with one in the window."""

import os
import shutil
import sys
from pathlib import Path

from imgui_bundle import imgui
from imgui_bundle import portable_file_dialogs as system

from viewer import logs, models
from viewer.errors import printable
from viewer.scene import palette
from viewer.scene.dialogs import PickFile
from viewer.scene.state import State
from viewer.ui import widgets
from viewer.ui.theme import Icon

_OPENABLE = (*models.SUFFIXES, *logs.SUFFIXES)


def has_system_picker() -> bool:
    return sys.platform != "linux" or any(map(shutil.which, ("zenity", "kdialog")))


def _with_ending(path: Path, dialog: PickFile) -> Path:
    return path if path.suffix else path.with_name(path.name + Path(dialog.new_name).suffix)


class SystemPicker:
    def __init__(self, state: State, dialog: PickFile) -> None:
        self._state, self._dialog = state, dialog
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in _OPENABLE)
        ending = Path(dialog.new_name).suffix
        self._asked = (
            system.save_file(dialog.title, dialog.new_name, [ending[1:].upper(), f"*{ending}"])
            if dialog.saving
            else system.open_file(dialog.title, "", ["Models and logs", patterns, "All files", "*"])
        )

    def draw(self) -> None:
        widgets.paragraph("Choose a file in the dialog that has opened.")
        if self._asked.ready(0):
            answer, self._state.dialog = self._asked.result(), None
            if answer:
                path = Path(answer if isinstance(answer, str) else answer[0])
                # The dialog has asked about replacing only the name as it was typed.
                completed = _with_ending(path, self._dialog)
                self._dialog.then(path if os.path.exists(completed) else completed)

    def close(self) -> None:
        if not self._asked.ready(0):
            self._asked.kill()


class FilePicker:
    def __init__(self, state: State, dialog: PickFile) -> None:
        self._state, self._dialog = state, dialog
        self._name = dialog.new_name
        self._to_replace: Path | None = None
        self._wants_focus = True
        self._enter(Path(os.path.realpath(".")))

    def draw(self) -> None:
        saving = self._dialog.saving
        widgets.title(self._dialog.title)
        if widgets.button(Icon.UP, 30, "The folder above"):
            self._enter(self._folder.parent)
        imgui.same_line()
        imgui.align_text_to_frame_padding()
        widgets.note(printable(str(self._folder)))
        self._listing()

        imgui.set_next_item_width(widgets.share())
        if self._wants_focus:
            imgui.set_keyboard_focus_here()
            self._wants_focus = False
        self._name = widgets.text_field("##name", self._name, "a name or a path")[1]
        entered = imgui.is_item_deactivated() and imgui.is_key_pressed(imgui.Key.enter)
        if self._problem:
            widgets.note(self._problem, palette.WARNING)
        confirmed = widgets.confirm_or_cancel("Save" if saving else "Open")
        if confirmed is False or imgui.is_key_pressed(imgui.Key.escape):
            self._state.dialog = None
        elif (confirmed or entered) and self._name.strip():
            self._choose(self._folder / os.path.expanduser(self._name.strip()))

    def _listing(self) -> None:
        entries, clipper = self._entries, imgui.ListClipper()
        imgui.begin_child("entries", (0, min(260, max(self._state.screen.size[1] - 220, 40))))
        clipper.begin(len(entries))
        while clipper.step():
            for index in range(clipper.display_start, clipper.display_end):
                is_file, name = entries[index]
                imgui.push_id(index)
                if widgets.entry(f"{Icon.FILE if is_file else Icon.FOLDER}  {printable(name)}"):
                    self._choose(self._folder / name)
                imgui.pop_id()
        imgui.end_child()

    def _enter(self, folder: Path) -> None:
        self._folder, self._problem, self._wants_focus = folder, "", True
        try:
            with os.scandir(folder) as found:
                entries = [(not entry.is_dir(), entry.name) for entry in found]
        except OSError as error:
            entries, self._problem = [], f"This folder cannot be listed: {error.strerror}."
        self._entries = sorted(
            (
                (is_file, name)
                for is_file, name in entries
                if not name.startswith(".") and (not is_file or name.lower().endswith(_OPENABLE))
            ),
            key=lambda entry: (entry[0], entry[1].casefold()),
        )

    def _choose(self, path: Path) -> None:
        if os.path.isdir(path):
            self._name = self._name if self._dialog.saving and path.name != self._name else ""
            self._enter(Path(os.path.realpath(path)))
            return
        if self._dialog.saving:
            path = _with_ending(path, self._dialog)
            if os.path.exists(path) and path != self._to_replace:
                self._to_replace, self._wants_focus = path, True
                self._name = printable(path.name if path.parent == self._folder else str(path))
                self._problem = f"{printable(path.name)} exists. Save again to replace it."
                return
        self._state.dialog = None
        self._dialog.then(path)
