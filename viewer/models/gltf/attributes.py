"""Converts a glTF primitive's vertex attributes to the arrays that a `Mesh` holds."""

from collections.abc import Callable

from viewer.arrays import Array
from viewer.models.colors import linear_to_rgba8
from viewer.models.context import BadModel
from viewer.models.gltf.materials import UvLayout

AttributeReader = Callable[..., Array | None]
"""Called as `read_attribute(name, *allowed_components)`. It returns a vertex attribute such as
"NORMAL" as (n, components) floats, or None if the primitive does not have it."""


def check_components(name: str, values: Array, allowed_components: tuple[int, ...]) -> None:
    """Raise `BadModel` unless the attribute `name` has an allowed number of columns."""
    if values.shape[1] not in allowed_components:
        raise BadModel(f"not valid glTF: {name} has {values.shape[1]} components")


def read_shading_attributes(
    read_attribute: AttributeReader, uv_layout: UvLayout
) -> dict[str, Array | None]:
    """Return a primitive's "normals", "colors" and "uvs", in the form that `add_mesh` takes."""
    colors = read_attribute("COLOR_0", 3, 4)
    return {
        "normals": read_attribute("NORMAL", 3),
        "colors": None if colors is None else linear_to_rgba8(colors),
        "uvs": uv_layout.build_uvs(read_attribute),
    }
