"""Geometry, animation and layout that the lessons share. Angles here are degrees.

Throughout the lessons, `progress` is how far a step's animation has run, from 0 to 1.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.control.motion import smoothstep
from viewer.rotation.rotation import Rotation
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Mark, Viewport

X, Y, Z = np.eye(3)
NOSE = -Z
ORIGIN = np.zeros(3)

ViewportBuilder = Callable[[State], list[Viewport]]

_SIDE_BY_SIDE_ZOOM = 1.1
"""With no ball drawn around it, a model can be a little larger."""


def rotation_about(axis: ArrayLike, degrees: float) -> Rotation:
    """Return the rotation by an angle in degrees about an axis."""
    return Rotation.from_axis_angle(axis, degrees, degrees=True)


def degrees_between(a: Rotation, b: Rotation) -> float:
    """Return the angle of the shortest rotation from a to b."""
    return float(a.angle_to(b, degrees=True))


def degrees_between_vectors(a: Array, b: Array) -> float:
    """Return the angle between two directions."""
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)))


def phase_progress(progress: float, index: int, count: int) -> float:
    """Return the eased progress, 0 to 1, of one of an animation's `count` equal phases."""
    return smoothstep(progress * count - index)


def there_and_back(progress: float) -> float:
    """Return a value that rises from 0 to 1 by 45% of the animation, and falls back from 70%."""
    return smoothstep(progress / 0.45) - smoothstep((progress - 0.7) / 0.3)


def set_pose(state: State, orientation: Rotation) -> None:
    """Set the model's orientation at once, with no undo step."""
    state.scene.attitude = state.scene.attitude.with_orientation(orientation)


def compose_in_order(
    rotations: list[Rotation], completed: float, about_body: bool = False
) -> Rotation:
    """Return the result of making the rotations one after another, stopping part way.

    A `completed` of 1.5 means all of the first and half of the second. They are about the fixed
    axes, unless `about_body`.
    """
    result = Rotation.identity()
    for index, rotation in enumerate(rotations):
        part = rotation ** float(np.clip(completed - index, 0, 1))
        result = result * part if about_body else part * result
    return result


def single_viewport(marks_for: Callable[[State], list[Mark]]) -> ViewportBuilder:
    """Return a `Step.viewports` that shows the ground, the ball and the function's marks.

    The marks must include the model.
    """

    def viewports(state: State) -> list[Viewport]:
        marks = compose.background_guides(state) + marks_for(state)
        return [Viewport(state.layout.scene, state.scene.camera, marks)]

    return viewports


def side_by_side(columns_for: Callable[[State], dict[str, list[Mark]]]) -> ViewportBuilder:
    """Return a `Step.viewports` with one column for each caption and its marks."""

    def viewports(state: State) -> list[Viewport]:
        columns = columns_for(state)
        camera = replace(state.scene.camera, zoom=state.scene.camera.zoom * _SIDE_BY_SIDE_ZOOM)
        rects = state.layout.scene.columns(len(columns))
        return [
            Viewport(rect, camera, [*compose.ground_marks(state), *marks], caption)
            for rect, (caption, marks) in zip(rects, columns.items(), strict=True)
        ]

    return viewports
