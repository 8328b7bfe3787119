"""glTF's materials, and how each one lays its textures on a mesh."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.models.gltf.document import GltfDocument, Json, count_in, extension
from viewer.models.textures import TextureLoader
from viewer.scene.model import Material, Texture

CLAMP_TO_EDGE, MIRRORED_REPEAT, NEAREST = 33071, 33648, 9728
ALPHA_MODES: dict[str, Literal["mask", "blend"]] = {"MASK": "mask", "BLEND": "blend"}
PICTURE_EXTENSIONS = ("EXT_texture_webp", "MSFT_texture_dds")


class UvLayout(NamedTuple):
    """What a material wants as a mesh's `uvs`."""

    sets: tuple[int, ...] = ()
    """Which texture coordinates, side by side."""
    transform: tuple[float, ...] = ()
    """2×3, if all its textures share one, which is then applied here and not to every pixel."""

    def uvs(self, attribute: Callable[[str, int], Array | None]) -> Array | None:
        found = [attribute(f"TEXCOORD_{number}", 2) for number in self.sets]
        if not found or found[0] is None:
            return None
        if len(found) > 1:  # Exporters often name a second set that they leave out.
            return np.hstack([found[0] if each is None else each for each in found])
        if not self.transform:
            return found[0]
        matrix = np.reshape(self.transform, (2, 3))
        return found[0] @ matrix[:, :2].T + matrix[:, 2]


def read_material(
    document: GltfDocument, textures: TextureLoader, index: int
) -> tuple[Material, UvLayout]:
    source = document.item("materials", index)
    pbr = source.get("pbrMetallicRoughness", {})
    if glossy := extension(source, "KHR_materials_pbrSpecularGlossiness"):
        pbr = {
            "baseColorFactor": glossy.get("diffuseFactor", [1, 1, 1, 1]),
            "baseColorTexture": glossy.get("diffuseTexture"),
            "metallicFactor": 0,
            "roughnessFactor": max(1 - glossy.get("glossinessFactor", 1), 0.3),
        }
        if "specularGlossinessTexture" in glossy:
            document.reading.warn("its specular-glossiness maps are not drawn")
    unlit = "KHR_materials_unlit" in source.get("extensions", {})
    slots = {"color_texture": pbr.get("baseColorTexture")}
    if not unlit:
        slots["metallic_roughness_texture"] = pbr.get("metallicRoughnessTexture")
        slots["emissive_texture"] = source.get("emissiveTexture")
        slots["normal_texture"] = source.get("normalTexture")
        slots["occlusion_texture"] = source.get("occlusionTexture")
    maps, layout = _laid_out(document, textures, slots) if any(slots.values()) else ({}, UvLayout())

    red, green, blue, opacity = map(_fraction, [*pbr.get("baseColorFactor", [1] * 4), 1][:4])
    strength = extension(source, "KHR_materials_emissive_strength").get("emissiveStrength", 1)
    # Without its texture, which is mostly black, an emissive factor would light the whole mesh.
    dark = unlit or ("emissiveTexture" in source and "emissive_texture" not in maps)
    glow = (0, 0, 0) if dark else source.get("emissiveFactor", (0, 0, 0))
    glow_red, glow_green, glow_blue = (_fraction(float(each) * strength) for each in glow)
    alpha: Literal["opaque", "mask", "blend"] = ALPHA_MODES.get(
        source.get("alphaMode", ""), "opaque"
    )
    clear = extension(source, "KHR_materials_transmission")
    if "transmissionTexture" in clear:
        document.reading.warn("its transmission maps are not drawn, so that glass is opaque")
    elif clear.get("transmissionFactor", 0) > 0:
        alpha, opacity = "blend", opacity * (1 - 0.7 * min(clear["transmissionFactor"], 1))
    bumpy = "normal_texture" in maps
    material = Material(
        color=(red, green, blue, opacity),
        metallic=_fraction(pbr.get("metallicFactor", 1)),
        roughness=_fraction(pbr.get("roughnessFactor", 1)),
        emissive=(glow_red, glow_green, glow_blue),
        alpha=alpha,
        alpha_cutoff=_fraction(source.get("alphaCutoff", 0.5)),
        normal_scale=float(_finite(source["normalTexture"].get("scale", 1))) if bumpy else 1.0,
        occlusion=_fraction((source.get("occlusionTexture") or {}).get("strength", 1)),
        single_sided=not source.get("doubleSided", False),
        unlit=unlit,
    )
    return material.with_textures(maps) if maps else material, layout


def _laid_out(
    document: GltfDocument, textures: TextureLoader, slots: dict[str, Json | None]
) -> tuple[dict[str, Texture], UvLayout]:
    """The textures that can be had, each told where it lies if they do not all lie alike."""
    found = {
        name: (texture, *_mapping(slot))
        for name, slot in slots.items()
        if slot and (texture := _texture(document, textures, slot))
    }
    if not found:
        return {}, UvLayout()
    _, first_set, first = next(iter(found.values()))
    if all(number == first_set and (each == first).all() for _, number, each in found.values()):
        layout = UvLayout((first_set,), () if (first == np.eye(2, 3)).all() else tuple(first.flat))
        return {name: texture for name, (texture, _, _) in found.items()}, layout
    sets = list(dict.fromkeys(number for _, number, _ in found.values()))[:2]
    maps = {}
    for name, (texture, number, transform) in found.items():
        if number not in sets:
            document.reading.warn("maps on a third set of texture coordinates are not drawn")
            continue
        placing = np.zeros((2, 5))
        placing[:, [2 * sets.index(number), 2 * sets.index(number) + 1, 4]] = transform
        maps[name] = replace(texture, placing=placing)
    return maps, UvLayout(tuple(sets))


def _mapping(slot: Json) -> tuple[int, Array]:
    """Which set of coordinates a texture uses, and its KHR_texture_transform as 2×3."""
    transform = extension(slot, "KHR_texture_transform")
    cos, sin = np.cos(angle := float(transform.get("rotation", 0))), np.sin(angle)
    matrix = np.empty((2, 3))
    matrix[:, :2] = np.array([[cos, sin], [-sin, cos]]) * transform.get("scale", 1)
    matrix[:, 2] = transform.get("offset", 0)
    return count_in(slot | transform, "texCoord"), _finite(matrix)


def _fraction(value: float | None) -> float:
    number = float(value or 0)
    return min(number, 1.0) if number > 0 else 0.0


def _finite(values: Array | float) -> Array:
    return np.nan_to_num(np.asarray(values, float)).clip(-1e9, 1e9)


def _texture(document: GltfDocument, textures: TextureLoader, slot: Json) -> Texture | None:
    texture = document.item("textures", slot["index"])
    holders = texture, *(extension(texture, name) for name in PICTURE_EXTENSIONS)
    index = next((holder["source"] for holder in holders if "source" in holder), None)
    if index is None:
        kinds = ", ".join(texture.get("extensions", {})) or "no picture"
        document.reading.warn(f"textures of a kind that is not read ({kinds:.60}) are left out")
        return None
    image = document.item("images", index)
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    along_u, along_v = sampler.get("wrapS"), sampler.get("wrapT")
    uri = "data:" if "bufferView" in image else image["uri"]

    def fetch() -> bytes:
        embedded = "bufferView" in image
        return bytes(document.view(image["bufferView"])) if embedded else document.fetch(uri)

    return textures.load(
        index if uri.startswith("data:") else uri,
        fetch,
        repeat=(along_u != CLAMP_TO_EDGE, along_v != CLAMP_TO_EDGE),
        mirror=(along_u == MIRRORED_REPEAT, along_v == MIRRORED_REPEAT),
        smooth=sampler.get("magFilter") != NEAREST,
    )
