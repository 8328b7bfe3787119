"""The Track page's section that lines two tracks up, and explains why they disagreed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from imgui_bundle import imgui

from viewer.control.actions import line_up, playback
from viewer.scene import palette
from viewer.scene.body import Body
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.theme import Icon

if TYPE_CHECKING:
    from viewer.tracks.diff.line_up import LineUp

_ERROR_HEADINGS = ("median", "tilt", "heading", "max")
_CLOSE_BUTTON_WIDTH = 30
_NAME_GAP = 14  # Points between the two bodies' names.


def draw_line_up_section(state: State) -> None:
    """Draw the last line-up's result, and buttons to start others. It needs two logged tracks."""
    scene = state.scene
    if len(scene.playbacks) < 2 or scene.timeline.live_status_text is not None:
        return
    imgui.push_id("line up")
    imgui.dummy((0, 1))
    lined_up_keys = set()
    if current := line_up.current_search(scene):
        job, body_a, body_b = current
        _draw_header(state, body_a, body_b, is_running=job.result is None)
        if job.time_range:
            start, end = job.time_range
            widgets.note(f"From the selection alone, {start:.1f} to {end:.1f} s.")
        if job.result:
            _draw_result(state, job.result)
        # A result from a selection is offered again once that changes, since it may then differ.
        if job.time_range in (None, scene.timeline.selection):
            lined_up_keys = {body_a.id, body_b.id}
    _draw_start_buttons(state, lined_up_keys)
    imgui.pop_id()


def _draw_start_buttons(state: State, lined_up_keys: set[int]) -> None:
    """Draw a button that lines up each ghost with the primary, but for the pair already done."""
    scene = state.scene
    ghosts = [body for body, _ in scene.playbacks[1:]]
    hint = "Find the delay, the turn and the mounting between the two, and say what they mean"
    if scene.timeline.selection is not None:
        hint += ". Only the selected stretch is used"
    for ghost in ghosts:
        if {scene.primary.id, ghost.id} == lined_up_keys:
            continue
        width = widgets.remaining_width()
        if len(ghosts) == 1:
            label = "Line them up"
        else:
            label = f"Line up {widgets.escape_label(widgets.elide(ghost.label, width - 80))}"
        imgui.push_id(ghost.id)
        if widgets.button(label, width, hint, highlighted=len(ghosts) == 1):
            line_up.start_search(state, ghost)
        imgui.pop_id()


def _draw_header(state: State, body_a: Body, body_b: Body, is_running: bool) -> None:
    """Draw the section's title, its close button, and the names of bodies A and B."""
    title = "Lining them up…" if is_running else "Why they disagreed"
    hint = "Stop" if is_running else "Put this away"
    with widgets.font(theme.SMALL, bold=True):
        widgets.row_label(title, widgets.remaining_width() - _CLOSE_BUTTON_WIDTH, palette.TEXT)
    if widgets.button(f"{Icon.CLOSE}##explanation", _CLOSE_BUTTON_WIDTH, hint):
        line_up.dismiss(state)
    with widgets.font(theme.SMALL):
        name_a, name_b = f"A: {body_a.label}", f"B: {body_b.label}"
        width = widgets.remaining_width()
        widgets.colored_text(body_a.color, widgets.elide(name_a, width))
        if imgui.calc_text_size(name_a + name_b).x + _NAME_GAP <= width:
            imgui.same_line(0, _NAME_GAP)
        widgets.colored_text(body_b.color, widgets.elide(name_b, width))


def _draw_result(state: State, result: LineUp) -> None:
    """Draw each part of the correction with a checkbox that applies it, then the errors left."""
    applied_keys = line_up.enabled_parts(state.scene)
    comparison = result.comparison
    for part in result.parts:
        is_applied = part.key in applied_keys
        if widgets.checkbox(f"##part {part.key}", is_applied):
            line_up.set_enabled_parts(state, applied_keys ^ {part.key})
        imgui.same_line()
        widgets.note(part.sentence, palette.TEXT if is_applied else palette.MUTED)
    for finding in comparison.findings:
        widgets.note(finding, palette.TEXT)
    if comparison.cause:
        _draw_error_table(result)
        _draw_worst_moments(state, result)
    for warning in comparison.notes:
        widgets.note(warning, palette.WARNING)
    imgui.separator()


def _draw_error_table(result: LineUp) -> None:
    """Draw the errors in degrees before and after the correction, a row for each."""
    rows = [("", palette.MUTED, list(_ERROR_HEADINGS))]
    for name, errors in (("before", result.comparison.before), ("after", result.comparison.after)):
        values = errors.median, errors.tilt, errors.heading, errors.max
        rows.append((name, palette.TEXT, [_format_error(value) for value in values]))
    left = imgui.get_cursor_pos_x()
    width = widgets.remaining_width()
    column_count = 1 + len(_ERROR_HEADINGS)  # The first holds the row's name.
    with widgets.font(theme.SMALL):
        for name, color, cells in rows:
            widgets.colored_text(palette.MUTED, name)
            for column, cell in enumerate(cells, start=1):
                right = left + width * (column + 1) / column_count
                imgui.same_line(right - imgui.calc_text_size(cell).x)
                widgets.colored_text(color, cell)


def _format_error(degrees: float) -> str:
    """Return an error as text, with two decimals below 10° and one above."""
    return f"{degrees:.1f}°" if degrees >= 10 else f"{degrees:.2f}°"


def _draw_worst_moments(state: State, result: LineUp) -> None:
    """Draw a button that seeks to each of the moments with the largest remaining error."""
    times = [time for time, _ in result.worst_moments]
    labels = [f"{time:.1f} s##worst {index}" for index, time in enumerate(times)]
    hints = [
        f"Go to this moment, when they are {error:.1f}° apart" for _, error in result.worst_moments
    ]
    with widgets.font(theme.SMALL):
        widgets.row_label("worst at", 58)
        pressed = widgets.button_group(labels, hints=hints)
    if pressed is not None:
        playback.seek(state, times[pressed])
