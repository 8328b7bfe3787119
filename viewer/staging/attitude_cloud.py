"""Many attitudes at once: where each nose meets the sphere, as a dash that lies along its wings."""

from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import Held
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging.actors import NOSE, TRAIL_RADIUS
from viewer.staging.picture import Label, Mark, Stroke, circle

MOST_DRAWN = 5000


def clouds(state: State) -> list[Mark]:
    scene, marks = state.scene, list[Mark]()
    for body in (scene.lead, *scene.ghosts):
        if isinstance(held := body.mover, Held) and held.is_cloud:
            marks += _noses(held, body.color, scene.camera.rotation)
            name = Label(held.pose.apply(NOSE), body.label or "mean", palette.TEXT, True, True)
            marks += [name] * state.ui
    return [_sphere(scene.camera.rotation), *marks] if marks else []


def legend(state: State) -> str:
    held = state.scene.lead.mover
    return summary(held) if state.ui and isinstance(held, Held) and held.is_cloud else ""


def some_of(attitudes: Rotation, most: int) -> Rotation:
    """At random, since every nth could fall in step with a pattern."""
    if len(attitudes) <= most:
        return attitudes
    return attitudes[np.random.default_rng(0).choice(len(attitudes), most, replace=False)]


@lru_cache(maxsize=16)
def summary(held: Held) -> str:
    spread = np.sqrt(np.mean(held.pose.angle_to(held.attitudes, degrees=True) ** 2))
    return f"{len(held.attitudes):,} rotations, {spread:.3g}° rms"


@lru_cache(maxsize=16)
def _dashes(held: Held) -> Array:
    drawn = some_of(held.attitudes, MOST_DRAWN)
    half = np.clip(0.08 * len(drawn) ** -0.3, 0.007, 0.04)
    return np.stack([drawn.apply(NOSE + np.array([side, 0, 0])) for side in (-half, half)], axis=1)


@lru_cache(maxsize=16)
def _noses(held: Held, color: Color, view: Rotation) -> tuple[Mark, ...]:
    dashes, mean = _dashes(held), held.pose
    opacity = _nearer(dashes, view) * np.clip(8 * len(dashes) ** -0.35, 0.4, 1)
    ring = mean.apply(circle(NOSE, 0.04) + NOSE)
    return Stroke(dashes, color, 2.2, opacity=opacity), Stroke(ring, palette.TEXT, 1.75)


@lru_cache(maxsize=2)
def _sphere(view: Rotation) -> Stroke:
    """The horizon, and two meridians."""
    lines = np.array([circle(axis, TRAIL_RADIUS) for axis in np.eye(3)])
    return Stroke(lines, palette.faded(palette.MUTED, 0.4), 1.0, opacity=_nearer(lines, view) ** 2)


def _nearer(points: Array, view: Rotation) -> Array:
    """1 on the viewer's side of the sphere, and fainter on the far side."""
    return np.clip(0.85 + points @ view.apply([0, 0, 1]), 0.45, 1)
