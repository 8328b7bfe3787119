"""What differs between imgui-bundle 1.93 and 1.92.5, the last with a wheel for Intel Macs."""

import ctypes
import math
from contextlib import suppress
from typing import Any

import imgui_bundle
from imgui_bundle import imgui, implot

from viewer.arrays import Array

OLD = imgui_bundle.__version__.startswith("1.92.")

# Untyped, so that this file checks against the stubs of either version.
_implot: Any = implot
_flags: Any = imgui.internal.ItemFlagsPrivate_ if OLD else imgui.ItemFlags_

MIXED_VALUE: int = _flags.mixed_value
LIVE_EDIT: int = 0 if OLD else _flags.live_edit_on_input

if OLD:  # Closing an interface would unload this, and the next would call into what had gone.
    with suppress(OSError):
        ctypes.CDLL("libOpenGL.so.0")


def typing_ended() -> bool:
    """Whether a change from the last text field is final: 1.92 reports every keystroke."""
    return not OLD or imgui.is_item_deactivated_after_edit()


def plot_line(
    name: str, xs: Array, ys: Array, color: imgui.ImVec4, weight: float = 1.0, flags: int = 0
) -> None:
    if OLD:  # It rounds a weight down, which would make the leading curve as thin as the rest.
        _implot.set_next_line_style(color, math.ceil(weight))
    _implot.plot_line(name, xs, ys, flags if OLD else _implot.Spec(color, weight, flags=flags))


def plot_dots(name: str, xs: Array, ys: Array, color: imgui.ImVec4) -> None:
    square = implot.Marker_.square
    if OLD:
        _implot.set_next_marker_style(square, 1.0, color, outline=color)
    look = 0 if OLD else _implot.Spec(color, marker=square, marker_size=1.0)
    _implot.plot_scatter(name, xs, ys, look)
