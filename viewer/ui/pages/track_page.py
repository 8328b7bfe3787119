"""The Track page: keyframes; or else the tracks of the open logs, to show, hide and pick."""

from pathlib import Path

from imgui_bundle import imgui

from viewer.control import requests
from viewer.control.actions import bodies, navigation
from viewer.control.actions import files as file_actions
from viewer.errors import printable
from viewer.resources import SAMPLE, resource
from viewer.scene import palette
from viewer.scene.body import Body
from viewer.scene.scene import KINDS
from viewer.scene.state import State
from viewer.tracks.playback import PlaybackTrack
from viewer.ui import theme, widgets
from viewer.ui.pages.body_page import draw_body
from viewer.ui.pages.keyframes_page import draw_keyframes
from viewer.ui.pages.line_up_page import draw_line_up
from viewer.ui.pages.live_page import draw_live
from viewer.ui.theme import Icon

_KIND_HINTS = ("Turn in place (V)", "Ride along with the body (V)", "See the whole way (V)")
_ROLES = {"setpoint": "setpoint", "truth": "ground truth", "estimate": "estimate"}
_AT_A_GLANCE = 5  # A file with more tracks than this lists only those on show or worth showing.


def draw_track(state: State) -> None:
    scene = state.scene
    if not scene.follows_log:
        draw_keyframes(state)
        _ways_in(state)
    draw_live(state)
    if not scene.follows_log:
        _recent(state)
    if scene.travellers:
        imgui.dummy((0, 1))
        names = [kind.capitalize() for kind in KINDS]
        if (pressed := widgets.switch(names, KINDS.index(scene.kind), _KIND_HINTS)) is not None:
            navigation.set_kind(state, KINDS[pressed])
    tracks = [(body, body.reel) for body in scene.bodies if body.reel]
    for source in scene.sources:
        imgui.push_id(str(source))
        _file(state, [row for row in tracks if row[1].source == source])
        imgui.pop_id()
    draw_line_up(state)
    if scene.lead.reel:
        draw_body(state, scene.lead, scene.lead.reel)


def _ways_in(state: State) -> None:
    widgets.heading("Attitude logs")
    widgets.note("Open or drop a flight log, a ROS bag, or a table of rotations.")
    if widgets.button(f"{Icon.OPEN}  Open a log…", widgets.share(2)):
        file_actions.ask_to_open(state)
    imgui.same_line()
    if widgets.button("Try a sample", widgets.share(), "A made-up flight, with two more tracks"):
        file_actions.open_files(state, (resource(SAMPLE),))


def _recent(state: State) -> None:
    if state.preferences.recent:
        widgets.heading("Recent files")
    for index, path in enumerate(map(Path, state.preferences.recent)):
        if widgets.row(f"recent {index}", printable(path.name), "", palette.TEXT, on=False):
            file_actions.open_files(state, (path,))
        widgets.tip(printable(str(path)))


def _file(state: State, rows: list[tuple[Body, PlaybackTrack]]) -> None:
    reel = rows[0][1]
    imgui.dummy((0, 1))
    if len(rows) == 1 < len(state.scene.bodies):  # The track bears the file's name.
        _track(state, *rows[0], spare=35)
        imgui.same_line()
    else:
        with widgets.font(theme.SMALL, bold=True):
            room = widgets.share() - 30
            widgets.caption(widgets.fitted(reel.log.name, room - 4), room, palette.TEXT)
    if widgets.button(Icon.CLOSE, 30, f"Close {reel.log.name}"):
        state.requests.append(requests.CloseLog(reel.source))
    if len(rows) == 1:
        return
    others = [row for row in rows if not (row[0].shown or row[1].log.role in ("setpoint", "truth"))]
    others = others if len(rows) > _AT_A_GLANCE else []
    for row in rows:
        if row not in others:
            _track(state, *row)
    if others and widgets.fold(f"{len(others):,} more tracks", "more"):
        clipper = imgui.ListClipper()
        clipper.begin(len(others))
        while clipper.step():
            for row in others[clipper.display_start : clipper.display_end]:
                _track(state, *row)


def _track(state: State, body: Body, reel: PlaybackTrack, spare: float = 0) -> None:
    imgui.push_id(body.key)
    widgets.push_color(imgui.Col_.check_mark, body.color)
    if imgui.checkbox(f"##show {widgets.literal(reel.log.track_name)}", body.shown)[0]:
        bodies.show(state, body, not body.shown)
    imgui.pop_style_color()
    widgets.tip("Hide it" if body.shown else "Show it as a ghost")
    imgui.same_line()
    lead, aside = body is state.scene.lead, _ROLES.get(reel.log.role, "")
    aside = "" if aside in body.label else aside
    color = body.color if body.shown and not lead else palette.TEXT
    if widgets.row(f"pick {reel.log.track_name}", body.label, aside, color, lead, spare):
        bodies.pick(state, body)
    about = f"{reel.log.track_name}: {len(reel.log.track):,} samples"
    about += ", with positions" * reel.has_positions
    widgets.tip(about + ("" if lead else "\nClick to make it the solid one, and see its numbers"))
    imgui.pop_id()
