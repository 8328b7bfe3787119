"""A model as one small mesh, for drawing many tiny copies of it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from viewer.arrays import Array
from viewer.geometry import batches
from viewer.geometry.level_of_detail import reduced
from viewer.geometry.normals import smoothed
from viewer.scene.model import Material, Mesh, Model, Node, Part, Texture
from viewer.scene.placed_model import PlacedModel

_TRIANGLES = 2500
_ROUGHLY = 20_000  # No one part brings more to the merging.


@lru_cache(maxsize=2)
def miniature(subject: PlacedModel) -> PlacedModel:
    parts = subject.visible_parts or subject.model.parts
    parts = [part for part in parts if not part.mesh.is_points] or parts
    plain = {mesh: _plain(mesh) for mesh in {part.mesh for part in parts}}
    whole = batches.merged(subject, [Part((), plain[part.mesh], part.matrix) for part in parts])
    small = (
        reduced(whole.mesh, _TRIANGLES) if whole.mesh.primitives > 2 * _TRIANGLES else whole.mesh
    )
    small = small if small.is_points or small.normals is not None else smoothed(small)
    model = Model(subject.model.name, Node(matrix=whole.matrices[0], meshes=[small]))
    return replace(subject, model=model, hidden=frozenset(), watertight=False)


def _plain(mesh: Mesh) -> Mesh:
    """Of one opaque colour, or its vertices' own: a texture gives way to its mean."""
    material = mesh.material
    color = _mean(material.color_texture) * material.color[:3]
    glow = _mean(material.emissive_texture) * material.emissive
    red, green, blue = np.minimum(color + glow, 1).tolist()
    mesh = replace(mesh, uvs=None, material=Material((red, green, blue, 1.0)))
    return replace(reduced(mesh, _ROUGHLY) if mesh.primitives > _ROUGHLY else mesh, normals=None)


def _mean(texture: Texture | None) -> Array:
    return (texture.pixels[::8, ::8, :3].mean(axis=(0, 1)) / 255) ** 2.2 if texture else np.ones(3)
