"""Windows, scrolling, and the widths of widgets in a row."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui

from viewer.scene.screen import Rect
from viewer.ui import layers, theme

_FIXED_WINDOW_FLAGS = (
    imgui.WindowFlags_.no_decoration
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_background
    | imgui.WindowFlags_.no_scroll_with_mouse
    | imgui.WindowFlags_.no_bring_to_front_on_focus
    | imgui.WindowFlags_.no_focus_on_appearing
)


@contextmanager
def dock_window(name: str, rect: Rect) -> Iterator[None]:
    """Draw the block's widgets in a dock that fills `rect`. `name` is its key in `Layout.docks`."""
    _begin_fixed_window(name, rect)
    layers.add_window_to_dock(name)
    yield
    imgui.end()


@contextmanager
def floating_window(name: str, rect: Rect) -> Iterator[None]:
    """Draw the block's widgets in `rect`, over the scene, with no background and no padding."""
    imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
    _begin_fixed_window(name, rect)
    imgui.pop_style_var()
    yield
    imgui.end()


@contextmanager
def scroll_area(name: str, reserved_height: float = 0.0) -> Iterator[None]:
    """Draw the block's widgets in an area of a dock that scrolls, with its bar in the margin.

    The area fills the rest of the dock, but for `reserved_height` at the bottom.
    """
    dock = layers.current_layer()
    width, height = imgui.get_content_region_avail()
    imgui.set_next_window_content_size((width, 0))
    imgui.begin_child(name, (width + theme.MARGIN - 2, max(height - reserved_height, 1)))
    layers.add_window_to_dock(dock)
    # What the widgets draw in the floating layer must scroll out of sight with them.
    draw_list = imgui.get_window_draw_list()
    floating = layers.floating_draw_list()
    floating.push_clip_rect(draw_list.get_clip_rect_min(), draw_list.get_clip_rect_max(), True)
    yield
    floating.pop_clip_rect()
    imgui.end_child()


def visible_rows(count: int) -> Iterator[int]:
    """Yield the indices of the rows in view, in a list of `count` rows of equal height.

    The caller draws each of them. The rest are skipped, so a long list costs no more than a short.
    """
    clipper = imgui.ListClipper()
    clipper.begin(count)
    while clipper.step():
        yield from range(clipper.display_start, clipper.display_end)


def equal_width(count: int) -> float:
    """Return the width at which `count` equal widgets fill the rest of the row; at least 1."""
    gaps = theme.GAP * (count - 1)
    return max((imgui.get_content_region_avail().x - gaps) / count, 1)


def remaining_width() -> float:
    """Return the width that is left in the current row; at least 1."""
    return equal_width(1)


def right_align(width: float) -> None:
    """Move the cursor so that the next `width` points of widgets end at the row's right edge."""
    imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + max(remaining_width() - width, 0))


def _begin_fixed_window(name: str, rect: Rect) -> None:
    """Begin a window that stays in `rect` and has no title, border or background."""
    imgui.set_next_window_pos((rect.x, rect.y))
    imgui.set_next_window_size((rect.width, rect.height))
    imgui.begin(name, None, _FIXED_WINDOW_FLAGS)
