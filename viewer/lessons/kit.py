"""Pieces that the lessons share. Angles here are degrees."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.control.motion import eased
from viewer.rotation.rotation import Rotation
from viewer.scene.state import State
from viewer.staging import compose
from viewer.staging.picture import Mark, Viewport

X, Y, Z = np.eye(3)
NOSE, ORIGIN = -Z, np.zeros(3)

Setting = Callable[[State], list[Viewport]]


def turn(axis: ArrayLike, degrees: float) -> Rotation:
    return Rotation.from_axis_angle(axis, degrees, degrees=True)


def apart(a: Rotation, b: Rotation) -> float:
    return float(a.angle_to(b, degrees=True))


def between(a: Array, b: Array) -> float:
    """The angle between two directions."""
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)))


def phase(share: float, index: int, count: int) -> float:
    """How far the animation is through one of so many equal parts, eased."""
    return eased(share * count - index)


def there_and_back(share: float) -> float:
    return eased(share / 0.45) - eased((share - 0.7) / 0.3)


def pose(state: State, orientation: Rotation) -> None:
    state.scene.attitude = state.scene.attitude.with_orientation(orientation)


def in_turn(turns: list[Rotation], progress: float, about_body: bool = False) -> Rotation:
    """Several turns made one after another; `progress` counts those that are complete."""
    result = Rotation.identity()
    for index, each in enumerate(turns):
        part = each ** float(np.clip(progress - index, 0, 1))
        result = result * part if about_body else part * result
    return result


def staged(marks: Callable[[State], list[Mark]]) -> Setting:
    """A scene of the ground, the ball and these marks, which must include the model."""
    return lambda state: [
        Viewport(state.layout.scene, state.scene.camera, compose.surroundings(state) + marks(state))
    ]


def side_by_side(columns: Callable[[State], dict[str, list[Mark]]]) -> Setting:
    """A scene with one viewport for each caption."""

    def scene(state: State) -> list[Viewport]:
        shown = columns(state)
        camera = replace(state.scene.camera, zoom=state.scene.camera.zoom * 1.1)
        return [
            Viewport(viewport, camera, [*compose.grid(state), *marks], caption)
            for viewport, (caption, marks) in zip(
                state.layout.scene.columns(len(shown)), shown.items(), strict=True
            )
        ]

    return scene
