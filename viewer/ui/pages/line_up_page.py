"""Two tracks on the Track page: lining them up, and why they disagreed."""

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

_COLUMNS = ("median", "tilt", "heading", "max")


def draw_line_up(state: State) -> None:
    scene = state.scene
    if len(scene.played) < 2 or scene.timeline.live is not None:
        return
    imgui.push_id("line up")
    imgui.dummy((0, 1))
    now = line_up.current(scene)
    if now:
        lining, a, b = now
        _title(state, a, b, lining.found is None)
        if lining.stretch:
            start, end = lining.stretch
            widgets.note(f"From the selection alone, {start:.1f} to {end:.1f} s.")
        if lining.found:
            _findings(state, lining.found)
    # Another selection, or none, may give another answer.
    answered = now and now[0].stretch in (None, scene.timeline.selection)
    _offers(state, {now[1].key, now[2].key} if now and answered else set())
    imgui.pop_id()


def _offers(state: State, done: set[int]) -> None:
    scene = state.scene
    ghosts = [body for body, _ in scene.played[1:]]
    hint = "Find the delay, the turn and the mounting between the two, and say what they mean"
    hint += ". Only the selected stretch is used" * (scene.timeline.selection is not None)
    for ghost in ghosts:
        if {scene.lead.key, ghost.key} != done:
            name = widgets.literal(widgets.fitted(ghost.label, widgets.share() - 80))
            imgui.push_id(ghost.key)
            label = f"Line up {name}" if len(ghosts) > 1 else "Line them up"
            if widgets.button(label, widgets.share(), hint, on=len(ghosts) == 1):
                line_up.start(state, ghost)
            imgui.pop_id()


def _title(state: State, a: Body, b: Body, busy: bool) -> None:
    with widgets.font(theme.SMALL, bold=True):
        text = "Lining them up…" if busy else "Why they disagreed"
        widgets.caption(text, widgets.share() - 30, palette.TEXT)
    if widgets.button(f"{Icon.CLOSE}##explanation", 30, "Stop" if busy else "Put this away"):
        line_up.dismiss(state)
    with widgets.font(theme.SMALL):
        first, second, width = f"A: {a.label}", f"B: {b.label}", widgets.share()
        widgets.colored(a.color, widgets.fitted(first, width))
        if imgui.calc_text_size(first + second).x + 14 <= width:
            imgui.same_line(0, 14)
        widgets.colored(b.color, widgets.fitted(second, width))


def _findings(state: State, found: LineUp) -> None:
    on, comparison = line_up.parts_on(state.scene), found.comparison
    for part in found.parts:
        if imgui.checkbox(f"##part {part.key}", part.key in on)[0]:
            line_up.switch(state, on ^ {part.key})
        imgui.same_line()
        widgets.note(part.sentence, palette.TEXT if part.key in on else palette.MUTED)
    for finding in comparison.findings:
        widgets.note(finding, palette.TEXT)
    if comparison.cause:
        _errors(found)
        _worst(state, found)
    for note in comparison.notes:
        widgets.note(note, palette.WARNING)
    imgui.separator()


def _errors(found: LineUp) -> None:
    rows = [("", palette.MUTED, list(_COLUMNS))]
    for name, errors in (("before", found.comparison.before), ("after", found.comparison.after)):
        figures = (getattr(errors, column) for column in _COLUMNS)
        cells = [f"{figure:.{1 if figure >= 10 else 2}f}°" for figure in figures]
        rows.append((name, palette.TEXT, cells))
    left, width = imgui.get_cursor_pos_x(), widgets.share()
    with widgets.font(theme.SMALL):
        for name, color, cells in rows:
            widgets.colored(palette.MUTED, name)
            for index, cell in enumerate(cells, 2):
                imgui.same_line(left + width * index / 5 - imgui.calc_text_size(cell).x)
                widgets.colored(color, cell)


def _worst(state: State, found: LineUp) -> None:
    with widgets.font(theme.SMALL):
        widgets.caption("worst at", 58)
        labels = [f"{time:.1f} s##worst {index}" for index, (time, _) in enumerate(found.worst)]
        hints = [f"Go to this moment, when they are {error:.1f}° apart" for _, error in found.worst]
        if (pressed := widgets.switch(labels, None, hints)) is not None:
            playback.seek(state, found.worst[pressed][0])
