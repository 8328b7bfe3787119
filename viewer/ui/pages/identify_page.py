"""Which convention is this? The readings of bare numbers, ranked live against the model's pose.

And how does a second rotation differ from it?
"""

from functools import lru_cache

from imgui_bundle import imgui

from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import clipboard
from viewer.errors import UsageError, printable
from viewer.notation.identify import CLOSE_DEGREES, Match
from viewer.notation.relation import Second, turn_in_words
from viewer.notation.text import Parsed, parse
from viewer.rotation.frames import Frame
from viewer.scene import palette
from viewer.scene.state import State
from viewer.ui import theme, widgets
from viewer.ui.theme import Icon

_SELECT_ALL = imgui.InputTextFlags_.auto_select_all
_LONGEST = 20_000


def draw_identify(state: State) -> None:
    if state.second:
        _second(state)
        imgui.separator()
        _unknown(state)
    else:
        _unknown(state)
        imgui.separator()
        _second(state)


def _second(state: State) -> None:
    widgets.heading("Compare with a second rotation")
    imgui.set_next_item_width(widgets.share() - 37)
    changed, typed = widgets.text_field(
        "##second", " ".join(state.second.split()), "ypr: 30 10 5", _SELECT_ALL
    )
    imgui.same_line()
    if state.second and widgets.button(f"{Icon.CLOSE}##no second", 32, "Put it away"):
        changed, typed = True, ""
    elif not state.second and widgets.button(f"{Icon.PASTE}##paste second", 32, "Paste it"):
        changed, typed = True, imgui.get_clipboard_text()
    if changed:
        state.second = typed.strip()[:_LONGEST]
    if not state.second:
        widgets.note("See both, the turn between them, and the slip that would explain it.")
        return
    attitude = state.scene.attitude
    second = _read(state.second, attitude.frame)
    if isinstance(second, str):
        widgets.note(printable(second), palette.WARNING)
        return
    state.preview = state.preview or attitude.frame.to_opengl(second.b.rotation)
    angles = (attitude.convention, attitude.angles) if second.b.euler else None
    relation = second.relation_to(Parsed(attitude.numbers, angles))
    widgets.note("A is the model, and B the ghost.")
    for sentence in relation.sentences:
        widgets.paragraph(sentence, palette.GOOD if relation.same else palette.TEXT)
    for name, turn, ypr in (
        ("From B to A, in the world", relation.world, attitude.frame.world_ypr),
        ("Or on the body", relation.mounting, attitude.frame.body_ypr),
    )[: 2 * (not relation.same)]:
        widgets.note(f"{name}: {turn_in_words(turn, ypr(turn))}")
    for notice in second.b.notices:
        widgets.note(notice, palette.WARNING)


@lru_cache(maxsize=1)
def _read(text: str, frame: Frame) -> Second | str:
    """Or else why it cannot be read."""
    try:
        return Second(parse(text, frame), frame)
    except UsageError as error:
        return str(error)


def _unknown(state: State) -> None:
    widgets.heading("1.  Paste 3, 4, 9 or 16 bare numbers")
    imgui.set_next_item_width(widgets.share() - 37)
    text = "  ".join(f"{number:.8g}" for number in state.unknown)
    changed, typed = widgets.text_field("##unknown", text, "0.96  0.02  0.10  0.25", _SELECT_ALL)
    if changed:
        clipboard.identify(state, typed)
    imgui.same_line()
    if widgets.button(Icon.PASTE, 32, "Paste (Ctrl+V)"):
        state.requests.append(requests.Paste())
    widgets.heading("2.  Drag to roughly the pose they should mean")
    if not state.unknown:
        widgets.note(
            "Every reading is tried: component order, inverse, Euler convention, "
            "degrees or radians, and frame. The nearest to your pose comes first."
        )
        return
    readings = clipboard.readings_for(state.unknown, state.scene.attitude.frame)
    found = readings.rank(state.scene.attitude.orientation, 5)
    for doubt in found.notes:
        widgets.note(doubt, palette.WARNING)
    widgets.note("Point at a match to see it as a ghost. Click to take it.")
    for index, match in enumerate(found.matches):
        _match(state, index, match)


def _match(state: State, index: int, match: Match) -> None:
    x, y = imgui.get_cursor_screen_pos()
    text = match.description + (f"  (+{len(match.also)} alike)" if match.also else "")
    if widgets.wrapped_button(f"match {index}", text, indent=58):
        attitude_actions.set_orientation(state, match.attitude)
    if imgui.is_item_hovered():
        state.preview = match.attitude
    widgets.tip("\n".join(["The same rotation as:", *match.also[:6]]) if match.also else "")
    draw, error = imgui.get_window_draw_list(), f"{match.error_degrees:.1f}°"
    color = palette.GOOD if match.error_degrees < CLOSE_DEGREES else palette.MUTED
    draw.add_text((x + 48 - imgui.calc_text_size(error).x, y + 6), theme.packed(color), error)
