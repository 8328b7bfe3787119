"""A live stream, on the Track page: connecting, recording, and matching the sensor."""

import numpy as np
from imgui_bundle import imgui

from viewer.control import requests
from viewer.rotation.frames import FRAMES
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.ui import widgets
from viewer.ui.theme import Icon

_PLUG, _RECORD, _STOP = "\uf1e6", "\uf111", "\uf04d"
_POSES = ((0, 0, 0), (0, 45, 0), (90, 45, 0), (90, 0, 45))
"""A pilot's yaw, pitch and roll for each pose of "Match my sensor"."""


def draw_live(state: State) -> None:
    status, stream, ask = state.scene.timeline.live, state.stream, state.requests.append
    if status is None:
        if not state.scene.follows_log and widgets.button(
            f"{_PLUG}  Connect a sensor…", widgets.share(), "A board on a serial port"
        ):
            ask(requests.Connect(None))
        return
    if stream.pose:
        _pose(state, *stream.pose)
        return
    widgets.heading("Live")
    shown = state.scene.lead.reel is not None
    if not state.layout.timeline:  # Which otherwise says it.
        widgets.note(status)
    if stream.is_silent_port and widgets.button(
        "Send it a character", widgets.share(), "Some sketches wait for one before they begin"
    ):
        ask(requests.Nudge())
    _recorder(state, shown)
    _matching(state)
    if not shown:
        if widgets.button("Read it another way…", widgets.share() - 104):
            ask(requests.AskHowToRead(None, ()))
        imgui.same_line()
        if widgets.button("Disconnect", 99):
            ask(requests.CloseLog(None))


def _recorder(state: State, shown: bool) -> None:
    stream, ask = state.stream, state.requests.append
    samples, seconds = stream.recorded or (0, 0.0)
    length = f"{int(seconds) // 60}:{int(seconds) % 60:02}  ·  {samples:,} samples"
    if stream.recording:
        if widgets.button(f"{_STOP}  Stop###stop", 80, "Stop, and save it", on=True):
            ask(requests.Record(False))
        imgui.same_line()
        widgets.colored(palette.DANGER, length)
    elif stream.recorded:
        widgets.note(f"Recorded {length}, not yet saved", palette.WARNING)
        pressed = widgets.switch(("Save…", "Discard"), None)
        if pressed is not None:
            ask(requests.DiscardRecording() if pressed else requests.SaveRecording(None))
    elif shown and not stream.ended and widgets.button(f"{_RECORD}  Record", widgets.share()):
        ask(requests.Record(True))


def _matching(state: State) -> None:
    stream, hint = state.stream, "If it moves wrongly: three poses show its order, sense and axes"
    can_match, unread = stream.has_numbers and not stream.ended, not state.scene.lead.reel
    if can_match and widgets.button(f"{Icon.POSE}  Match my sensor", widgets.share(), hint, unread):
        state.requests.append(requests.MatchSensor(True))
    if stream.verdict:
        widgets.note(stream.verdict, palette.GOOD if stream.flags else palette.WARNING)
    if stream.flags:
        if widgets.wrapped_button("flags", f"{Icon.COPY}  {stream.flags}"):
            state.requests.append(requests.Copy(stream.flags))
        widgets.tip("Copy these flags")


def _pose(state: State, step: int, words: str) -> None:
    widgets.heading("Match my sensor", f"pose {step} of {max(step, 3)}")
    top = imgui.get_cursor_pos_y()
    widgets.paragraph(words)
    widgets.note("The ghost shows how.")
    state.preview = _as_seen_from_behind(state, _POSES[step - 1])
    # The buttons hold still from step to step, since the user's eyes are on the board.
    imgui.set_cursor_pos_y(max(imgui.get_cursor_pos_y(), top + 4.6 * imgui.get_font_size()))
    if widgets.button("Cancel", 80):
        state.requests.append(requests.MatchSensor(False))
    imgui.same_line()
    if widgets.button("It is like that now", widgets.share(), on=True):
        state.requests.append(requests.TakePose())
    imgui.dummy((0, 4))


def _as_seen_from_behind(state: State, ypr: tuple[int, int, int]) -> Rotation:
    """As the user sees the board: a yaw of 0 points into the screen."""
    east, _, south = state.scene.camera.rotation.apply([1, 0, 0])
    ned, away = FRAMES["ned"], np.degrees(np.arctan2(south, east))
    return ned.to_opengl(ned.world_turn((away + ypr[0], *ypr[1:])))
