"""The thin rows beside the plots: flight modes, gaps and the lock, keyframes, and the ruler."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np
from imgui_bundle import imgui

from viewer.arrays import Array
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.scene.scene import Scene
from viewer.scene.screen import Rect
from viewer.scene.timeline import Keyframe, Timeline
from viewer.tracks.playback import PlaybackTrack
from viewer.ui import theme, widgets
from viewer.ui.timeline import scales
from viewer.ui.timeline.plot import pointed_at
from viewer.ui.timeline.plotted_bodies import Course
from viewer.ui.timeline.scales import TimeAxis

_KEY_REACH = 8
_MOST_KEYS = 200


class Modes(NamedTuple):
    starts: list[float]
    """And one more, where the last ends."""
    names: list[str]

    @classmethod
    def of(cls, reel: PlaybackTrack) -> "Modes":
        starts = [max(start + reel.offset, reel.span[0]) for start, _ in reel.log.modes]
        return cls([*starts, reel.span[1]], [name for _, name in reel.log.modes])

    def at(self, time: float) -> int | None:
        inside = self.starts[0] <= time <= self.starts[-1]
        return min(bisect_right(self.starts, time), len(self.names)) - 1 if inside else None


class Marks:
    """Stretches of one kind. They have a lane of their own, so that they hide no data."""

    def __init__(self, name: str, telling: str, color: Color, spans: Array) -> None:
        self.name, self.telling, self.color, self.spans = name, telling, color, spans

    def runs(self, clock: TimeAxis) -> list[list[int]]:
        return clock.runs(self.spans)


def logged_modes(scene: Scene) -> PlaybackTrack | None:
    """A file's modes serve all of its tracks, whichever of them is on show."""
    reels = [reel for _, reel in scene.played]
    sources = {reel.source for reel in reels}
    reels += [body.reel for body in scene.bodies if body.reel and body.reel.source in sources]
    return next((reel for reel in reels if reel.log.modes), None)


def marks_of(*cast: Course) -> list[Marks]:
    """Only those kinds that occur."""
    reels = [course.reel for course in cast if course.reel]
    gaps = np.concatenate([np.empty((0, 2)), *(reel.log.gaps + reel.offset for reel in reels)])
    back = np.concatenate([np.empty(0), *(reel.log.reversals + reel.offset for reel in reels)])
    kinds = (
        Marks(f"{len(gaps):,} gap{'s' * (len(gaps) > 1)}", "No samples", palette.MUTED, gaps),
        Marks(
            "near the lock", "Within 15° of gimbal lock", palette.DANGER, cast[0].profile.near_lock
        ),
        Marks("clock ran back", "The clock ran back", palette.WARNING, np.c_[back, back]),
    )
    return [marks for marks in kinds if len(marks.spans)]


def draw_modes(modes: Modes, time: float, clock: TimeAxis, rect: Rect, legend: Rect) -> None:
    draw, kinds = imgui.get_window_draw_list(), list(dict.fromkeys(modes.names))
    reached = -np.inf
    for start, end, name in zip(modes.starts, modes.starts[1:], modes.names, strict=False):
        left, right = max(clock.x(start), clock.left), min(clock.x(end), clock.right)
        if right <= left or right < reached:
            continue
        reached = max(right - 1, left + 1)
        color = palette.faded(palette.BODIES[kinds.index(name) % len(palette.BODIES)], 0.3)
        draw.add_rect_filled(
            (left, rect.y), (reached, rect.y + rect.height), theme.packed(color), 2
        )
        if right - left > 30:
            text = widgets.fitted(name, right - left - 8)
            draw.add_text((left + 4, rect.y + 1), theme.packed(palette.TEXT), text)
    if (now := modes.at(time)) is not None:
        _name(legend, widgets.fitted(modes.names[now], legend.width), palette.TEXT)
    if pointed_at(rect) and (at := modes.at(clock.time(imgui.get_io().mouse_pos.x))) is not None:
        start, end = modes.starts[at : at + 2]
        imgui.set_tooltip(f"Flight mode: {modes.names[at]}, {start:.2f} to {end:.2f} s")


def draw_marks(
    marks: Marks, runs: list[list[int]], clock: TimeAxis, rect: Rect, legend: Rect
) -> None:
    draw, color = imgui.get_window_draw_list(), theme.packed(marks.color)
    for left, right in runs:
        corners = (rect.x + left, rect.y + 2), (rect.x + right, rect.y + rect.height - 2)
        draw.add_rect_filled(*corners, color)
    with widgets.font(12):
        _name(legend, marks.name, marks.color)
    if pointed_at(rect):
        x = imgui.get_io().mouse_pos.x
        inside = (marks.spans[:, 0] <= clock.time(x + 3)) & (marks.spans[:, 1] >= clock.time(x - 3))
        if len(near := marks.spans[inside]):
            start, end = near[np.diff(near).argmax()]
            lasting = f" for {end - start:.3f} s" * bool(end > start)
            imgui.set_tooltip(f"{marks.telling}{lasting}, at {start:.3f} s")


def draw_keys(timeline: Timeline, clock: TimeAxis, rect: Rect, legend: Rect) -> Keyframe | None:
    """Returns the one under the mouse."""
    keys = [key for key in timeline.keys if clock.view[0] <= key.time <= clock.view[1]]
    keys, x = keys[:: 1 + len(keys) // _MOST_KEYS], imgui.get_io().mouse_pos.x
    near = [key for key in keys if abs(clock.x(key.time) - x) < _KEY_REACH]
    over = rect.y <= imgui.get_io().mouse_pos.y < rect.y + rect.height
    under = min(near, key=lambda key: abs(clock.x(key.time) - x)) if near and over else None
    for key in keys:
        color = theme.packed(palette.WARNING if key is timeline.selected else palette.TEXT)
        radius = 8 if key is under or key is timeline.selected else 6.5
        imgui.get_window_draw_list().add_ngon_filled(
            (clock.x(key.time), rect.centre[1]), radius, color, 4
        )
    _name(legend, f"{len(timeline.keys):,} key{'s' * (len(timeline.keys) > 1)}", palette.MUTED)
    return under


def time_ticks(clock: TimeAxis) -> dict[float, str]:
    (start, end), digits = clock.view, len(f"{clock.view[1]:.0f}")
    spacing = 50 + 7 * digits + 20 * (end - start < 0.5)
    return scales.ticks(start, end, scales.round_step((end - start) * spacing / clock.width))


def draw_ruler(clock: TimeAxis, rect: Rect) -> None:
    draw = imgui.get_window_draw_list()
    for time, text in time_ticks(clock).items():
        width = imgui.calc_text_size(f"{text} s").x
        x = min(max(clock.x(time) - width / 2, rect.x + 3), clock.right - width - 3)
        draw.add_text((round(x), rect.y + 2), theme.packed(palette.MUTED), f"{text} s")


def _name(legend: Rect, text: str, color: Color) -> None:
    y = round(legend.centre[1] - imgui.get_font_size() / 2)
    imgui.get_window_draw_list().add_text((legend.x, y), theme.packed(color), text)
