"""Asks for a video of the scene. app/recorder.py makes it."""

from functools import partial
from importlib.util import find_spec
from pathlib import Path

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import playback
from viewer.scene.dialogs import Option, PickFile, Question
from viewer.scene.state import State
from viewer.scene.timeline import VideoRequest

TURNTABLE_SECONDS = 6.0
FRAME_RATES = {".mp4": 30.0, ".gif": 20.0}


def ask_to_record(state: State) -> None:
    """The selection, or else the whole timeline; with nothing to play, a turntable."""
    if obstacle := _obstacle(state):
        attitude_actions.notify(state, obstacle, "warning")
        return
    text, endings = _what(state), list(FRAME_RATES)
    if not find_spec("imageio_ffmpeg"):
        from viewer.media.mp4 import NO_ENCODER

        text, endings = f"{text}\n\n{NO_ENCODER}.", [".gif"]
    options = tuple(
        Option(ending[1:].upper() + ", with the plots" * plots, partial(_ask, state, ending, plots))
        for ending in endings
        for plots in ((False, True) if state.layout.timeline else (False,))
    )
    state.dialog = Question("Record a video", text, options)


def _obstacle(state: State) -> str:
    start, end = state.scene.span
    if state.lecture:
        return "A lesson is recorded from the command line: see trackball lesson --help."
    if state.scene.timeline.live is not None:
        return "A live stream cannot be filmed. Record it on the Track page, and open that."
    return "One moment alone makes no video." * (state.scene.has_timeline and start == end)


def _what(state: State) -> str:
    timeline, (start, end) = state.scene.timeline, playback.stretch(state)
    if not state.scene.has_timeline:
        return f"The model turns round once, in {TURNTABLE_SECONDS:g} seconds."
    part = "The selection" if (start, end) != state.scene.span else "The whole timeline"
    return (
        f"{part}, {start:.2f} to {end:.2f} s, as the camera sees it now. "
        f"At {timeline.speed:g}× speed the video lasts {(end - start) / timeline.speed:,.1f} s."
    )


def _ask(state: State, ending: str, with_plots: bool) -> None:
    def record(path: Path) -> None:
        state.scene.timeline.film = VideoRequest(path, with_plots)

    source = next(iter(state.scene.sources), None)
    state.dialog = PickFile("Save the video", record, (source.stem if source else "video") + ending)
