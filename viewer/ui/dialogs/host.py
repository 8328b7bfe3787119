"""Shows whichever dialog the state holds: the help, a question, a log's settings, a file picker."""

import sys

from imgui_bundle import imgui

from viewer.control.input.bindings import BINDINGS, Binding
from viewer.scene import palette
from viewer.scene.dialogs import Dialog, Help, LogSettings, PickFile, Question
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.dialogs.file_picker import FilePicker, SystemPicker, has_system_picker
from viewer.ui.dialogs.log_settings import LogSettingsForm

_WINDOW = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.always_auto_resize
)
_HELP_COLUMN = 350


class Dialogs:
    def __init__(self, state: State) -> None:
        self._state = state
        self._shown: Dialog | None = None
        self._form: FilePicker | SystemPicker | LogSettingsForm | None = None

    @property
    def waiting(self) -> bool:
        return isinstance(self._form, SystemPicker)

    def close(self) -> None:
        if isinstance(self._form, SystemPicker):
            self._form.close()
        self._form = None

    def draw(self) -> None:
        state, dialog = self._state, self._state.dialog
        if dialog is not self._shown:
            self.close()
            self._shown = dialog
            if isinstance(dialog, PickFile):
                self._form = (SystemPicker if has_system_picker() else FilePicker)(state, dialog)
            elif isinstance(dialog, LogSettings):
                self._form = LogSettingsForm(state, dialog)
            if dialog:
                imgui.open_popup("dialog")

        room = [max(side - 24, 1) for side in state.screen.size]
        width = min(2 * _HELP_COLUMN + 56 if isinstance(dialog, Help) else 440, room[0])
        if isinstance(dialog, Question) and any(option.preview for option in dialog.options):
            width = min(330, room[0])  # Out of the way of the ghost.
            imgui.set_next_window_pos((room[0] + 12, 12), imgui.Cond_.always, (1, 0))
        else:
            imgui.set_next_window_pos((room[0] / 2 + 12, room[1] / 2 + 12), 0, (0.5, 0.5))
        imgui.set_next_window_size_constraints((width, 0), (width, room[1]))
        imgui.push_style_var(imgui.StyleVar_.window_rounding, 8)
        imgui.push_style_var(imgui.StyleVar_.window_border_size, 1)
        imgui.push_style_var(imgui.StyleVar_.window_padding, (18, 16))
        opened = imgui.begin_popup_modal("dialog", None, _WINDOW)[0]
        imgui.pop_style_var(3)
        if not opened:
            return
        if self._form:
            self._form.draw()
        elif isinstance(dialog, Question):
            _question(state, dialog)
        elif dialog:
            _help(state)
        else:
            imgui.close_current_popup()
        imgui.end_popup()


def _question(state: State, question: Question) -> None:
    widgets.title(question.title)
    widgets.paragraph(question.text, palette.MUTED)
    imgui.dummy((0, 4))
    for index, option in enumerate(question.options):
        if widgets.wrapped_button(f"option {index}", option.label):
            state.dialog = None
            option.choose()
        if option.preview and imgui.is_item_hovered():
            state.preview = option.preview
    imgui.dummy((0, 4))
    widgets.right_align(90)
    if widgets.button("Cancel", 90):
        state.dialog = None


def _help(state: State) -> None:
    widgets.title("Keys and mouse")
    imgui.same_line()
    widgets.right_align(28)
    if widgets.button(theme.Icon.CLOSE, 28, "Close (Esc)"):
        state.dialog = None
    groups = list(BINDINGS.items())
    columns = [groups[0::2], groups[1::2]] if widgets.share() >= 2 * _HELP_COLUMN else [groups]
    imgui.push_style_var(imgui.StyleVar_.item_spacing, (5, 3))
    for index, column in enumerate(columns):
        if index:
            imgui.same_line(_HELP_COLUMN + 28)
        imgui.begin_group()
        for name, bindings in column:
            widgets.heading(name)
            with widgets.font(theme.SMALL + 1):
                for binding in bindings:
                    widgets.colored(palette.ACCENT, _chords(binding))
                    imgui.same_line(156)
                    imgui.text_unformatted(binding.description)
        imgui.end_group()
    imgui.pop_style_var()


def _chords(binding: Binding) -> str:
    text = "   ".join(binding.chords).replace("Left drag", "Drag")
    return text.replace("Ctrl", "Cmd") if sys.platform == "darwin" else text
