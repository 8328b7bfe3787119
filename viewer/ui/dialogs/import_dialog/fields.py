"""The import dialog's rows of settings, each a list of presets with its problem below it."""

from collections.abc import Mapping, Sequence
from typing import Any

from imgui_bundle import imgui

from viewer.logs.options import LAYOUTS, NONE
from viewer.rotation.euler import ORDERS
from viewer.rotation.frames import get_frame
from viewer.scene import palette
from viewer.ui import theme, widgets
from viewer.ui.dialogs.import_dialog import presets
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.widgets.frame_picker import custom_frame_rows, frame_dropdown

LABELS = {
    "columns": "Columns",
    "layout": "Layout",
    "angle_unit": "Angles in",
    "invert": "Rotation",
    "position_unit": "Position in",
    "gyro_scale": "Gyro scale",
    "time_column": "Time column",
    "time_unit": "Time in",
    "rate": "Fixed rate",
    "header_row": "Header",
    "match": "Filter",
    "frame": "Frame",
}
"""The label of each field that has a row."""

_AUTOMATIC = "automatic"
_WHEN_UNSET = {"rate": "none", "match": "all lines"}
"""What a field shows when nothing sets it, if that is not `_AUTOMATIC`."""
_FIRST_OPTIONS = {"rate": "none: use the time column", "match": "all lines"}
_LABEL_WIDTH = 92
_EULER_KINDS = {"intrinsic": "about the body's axes", "extrinsic": "about the world's axes"}
_SEQUENCES_PER_LINE = 6
_SEQUENCE_WIDTH = 46
_RATES_PER_LINE = 4
_RATE_WIDTH = 70
_MAX_LINES_LISTED = 60
_LINE_WIDTH = 420
_LIST_FLAGS = imgui.ComboFlags_.no_arrow_button | imgui.ComboFlags_.height_largest
_MAX_LIST_HEIGHT = 440


def draw_field(
    form: ImportForm,
    field: str,
    problems: Mapping[str, str],
    lines: Sequence[str] = (),
    enabled: bool = True,
) -> None:
    """Draw one setting's row. `lines` are the file's first, for the header and the filter."""
    problem = problems.get(field)
    imgui.begin_disabled(not enabled and not problem)
    widgets.row_label(LABELS[field], _LABEL_WIDTH, palette.DANGER if problem else palette.MUTED)
    if field == "columns":
        _draw_column_names(form)
    elif field == "frame":
        _draw_frame_list(form)
    else:
        _draw_preset_list(form, field, lines)
    imgui.end_disabled()
    if problem:
        widgets.note(problem, palette.DANGER)
        imgui.dummy((0, 0))


def _draw_column_names(form: ImportForm) -> None:
    imgui.set_next_item_width(widgets.remaining_width())
    text = ", ".join(form.edits.columns or ())
    entered, text = widgets.text_field("##Columns", text, presets.TYPED["columns"].placeholder)
    if entered:
        form.enter("columns", text)


def _draw_frame_list(form: ImportForm) -> None:
    current = form.edits.frame
    picked = frame_dropdown("frame", current or _AUTOMATIC, extra_option=_AUTOMATIC)
    if current:
        imgui.indent(_LABEL_WIDTH)
        picked = custom_frame_rows("frame", get_frame(current)) or picked
        imgui.unindent(_LABEL_WIDTH)
    if picked:
        form.choose("frame", None if picked == _AUTOMATIC else picked)


def _draw_preset_list(form: ImportForm, field: str, lines: Sequence[str]) -> None:
    """Draw a drop-down list that shows the field's value, and says if that was detected."""
    value = getattr(form.settings, field)
    text = _WHEN_UNSET.get(field, _AUTOMATIC) if value is None else presets.describe(field, value)
    if field == "layout":
        text = LAYOUTS.get(value or "", text)  # The name for a flag is left to the open list.
    x, y = imgui.get_cursor_screen_pos()
    width = widgets.remaining_width()
    imgui.set_next_item_width(width)
    imgui.set_next_window_size_constraints((width, 0), (2 * _LINE_WIDTH, _MAX_LIST_HEIGHT))
    if imgui.begin_combo(f"##{field}", "", _LIST_FLAGS):
        _draw_options(form, field, lines)
        imgui.end_combo()
    draw_list = imgui.get_window_draw_list()
    is_edited = getattr(form.edits, field) is not None
    color = imgui.get_color_u32(theme.shade(palette.ACCENT if is_edited else palette.TEXT))
    muted = imgui.get_color_u32(theme.shade(palette.MUTED))
    draw_list.add_text(
        (x + 7, y + 4.5), muted if text == _AUTOMATIC else color, widgets.elide(text, width - 26)
    )
    draw_list.add_text(imgui.get_font(), 10, (x + width - 15, y + 7.5), muted, theme.Icon.DOWN)


def _draw_options(form: ImportForm, field: str, lines: Sequence[str]) -> None:
    edited = getattr(form.edits, field)
    if typed := presets.TYPED.get(field):
        if imgui.is_window_appearing():
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(max(widgets.remaining_width(), 180))
        entered, text = widgets.text_field(f"##other {field}", "", typed.placeholder)
        if entered:
            form.enter(field, text)
            imgui.close_current_popup()
    if widgets.list_item(_FIRST_OPTIONS.get(field, _AUTOMATIC), edited is None):
        form.choose(field, None)
    if field == "rate":
        _draw_buttons(form, field, presets.PRESETS[field], _RATES_PER_LINE, _RATE_WIDTH)
        return
    for index, (value, label) in enumerate(_options(form, field, lines).items()):
        imgui.push_id(index)
        if widgets.list_item(label, value == edited):
            form.choose(field, value)
        imgui.pop_id()
    if field == "layout":
        for kind, meaning in _EULER_KINDS.items():
            widgets.heading(f"Euler angles, {kind} ({meaning})")
            sequences = {f"{kind} {order}": order for order in ORDERS}
            _draw_buttons(form, field, sequences, _SEQUENCES_PER_LINE, _SEQUENCE_WIDTH)


def _options(form: ImportForm, field: str, lines: Sequence[str]) -> Mapping[Any, str]:
    """Return the label of each value that a field's list offers."""
    if field == "time_column":
        return {name: name for name in (NONE, *form.header)}
    if field == "match":
        return {word: presets.describe(field, word) for word in presets.filter_words(lines)}
    if field == "header_row":
        numbered = enumerate(lines[:_MAX_LINES_LISTED], 1)
        return {0: "none"} | {
            number: f"{number}:  {line[:70]}" for number, line in numbered if line.strip()
        }
    return presets.PRESETS[field]


def _draw_buttons(
    form: ImportForm, field: str, options: Mapping[Any, str], per_line: int, width: float
) -> None:
    """Draw short presets as a block of buttons in the open list."""
    current = getattr(form.settings, field)
    for index, (value, label) in enumerate(options.items()):
        if index % per_line:
            imgui.same_line()
        if widgets.button(f"{label}##{value}", width, highlighted=value == current):
            form.choose(field, value)
            imgui.close_current_popup()
