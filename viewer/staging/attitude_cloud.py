"""Shows many attitudes at once, each as a dash on a sphere: at its nose, and along its wings."""

from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import FixedAttitudes
from viewer.scene.palette import Color
from viewer.scene.state import State
from viewer.staging.actors import NOSE, TRAIL_RADIUS
from viewer.staging.picture import Label, Mark, Stroke, circle

_MAX_DASHES = 5000  # A larger cloud is drawn from a random subset.
_MEAN_RING_RADIUS = 0.04  # World units.


def cloud_marks(state: State) -> list[Mark]:
    """Return the marks for every body that is a cloud of attitudes, and the sphere they lie on."""
    scene = state.scene
    marks: list[Mark] = []
    for body in (scene.primary, *scene.ghosts):
        cloud = body.motion_source
        if not (isinstance(cloud, FixedAttitudes) and cloud.is_cloud):
            continue
        marks += _cloud_strokes(cloud, body.color, scene.camera.rotation)
        if state.show_ui:
            mean_nose = cloud.mean_attitude.apply(NOSE)
            marks.append(Label(mean_nose, body.label or "mean", palette.TEXT, dot=True, small=True))
    if not marks:
        return []
    return [_sphere_outline(scene.camera.rotation), *marks]


def legend(state: State) -> str:
    """Return a summary of the primary body if it is a cloud and text is shown, or else ""."""
    cloud = state.scene.primary.motion_source
    if state.show_ui and isinstance(cloud, FixedAttitudes) and cloud.is_cloud:
        return summarise_cloud(cloud)
    return ""


def random_subset(attitudes: Rotation, limit: int) -> Rotation:
    """Return at most `limit` of the attitudes, and the same ones at every call.

    They are chosen at random, since every nth could fall in step with a pattern.
    """
    if len(attitudes) <= limit:
        return attitudes
    return attitudes[np.random.default_rng(0).choice(len(attitudes), limit, replace=False)]


@lru_cache(maxsize=16)
def summarise_cloud(cloud: FixedAttitudes) -> str:
    """Return the cloud's size and its spread about its mean, as in "2 rotations, 30° rms"."""
    spread = np.sqrt(np.mean(cloud.mean_attitude.angle_to(cloud.attitudes, degrees=True) ** 2))
    return f"{len(cloud.attitudes):,} rotations, {spread:.3g}° rms"


@lru_cache(maxsize=16)
def _dash_ends(cloud: FixedAttitudes) -> Array:
    """Return the (n, 2, 3) ends of the dashes. The more there are, the shorter each one is."""
    attitudes = random_subset(cloud.attitudes, _MAX_DASHES)
    half_length = np.clip(0.08 * len(attitudes) ** -0.3, 0.007, 0.04)
    half_dash = np.array([half_length, 0, 0])
    return np.stack([attitudes.apply(NOSE - half_dash), attitudes.apply(NOSE + half_dash)], axis=1)


@lru_cache(maxsize=16)
def _cloud_strokes(
    cloud: FixedAttitudes, color: Color, camera_rotation: Rotation
) -> tuple[Mark, ...]:
    """Return the cloud's dashes, fainter the more there are, and a ring round their mean."""
    dashes = _dash_ends(cloud)
    opacity = _depth_fade(dashes, camera_rotation) * np.clip(8 * len(dashes) ** -0.35, 0.4, 1)
    ring = cloud.mean_attitude.apply(circle(NOSE, _MEAN_RING_RADIUS) + NOSE)
    return Stroke(dashes, color, 2.2, opacity=opacity), Stroke(ring, palette.TEXT, 1.75)


@lru_cache(maxsize=2)
def _sphere_outline(camera_rotation: Rotation) -> Stroke:
    """Return three great circles: the horizon and two meridians."""
    circles = np.array([circle(axis, TRAIL_RADIUS) for axis in np.eye(3)])
    opacity = _depth_fade(circles, camera_rotation) ** 2
    return Stroke(circles, palette.fade_color(palette.MUTED, 0.4), 1.0, opacity=opacity)


def _depth_fade(points: Array, camera_rotation: Rotation) -> Array:
    """Return an opacity for each point: 1 on the viewer's side of the sphere, and less behind."""
    toward_viewer = camera_rotation.apply([0, 0, 1])
    return np.clip(0.85 + points @ toward_viewer, 0.45, 1)
