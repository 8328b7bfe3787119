"""Widgets that show a value: drop-down lists, text and number fields, and progress bars."""

import math
from collections.abc import Callable, Sequence

from imgui_bundle import imgui

from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.ui import imgui_compat, theme
from viewer.ui.layers import floating_draw_list
from viewer.ui.widgets.layout import remaining_width
from viewer.ui.widgets.text import escape_label, format_number, push_color

_NUMBER_FLAGS = imgui.InputTextFlags_.auto_select_all | imgui.InputTextFlags_.chars_scientific
_DROPDOWN_FLAGS = imgui.ComboFlags_.no_arrow_button | imgui.ComboFlags_.height_large
_MAX_TYPED_NUMBER = 1e9  # No angle, time or gain is this large.


def begin_read_only(read_only: bool) -> None:
    """If `read_only`, disable the widgets up to `imgui.end_disabled`, without dimming them."""
    style = imgui.get_style()
    usual_alpha = style.disabled_alpha
    style.disabled_alpha = 1.0
    imgui.begin_disabled(read_only)
    style.disabled_alpha = usual_alpha


def dropdown(
    widget_id: str,
    current: str,
    options: Sequence[str],
    width: float = 0,
    describe: Callable[[str], str] = str,
) -> str | None:
    """Draw a drop-down list, and return the option that was just picked, or None.

    A width of 0 fills the row. `describe` gives an option's text in the open list.
    """
    picked = None
    width = width or remaining_width()
    imgui.set_next_item_width(width)
    x, y = imgui.get_cursor_screen_pos()
    if imgui.begin_combo(f"##{widget_id}", current, _DROPDOWN_FLAGS):
        for index, option in enumerate(options):
            imgui.push_id(index)
            if list_item(describe(option), option == current):
                picked = option
            imgui.pop_id()
        imgui.end_combo()
    arrow_position = x + width - 15, y + 7.5
    imgui.get_window_draw_list().add_text(
        imgui.get_font(), 10, arrow_position, theme.color_u32(palette.MUTED), theme.Icon.DOWN
    )
    return picked


def list_item(text: str, selected: bool = False) -> bool:
    """Draw one line of a menu or list, with any text, and return whether it was clicked."""
    clicked, _ = imgui.selectable(escape_label(text), selected)
    return clicked


def text_field(label: str, text: str, placeholder: str = "", flags: int = 0) -> tuple[bool, str]:
    """Draw a text field. Return whether an edit has just finished, and the field's text.

    An edit finishes on Enter, or when the field is left.
    """
    changed, typed = imgui.input_text_with_hint(label, placeholder, text, flags)
    return changed and imgui_compat.is_edit_finished(), typed


def number_field(
    widget_id: str, value: float, width: float, decimals: int, prefix: str = "", suffix: str = ""
) -> float | None:
    """Draw an editable number, and return the number that was just entered in it, or None.

    Unless it is being edited, the field's own text is hidden and the value is drawn over it,
    aligned right so that the digits hold still as they change.
    """
    label = f"##{widget_id}"
    is_editing = imgui_compat.is_widget_active(label)
    imgui.set_next_item_width(width)
    push_color(imgui.Col_.text, palette.TEXT if is_editing else theme.TRANSPARENT)
    changed, typed = text_field(label, f"{value:z.{decimals}f}", flags=_NUMBER_FLAGS)
    imgui.pop_style_color()
    if not is_editing:
        left, top = imgui.get_item_rect_min()
        text = format_number(value, decimals) + suffix
        text_x = imgui.get_item_rect_max().x - 5 - imgui.calc_text_size(text).x
        text_y = top + 4.5
        floating_draw_list().add_text((text_x, text_y), theme.color_u32(palette.TEXT), text)
        if prefix:
            muted = theme.color_u32(palette.MUTED)
            imgui.get_window_draw_list().add_text((left + 5, text_y), muted, prefix)
    return _parse_number(typed) if changed else None


def progress_bar(draw_list: imgui.ImDrawList, rect: Rect, fraction: float, color: Color) -> None:
    """Draw a bar in `rect` that is filled from the left to `fraction`, from 0 to 1."""
    top_left = rect.x, rect.y
    bottom = rect.y + rect.height
    track_color = theme.color_u32(palette.RAISED)
    draw_list.add_rect_filled(top_left, (rect.x + rect.width, bottom), track_color, 3)
    filled_width = fraction * rect.width
    if filled_width >= 0.5:
        fill_color = theme.color_u32(color)
        draw_list.add_rect_filled(top_left, (rect.x + filled_width, bottom), fill_color, 3)


def _parse_number(text: str) -> float | None:
    """Return the number in `text`, or None if it is not a number of a sensible size."""
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < _MAX_TYPED_NUMBER else None
