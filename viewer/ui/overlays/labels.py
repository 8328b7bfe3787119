"""Puts each label beside its point, clear of the other labels and of the gimbal's rings."""

import math
from bisect import bisect
from functools import lru_cache

import numpy as np
from imgui_bundle import imgui

from viewer.scene import palette
from viewer.scene.screen import Point, Rect
from viewer.staging.picture import Viewport
from viewer.ui import theme, widgets

# The places to try, best first: so far round from straight outward, and so much further out.
_TURNS = (0, 35, -35, 70, -70, 110, -110, 150, -150)
_PLACES = sorted(
    ((math.radians(turn), reach) for turn in _TURNS for reach in (0, 12, 26)),
    key=lambda place: abs(place[0]) + place[1] / 10,
)
_NEARLY_BEST = 6  # A label in one of so many places stays there, rather than hop during a drag.
_CLEAR, _CLEAR_OF_THE_HINT = 5, 26


class LabelPlacer:
    def __init__(self) -> None:
        self._places: dict[tuple[Rect, str], int] = {}

    def draw(self, stages: list[Viewport]) -> None:
        earlier, self._places = self._places, {} if stages else self._places
        for stage in stages:
            if stage.labels:
                self._stage(stage, earlier)

    def _stage(self, stage: Viewport, earlier: dict[tuple[Rect, str], int]) -> None:
        viewport, labels, draw = stage.viewport, stage.labels, imgui.get_background_draw_list()
        points = np.array([(0, 0, 0), *(label.point for label in labels)])
        points = points if stage.rings is None else np.concatenate([points, stage.rings])
        seen = viewport.from_ball(stage.camera.project(points))
        origin, *ends = seen[: len(labels) + 1].tolist()
        around, taken = seen[len(labels) + 1 :], list[Rect]()
        rings = around[around[:, 0].argsort()].T.tolist()
        for label, (x, y) in zip(labels, ends, strict=True):
            if not viewport.contains((x, y)):
                continue
            color = theme.packed(label.color)
            if label.dot:
                draw.add_circle_filled((x, y), 4.5, color)
            if not label.text:
                continue
            small = label.small or viewport.ball_radius < 160
            with widgets.font(theme.SMALL if small else theme.NORMAL):
                size, key = imgui.calc_text_size(label.text), (viewport, label.text)
                outward = -0.6 if label.dot else math.atan2(y - origin[1], x - origin[0])
                self._places[key], box = _place(
                    (x, y), outward, (size.x, size.y), earlier.get(key, 0), viewport, taken, rings
                )
                taken.append(box)
                corners = (box.x - 3, box.y - 1), (box.x + size.x + 3, box.y + size.y + 1)
                plate = _plate(label.color[3])
                draw.add_rect_filled(*corners, theme.packed(plate), 4)
                draw.add_text((round(box.x), round(box.y)), color, label.text)


@lru_cache(maxsize=4)
def _plate(opacity: float) -> palette.Color:
    return palette.faded(palette.BACKGROUND, 0.7 * opacity)


def _place(
    point: Point,
    outward: float,
    size: Point,
    last: int,
    viewport: Rect,
    taken: list[Rect],
    rings: list[list[float]],
) -> tuple[int, Rect]:
    """The first place that is clear; failing that, one that at least covers no other label.

    `rings` is the x of each of their points, in order, and then each y.
    """
    (across, down), (width, height), (xs, ys) = point, size, rings
    left, right = viewport.x + 4, viewport.x + viewport.width - 4 - width
    bottom = viewport.height - _CLEAR_OF_THE_HINT - height
    tried: list[tuple[int, int, int, float, float]] = []
    for index in dict.fromkeys((last if last < _NEARLY_BEST else 0, *range(len(_PLACES)))):
        turn, reach = _PLACES[index]
        x = across + math.cos(outward + turn) * (width / 2 + 9 + reach) - width / 2
        y = down + math.sin(outward + turn) * (height / 2 + 9 + reach) - height / 2
        x, y = min(max(x, left), right), min(max(y, 4), bottom)
        covered = 0
        for other_x, other_y, wide, high in taken:
            covered += -wide - 8 < other_x - x < width + 8 and -high - 1 < other_y - y < height + 1
        tried.append((covered, len(tried), index, x, y))
        if not covered:
            above, below = y - _CLEAR, y + height + _CLEAR
            for each in ys[bisect(xs, x - _CLEAR) : bisect(xs, x + width + _CLEAR)]:
                if above < each < below:
                    break
            else:
                return index, Rect(x, y, width, height)
    _, _, index, x, y = min(tried)
    return index, Rect(x, y, width, height)
