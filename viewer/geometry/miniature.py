"""Reduces a whole model to one small mesh, for drawing many tiny copies of it along a path."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.geometry.batches import GAMMA, merge_parts
from viewer.geometry.level_of_detail import simplify
from viewer.geometry.normals import with_smooth_normals
from viewer.scene.model import Material, Mesh, Model, Node, Part, Texture
from viewer.scene.placed_model import PlacedModel

_TARGET_TRIANGLES = 2500
_MAX_PART_TRIANGLES = 20_000  # A larger part is simplified before the parts are merged.


@lru_cache(maxsize=2)
def miniature(placed_model: PlacedModel) -> PlacedModel:
    """Return the model's visible parts as one opaque, untextured mesh of a few thousand faces."""
    parts = placed_model.visible_parts or placed_model.model.parts
    parts = [part for part in parts if not part.mesh.is_points] or parts
    plain_meshes = {mesh: _plain_mesh(mesh) for mesh in {part.mesh for part in parts}}
    plain_parts = [Part((), plain_meshes[part.mesh], part.matrix) for part in parts]
    batch = merge_parts(placed_model, plain_parts)

    mesh = batch.mesh
    if mesh.primitive_count > 2 * _TARGET_TRIANGLES:
        mesh = simplify(mesh, _TARGET_TRIANGLES)
    if mesh.normals is None and not mesh.is_points:
        mesh = with_smooth_normals(mesh)
    model = Model(placed_model.model.name, Node(matrix=batch.matrices[0], meshes=[mesh]))
    return replace(placed_model, model=model, hidden_parts=frozenset(), watertight=False)


def _plain_mesh(mesh: Mesh) -> Mesh:
    """Return the mesh ready to merge: small, without normals, and with one opaque colour.

    A texture is replaced by its mean colour. Vertex colours are kept.
    """
    material = mesh.material
    color = _mean_color(material.color_texture) * material.color[:3]
    emission = _mean_color(material.emissive_texture) * material.emissive
    red, green, blue = np.minimum(color + emission, 1).tolist()
    mesh = replace(mesh, uvs=None, material=Material((red, green, blue, 1.0)))
    if mesh.primitive_count > _MAX_PART_TRIANGLES:
        mesh = simplify(mesh, _MAX_PART_TRIANGLES)
    return replace(mesh, normals=None)


def _mean_color(texture: Texture | None) -> Array:
    """Return the texture's mean colour as linear RGB, or white if there is no texture."""
    if texture is None:
        return np.ones(3)
    return (texture.pixels[::8, ::8, :3].mean(axis=(0, 1)) / 255) ** GAMMA
