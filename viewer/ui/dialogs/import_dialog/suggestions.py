"""The lines below the grid: problems, doubts and hints, each with the buttons that answer it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from imgui_bundle import imgui

from viewer.control.actions.doubts import KEEP_LABEL, doubt_key
from viewer.logs.preview import Preview
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.ui import theme, widgets
from viewer.ui.dialogs.import_dialog import roles
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.dialogs.import_dialog.roles import RoleGroup, attitude_group

_MAX_HINTS = 3
_ICON_WIDTH = 22
_GROUPS_BY_WIDTH: dict[int, dict[str, RoleGroup]] = {
    1: {"Time": roles.TIME},
    3: {"Accelerometer x y z": roles.ACCELEROMETER},
    4: {"Quaternion w x y z": attitude_group("wxyz"), "Quaternion x y z w": attitude_group("xyzw")},
    9: {"By rows": attitude_group("matrix"), "By columns": attitude_group("matrix-columns")},
    12: {"3×4 pose": attitude_group("pose")},
}
"""What a hint about so many columns offers to read them as."""


class Advice(NamedTuple):
    """A sentence, and what each of its buttons does."""

    icon: str
    color: Color
    text: str
    buttons: Mapping[str, Callable[[], None]] = {}
    columns: tuple[int, ...] = ()
    """The columns that it is about."""


def problem(text: str) -> Advice:
    """Return the line for something that keeps the file from being read."""
    return Advice(theme.Icon.ERROR, palette.DANGER, text)


def doubts(form: ImportForm, preview: Preview) -> list[Advice]:
    """Return a line for each open doubt, with a button for every answer."""
    lines = []
    for doubt in preview.loaded.doubts if preview.loaded else ():
        key = doubt_key(doubt)
        if key in form.accepted_doubts:
            continue
        buttons = {each.label: partial(form.apply, each.settings) for each in doubt.alternatives}
        buttons[KEEP_LABEL] = partial(form.accepted_doubts.add, key)
        lines.append(Advice(theme.Icon.WARNING, palette.WARNING, doubt.text, buttons))
    return lines


def hints(form: ImportForm, preview: Preview) -> list[Advice]:
    """Return a line for each hint about columns that have no role yet, or no known order."""
    settled = {
        column
        for column, role in form.roles().items()
        if role.group.field != roles.ATTITUDE_FIELD or preview.loaded
    }
    # A second clock or accelerometer is of no interest, but a second attitude may be the right one.
    filled = [group for group in form.groups if group in roles.OPTIONAL_GROUPS]
    lines = []
    for columns, text in preview.hints.items():
        if settled.issuperset(columns) or max(columns) >= len(form.header):
            continue
        names = form.header[columns[0]]
        if len(columns) > 1:
            names += f" to {form.header[columns[-1]]}"
        if form.header[columns[0]].isdecimal():
            names = f"Columns {names}" if len(columns) > 1 else f"Column {names}"
        groups = _GROUPS_BY_WIDTH.get(len(columns), {})
        if any(group in filled for group in groups.values()):
            continue
        buttons = {label: partial(form.fill, columns, group) for label, group in groups.items()}
        lines.append(Advice(theme.Icon.HINT, palette.ACCENT, f"{names}: {text}", buttons, columns))
    return lines[: 1 if preview.loaded else _MAX_HINTS]


def draw_suggestion(index: int, suggestion: Advice) -> bool:
    """Draw one line, and return whether the mouse is on it. Buttons wrap as words do."""
    imgui.push_id(index)
    imgui.begin_group()
    right = imgui.get_cursor_screen_pos().x + widgets.remaining_width()
    with widgets.font(theme.SMALL):
        widgets.row_label(suggestion.icon, _ICON_WIDTH, suggestion.color)
        imgui.begin_group()
        imgui.align_text_to_frame_padding()
        is_problem = suggestion.color is palette.DANGER
        widgets.note(suggestion.text, palette.DANGER if is_problem else palette.TEXT)
        widths = [imgui.calc_text_size(label).x + 14 + theme.GAP for label in suggestion.buttons]
        for number, (label, on_click) in enumerate(suggestion.buttons.items()):
            needed = widths[number] if number else sum(widths)
            if imgui.get_item_rect_max().x + needed < right:
                imgui.same_line()
            # A doubt's answers are equals, so none of them may look recommended.
            is_hint = suggestion.color is palette.ACCENT
            if widgets.button(widgets.escape_label(label), highlighted=is_hint):
                on_click()
        imgui.end_group()
    imgui.end_group()
    imgui.pop_id()
    return imgui.is_item_hovered()
