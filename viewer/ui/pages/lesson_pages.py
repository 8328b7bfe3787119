"""The list of lessons, and the card that takes the panel's place during one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from imgui_bundle import imgui

from viewer.control.actions import general, navigation
from viewer.lessons import LESSONS, course
from viewer.lessons.step import Formula, LessonPlot, Line, Readout, Slider
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.state import LessonProgress, State
from viewer.ui import theme, widgets
from viewer.ui.theme import Icon

_COLUMN, _LINE, _PLOT, _INSET = 66, 20, 100, 10


def draw_lesson_list(state: State) -> None:
    imgui.dummy((0, 1))
    widgets.note("A few minutes each. Your scene waits for you.")
    for name, summary in LESSONS.items():
        if widgets.wrapped_button(name, _title(name), detail=summary):
            course.open_lesson(state, name)


def draw_lesson(state: State, lecture: LessonProgress) -> None:
    steps = course.steps_of(lecture.name)
    step = steps[lecture.step]
    imgui.align_text_to_frame_padding()
    widgets.colored(palette.MUTED, f"{_title(lecture.name)}  ·  {lecture.step + 1} of {len(steps)}")
    imgui.same_line()
    widgets.right_align(4 * 32 + 3 * widgets.GAP)
    if widgets.button(Icon.THEME, 32, "Light or dark (T)"):
        general.toggle_theme(state)
    imgui.same_line()
    for label, steps_larger in (("A−", -1), ("A+", 1)):
        if widgets.button(label, 32, "Text size (− and +)"):
            navigation.resize_text(state, steps_larger)
        imgui.same_line()
    leave = widgets.button(Icon.CLOSE, 32, "Leave the lesson (Esc)")

    with widgets.scrolling(f"{lecture.name} {lecture.step}", 36):
        imgui.push_font(theme.bold(), theme.TITLE)
        widgets.paragraph(step.title, size=theme.TITLE)
        imgui.pop_font()
        widgets.paragraph(step.text, size=theme.PROSE)
        imgui.dummy((0, 2))
        _formula(step.formula(state))
        for dial in step.dials:
            _dial(state, dial)
        imgui.dummy((0, 2))
        done = lecture.achieved
        label = f"{Icon.DONE}  Done: " if done else f"{Icon.HAND}  Try it: "
        widgets.paragraph(label + step.task, palette.GOOD if done else palette.WARNING, theme.PROSE)

    imgui.set_cursor_pos_y(imgui.get_window_height() - 36)
    width, last = widgets.share(3), lecture.step == len(steps) - 1
    back = widgets.button(f"{Icon.LEFT}  Back", width, "Page Up", enabled=lecture.step > 0)
    imgui.same_line()
    replay = widgets.button(f"{Icon.UNDO}  Replay", width)
    imgui.same_line()
    onward = widgets.button("Finish" if last else f"Next  {Icon.RIGHT}", width, on=True)
    if leave or (onward and last):
        state.leave_lecture()
        state.page = state.page if leave else "Lessons"
    elif back or replay or onward:
        course.turn_page(state, onward - back)


def _title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def _dial(state: State, dial: Slider) -> None:
    widgets.caption(dial.name, 84)
    imgui.set_next_item_width(widgets.share() - 64)
    value = dial.value(state)
    moved, slid = imgui.slider_float(
        f"##{dial.name}", value, dial.low, dial.high, "", imgui.SliderFlags_.no_input
    )
    imgui.same_line()
    typed = widgets.number(f"{dial.name} typed", value, 59, dial.decimals, suffix=dial.unit)
    if moved or typed is not None:
        course.set_dial(state, dial, dial.caught(slid) if typed is None else typed)


def _formula(formula: Formula) -> None:
    draw, (x, y), width = (
        imgui.get_window_draw_list(),
        imgui.get_cursor_screen_pos(),
        widgets.share(),
    )
    heights = [_height(line) for line in formula]
    total = sum(heights) + 14
    draw.add_rect_filled((x, y), (x + width, y + total), theme.packed(palette.FIELD), 6)
    imgui.dummy((width, total))
    left, right, y = x + _INSET, x + width - _INSET, y + 9
    for line, height in zip(formula, heights, strict=True):
        if isinstance(line, str):
            draw.add_text((left, y), theme.packed(palette.TEXT), line)
        elif isinstance(line, tuple):
            _cells(draw, line, right, y, palette.MUTED)
        elif isinstance(line, Readout):
            _row(draw, line, left, right, y)
        else:
            _plot(draw, line, left, right, y)
        y += height


def _height(line: Line) -> float:
    if isinstance(line, Readout):
        return _LINE * len(np.atleast_2d(line.value)) + 3
    return _PLOT + 6 if isinstance(line, LessonPlot) else _LINE + 3 * isinstance(line, str)


def _row(draw: imgui.ImDrawList, row: Readout, left: float, right: float, y: float) -> None:
    draw.add_text((left, y), theme.packed(row.color or palette.MUTED), row.name)
    for line, values in enumerate(np.atleast_2d(row.value)):
        texts = [widgets.figure(value, row.decimals) for value in values]
        texts[-1] += row.unit
        _cells(draw, texts, right, y + _LINE * line, row.color or palette.TEXT)


def _cells(
    draw: imgui.ImDrawList, texts: Sequence[str], right: float, y: float, color: Color
) -> None:
    for column, text in enumerate(texts[::-1]):
        x = right - _COLUMN * column - imgui.calc_text_size(text).x
        draw.add_text((x, y), theme.packed(color), text)


def _plot(draw: imgui.ImDrawList, plot: LessonPlot, left: float, right: float, y: float) -> None:
    top = max(float(curve.max()) for _, curve, _ in plot.curves) or 1.0
    bottom, muted, named = y + _PLOT, theme.packed(palette.MUTED), []
    for index, (name, curve, color) in enumerate(plot.curves):
        heights = bottom - curve[::4] / top * (_PLOT - 20)
        points: list[Any] = list(zip(np.linspace(left, right, len(heights)), heights, strict=True))
        draw.add_polyline(points, theme.packed(color), 2, 0)
        named.append((name, color, points[len(points) * (1 + 3 * index) // 10]))
    for name, color, (x, height) in named:  # On its own curve, which passes behind the name.
        with widgets.font(theme.SMALL):
            width = imgui.calc_text_size(name).x
            corners = (x - 3, height - 8), (x + width + 3, height + 8)
            draw.add_rect_filled(*corners, theme.packed(palette.FIELD))
            draw.add_text((x, height - 7), theme.packed(color), name)
    cursor = left + plot.cursor * (right - left)
    draw.add_line((left, bottom), (right, bottom), muted)
    draw.add_line((cursor, y), (cursor, bottom), theme.packed(palette.TEXT))
    with widgets.font(theme.SMALL):
        draw.add_text((left, y), muted, plot.title)
