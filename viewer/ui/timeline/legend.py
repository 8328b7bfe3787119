"""Beside a plot: each curve's name, which hides it when clicked, and its value at the cursor."""

from dataclasses import replace

from imgui_bundle import imgui

from viewer.scene import palette
from viewer.scene.screen import Rect
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.layers import live_layer
from viewer.ui.timeline.plot import unit_of
from viewer.ui.timeline.quantities import Plot, PlotCurve

ROW = 15
_VALUE = 48  # The least width kept for a value, so that a name holds still beside it.


def draw_legend(state: State, plot: Plot, rect: Rect) -> None:
    """Where there are too few rows, a part's first curve stands for those that are left out."""
    timeline, unit = state.scene.timeline, unit_of(state, plot)
    rows, listed = max(int(rect.height + 4) // ROW, 1), list(plot.curves)
    if len(listed) > rows and sum(each.leads for each in listed) > 1:
        listed = [each for each in listed if each.leads]
    listed = listed[:rows]

    def value(curve: PlotCurve) -> str:
        return unit.text(curve.series.at(timeline.time, plot.quantity.jump) * unit.factor)

    for index, curve in enumerate(listed):
        row = Rect(rect.x, rect.y + ROW * index, rect.width, ROW)
        part = [each for each in plot.curves if each.key[0] == curve.key[0]]
        group = [curve, *(each for each in part if curve.leads and each not in listed)]
        imgui.set_cursor_screen_pos((row.x, row.y))
        imgui.push_id(curve.key[1])
        if imgui.invisible_button(f"curve {widgets.literal(curve.about)}", (row.width, ROW)):
            keys, hidden = {each.key for each in group}, timeline.plots.hidden
            hidden = hidden - keys if curve.hidden else hidden | keys
            timeline.plots = replace(timeline.plots, hidden=hidden)
        imgui.pop_id()
        if imgui.is_item_hovered():
            corners = (row.x - 3, row.y), (row.x + row.width + 3, row.y + ROW)
            imgui.get_window_draw_list().add_rect_filled(*corners, theme.packed(palette.FIELD), 3)
            told = "".join(f"{each.about}:  {value(each)}\n" for each in group)
            widgets.tip(f"{told}Click to {'show' if curve.hidden else 'hide'} it")
        _row(curve, "hidden" if curve.hidden else value(curve), row)


def _row(curve: PlotCurve, value: str, rect: Rect) -> None:
    draw, x, y = imgui.get_window_draw_list(), rect.x, rect.y
    muted, width = theme.packed(palette.MUTED), imgui.calc_text_size(value).x
    if not curve.hidden:
        end = x + 9, y + (9.5 if curve.leads else 8.5)
        draw.add_rect_filled((x, y + 7), end, theme.packed(curve.color))
    room = rect.width - 16 - max(width, _VALUE)
    name, pale = widgets.fitted(curve.name, room), curve.hidden or curve.color[3] < 1
    draw.add_text((x + 13, y), muted if pale else theme.packed(curve.color), name)
    if curve.leads and curve.label and imgui.calc_text_size(f"{name}  {curve.label}").x <= room:
        draw.add_text((x + 13 + imgui.calc_text_size(f"{name}  ").x, y), muted, curve.label)
    ink = muted if value[0].isalpha() else theme.packed(palette.TEXT)
    live_layer().add_text((x + rect.width - width, y), ink, value)
