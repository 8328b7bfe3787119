"""Keyframes, and the ways of passing through them."""

from imgui_bundle import imgui

from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import files as file_actions
from viewer.control.actions import keyframes
from viewer.rotation.interpolation import METHODS
from viewer.scene import palette
from viewer.scene.state import State
from viewer.scene.timeline import Keyframe
from viewer.ui import widgets
from viewer.ui.theme import Icon


def draw_keyframes(state: State) -> None:
    timeline = state.scene.timeline
    widgets.heading("Keyframes", "not saved" if timeline.unsaved else "")
    if len(timeline.keys) < 2:
        widgets.note("Pose the model and add a key. Pose it again, add another, and play.")
    width = widgets.share(2)
    if widgets.button(f"{Icon.PLUS}  Add key", width, "At the cursor, or after the key there (K)"):
        keyframes.add_key(state)
    imgui.same_line()
    if widgets.button("Save…", width, "As plain CSV (Ctrl+S)", enabled=bool(timeline.keys)):
        file_actions.ask_to_save(state)
    keys, clipper = timeline.keys, imgui.ListClipper()
    clipper.begin(len(keys))
    while clipper.step():
        for index in range(clipper.display_start, clipper.display_end):
            imgui.push_id(index)
            _key(state, index, keys[index])
            imgui.pop_id()
    if keys:
        _interpolation(state)


def _key(state: State, index: int, key: Keyframe) -> None:
    if widgets.button(f"Key {index + 1}", 118, "Go to it", on=key is state.scene.timeline.selected):
        keyframes.select_key(state, key)
    imgui.same_line()
    if (time := widgets.number("time", key.time, widgets.share() - 74, 2, suffix=" s")) is not None:
        attitude_actions.remember(state)
        keyframes.retime_key(state, key, time)
    imgui.same_line()
    if widgets.button(Icon.POSE, 32, "Move this key to the model's present pose"):
        keyframes.repose_key(state, key)
    imgui.same_line()
    if widgets.button(Icon.TRASH, 32, "Delete this key"):
        keyframes.delete_key(state, key)


def _interpolation(state: State) -> None:
    timeline = state.scene.timeline
    widgets.heading("Interpolation")
    if method := widgets.choice("method", timeline.method, list(METHODS)):
        keyframes.set_method(state, method)
    widgets.note(METHODS[timeline.method].capitalize() + ".")
    widgets.heading("Play beside it, as ghosts")
    for index, name in enumerate(name for name in METHODS if name != timeline.method):
        if index % 3:
            imgui.same_line(98 * (index % 3))
        widgets.push_color(imgui.Col_.text, palette.METHODS[name])
        if imgui.checkbox(name, name in state.scene.compared)[0]:
            chosen = set(state.scene.compared) ^ {name}
            keyframes.compare_methods(state, (each for each in METHODS if each in chosen))
        imgui.pop_style_color()
        widgets.tip(METHODS[name].capitalize())
    timeline.trails = imgui.checkbox("Trails of the nose and wing tip", timeline.trails)[1]
