"""Every key and mouse binding. The help screen is drawn from this table."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import files as file_actions
from viewer.control.actions import history, keyframes, navigation, playback, selection, video
from viewer.control.actions.general import dismiss, reset, toggle_help, toggle_theme
from viewer.scene.dialogs import Help
from viewer.scene.state import State

Action = Callable[[State], None]

NUDGE_DEGREES = 5.0


class Binding(NamedTuple):
    """One line of the help: its chords, each with its action or its drag's verb."""

    description: str
    chords: dict[str, Action | str]
    repeats: bool = False


def _nudges(ring: int, more: str, less: str) -> dict[str, Action | str]:
    return {
        more: partial(attitude_actions.nudge, ring=ring, degrees=NUDGE_DEGREES),
        less: partial(attitude_actions.nudge, ring=ring, degrees=-NUDGE_DEGREES),
    }


def _views(**keys: str) -> dict[str, Action | str]:
    return {key: partial(navigation.look_from, view=view) for view, key in keys.items()}


def _quarter_turn(around: int, upward: int) -> Action:
    return partial(navigation.step_camera, around=90 * around, upward=90 * upward)


def _request(job: type) -> Action:
    return lambda state: state.requests.append(job())


def _copy_quaternion(state: State) -> None:
    from viewer.control.actions import clipboard

    clipboard.copy_text(state, "wxyz")


def _toggle(field: str, of: Callable[[State], object] = lambda state: state.scene) -> Action:
    return lambda state: setattr(of(state), field, not getattr(of(state), field))


BINDINGS: dict[str, list[Binding]] = {
    "Turn": [
        Binding("Turn; outside the ball, roll", {"Left drag": "turn"}),
        Binding(
            "Quaternion or Euler angles", {"M": partial(attitude_actions.toggle_mode, mode="euler")}
        ),
        Binding("Compare the two", {"C": partial(attitude_actions.toggle_mode, mode="compare")}),
        Binding("Fly to gimbal lock", {"L": attitude_actions.fly_to_lock}),
        Binding("Yaw", _nudges(0, "Left", "Right"), repeats=True),
        Binding("Pitch", _nudges(1, "Up", "Down"), repeats=True),
        Binding("Roll", _nudges(2, "Shift+Left", "Shift+Right"), repeats=True),
        Binding("All angles to zero", {"0": attitude_actions.level}),
        Binding("Back to the start", {"R": reset}),
        Binding("Undo", {"Ctrl+Z": history.undo}, repeats=True),
        Binding("Redo", {"Ctrl+Y": history.redo, "Ctrl+Shift+Z": history.redo}, repeats=True),
        Binding("Paste a rotation", {"Ctrl+V": _request(requests.Paste)}),
        Binding("Copy the quaternion", {"Ctrl+C": _copy_quaternion}),
    ],
    "Look": [
        Binding("Zoom toward the cursor", {"Wheel": "zoom"}),
        Binding("Pan", {"Middle drag": "pan", "Shift+Left drag": "pan"}),
        Binding("Orbit the camera", {"Right drag": "orbit"}),
        Binding("Turn about this point", {"Double-click": "pivot"}),
        Binding("Fit", {"F": navigation.fit}),
        Binding("Front, right, top, three-quarter", _views(front="1", right="3", top="7", iso="9")),
        Binding("Back, left, bottom", _views(back="Ctrl+1", left="Ctrl+3", bottom="Ctrl+7")),
        Binding(
            "Orbit a quarter turn",
            {
                "2": _quarter_turn(0, -1),
                "4": _quarter_turn(-1, 0),
                "6": _quarter_turn(1, 0),
                "8": _quarter_turn(0, 1),
            },
        ),
        Binding("Perspective or orthographic", {"5": navigation.toggle_perspective}),
        Binding("Attitude, follow or path", {"V": navigation.next_kind}),
        Binding("Edges", {"E": _toggle("edges")}),
        Binding("Grid, axes and ball", {"G": _toggle("guides")}),
        Binding("Light or dark", {"T": toggle_theme}),
        Binding("Panel", {"Tab": _toggle("panel", of=lambda state: state)}),
        Binding(
            "Larger, smaller text",
            {
                "+": partial(navigation.resize_text, steps=1),
                "-": partial(navigation.resize_text, steps=-1),
            },
        ),
    ],
    "Time": [
        Binding("Play or pause", {"Space": playback.play_or_pause}),
        Binding(
            "Step back, forward",
            {",": partial(playback.step, direction=-1), ".": partial(playback.step, direction=1)},
            repeats=True,
        ),
        Binding(
            "Select from here, to here",
            {"I": partial(selection.mark, side=0), "O": partial(selection.mark, side=1)},
        ),
        Binding("Add a keyframe", {"K": keyframes.add_key}),
        Binding(
            "Delete the keyframe", dict.fromkeys(("Delete", "Backspace"), keyframes.delete_key)
        ),
        Binding("Save the keyframes", {"Ctrl+S": file_actions.ask_to_save}),
        Binding(
            "Previous, next lesson step",
            {
                "PageUp": partial(attitude_actions.turn_page, pages=-1),
                "PageDown": partial(attitude_actions.turn_page, pages=1),
            },
        ),
    ],
    "Program": [
        Binding("Open a model or a log", {"Ctrl+O": file_actions.ask_to_open}),
        Binding("Save a screenshot", {"F12": _request(requests.Screenshot)}),
        Binding("Record a video", {"Shift+F12": video.ask_to_record}),
        Binding("This help", {"H": toggle_help, "F1": toggle_help}),
        Binding("Close a dialog or a lesson", {"Escape": dismiss}),
        Binding("Quit", {"Q": file_actions.quit_viewer, "Ctrl+Q": file_actions.quit_viewer}),
    ],
}

_BY_CHORD = {
    chord: binding for group in BINDINGS.values() for binding in group for chord in binding.chords
}
_IN_HELP = (toggle_help, toggle_theme, file_actions.quit_viewer)


def is_bound(chord: str) -> bool:
    return chord in _BY_CHORD


def press_key(state: State, chord: str, repeat: bool = False) -> None:
    binding = _BY_CHORD.get(chord)
    action = binding and binding.chords[chord]
    if not binding or not callable(action) or (repeat and not binding.repeats):
        return
    in_help = isinstance(state.dialog, Help) and action in _IN_HELP
    if state.dialog is None or action is dismiss or in_help:
        action(state)


def mouse_verb(button: str, shift: bool) -> str:
    """ "turn", "pan" or "orbit"."""
    plain = f"{button} drag"
    chord = f"Shift+{plain}" if shift and f"Shift+{plain}" in _BY_CHORD else plain
    return str(_BY_CHORD[chord].chords[chord])
