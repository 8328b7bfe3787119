"""glTF 1.0, restated as 2.0: things known by name become lists, and shaders become materials.

assimp's binding reads it too, but gives up on a file with lines, and keeps embedded pictures.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from viewer.models.colors import classic_material
from viewer.models.context import SKINS_LEFT_OUT, BadModel, ReadContext, quoted

Json = dict[str, Any]
KINDS = (
    "accessors", "bufferViews", "buffers", "images", "materials", "meshes", "nodes", "samplers",
    "scenes", "textures",
)  # fmt: skip
BINARY, COMMON = "KHR_binary_glTF", "KHR_materials_common"
OWN_BUFFER = ("binary_glTF", BINARY)
COMPRESSIONS = ("WEB3D_quantized_attributes", "Open3DGC-compression")
BLEND, CULL_FACE = 3042, 2884


def upgraded(reading: ReadContext, old: Json) -> Json:
    numbers = {kind: {name: n for n, name in enumerate(old.get(kind) or {})} for kind in KINDS}
    new: Json = {kind: list((old.get(kind) or {}).values()) for kind in KINDS}

    def number(kind: str, name: str) -> int:
        if name not in numbers[kind]:
            raise BadModel(f"not valid glTF 1.0: there is no {quoted(name)} in its {kind}")
        return numbers[kind][name]

    def renumber(item: Json, **kinds: str) -> None:
        for key, kind in kinds.items():
            if isinstance(item.get(key), list):
                item[key] = [number(kind, name) for name in item[key]]
            elif key in item:
                item[key] = number(kind, item[key])

    used = [name for name in old.get("extensionsUsed") or [] if name not in (BINARY, COMMON)]
    new["extensionsUsed"] = used
    new["extensionsRequired"] = [name for name in used if name in COMPRESSIONS]
    new["animations"] = old.get("animations")
    if "scene" in old:
        new["scene"] = number("scenes", old["scene"])
    for name in set(OWN_BUFFER) & set(numbers["buffers"]):
        old["buffers"][name].pop("uri", None)
    for view in new["bufferViews"]:
        renumber(view, buffer="buffers")
    for accessor in new["accessors"]:  # The stride has moved to the view, so each gets its own.
        view = new["bufferViews"][number("bufferViews", accessor["bufferView"])]
        accessor["bufferView"] = len(new["bufferViews"])
        new["bufferViews"].append(view | {"byteStride": accessor.get("byteStride", 0)})
    for image in new["images"]:
        image.update(image.get("extensions", {}).get(BINARY, {}))
        renumber(image, bufferView="bufferViews")
    for texture in new["textures"]:
        renumber(texture, source="images", sampler="samplers")
    techniques = old.get("techniques") or {}
    new["materials"] = [
        _material(each, techniques, numbers["textures"]) for each in new["materials"]
    ]
    for primitive in (each for mesh in new["meshes"] for each in mesh["primitives"]):
        renumber(primitive, indices="accessors", material="materials")
        attributes = primitive["attributes"]
        renumber(attributes, **dict.fromkeys(attributes, "accessors"))
        for name in {"COLOR", "TEXCOORD"} & set(attributes):
            attributes[f"{name}_0"] = attributes[name]
    for scene in new["scenes"]:
        renumber(scene, nodes="nodes")
    for node in list(new["nodes"]):
        renumber(node, children="nodes", meshes="meshes")
        if node.pop("skin", None):
            reading.warn(SKINS_LEFT_OUT)
        meshes = node.pop("meshes", [])
        if len(meshes) == 1:
            node["mesh"] = meshes.pop()
        for mesh in meshes:  # A node now holds one mesh at most.
            node.setdefault("children", []).append(len(new["nodes"]))
            new["nodes"].append({"mesh": mesh})
    return new


def _material(old: Json, techniques: Json, textures: dict[str, int]) -> Json:
    """From the values that exporters hand to their Phong shaders, by their customary names."""
    technique = techniques.get(old.get("technique", ""), {})
    common = old.get("extensions", {}).get(COMMON, {})
    defaults = technique.get("parameters", {}).items()
    values = {name: each["value"] for name, each in defaults if "value" in each}
    values |= common | old.get("values", {}) | common.get("values", {})
    enabled = technique.get("states", {}).get("enable", [])
    blends = BLEND in enabled or values.get("transparent")

    def scalar(name: str, default: float) -> float:
        return float(np.ravel(values.get(name, default))[0])

    diffuse, glow = values.get("diffuse", [0.8] * 3), values.get("emission", [0] * 3)
    if "diffuse" not in values and isinstance(glow, str):
        diffuse = glow
    diffuse = diffuse[0] if len(diffuse) == 1 else diffuse
    textured = isinstance(diffuse, str)
    color = [1] * 4 if textured else [*diffuse, 1]
    phong = classic_material(
        color[:3],
        color[3] * scalar("transparency", 1),
        scalar("shininess", 0),
        glow[:3] if len(glow) >= 3 and not isinstance(glow, str) and not textured else [0] * 3,
    )
    return {
        "pbrMetallicRoughness": {
            "baseColorFactor": phong.color,
            "baseColorTexture": {"index": textures[diffuse]} if textured else None,
            "metallicFactor": 0,
            "roughnessFactor": phong.roughness,
        },
        "emissiveFactor": phong.emissive,
        "alphaMode": "BLEND" if blends and (textured or phong.alpha == "blend") else "OPAQUE",
        "doubleSided": CULL_FACE not in enabled,
    }
