"""Converts glTF 1.0 JSON to 2.0: objects keyed by name become lists, and shaders become materials.

assimp can read 1.0 too, but its Python binding fails on a file with lines, and does not return
embedded images.
"""

from __future__ import annotations

import numpy as np

from viewer.errors import quoted
from viewer.models.colors import DEFAULT_DIFFUSE, material_from_phong
from viewer.models.context import SKINS_WARNING, BadModel, ReadContext
from viewer.models.gltf.document import Json, get_extension

_COLLECTIONS = (
    "accessors", "bufferViews", "buffers", "images", "materials", "meshes", "nodes", "samplers",
    "scenes", "textures",
)  # fmt: skip
_BINARY_EXTENSION = "KHR_binary_glTF"
_MATERIALS_EXTENSION = "KHR_materials_common"
_COMPRESSION_EXTENSIONS = ("WEB3D_quantized_attributes", "Open3DGC-compression")
"""The geometry cannot be read without these, but 1.0 has no way to mark them as required."""
_GLB_BUFFER_NAMES = ("binary_glTF", _BINARY_EXTENSION)
"""The names of the buffer that is stored in the GLB file itself."""

# OpenGL's constants, as a technique's `states.enable` lists them.
_GL_BLEND = 3042
_GL_CULL_FACE = 2884


def upgrade_to_version_2(context: ReadContext, old: Json) -> Json:
    """Return the glTF 2.0 equivalent of 1.0 JSON. The objects in `old` are changed and reused."""
    indices = _NameIndices(old)
    new: Json = {name: list((old.get(name) or {}).values()) for name in _COLLECTIONS}

    converted_extensions = (_BINARY_EXTENSION, _MATERIALS_EXTENSION)
    used = [name for name in old.get("extensionsUsed") or [] if name not in converted_extensions]
    new["extensionsUsed"] = used
    new["extensionsRequired"] = [name for name in used if name in _COMPRESSION_EXTENSIONS]
    new["animations"] = old.get("animations")
    if "scene" in old:
        new["scene"] = indices.index_of("scenes", old["scene"])
    for name in _GLB_BUFFER_NAMES:
        if name in indices.by_collection["buffers"]:
            old["buffers"][name].pop("uri", None)

    _upgrade_accessors(new, indices)
    _upgrade_textures(new, indices)
    techniques = old.get("techniques") or {}
    texture_indices = indices.by_collection["textures"]
    new["materials"] = [
        _upgrade_material(material, techniques, texture_indices) for material in new["materials"]
    ]
    for mesh in new["meshes"]:
        for primitive in mesh["primitives"]:
            _upgrade_primitive(primitive, indices)
    for scene in new["scenes"]:
        indices.replace_names(scene, "nodes", "nodes")
    _upgrade_nodes(context, new["nodes"], indices)
    return new


class _NameIndices:
    """Maps the names by which 1.0 refers to objects to the list indices that 2.0 uses."""

    def __init__(self, old: Json) -> None:
        self.by_collection = {
            collection: {name: index for index, name in enumerate(old.get(collection) or {})}
            for collection in _COLLECTIONS
        }

    def index_of(self, collection: str, name: str) -> int:
        """Return the index of a named object, or raise `BadModel` if there is none."""
        if name not in self.by_collection[collection]:
            raise BadModel(f"not valid glTF 1.0: there is no {quoted(name)} in its {collection}")
        return self.by_collection[collection][name]

    def replace_names(self, item: Json, key: str, collection: str) -> None:
        """Replace the name or list of names at `item[key]`, if any, by indices in `collection`."""
        if isinstance(item.get(key), list):
            item[key] = [self.index_of(collection, name) for name in item[key]]
        elif key in item:
            item[key] = self.index_of(collection, item[key])


def _upgrade_accessors(new: Json, indices: _NameIndices) -> None:
    """Convert the buffer views and accessors in place."""
    views = new["bufferViews"]
    for view in views:
        indices.replace_names(view, "buffer", "buffers")
    # In 2.0 the stride belongs to the view, so each accessor gets its own copy of its view.
    for accessor in new["accessors"]:
        view = views[indices.index_of("bufferViews", accessor["bufferView"])]
        accessor["bufferView"] = len(views)
        views.append(view | {"byteStride": accessor.get("byteStride", 0)})


def _upgrade_textures(new: Json, indices: _NameIndices) -> None:
    """Convert the images and textures in place."""
    for image in new["images"]:
        image.update(get_extension(image, _BINARY_EXTENSION))
        indices.replace_names(image, "bufferView", "bufferViews")
    for texture in new["textures"]:
        indices.replace_names(texture, "source", "images")
        indices.replace_names(texture, "sampler", "samplers")


def _upgrade_primitive(primitive: Json, indices: _NameIndices) -> None:
    """Convert a mesh primitive in place."""
    indices.replace_names(primitive, "indices", "accessors")
    indices.replace_names(primitive, "material", "materials")
    attributes = primitive["attributes"]
    for name in list(attributes):
        indices.replace_names(attributes, name, "accessors")
    for name in ("COLOR", "TEXCOORD"):  # 1.0 may omit the number of the first set.
        if name in attributes:
            attributes[f"{name}_0"] = attributes[name]


def _upgrade_nodes(context: ReadContext, nodes: list[Json], indices: _NameIndices) -> None:
    """Convert the nodes in place. A 2.0 node has one mesh at most, so several become children."""
    for node in list(nodes):
        indices.replace_names(node, "children", "nodes")
        indices.replace_names(node, "meshes", "meshes")
        if node.pop("skin", None):
            context.warn(SKINS_WARNING)
        meshes = node.pop("meshes", [])
        if len(meshes) == 1:
            node["mesh"] = meshes[0]
            continue
        for mesh in meshes:
            node.setdefault("children", []).append(len(nodes))
            nodes.append({"mesh": mesh})


def _upgrade_material(old: Json, techniques: Json, texture_indices: dict[str, int]) -> Json:
    """Return a 2.0 material that approximates a 1.0 material.

    A 1.0 material is a shader with parameters. Exporters use Phong shaders and give the parameters
    customary names, so those are read. A colour parameter may be a texture's name instead.
    """
    technique = techniques.get(old.get("technique", ""), {})
    values = _shader_values(old, technique)
    enabled_states = technique.get("states", {}).get("enable", [])

    def scalar(name: str, default: float) -> float:
        return float(np.ravel(values.get(name, default))[0])

    diffuse = values.get("diffuse", DEFAULT_DIFFUSE)
    emission = values.get("emission", (0, 0, 0))
    if "diffuse" not in values and isinstance(emission, str):
        diffuse = emission
    if len(diffuse) == 1:  # A texture's name may be wrapped in a list.
        diffuse = diffuse[0]
    is_textured = isinstance(diffuse, str)
    color = [1, 1, 1, 1] if is_textured else [*diffuse, 1]
    if len(emission) < 3 or isinstance(emission, str) or is_textured:
        emission = (0, 0, 0)
    material = material_from_phong(
        diffuse=color[:3],
        opacity=color[3] * scalar("transparency", 1),
        shininess=scalar("shininess", 0),
        emissive=emission[:3],
    )
    blending_is_on = _GL_BLEND in enabled_states or values.get("transparent")
    may_have_alpha = is_textured or material.alpha_mode == "blend"
    return {
        "pbrMetallicRoughness": {
            "baseColorFactor": material.color,
            "baseColorTexture": {"index": texture_indices[diffuse]} if is_textured else None,
            "metallicFactor": 0,
            "roughnessFactor": material.roughness,
        },
        "emissiveFactor": material.emissive,
        "alphaMode": "BLEND" if blending_is_on and may_have_alpha else "OPAQUE",
        "doubleSided": _GL_CULL_FACE not in enabled_states,
    }


def _shader_values(material: Json, technique: Json) -> Json:
    """Return a material's shader parameters by name, with its technique's values as defaults."""
    common = get_extension(material, _MATERIALS_EXTENSION)
    defaults = {
        name: parameter["value"]
        for name, parameter in technique.get("parameters", {}).items()
        if "value" in parameter
    }
    return defaults | common | material.get("values", {}) | common.get("values", {})
