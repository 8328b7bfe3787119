"""The lead body on the Track page: what it shows, what was assumed, and how to put it right."""

from dataclasses import replace

from imgui_bundle import imgui

from viewer.control import requests
from viewer.control.actions import bodies
from viewer.errors import printable
from viewer.rotation.frames import frame_named
from viewer.scene import palette
from viewer.scene.body import Body
from viewer.scene.state import State
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import FROM_PYTHON, Fact
from viewer.tracks.playback import PlaybackTrack
from viewer.ui import theme, widgets
from viewer.ui.pages.model_page import model_choice
from viewer.ui.widgets.frame_picker import frame_choice, frame_halves

_LEADING = ("frame", "evidence", "attitude")  # Facts that say what is being shown.


def draw_body(state: State, body: Body, reel: PlaybackTrack) -> None:
    log = reel.log
    imgui.dummy((0, 1))
    if reel.source:
        widgets.note(f"{log.source}  ·  {len(log.track):,} samples  ·  {log.track.duration:.2f} s")
    leading = [fact for fact in log.facts if fact.assumed or fact.label in _LEADING]
    _facts(leading)
    for notice in log.notices:
        widgets.note(notice, palette.WARNING)
    if len(leading) < len(log.facts) and widgets.fold("How it was read"):
        _facts([fact for fact in log.facts if fact not in leading])
    if log.source != FROM_PYTHON:
        if widgets.button("Read it another way…", widgets.share() - 94):
            state.requests.append(requests.AskHowToRead(reel.source, log.header))
        imgui.same_line()
    _export(state, reel)
    _looks(state, body)
    _mending(state, body, reel)


def _facts(facts: list[Fact]) -> None:
    for fact in facts:
        with widgets.font(theme.SMALL):
            widgets.colored(palette.MUTED, fact.label)
            imgui.same_line(max(66, imgui.calc_text_size(fact.label).x + 8))
        color = palette.WARNING if fact.assumed else palette.TEXT
        widgets.note(fact.value + " (assumed)" * fact.assumed, color)


def _export(state: State, reel: PlaybackTrack) -> None:
    if widgets.button("Export…", 89, "This track as it is mended, in any frame"):
        imgui.open_popup("export")
        state.export_frame = state.scene.attitude.frame
    imgui.set_next_window_size((270, 0))
    if not imgui.begin_popup("export"):
        return
    widgets.caption("Frame", 52)
    name = frame_choice("export frame", state.export_frame.name)
    if name := frame_halves("export frame", state.export_frame) or name:
        state.export_frame = frame_named(name)
    if (pressed := widgets.switch(("As CSV…", "As TUM…"), None)) is not None:
        bodies.ask_to_export(state, reel, state.export_frame, (".csv", ".tum")[pressed])
        imgui.close_current_popup()
    imgui.end_popup()


def _looks(state: State, body: Body) -> None:
    widgets.heading("Body")
    if widgets.swatch("colour", body.color):
        imgui.open_popup("colours")
    widgets.tip("The colour of its trail, its curves and its ghost")
    if imgui.begin_popup("colours"):
        for index, color in enumerate(palette.BODIES):
            if widgets.swatch(f"colour {index}", color):
                bodies.change(state, body, color=color)
                imgui.close_current_popup()
            imgui.same_line()
        imgui.end_popup()
    imgui.same_line()
    imgui.set_next_item_width(widgets.share() - 117)
    changed, label = widgets.text_field(f"###label {body.key}", body.label)
    widgets.tip("Its label")
    if changed and label.strip():
        bodies.change(state, body, label=printable(label.strip())[:80])
    imgui.same_line()
    if model := model_choice(state):
        bodies.change(state, body, model=model)
    timeline = state.scene.timeline
    timeline.trails = imgui.checkbox("Trails", timeline.trails)[1]


def _mending(state: State, body: Body, reel: PlaybackTrack) -> None:
    mending = reel.mending
    widgets.heading("Sensor's mounting", "on the body")
    width, mounting = widgets.share(3), list(mending.mounting)
    for axis, name in enumerate(("yaw", "pitch", "roll")):
        if axis:
            imgui.same_line()
        if (typed := widgets.number(name, mounting[axis], width, 1, name, "°")) is not None:
            mounting[axis] = typed
            yaw, pitch, roll = mounting
            bodies.mend(state, body, replace(mending, mounting=(yaw, pitch, roll)))
    if imgui.checkbox("It holds world-to-body rotations", reel.log.inverted != mending.inverted)[0]:
        bodies.mend(state, body, replace(mending, inverted=not mending.inverted))
    widgets.tip("Tick this if the body turns the opposite way to the real one")
    if len(state.scene.bodies) > 1:
        start = widgets.number("delay", reel.span[0], widgets.share(), 3, "starts at", " s")
        widgets.tip("When its first sample falls on the timeline")
        if start is not None:
            bodies.mend(state, body, reel.starting_at(start).mending)
    width, as_logged = (
        widgets.share(2),
        Correction(delay=mending.delay, path_delay=mending.path_delay),
    )
    if widgets.button("Zero the heading", width, "Make the yaw 0 at this moment"):
        bodies.zero_heading(state, body)
    imgui.same_line()
    if widgets.button("As logged", width, enabled=mending != as_logged):
        bodies.mend(state, body, as_logged)
