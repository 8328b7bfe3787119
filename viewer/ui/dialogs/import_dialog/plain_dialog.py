"""The import dialog for what has no grid to show: a binary log, or a live stream."""

from imgui_bundle import imgui

from viewer.control import requests
from viewer.errors import printable
from viewer.scene import palette
from viewer.scene.dialogs import LogSettingsDialog
from viewer.scene.state import State
from viewer.ui import widgets
from viewer.ui.dialogs.import_dialog.fields import draw_field
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.dialogs.import_dialog.sharing import Sharing

_FIELDS = ("columns", "layout", "angle_unit", "invert", "frame", "gyro_scale", "position_unit")
_TIME_FIELDS = ("time_column", "time_unit", "rate")
_MAX_LISTED_COLUMNS = 40  # More names would push the form out of the window.


class PlainDialog:
    """The settings alone. They apply only on "Read again"."""

    def __init__(self, state: State, dialog: LogSettingsDialog) -> None:
        self._state = state
        self._dialog = dialog
        self._form = ImportForm(dialog.options, dialog.header)
        self._sharing = Sharing(state, self._form, dialog.path)

    def draw(self) -> None:
        """Draw the form. That of a live stream has no rows about time."""
        form, path, header = self._form, self._dialog.path, self._dialog.header
        title = f"Import {printable(path.name)}" if path else "Import the live stream"
        widgets.title(widgets.elide(title, 0.8 * widgets.remaining_width()))
        imgui.dummy((0, 1))
        if self._dialog.problem:
            widgets.note(self._dialog.problem, palette.DANGER)
        if header:
            more = ", …" if len(header) > _MAX_LISTED_COLUMNS else ""
            widgets.note(f"Its columns: {', '.join(header[:_MAX_LISTED_COLUMNS])}{more}")
        for field in _FIELDS + _TIME_FIELDS if path else _FIELDS:
            draw_field(form, field, form.problems)
        imgui.dummy((0, 4))
        settings = None if form.problems else form.edits
        self._sharing.draw_buttons(settings, widgets.equal_width(2), wrap=True)
        outcome, color = self._sharing.outcome
        if outcome:
            widgets.note(outcome, color)
        confirmed = widgets.confirm_or_cancel("Read again")
        if confirmed and not form.problems:
            self._state.requests.append(requests.ReloadLog(path, form.edits))
            self._state.dialog = None
        elif confirmed is False:
            self._state.dialog = None
