"""Converts the colours and Phong materials of model files to what `Mesh` and `Material` store."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.scene.model import Material, Texture

WHITE_MATERIAL = Material()
DEFAULT_GREY = 200
"""The 8-bit level for a vertex or face that has no colour, in a mesh where others do."""
DEFAULT_DIFFUSE = (0.8, 0.8, 0.8)
"""The sRGB colour of a Phong material that does not state one."""
OPAQUE_ALPHA = 250
"""An 8-bit alpha of at least this counts as opaque."""

# Files do not state their colours' full scale, so it is inferred from the brightest channel.
# Both limits leave room for values that slightly overshoot.
_MAX_FRACTIONAL_CHANNEL = 1.5
_MAX_8_BIT_CHANNEL = 256

_MIN_ROUGHNESS = 0.3
_MAX_ROUGHNESS = 0.8
_DEFAULT_ROUGHNESS = 0.6

_CLEAR_ALPHA = 5
"""An 8-bit alpha of at most this counts as fully transparent."""
_MAX_TRANSLUCENT_IN_MASK = 0.1
"""The fraction of a cut-out texture's pixels that may be translucent, as its soft edges are."""
_ALPHA_SAMPLE_ROWS = 256


def clamp_fractions(values: ArrayLike) -> Array:
    """Return the values as floats clamped to the range 0 to 1, with 0 in place of NaN."""
    return np.clip(np.nan_to_num(np.asarray(values, dtype=float)), 0, 1)


def grey_rgba8(count: int) -> Array:
    """Return (count, 4) uint8 colours, all opaque and the default grey."""
    return np.full((count, 4), (DEFAULT_GREY, DEFAULT_GREY, DEFAULT_GREY, 255), np.uint8)


def to_rgba8(values: Array) -> Array:
    """Return sRGB colours of shape (n, 3) or (n, 4) as (n, 4) uint8, opaque if they lack alpha.

    The input's full scale may be 1, 255 or 65535, and is inferred from its type and values.
    """
    colors = np.full((len(values), 4), 255, np.uint8)
    if values.dtype != np.uint8:
        scaled = values.astype(np.float32) * (255 / _full_scale(values))
        has_float_alpha = values.shape[1] == 4 and values.dtype.kind == "f"
        if has_float_alpha and values[:, 3].max(initial=0) <= 1:
            scaled[:, 3] = values[:, 3] * 255  # Alpha may be a fraction even if RGB is not.
        values = np.nan_to_num(scaled, copy=False, nan=DEFAULT_GREY).clip(0, 255).round()
    colors[:, : values.shape[1]] = values
    return colors


def _full_scale(colors: Array) -> int:
    """Return the value that means full brightness in these colours: 1, 255 or 65535."""
    brightest = np.nanmax(colors[:, :3], initial=0)
    if brightest > _MAX_8_BIT_CHANNEL:
        return 65535
    if brightest > _MAX_FRACTIONAL_CHANNEL or colors.dtype.kind in "iu":
        return 255
    return 1


def linear_to_rgba8(values: Array) -> Array:
    """Return linear colours from 0 to 1, of shape (n, 3) or (n, 4), as (n, 4) uint8 sRGB."""
    values = np.clip(values, 0, 1, dtype=np.float32)
    rgb = values[:, :3]
    values[:, :3] = np.where(rgb <= 0.0031308, rgb * 12.92, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return to_rgba8(values)


def srgb_to_linear(srgb: ArrayLike) -> tuple[float, float, float]:
    """Return one sRGB colour, with channels from 0 to 1, as linear RGB."""
    values = clamp_fractions(srgb)
    linear = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    red, green, blue = linear.tolist()
    return red, green, blue


def material_from_phong(
    diffuse: ArrayLike = (1, 1, 1),
    opacity: float = 1.0,
    shininess: float = 0.0,
    emissive: ArrayLike = (0, 0, 0),
    texture: Texture | None = None,
) -> Material:
    """Return the metallic-roughness material that is nearest to a Phong material.

    Colours are sRGB from 0 to 1, and `shininess` is the specular exponent.
    """
    # Exporters disagree on whether 0 is clear or solid, and nobody means a model to be invisible.
    if not 0 < opacity < 1:
        opacity = 1.0
    if texture:
        # Modellers show a texture in place of the diffuse colour, which is often left black.
        diffuse = (1, 1, 1)
        emissive = (0, 0, 0)
    material = Material(
        color=(*srgb_to_linear(diffuse), opacity),
        roughness=_roughness_from_shininess(shininess),
        emissive=srgb_to_linear(emissive),
        color_texture=texture,
    )
    if opacity < 1:
        return replace(material, alpha_mode="blend")
    if texture:
        return replace(material, alpha_mode=_alpha_mode(texture))
    return material


def _roughness_from_shininess(shininess: float) -> float:
    """Return the roughness whose highlight is as wide as a Phong exponent's, within limits."""
    if shininess > 0:
        roughness = (2 / (shininess + 2)) ** 0.25
        return min(max(roughness, _MIN_ROUGHNESS), _MAX_ROUGHNESS)
    return _DEFAULT_ROUGHNESS


def _alpha_mode(texture: Texture) -> Literal["opaque", "mask", "blend"]:
    """Return how to draw a texture's alpha. An alpha of zero everywhere is taken to be unused."""
    row_step = max(1, len(texture.pixels) // _ALPHA_SAMPLE_ROWS)
    alpha = texture.pixels[::row_step, :, 3]
    if alpha.min() >= OPAQUE_ALPHA or not alpha.any():
        return "opaque"
    translucent_fraction = np.mean((alpha > _CLEAR_ALPHA) & (alpha < OPAQUE_ALPHA))
    return "blend" if translucent_fraction > _MAX_TRANSLUCENT_IN_MASK else "mask"
