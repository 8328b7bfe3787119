"""Values to choose, to type or to watch."""

import math
from collections.abc import Callable, Sequence

from imgui_bundle import imgui

from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.ui import imgui_compat, theme
from viewer.ui.layers import live_layer
from viewer.ui.widgets.layout import share
from viewer.ui.widgets.text import (
    figure,
    literal,
    push_color,
)

_NUMERIC = imgui.InputTextFlags_.auto_select_all | imgui.InputTextFlags_.chars_scientific
_LONG_LIST = imgui.ComboFlags_.no_arrow_button | imgui.ComboFlags_.height_large


def begin_read_only(read_only: bool) -> None:
    """Disabled, but not dimmed. Ends with `imgui.end_disabled`."""
    style = imgui.get_style()
    dimmed, style.disabled_alpha = style.disabled_alpha, 1.0
    imgui.begin_disabled(read_only)
    style.disabled_alpha = dimmed


def choice(
    name: str,
    current: str,
    options: Sequence[str],
    width: float = 0,
    describe: Callable[[str], str] = str,
) -> str | None:
    """A drop-down list. Returns the option that was picked."""
    picked, width = None, width or share()
    imgui.set_next_item_width(width)
    x, y = imgui.get_cursor_screen_pos()
    chevron = (x + width - 15, y + 7.5), theme.packed(palette.MUTED), theme.Icon.DOWN
    if imgui.begin_combo(f"##{name}", current, _LONG_LIST):
        for index, option in enumerate(options):
            imgui.push_id(index)
            if entry(describe(option), option == current):
                picked = option
            imgui.pop_id()
        imgui.end_combo()
    imgui.get_window_draw_list().add_text(imgui.get_font(), 10, *chevron)
    return picked


def entry(text: str, selected: bool = False) -> bool:
    """A line of a list, for text that may hold anything."""
    return imgui.selectable(literal(text), selected)[0]


def text_field(label: str, text: str, hint: str = "", flags: int = 0) -> tuple[bool, str]:
    """Whether an edit has just been finished, by Enter or by leaving the field, and the text."""
    changed, typed = imgui.input_text_with_hint(label, hint, text, flags)
    return changed and imgui_compat.typing_ended(), typed


def number(
    name: str, value: float, width: float, decimals: int, prefix: str = "", suffix: str = ""
) -> float | None:
    """A field whose digits hold still as they change. Returns a number that was typed in it."""
    editing = imgui.internal.get_active_id() == imgui.get_id(f"##{name}")
    imgui.set_next_item_width(width)
    push_color(imgui.Col_.text, palette.TEXT if editing else theme.CLEAR)
    changed, typed = text_field(f"##{name}", f"{value:z.{decimals}f}", flags=_NUMERIC)
    imgui.pop_style_color()
    if not editing:
        low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        text = figure(value, decimals) + suffix
        start = high.x - 5 - imgui.calc_text_size(text).x
        live_layer().add_text((start, low.y + 4.5), theme.packed(palette.TEXT), text)
        if prefix:
            draw = imgui.get_window_draw_list()
            draw.add_text((low.x + 5, low.y + 4.5), theme.packed(palette.MUTED), prefix)
    return _typed_number(typed) if changed else None


def meter(draw: imgui.ImDrawList, rect: Rect, fullness: float, color: Color) -> None:
    low, bottom = (rect.x, rect.y), rect.y + rect.height
    draw.add_rect_filled(low, (rect.x + rect.width, bottom), theme.packed(palette.RAISED), 3)
    if fullness * rect.width >= 0.5:
        draw.add_rect_filled(low, (rect.x + fullness * rect.width, bottom), theme.packed(color), 3)


def _typed_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < 1e9 else None
