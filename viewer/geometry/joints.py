"""Our own models as a few rigid pieces: all that moves as one, and shines alike, is one draw."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.geometry.batches import all_but_color
from viewer.scene.model import Part, hinge_matrix
from viewer.scene.placed_model import PlacedModel


class Joint(NamedTuple):
    name: str
    to_file: Array
    from_file: Array

    def turned(self, radians: float) -> Array:
        """4×4, in the file's coordinates."""
        return self.to_file @ hinge_matrix(radians) @ self.from_file


def pieces(subject: PlacedModel) -> list[tuple[bool, tuple[int, ...]]]:
    """The visible parts in groups, each with whether it is to be merged."""
    groups: dict[Hashable, list[int]] = {}
    for index, part in enumerate(subject.model.parts):
        if index not in subject.hidden:
            mesh, glass = part.mesh, part.mesh.material.alpha == "blend"
            looks = all_but_color(mesh.material), mesh.normals is None
            # Glass is drawn from back to front, and so part by part.
            groups.setdefault(index if glass else (_hinge(subject, part), looks), []).append(index)
    return [(len(group) > 1, tuple(group)) for group in groups.values()]


def joint_of(subject: PlacedModel, index: int) -> Joint | None:
    """The hinge that a part swings on. None of them is on another."""
    parts = subject.model.parts
    if not (name := _hinge(subject, parts[index])):
        return None
    matrix = next(part.matrix for part in parts if part.path[-1] == name)
    return Joint(name, matrix, np.linalg.inv(matrix))


def _hinge(subject: PlacedModel, part: Part) -> str:
    return next((name for name in part.path if name in subject.hinges), "")
