"""The dialog that overrides how a log is read. Each row matches a command-line flag."""

from dataclasses import replace
from typing import Any

from imgui_bundle import imgui

from viewer.control import requests
from viewer.errors import UsageError
from viewer.logs import ANGLE_UNITS, LAYOUTS, TIME_UNITS
from viewer.rotation.frames import frame_named
from viewer.scene import palette
from viewer.scene.dialogs import LogSettings
from viewer.scene.state import State
from viewer.ui import widgets
from viewer.ui.widgets.frame_picker import frame_choice, frame_halves

_AUTOMATIC = "automatic"
_CAPTION = 104


class LogSettingsForm:
    def __init__(self, state: State, dialog: LogSettings) -> None:
        self._state, self._dialog = state, dialog
        options = dialog.options
        self._picked = {
            name: getattr(options, name) or _AUTOMATIC
            for name in ("layout", "angle_unit", "time_column", "time_unit", "frame")
        }
        self._columns = ", ".join(options.columns or ())
        self._rate = f"{options.rate:g}" if options.rate else ""
        self._problem = ""

    def draw(self) -> None:
        header = self._dialog.header
        widgets.title("How to read it")
        if header:
            widgets.note("Its columns: " + ", ".join(header[:40]) + ", …" * (len(header) > 40))
        self._columns = _text("Columns", "automatic, or names or numbers: qw, qx, …", self._columns)
        self._choice("Layout", "layout", LAYOUTS)
        self._choice("Angles in", "angle_unit", ANGLE_UNITS)
        self._frame()
        if self._dialog.source:
            self._choice("Time column", "time_column", dict.fromkeys(("none", *header), ""))
            self._choice("Time in", "time_unit", TIME_UNITS)
            self._rate = _text("Fixed rate", "none, or samples a second", self._rate)
        if self._problem:
            widgets.note(self._problem, palette.DANGER)
        confirmed = widgets.confirm_or_cancel("Read again")
        if confirmed:
            self._submit()
        elif confirmed is not None:
            self._state.dialog = None

    def _choice(self, caption: str, field: str, options: dict[str, str]) -> None:
        widgets.caption(caption, _CAPTION)
        picked = widgets.choice(
            field,
            self._picked[field],
            [_AUTOMATIC, *options],
            describe=lambda name: f"{name}  ({options[name]})" if options.get(name) else name,
        )
        self._picked[field] = picked or self._picked[field]

    def _frame(self) -> None:
        widgets.caption("Frame", _CAPTION)
        now = self._picked["frame"]
        picked = frame_choice("frame", now, first=_AUTOMATIC)
        if now != _AUTOMATIC:
            imgui.indent(_CAPTION)
            picked = frame_halves("frame", frame_named(now)) or picked
            imgui.unindent(_CAPTION)
        self._picked["frame"] = picked or now

    def _submit(self) -> None:
        picked: dict[str, Any] = {
            name: None if value == _AUTOMATIC else value for name, value in self._picked.items()
        }
        columns = tuple(filter(None, map(str.strip, self._columns.split(","))))
        try:
            rate = float(self._rate.replace(",", ".")) if self._rate.strip() else None
            options = replace(self._dialog.options, columns=columns or None, rate=rate, **picked)
        except UsageError as error:
            self._problem = str(error)
        except ValueError:
            self._problem = "The rate must be a number, such as 100."
        else:
            self._state.requests.append(requests.Reread(self._dialog.source, options))
            self._state.dialog = None


def _text(caption: str, hint: str, text: str) -> str:
    widgets.caption(caption, _CAPTION)
    imgui.set_next_item_width(widgets.share())
    return widgets.text_field(f"##{caption}", text, hint)[1]
