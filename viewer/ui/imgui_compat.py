"""The imgui calls that depend on the version of imgui-bundle.

Trackball runs on 1.93, and on 1.92.5, which is the last with a wheel for Intel Macs. Every use of
`imgui.internal` is here too, because that part of imgui may change in any release.
"""

import ctypes
import math
from contextlib import suppress
from typing import Any

import imgui_bundle
from imgui_bundle import imgui, implot

from viewer.arrays import Array

IS_1_92 = imgui_bundle.__version__.startswith("1.92.")

# Untyped, so that this file checks against the stubs of either version.
_implot: Any = implot
_item_flags: Any = imgui.internal.ItemFlagsPrivate_ if IS_1_92 else imgui.ItemFlags_

MIXED_VALUE: int = _item_flags.mixed_value
"""The item flag that draws a checkbox as partly ticked."""
LIVE_EDIT: int = 0 if IS_1_92 else _item_flags.live_edit_on_input
"""The item flag that makes a text field report every keystroke. 1.92 always does."""

if IS_1_92:
    # On Linux, 1.92's OpenGL backend unloads this library when it shuts down, but keeps pointers
    # into it, so the next interface in the process would crash. Loading it here keeps it loaded.
    with suppress(OSError):
        ctypes.CDLL("libOpenGL.so.0")


def is_edit_finished() -> bool:
    """Return whether a change that the last text field reported is final, and not a keystroke."""
    return not IS_1_92 or imgui.is_item_deactivated_after_edit()


def is_widget_active(label: str) -> bool:
    """Return whether the widget with this label is being edited or held.

    Unlike `imgui.is_item_active`, this can be asked before the widget is drawn.
    """
    return imgui.internal.get_active_id() == imgui.get_id(label)


def open_popup_count() -> int:
    """Return the number of menus, drop-down lists and dialogs that are open."""
    return len(imgui.get_current_context().open_popup_stack)


def close_menus() -> None:
    """Close every open menu and drop-down list, but leave a dialog open."""
    imgui.internal.close_popups_except_modals()


def plot_line(
    name: str, xs: Array, ys: Array, color: imgui.ImVec4, weight: float = 1.0, flags: int = 0
) -> None:
    """Draw a line through the points in the current plot, `weight` points wide."""
    if IS_1_92:
        # 1.92 rounds a weight down, which would make the primary curve as thin as the rest.
        _implot.set_next_line_style(color, math.ceil(weight))
        _implot.plot_line(name, xs, ys, flags)
    else:
        _implot.plot_line(name, xs, ys, _implot.Spec(color, weight, flags=flags))


def plot_dots(name: str, xs: Array, ys: Array, color: imgui.ImVec4) -> None:
    """Draw a small square at each point in the current plot."""
    square = implot.Marker_.square
    if IS_1_92:
        _implot.set_next_marker_style(square, 1.0, color, outline=color)
        _implot.plot_scatter(name, xs, ys, 0)
    else:
        _implot.plot_scatter(name, xs, ys, _implot.Spec(color, marker=square, marker_size=1.0))
