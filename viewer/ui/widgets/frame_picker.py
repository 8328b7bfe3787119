"""Picks a frame: by its name, or for those who need them, by its world and its body."""

from imgui_bundle import imgui

from viewer.rotation.frames import (
    BODY_LETTERS,
    USED_BY,
    WORLD_LETTERS,
    Frame,
    frame_named,
    halves,
    in_words,
)
from viewer.ui import widgets

_OTHER = "a world and a body…"
_MIRRORED = str.maketrans("lr", "rl")


def frame_choice(name: str, current: str, width: float = 0, first: str = "") -> str | None:
    """The list of names, after `first` if there is one. Its last entry opens `frame_halves`."""
    picked = widgets.choice(
        name,
        current,
        [*[first] * bool(first), *USED_BY, _OTHER],
        width,
        lambda each: f"{each}  ({USED_BY[each]})" if each in USED_BY else each,
    )
    if picked:
        imgui.get_state_storage().set_bool(imgui.get_id(f"{name} halves"), picked == _OTHER)
    if picked == _OTHER:
        return "enu" if current == first else None
    return picked


def frame_halves(name: str, frame: Frame) -> str | None:
    """Two more rows, once they were asked for or the frame has no name. Returns a new frame's."""
    storage, key = imgui.get_state_storage(), imgui.get_id(f"{name} halves")
    storage.set_bool(key, storage.get_bool(key) or frame.name not in USED_BY)
    if not storage.get_bool(key):
        return None
    world, body = frame.letters.split("/")
    new_world = _half(f"{name} world", "World", world, halves(WORLD_LETTERS))
    new_body = _half(f"{name} body", "Body", body, halves(BODY_LETTERS, frame.handedness))
    if new_world and new_world not in halves(WORLD_LETTERS, frame.handedness):
        body = body.translate(_MIRRORED)  # The two halves must be of one hand.
    if new_world or new_body:
        return frame_named(f"{new_world or world}/{new_body or body}").name
    return None


def _half(name: str, caption: str, current: str, options: tuple[str, ...]) -> str | None:
    widgets.caption(caption, 52)
    spelt = {f"{half}:  {in_words(half)}": half for half in sorted(options)}
    picked = widgets.choice(name, f"{current}:  {in_words(current)}", list(spelt))
    widgets.tip("Where its x, y and z point")
    return picked and spelt[picked]
