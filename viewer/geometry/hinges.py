"""Batches a built-in model by its hinges: parts that move together and look alike are merged."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.geometry.batches import PartGroup, material_key
from viewer.scene.model import Part, hinge_matrix
from viewer.scene.placed_model import PlacedModel


class Hinge(NamedTuple):
    """A node of the model that can rotate about its own x axis, such as an aileron."""

    name: str
    to_file: Array
    """4×4, from the node's coordinates to the file's."""
    from_file: Array
    """The inverse of `to_file`."""

    def matrix_at(self, radians: float) -> Array:
        """Return the 4×4 matrix that swings the hinge by this angle, in the file's coordinates."""
        return self.to_file @ hinge_matrix(radians) @ self.from_file


def group_rigid_parts(placed_model: PlacedModel) -> list[PartGroup]:
    """Group the visible parts that share a hinge (or have none) and, colour aside, a material."""
    groups: dict[Hashable, list[int]] = {}
    for index, part in enumerate(placed_model.model.parts):
        if index in placed_model.hidden_parts:
            continue
        mesh = part.mesh
        key: Hashable
        if mesh.material.alpha_mode == "blend":
            key = index  # Transparent parts are drawn from back to front, and so one by one.
        else:
            key = _hinge_name(placed_model, part), material_key(mesh.material), mesh.normals is None
        groups.setdefault(key, []).append(index)
    return [PartGroup(merge=len(group) > 1, indices=tuple(group)) for group in groups.values()]


def find_hinge(placed_model: PlacedModel, part_index: int) -> Hinge | None:
    """Return the hinge that a part swings on, if any. Hinges are never nested."""
    parts = placed_model.model.parts
    name = _hinge_name(placed_model, parts[part_index])
    if not name:
        return None
    matrix = next(part.matrix for part in parts if part.path[-1] == name)
    return Hinge(name, matrix, np.linalg.inv(matrix))


def _hinge_name(placed_model: PlacedModel, part: Part) -> str:
    """Return the name of the hinge among the part's ancestors, or "" if there is none."""
    return next((name for name in part.path if name in placed_model.hinges), "")
