"""One plot: its ticks, its curves, and an arrow at each peak that is out of range."""

import math
from typing import NamedTuple

import numpy as np
from imgui_bundle import imgui, implot

from viewer.arrays import Array
from viewer.scene import palette
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.scene.timeline import Stretch
from viewer.tracks.plot_series import PlotSeries
from viewer.ui import imgui_compat, theme, widgets
from viewer.ui.timeline import scales
from viewer.ui.timeline.frame_cache import FrameCache
from viewer.ui.timeline.quantities import Plot, PlotCurve
from viewer.ui.timeline.scales import TimeAxis

_TICK_SPACING = 15
_EDGE = 4  # Points kept clear above and below the curves.
_CANVAS = implot.Flags_.canvas_only | implot.Flags_.no_inputs | implot.Flags_.no_frame


class Unit(NamedTuple):
    suffix: str
    factor: float
    decimals: int
    least: float
    """The smallest range worth a whole plot."""

    def text(self, value: float) -> str:
        decimals = self.decimals if abs(value) < 1000 else 0
        return "no data" if math.isnan(value) else widgets.figure(value, decimals) + self.suffix


class PlotLine(NamedTuple):
    times: Array
    values: Array
    alone: Array
    """The indices of samples that no visible line runs to."""
    bridges: Array
    """In pairs, the indices of the samples on each side of a break."""
    beyond: list[tuple[float, float]]
    """The time and value of each peak that is out of range."""


class Drawing(NamedTuple):
    lines: list[PlotLine]
    low: float
    high: float
    ticks: dict[float, str]


def unit_of(state: State, plot: Plot) -> Unit:
    degrees, reel = state.preferences.degrees, state.scene.lead.reel
    return {
        "angle": Unit("°", 180 / math.pi, 1, 0.1) if degrees else Unit(" rad", 1, 3, 0.002),
        "rate": Unit("°/s", 180 / math.pi, 1, 1) if degrees else Unit(" rad/s", 1, 2, 0.02),
        "length": Unit(" m" * bool(reel and reel.log.in_metres), 1, 2, 0.02),
        "": Unit("", 1, 3, 0.002),
    }[plot.quantity.unit]


def drawing(
    series: tuple[PlotSeries, ...],
    unit: Unit,
    from_zero: bool,
    outliers: bool,
    clock: TimeAxis,
    tall: float,
) -> Drawing:
    reduced = [each.envelope(*clock.view, int(clock.width)) for each in series]
    reduced = [(np.ascontiguousarray(times), values * unit.factor) for times, values in reduced]
    ends = [end * unit.factor for each in series for end in each.usual(*clock.view) or ()]
    usual = (min(ends), max(ends)) if ends and not outliers else None
    low, high = scales.value_range(np.concatenate([v for _, v in reduced]), usual, unit.least)
    low, high = (0.0, max(high, unit.least)) if from_zero else (low, high)
    tall = max(tall - 2 * _EDGE, _TICK_SPACING)
    spacing = max(_TICK_SPACING, tall / 8)
    step = scales.round_step((high - low) * spacing / tall, degrees=unit.suffix == "°")
    while len(scales.ticks(low, high, step)) < 2:  # Reach out to the nearest one.
        below, above = (math.ceil(low / step) - 1) * step, (math.floor(high / step) + 1) * step
        nearer_below = low - below < above - high and not from_zero
        low, high = (below, high) if nearer_below else (low, above)
    edge = (high - low) * _EDGE / tall
    ticks = scales.ticks(low - edge / 2, high + edge / 2, step)
    shown = low - edge, high + edge
    return Drawing([_line(*each, clock, shown) for each in reduced], *shown, ticks)


def draw_plot(state: State, plot: Plot, clock: TimeAxis, rect: Rect, memo: FrameCache) -> None:
    """`rect` is the curves' own part."""
    curves, unit = [each for each in plot.curves if not each.hidden], unit_of(state, plot)
    if not curves:
        return
    series, outliers = tuple(each.series for each in curves), state.scene.timeline.plots.outliers
    drawn = memo(drawing, series, unit, plot.quantity.from_zero, outliers, clock, rect.height)
    draw, bottom = imgui.get_window_draw_list(), rect.y + rect.height
    for value, text in drawn.ticks.items():
        y: float = round(bottom - (value - drawn.low) / (drawn.high - drawn.low) * rect.height)
        grid = theme.packed(palette.faded(palette.MUTED, 0.16 if value else 0.36))
        draw.add_rect_filled((rect.x, y), (clock.right, y + 1), grid)
        with widgets.font(12):
            corner = (
                rect.x - 5 - imgui.calc_text_size(text).x,
                min(max(y - 6, rect.y - 1), bottom - 11),
            )
            draw.add_text(corner, theme.packed(palette.MUTED), text)

    imgui.set_cursor_screen_pos((rect.x, rect.y))
    implot.push_style_var(implot.StyleVar_.plot_padding, imgui.ImVec2(0, 0))
    if implot.begin_plot(f"##plot {plot.curves[0].key[0]}", (rect.width, rect.height), _CANVAS):
        bare = implot.AxisFlags_.no_decorations
        implot.setup_axes("", "", bare, bare)
        implot.setup_axes_limits(*clock.view, drawn.low, drawn.high, imgui.Cond_.always)
        for curve, line in zip(curves, drawn.lines, strict=True):
            _draw_line(curve, line, crowded=len(curves) > 1)
        implot.end_plot()
    implot.pop_style_var()
    for curve, line in zip(curves, drawn.lines, strict=True):
        for time, value in line.beyond:
            x, (y, inward) = clock.x(time), (rect.y, 6) if value > drawn.high else (bottom, -6)
            corners = (x, y), (x + 4, y + inward), (x - 4, y + inward)
            draw.add_triangle_filled(*corners, theme.packed(curve.color))
            if pointed_at(Rect(x - 5, min(y, y + 2 * inward), 10, 12)):
                imgui.set_tooltip(f"{curve.about} reaches {unit.text(value)} at {time:.3f} s")


def pointed_at(rect: Rect) -> bool:
    mouse = imgui.get_io().mouse_pos
    idle = imgui.is_window_hovered() and not imgui.is_any_item_active()
    return idle and rect.contains((mouse.x, mouse.y))


def _line(times: Array, values: Array, clock: TimeAxis, shown: Stretch) -> PlotLine:
    (start, end), (low, high) = clock.view, shown
    columns = (times - start) / (end - start) * clock.width
    known = np.r_[False, ~np.isnan(values), False]
    first, after = np.flatnonzero(np.diff(known)).reshape(-1, 2).T
    alone = first[columns[after - 1] - columns[first] < 1]
    bridges = np.c_[after[:-1] - 1, first[1:]].ravel()

    out = np.flatnonzero(((values < low) | (values > high)) & (start <= times) & (times <= end))
    out = out[np.argsort(-np.abs(values[out] - (low + high) / 2))]
    places = columns[out] // 10 * 2 + (values[out] > high)  # The furthest of those close together.
    peaks = out[np.unique(places, return_index=True)[1]]
    beyond = list(zip(times[peaks].tolist(), values[peaks].tolist(), strict=True))
    far = 100 * (high - low)
    return PlotLine(times, values.clip(low - far, high + far), alone, bridges, beyond)


def _draw_line(curve: PlotCurve, line: PlotLine, crowded: bool) -> None:
    color = imgui.ImVec4(*theme.shade(curve.color))
    weight = 1.0 if not curve.leads else 1.6 if crowded else 1.3
    name = f"##{curve.key}"
    imgui_compat.plot_line(name, line.times, line.values, color, weight)
    if len(line.bridges):  # Faintly, so that the eye can follow a curve through many gaps.
        faint = imgui.ImVec4(*theme.shade(palette.faded(curve.color, 0.3)))
        ends = line.times[line.bridges], line.values[line.bridges]
        imgui_compat.plot_line(name, *ends, faint, flags=implot.LineFlags_.segments)
    if len(line.alone):
        imgui_compat.plot_dots(name, line.times[line.alone], line.values[line.alone], color)
