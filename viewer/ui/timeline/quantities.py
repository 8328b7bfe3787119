"""What can be plotted, as one table, and how the chosen curves are shared out among plots."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, pi
from typing import NamedTuple

import numpy as np

from viewer.scene import palette
from viewer.scene.attitude import Attitude
from viewer.scene.palette import Color
from viewer.scene.scene import Scene
from viewer.tracks import plot_data
from viewer.tracks.plot_data import PlotData
from viewer.tracks.plot_series import PlotSeries
from viewer.ui.timeline.frame_cache import FrameCache
from viewer.ui.timeline.plotted_bodies import Course, PlottedBody, finest

# A quantity is spread over several plots only while each is this high.
_FOR_BODIES, _FOR_HEADING, _FOR_RULING_HEADING = 52, 62, 36
_ROOM_FOR_MORE = 420


Parts = list[tuple[str, Color]]


class Quantity(NamedTuple):
    title: str
    unit: str
    """ "angle", "rate", "length", or none."""
    parts: Callable[[Attitude], Parts]
    series: Callable[[Course, Course, bool], tuple[PlotSeries, ...]]
    """Of a body, given the lead and whether to unwrap."""
    has: Callable[[Course, Course], bool] = lambda own, lead: True
    from_zero: bool = False
    jump: float = inf
    """A longer step is a change of writing, as at a half turn, and has no values along it."""


def _angle_parts(attitude: Attitude) -> Parts:
    rings = attitude.convention.outer_to_inner
    return [(name, palette.RINGS[at]) for name, at in zip(attitude.angle_names, rings, strict=True)]


def _lettered(name: str) -> Parts:
    return [(name.format(axis), color) for axis, color in zip("xyz", _XYZ, strict=True)]


def _beside(own: Course, lead: Course) -> PlotData | None:
    return None if own == lead else lead.profile


def _height(own: Course, lead: Course, unwrapped: bool) -> tuple[PlotSeries, ...]:
    assert own.reel
    return (plot_data.height(own.reel),)


def _apart(own: Course, lead: Course, unwrapped: bool) -> tuple[PlotSeries, ...]:
    if lead.reel and own.reel:
        return (plot_data.angle_between(lead.reel, own.reel, max(lead.stride, own.stride)),)
    return (PlotSeries(lead.profile.times, lead.profile.written.angle_to(own.profile.written)),)


def _distance(own: Course, lead: Course, unwrapped: bool) -> tuple[PlotSeries, ...]:
    assert own.reel and lead.reel
    return (plot_data.distance_between(lead.reel, own.reel, max(lead.stride, own.stride)),)


def _travels(course: Course) -> bool:
    return bool(course.reel and course.reel.has_positions)


_XYZ = (palette.RINGS[1], palette.RINGS[0], palette.RINGS[2])  # No red beside green.
QUANTITIES = {
    "angles": Quantity(
        "Angles", "angle", _angle_parts,
        lambda own, lead, unwrapped: own.profile.angles(unwrapped, _beside(own, lead)),
        jump=pi,
    ),
    "quaternion": Quantity(
        "Quaternion", "", lambda _: [("qw", palette.ACCENT), *_lettered("q{}")],
        lambda own, lead, unwrapped: own.profile.quaternion(unwrapped, _beside(own, lead)),
        jump=1,
    ),
    "rates": Quantity(
        "Body rates", "rate", lambda _: _lettered("rate {}"),
        lambda own, *_: own.profile.rates
    ),
    "speed": Quantity(
        "Angular speed", "rate", lambda _: [("speed", palette.TEXT)],
        lambda own, *_: (own.profile.speed,), from_zero=True,
    ),
    "height": Quantity(
        "Height", "length", lambda _: [("height", palette.TEXT)], _height,
        lambda own, _: _travels(own),
    ),
    "apart": Quantity(
        "Angle between bodies", "angle", lambda _: [("apart", palette.TEXT)], _apart,
        lambda own, lead: own != lead, from_zero=True,
    ),
    "distance": Quantity(
        "Distance between bodies", "length", lambda _: [("distance", palette.TEXT)], _distance,
        lambda own, lead: own != lead and _travels(own) and _travels(lead), from_zero=True,
    ),
}  # fmt: skip


@dataclass(frozen=True)
class PlotCurve:
    key: tuple[str, int]
    """Its part's name and its body's key."""
    label: str
    """Its body's, where there are several."""
    series: PlotSeries
    color: Color
    leads: bool
    """Whether it is the first of its part. The other bodies' curves lie over it."""
    hidden: bool

    @property
    def name(self) -> str:
        return self.key[0] if self.leads else self.label

    @property
    def about(self) -> str:
        return f"{self.key[0]}, {self.label}" if self.label else self.key[0]


@dataclass(frozen=True)
class Plot:
    quantity: Quantity
    curves: tuple[PlotCurve, ...]
    weight: float
    """Its share of the height: none if every curve is hidden."""


def offered(cast: list[PlottedBody]) -> list[str]:
    return [name for name, quantity in QUANTITIES.items() if _having(quantity, cast)]


def chosen(scene: Scene, cast: list[PlottedBody], room: float) -> list[str]:
    possible, wanted = offered(cast), scene.timeline.plots.chosen
    if wanted is None:
        usual = ["angles", *["apart"] * (len(scene.played) > 1), "speed", "height"]
        wanted = tuple(usual[: 2 + (room >= _ROOM_FOR_MORE)])
    return [name for name in possible if name in wanted]


def plots(scene: Scene, cast: list[PlottedBody], room: float, memo: FrameCache) -> list[Plot]:
    """Several bodies get a plot for each part, and a log's heading one of its own, if they fit."""
    groups = {
        name: [list(range(len(QUANTITIES[name].parts(scene.attitude))))]
        for name in chosen(scene, cast, room)
    }
    for name, (together,) in groups.items():
        finer = [(_FOR_BODIES, [[part] for part in together])] if len(cast) > 1 else []
        if name == "angles" and scene.follows_log:
            outer = scene.attitude.convention.outer_to_inner[0]
            rest = [part for part in together if part != outer]
            rules = memo(_rules, cast[0].sketch.profile, outer, scene.timeline.plots.unwrapped)
            finer.append((_FOR_RULING_HEADING if rules else _FOR_HEADING, sorted([[outer], rest])))
        for lowest, split in finer:
            trial = groups | {name: split}
            if room >= lowest * sum(_weight(parts) for each in trial.values() for parts in each):
                groups[name] = split
                break
    return [
        _plot(scene, QUANTITIES[name], parts, cast, memo)
        for name, split in groups.items()
        for parts in split
    ]


def _having(quantity: Quantity, cast: list[PlottedBody]) -> list[PlottedBody]:
    return [player for player in cast if quantity.has(player.sketch, cast[0].sketch)]


def _rules(motion: PlotData, part: int, unwrapped: bool) -> bool:
    """Whether this angle would flatten the other two in one plot with them."""
    ranges = np.array([each.usual(-inf, inf) for each in motion.angles(unwrapped)])
    return bool(np.ptp(ranges) > 4 * np.ptp(np.delete(ranges, part, axis=0)))


def _weight(parts: list[int]) -> float:
    return 0.75 + 0.25 * len(parts)


def _plot(
    scene: Scene, quantity: Quantity, parts: list[int], cast: list[PlottedBody], memo: FrameCache
) -> Plot:
    choices, lead, curves = scene.timeline.plots, cast[0], []
    present = _having(quantity, cast)
    for part in parts:
        name, own_color = quantity.parts(scene.attitude)[part]
        for player in present:
            series = finest(memo, quantity.series, (player, lead), choices.unwrapped)[part]
            if scene.timeline.live is not None and quantity is QUANTITIES["angles"]:
                series = memo(_ending_in_range, series)
            leads, color = player is present[0], own_color
            if own_color is palette.TEXT or (len(parts) == 1 and len(present) > 1):
                color = player.color
            elif not leads:
                color = palette.faded(own_color, 0.6) if len(present) == 2 else player.color
            key, label = (name, player.key), player.label * (len(cast) > 1)
            curves.append(PlotCurve(key, label, series, color, leads, key in choices.hidden))
    return Plot(quantity, tuple(curves), _weight(parts) * any(not each.hidden for each in curves))


def _ending_in_range(angles: PlotSeries) -> PlotSeries:
    """A stream's newest value is the one that the panel shows."""
    return PlotSeries(angles.times, angles.values - 2 * pi * round(angles.values[-1] / (2 * pi)))
