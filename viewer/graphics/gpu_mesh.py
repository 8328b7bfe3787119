"""A mesh's arrays and textures in the graphics card's memory."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.graphics.programs import ShaderProgram
from viewer.scene.model import Material, Mesh, Texture

_SRGB8_ALPHA8 = 0x8C43
_WHITE = Texture(np.full((1, 1, 4), 255, np.uint8))
_FIRST_SET = np.eye(2, 5)


class Slot(NamedTuple):
    field: str
    """Of `Material`."""
    name: str
    """In its uniforms, `u_NAME_texture` and `u_NAME_placing`."""
    switch: str
    srgb: bool = False


SLOTS = (
    Slot("color_texture", "color", "TEXTURED", srgb=True),
    Slot("metallic_roughness_texture", "surface", "TEXTURED"),
    Slot("emissive_texture", "emissive", "EMISSIVE_MAP", srgb=True),
    Slot("normal_texture", "normal", "NORMAL_MAP"),
    Slot("occlusion_texture", "occlusion", "OCCLUSION_MAP"),
)
"""In the order of their texture units."""


class GpuMesh:
    def __init__(self, ctx: moderngl.Context, mesh: Mesh) -> None:
        self.mesh, self._ctx = mesh, ctx
        material = mesh.material
        textures = {} if mesh.uvs is None else material.textures
        uv_layout = "" if mesh.uvs is None else f"{mesh.uvs.shape[1]}f"
        streams = {
            "": (mesh.positions, "3f", "in_position"),
            "NORMALS": (mesh.normals, "3f", "in_normal"),
            "COLORS": (mesh.colors, "4f1", "in_color"),
            "TEXTURED": (mesh.uvs if textures else None, uv_layout, "in_uv"),
        }
        self._streams = {
            switch: (_buffer(ctx, array), layout, attribute)
            for switch, (array, layout, attribute) in streams.items()
            if array is not None
        }
        self._indices = None if mesh.is_points else _buffer(ctx, mesh.faces)
        self._arrays: dict[tuple[ShaderProgram, int], moderngl.VertexArray] = {}
        switches = set(self._streams) - {""}
        switches |= {"POINTS"} if mesh.is_points else set()
        switches |= {"MASKED"} if material.alpha == "mask" else set()
        switches |= {"UNLIT"} if material.unlit else set()
        switches |= {slot.switch for slot in SLOTS if slot.field in textures}
        if any(each.placing is not None or any(each.mirror) for each in textures.values()):
            switches |= {"PLACED"} | ({"SECOND_UVS"} if uv_layout == "4f" else set())
        self.switches = frozenset(switches)
        self.looks: dict[str, Any] = {
            "u_color": material.color,
            "u_emissive": material.emissive,
            "u_surface": (material.metallic, material.roughness, float(material.alpha == "blend")),
            "u_cutoff": material.alpha_cutoff,
        }
        if textures:
            self.looks["u_strengths"] = material.normal_scale, material.occlusion
        for unit, slot in enumerate(SLOTS):
            if slot.switch in switches:
                self.looks[f"u_{slot.name}_texture"] = unit
            if slot.switch in switches and "PLACED" in switches:
                self.looks[f"u_{slot.name}_placing"] = _placing(textures.get(slot.field, _WHITE))

    def draw(
        self,
        program: ShaderProgram,
        first: int,
        count: int,
        instances: moderngl.Buffer | None = None,
    ) -> None:
        """`count` triangles or points from `first`, once or for each matrix in `instances`."""
        key = program, 0 if instances is None else instances.glo
        if key not in self._arrays:
            content: list[Any] = [s for s in self._streams.values() if s[2] in set(program.gl)]
            content += [] if instances is None else [(instances, "16f/i", "in_instance")]
            self._arrays[key] = self._ctx.vertex_array(program.gl, content, self._indices, 4)
        mode, corners = (moderngl.POINTS, 1) if self.mesh.is_points else (moderngl.TRIANGLES, 3)
        copies = 1 if instances is None else instances.size // 64
        self._arrays[key].render(mode, count * corners, first * corners, copies)


class GpuTextures:
    """One model's textures, each uploaded once."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._uploaded: dict[Hashable, moderngl.Texture] = {}

    def use(self, material: Material, switches: frozenset[str]) -> None:
        for unit, slot in enumerate(SLOTS):
            if slot.switch in switches:
                texture = getattr(material, slot.field) or _WHITE
                # Textures that differ only in where they lie share their pixels.
                key = id(texture.pixels), texture.repeat, texture.mirror, texture.smooth, slot.srgb
                if key not in self._uploaded:
                    self._uploaded[key] = self._upload(texture, slot.srgb)
                self._uploaded[key].use(unit)

    def _upload(self, texture: Texture, srgb: bool) -> moderngl.Texture:
        stride = -(-max(texture.pixels.shape) // self._ctx.info["GL_MAX_TEXTURE_SIZE"])
        pixels = np.ascontiguousarray(texture.pixels[::stride, ::stride])
        size = pixels.shape[1], pixels.shape[0]
        uploaded = self._ctx.texture(size, 4, pixels, internal_format=_SRGB8_ALPHA8 if srgb else 0)
        uploaded.build_mipmaps()
        # moderngl has no mirrored wrapping, so the shader folds those coordinates into one tile.
        uploaded.repeat_x = texture.repeat[0] and not texture.mirror[0]
        uploaded.repeat_y = texture.repeat[1] and not texture.mirror[1]
        if not texture.smooth:
            uploaded.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.NEAREST
        elif not is_software(self._ctx):
            uploaded.anisotropy = 8.0
        return uploaded


def _placing(texture: Texture) -> bytes:
    """A `mat3x4`: what gives u, what gives v, and then their offsets and whether each mirrors."""
    placing = _FIRST_SET if texture.placing is None else texture.placing
    return np.array([*placing[:, :4], [*placing[:, 4], *texture.mirror]], np.float32).tobytes()


def is_software(ctx: moderngl.Context) -> bool:
    renderer = ctx.info["GL_RENDERER"].lower()
    return any(name in renderer for name in ("llvmpipe", "softpipe", "software", "basic render"))


def _buffer(ctx: moderngl.Context, array: Array) -> moderngl.Buffer:
    return ctx.buffer(np.ascontiguousarray(array))
