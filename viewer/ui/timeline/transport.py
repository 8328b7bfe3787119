"""The timeline's buttons: to play, to choose what is plotted, and to use the selection."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from imgui_bundle import imgui

from viewer.control.actions import line_up, playback, selection, video
from viewer.scene import palette
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.theme import Icon
from viewer.ui.timeline.quantities import QUANTITIES

ONE_ROW = 860
"""In a narrower timeline, a selection's buttons have a row of their own."""
_WORDY = 700
_SPEEDS = {f"{speed:g}×": speed for speed in playback.SPEEDS}
_SELECT, _PLOTS, _VIDEO, _ZOOM = "\uf337", "\uf201", "\uf03d", "\uf00e"


class Tool(NamedTuple):
    label: str
    hint: str
    press: Callable[[], object]
    on: bool = False

    @property
    def width(self) -> float:
        return max(imgui.calc_text_size(self.label, hide_text_after_double_hash=True).x + 16, 30)


def draw_transport(state: State, offered: list[str], chosen: list[str]) -> None:
    timeline, width = state.scene.timeline, imgui.get_window_width()

    def worded(icon: str, word: str) -> str:
        return f"{icon}  {word}###{word}" if width >= _WORDY else f"{icon}###{word}"

    tools = [Tool(worded(_PLOTS, "Plots"), "What is plotted", partial(imgui.open_popup, "plots"))]
    if timeline.live is not None and not offered:
        _unread(state, timeline.live)
    elif timeline.live is not None:
        imgui.align_text_to_frame_padding()
        widgets.colored(palette.TEXT, widgets.fitted(timeline.live, widgets.share() - 90))
        widgets.tip(timeline.live)
        _at_the_right(tools)
    else:
        _player(state, width)
        if not timeline.selection:
            hint = "Select a stretch to loop, export or record. Or drag along the ruler"
            tools[:0] = [
                Tool(Icon.LOOP, "Loop", partial(selection.toggle_loop, state), timeline.loop),
                Tool(worded(_SELECT, "Select"), hint, partial(selection.select_here, state)),
                Tool(
                    worded(_VIDEO, "Record"), "Record a video", partial(video.ask_to_record, state)
                ),
            ]
        elif width >= ONE_ROW:
            tools[:0] = _selection_tools(state)
        _at_the_right(tools)
    _plots_menu(state, offered, chosen)
    if timeline.selection and width < ONE_ROW:
        with widgets.font(theme.NORMAL if width > 440 else 12):
            imgui.dummy((0, 0))
            _at_the_right(_selection_tools(state))
    _export_menu(state)


def _unread(state: State, status: str) -> None:
    """In place of the plots: a board often says itself what is wrong."""
    widgets.paragraph(status)
    if state.stream.has_numbers and not (state.stream.pose or state.stream.ended):
        widgets.note("Match my sensor, on the Track page, works out what the numbers are.")
    if lines := state.stream.unread:
        widgets.heading("Its last lines")
        with widgets.font(theme.SMALL):
            room = int(
                imgui.get_content_region_avail().y // imgui.get_text_line_height_with_spacing()
            )
        for line in lines[max(len(lines) - room, 0) :]:
            widgets.note(line)


def _player(state: State, width: float) -> None:
    timeline, steps = state.scene.timeline, width >= 470
    if steps:
        if widgets.button(Icon.BACK, 30, "Step back (,)"):
            playback.step(state, -1)
        imgui.same_line()
    if widgets.button(f"{Icon.PAUSE if timeline.playing else Icon.PLAY}###play", 40, on=True):
        playback.play_or_pause(state)
    widgets.tip("Play or pause (Space)")
    imgui.same_line()
    if steps:
        if widgets.button(Icon.FORWARD, 30, "Step forward (.)"):
            playback.step(state, 1)
        imgui.same_line()
    if (time := widgets.number("time", timeline.time, 88, 3, suffix=" s")) is not None:
        playback.seek(state, time)
    if (reel := state.scene.lead.reel) and reel.log.has_clock:
        widgets.tip(f"{timeline.time - reel.offset + reel.log.start:.3f} s on the log's own clock")
    if width >= (ONE_ROW + 100 if timeline.selection else 580 + 180 * (width >= _WORDY)):
        imgui.same_line()
        widgets.colored(palette.MUTED, f"of {state.scene.span[1]:.2f} s")
    if width >= 400:
        imgui.same_line()
        if speed := widgets.choice("speed", f"{timeline.speed:g}×", list(_SPEEDS), 62):
            timeline.speed = _SPEEDS[speed]


def _selection_tools(state: State) -> list[Tool]:
    timeline = state.scene.timeline
    looped = partial(selection.toggle_loop, state)
    tools = [
        Tool(f"{Icon.LOOP}  Loop", "Play the selection again and again", looped, timeline.loop),
        Tool(
            f"{_ZOOM}###Zoom",
            "Zoom to the selection",
            partial(selection.zoom, state, timeline.selection),
        ),
        Tool("Record…", "A video of the selection", partial(video.ask_to_record, state)),
    ]
    hint = f"Save this stretch of {state.scene.lead.label or 'the motion'} as a track"
    tools.append(Tool("Export…###Export the selection", hint, partial(imgui.open_popup, "cut")))
    if len(state.scene.played) > 1:
        hint = "Find why the two disagree, from this stretch alone"
        tools.append(Tool("Line up###Line up the selection", hint, partial(line_up.start, state)))
    deselect = partial(selection.select, state, 0, 0)
    return [*tools, Tool(f"{Icon.CLOSE}###Deselect", "Select nothing (Esc)", deselect)]


def _at_the_right(tools: list[Tool]) -> None:
    needed = sum(tool.width for tool in tools) + widgets.GAP * (len(tools) - 1)
    imgui.same_line(imgui.get_window_width() - theme.MARGIN - needed)
    for index, tool in enumerate(tools):
        if index:
            imgui.same_line()
        if widgets.button(tool.label, tool.width, tool.hint, tool.on):
            tool.press()


def _plots_menu(state: State, offered: list[str], chosen: list[str]) -> None:
    if not imgui.begin_popup("plots"):
        return
    timeline, plots = state.scene.timeline, state.scene.timeline.plots
    widgets.heading(f"In the {state.scene.attitude.frame.name} frame")
    for name, quantity in QUANTITIES.items():
        imgui.begin_disabled(name not in offered)
        if imgui.checkbox(f"{quantity.title}##plot", name in chosen)[0]:
            timeline.plots = replace(plots, chosen=tuple({*chosen} ^ {name}))
        imgui.end_disabled()
    imgui.separator()
    if imgui.checkbox("Unwrap", plots.unwrapped)[0]:
        timeline.plots = replace(plots, unwrapped=not plots.unwrapped)
    widgets.tip("Angles run on past a half turn, and the quaternion never jumps from q to −q")
    if imgui.checkbox("Fit outliers too", plots.outliers)[0]:
        timeline.plots = replace(plots, outliers=not plots.outliers)
    widgets.tip("Otherwise a rare peak runs off its plot, under a small arrow")
    imgui.end_popup()


def _export_menu(state: State) -> None:
    if not imgui.begin_popup("cut"):
        return
    widgets.note(f"In the {state.scene.attitude.frame.name} frame")
    for ending in (".csv", ".tum"):
        if widgets.button(f"As {ending[1:].upper()}…", 150):
            selection.ask_to_export(state, ending)
            imgui.close_current_popup()
    imgui.end_popup()
