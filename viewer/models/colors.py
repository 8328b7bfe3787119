"""Colours as files give them, to colours as `Mesh` and `Material` hold them."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.scene.model import Material, Texture

WHITE = Material()


def fractions(values: ArrayLike) -> Array:
    return np.clip(np.nan_to_num(np.asarray(values, dtype=float)), 0, 1)


def rgba8(values: Array) -> Array:
    """Three or four sRGB channels, running to 1, 255 or 65535, as uint8 with alpha."""
    colors = np.full((len(values), 4), 255, np.uint8)
    if values.dtype != np.uint8:
        top = np.nanmax(values[:, :3], initial=0)
        full = 65535 if top > 256 else 255 if top > 1.5 or values.dtype.kind in "iu" else 1
        scaled = values.astype(np.float32) * (255 / full)
        if values.shape[1] == 4 and values.dtype.kind == "f" and values[:, 3].max(initial=0) <= 1:
            scaled[:, 3] = values[:, 3] * 255
        values = np.nan_to_num(scaled, copy=False, nan=200).clip(0, 255).round()
    colors[:, : values.shape[1]] = values
    return colors


def linear_rgba8(values: Array) -> Array:
    """The same for linear channels that run to 1."""
    values = np.clip(values, 0, 1, dtype=np.float32)
    rgb = values[:, :3]
    values[:, :3] = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return rgba8(values)


def linear(srgb: ArrayLike) -> tuple[float, float, float]:
    values = fractions(srgb)
    red, green, blue = np.where(
        values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4
    ).tolist()
    return red, green, blue


def classic_material(
    diffuse: ArrayLike = (1, 1, 1),
    opacity: float = 1.0,
    shininess: float = 0.0,
    emissive: ArrayLike = (0, 0, 0),
    texture: Texture | None = None,
) -> Material:
    """The nearest match to a Phong material with sRGB colours."""
    # Exporters disagree on whether 0 is clear or solid, and nobody means a model to be invisible.
    opacity = opacity if 0 < opacity < 1 else 1.0
    material = Material(
        # Modellers show a texture in place of the diffuse colour, which is often left black.
        color=(*linear((1, 1, 1) if texture else diffuse), opacity),
        roughness=min(max((2 / (shininess + 2)) ** 0.25, 0.3), 0.8) if shininess > 0 else 0.6,
        emissive=linear((0, 0, 0) if texture else emissive),
        color_texture=texture,
        alpha="blend" if opacity < 1 else "opaque",
    )
    if texture and opacity == 1:
        alpha = texture.pixels[:: max(1, len(texture.pixels) // 256), :, 3]
        if alpha.min() < 250 and alpha.any():
            partly_clear = np.mean((alpha > 5) & (alpha < 250))
            return replace(material, alpha="blend" if partly_clear > 0.1 else "mask")
    return material
