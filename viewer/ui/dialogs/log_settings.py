"""The dialog that overrides how a log is read. Each row matches a command-line flag."""

from dataclasses import replace
from typing import Any

from imgui_bundle import imgui

from viewer.control import requests
from viewer.errors import UsageError
from viewer.logs import ANGLE_UNITS, LAYOUTS, TIME_UNITS
from viewer.rotation.frames import get_frame
from viewer.scene import palette
from viewer.scene.dialogs import LogSettingsDialog
from viewer.scene.state import State
from viewer.ui import widgets
from viewer.ui.widgets.frame_picker import custom_frame_rows, frame_dropdown

_AUTOMATIC = "automatic"
_DROPDOWN_FIELDS = ("layout", "angle_unit", "time_column", "time_unit", "frame")  # Of LogOptions.
_LABEL_WIDTH = 104
_MAX_LISTED_COLUMNS = 40  # More names would push the form out of the window.


class LogSettingsForm:
    """The settings as the user has edited them so far. They apply only on "Read again"."""

    def __init__(self, state: State, dialog: LogSettingsDialog) -> None:
        self._state = state
        self._dialog = dialog
        options = dialog.options
        self._choices = {field: getattr(options, field) or _AUTOMATIC for field in _DROPDOWN_FIELDS}
        self._columns_text = ", ".join(options.columns or ())
        self._rate_text = f"{options.rate:g}" if options.rate else ""
        self._error = ""

    def draw(self) -> None:
        """Draw the form. That of a live stream has no rows about time."""
        header = self._dialog.header
        widgets.title("How to read it")
        if header:
            names = ", ".join(header[:_MAX_LISTED_COLUMNS])
            if len(header) > _MAX_LISTED_COLUMNS:
                names += ", …"
            widgets.note(f"Its columns: {names}")
        self._columns_text = _text_row(
            "Columns", self._columns_text, "automatic, or names or numbers: qw, qx, …"
        )
        self._draw_dropdown_row("Layout", "layout", LAYOUTS)
        self._draw_dropdown_row("Angles in", "angle_unit", ANGLE_UNITS)
        self._draw_frame_rows()
        if self._dialog.path:
            time_columns = dict.fromkeys(("none", *header), "")
            self._draw_dropdown_row("Time column", "time_column", time_columns)
            self._draw_dropdown_row("Time in", "time_unit", TIME_UNITS)
            self._rate_text = _text_row("Fixed rate", self._rate_text, "none, or samples a second")
        if self._error:
            widgets.note(self._error, palette.DANGER)
        confirmed = widgets.confirm_or_cancel("Read again")
        if confirmed:
            self._submit()
        elif confirmed is False:
            self._state.dialog = None

    def _draw_dropdown_row(self, label: str, field: str, descriptions: dict[str, str]) -> None:
        """Draw the list for one of `_DROPDOWN_FIELDS`. `descriptions` has an entry per option."""

        def describe(option: str) -> str:
            description = descriptions.get(option)
            return f"{option}  ({description})" if description else option

        widgets.row_label(label, _LABEL_WIDTH)
        options = [_AUTOMATIC, *descriptions]
        if picked := widgets.dropdown(field, self._choices[field], options, describe=describe):
            self._choices[field] = picked

    def _draw_frame_rows(self) -> None:
        """Draw the list of frames, and below it the axes of a custom frame."""
        widgets.row_label("Frame", _LABEL_WIDTH)
        current = self._choices["frame"]
        picked = frame_dropdown("frame", current, extra_option=_AUTOMATIC)
        if current != _AUTOMATIC:
            imgui.indent(_LABEL_WIDTH)
            picked = custom_frame_rows("frame", get_frame(current)) or picked
            imgui.unindent(_LABEL_WIDTH)
        if picked:
            self._choices["frame"] = picked

    def _submit(self) -> None:
        """Ask for the log to be read with these settings, or show what is wrong with them."""
        choices: dict[str, Any] = {
            field: None if value == _AUTOMATIC else value for field, value in self._choices.items()
        }
        columns = tuple(name.strip() for name in self._columns_text.split(",") if name.strip())
        try:
            rate = float(self._rate_text.replace(",", ".")) if self._rate_text.strip() else None
            options = replace(self._dialog.options, columns=columns or None, rate=rate, **choices)
        except UsageError as error:
            self._error = str(error)
        except ValueError:
            self._error = "The rate must be a number, such as 100."
        else:
            self._state.requests.append(requests.ReloadLog(self._dialog.path, options))
            self._state.dialog = None


def _text_row(label: str, text: str, placeholder: str) -> str:
    """Draw a labelled text field, and return its text."""
    widgets.row_label(label, _LABEL_WIDTH)
    imgui.set_next_item_width(widgets.remaining_width())
    _, text = widgets.text_field(f"##{label}", text, placeholder)
    return text
