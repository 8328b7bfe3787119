"""A mesh's vertex buffers and textures in the graphics card's memory."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.graphics.programs import ShaderProgram
from viewer.graphics.software_renderer import is_software
from viewer.scene.model import Material, Mesh, Texture

_GL_SRGB8_ALPHA8 = 0x8C43
_INDEX_BYTES = 4
_MATRIX_BYTES = 64
_ANISOTROPY = 8.0
_WHITE_TEXTURE = Texture(np.full((1, 1, 4), 255, np.uint8))  # For a sampler that has no texture.
_FIRST_UV_SET = np.eye(2, 5)  # The transform that takes a mesh's first coordinates as they are.


class TextureSlot(NamedTuple):
    """How one of a material's textures reaches mesh.frag."""

    field: str
    """The name of the texture's field in `Material`."""
    name: str
    """The NAME in its uniforms, `u_NAME_texture` and `u_NAME_transform`."""
    define: str
    """The preprocessor name that makes the shader sample it."""
    srgb: bool = False


TEXTURE_SLOTS = (
    TextureSlot("color_texture", "color", "TEXTURED", srgb=True),
    TextureSlot("metallic_roughness_texture", "surface", "TEXTURED"),
    TextureSlot("emissive_texture", "emissive", "EMISSIVE_MAP", srgb=True),
    TextureSlot("normal_texture", "normal", "NORMAL_MAP"),
    TextureSlot("occlusion_texture", "occlusion", "OCCLUSION_MAP"),
)
"""In the order of their texture units."""


class GpuMesh:
    """A mesh's uploaded buffers, with the shader defines and uniforms that its material needs."""

    def __init__(self, ctx: moderngl.Context, mesh: Mesh) -> None:
        self._ctx = ctx
        self.mesh = mesh
        self.defines = _shader_defines(mesh)
        self.material_uniforms = _material_uniforms(mesh, self.defines)
        self._attributes = {
            name: (_upload_buffer(ctx, array), layout)
            for name, (array, layout) in _vertex_attributes(mesh).items()
        }
        self._indices = None if mesh.is_points else _upload_buffer(ctx, mesh.faces)
        self._vertex_arrays: dict[tuple[ShaderProgram, int], moderngl.VertexArray] = {}

    def draw(
        self,
        program: ShaderProgram,
        first: int,
        count: int,
        instances: moderngl.Buffer | None = None,
    ) -> None:
        """Draw `count` triangles or points from `first`: once, or for each instance's matrix."""
        vertex_array = self._vertex_array(program, instances)
        instance_count = 1 if instances is None else instances.size // _MATRIX_BYTES
        if self.mesh.is_points:
            vertex_array.render(moderngl.POINTS, count, first, instance_count)
        else:
            vertex_array.render(moderngl.TRIANGLES, 3 * count, 3 * first, instance_count)

    def _vertex_array(
        self, program: ShaderProgram, instances: moderngl.Buffer | None
    ) -> moderngl.VertexArray:
        """Return the vertex array that feeds this program the attributes that it uses."""
        key = program, 0 if instances is None else instances.glo
        if key not in self._vertex_arrays:
            used_names = set(program.gl_program)
            content: list[Any] = [
                (buffer, layout, name)
                for name, (buffer, layout) in self._attributes.items()
                if name in used_names
            ]
            if instances is not None:
                content.append((instances, "16f/i", "in_instance"))
            self._vertex_arrays[key] = self._ctx.vertex_array(
                program.gl_program, content, self._indices, _INDEX_BYTES
            )
        return self._vertex_arrays[key]


class GpuTextures:
    """One model's textures, each uploaded once, when it is first used."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._uploaded: dict[Hashable, moderngl.Texture] = {}

    def bind(self, material: Material, defines: frozenset[str]) -> None:
        """Bind those of the material's textures that a shader with these defines samples."""
        for unit, slot in enumerate(TEXTURE_SLOTS):
            if slot.define in defines:
                texture = getattr(material, slot.field) or _WHITE_TEXTURE
                # Textures that differ only in their coordinates' transform share their pixels.
                key = id(texture.pixels), texture.repeat, texture.mirror, texture.smooth, slot.srgb
                if key not in self._uploaded:
                    self._uploaded[key] = self._upload(texture, slot.srgb)
                self._uploaded[key].use(unit)

    def _upload(self, texture: Texture, srgb: bool) -> moderngl.Texture:
        """Upload a texture with mipmaps, subsampled if it is larger than the driver allows."""
        stride = math.ceil(max(texture.pixels.shape) / self._ctx.info["GL_MAX_TEXTURE_SIZE"])
        pixels = np.ascontiguousarray(texture.pixels[::stride, ::stride])
        height, width, _ = pixels.shape
        internal_format = _GL_SRGB8_ALPHA8 if srgb else 0
        uploaded = self._ctx.texture((width, height), 4, pixels, internal_format=internal_format)
        uploaded.build_mipmaps()
        # moderngl has no mirrored wrapping, so the shader folds those coordinates into one tile.
        uploaded.repeat_x = texture.repeat[0] and not texture.mirror[0]
        uploaded.repeat_y = texture.repeat[1] and not texture.mirror[1]
        if not texture.smooth:
            uploaded.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.NEAREST
        elif not is_software(self._ctx):
            uploaded.anisotropy = _ANISOTROPY
        return uploaded


def _usable_textures(mesh: Mesh) -> dict[str, Texture]:
    """Return the material's textures by their fields' names, if the mesh has coordinates."""
    return {} if mesh.uvs is None else mesh.material.textures


def _vertex_attributes(mesh: Mesh) -> dict[str, tuple[Array, str]]:
    """Return each of the mesh's arrays with its moderngl layout, by its name in mesh.vert."""
    attributes = {"in_position": (mesh.positions, "3f")}
    if mesh.normals is not None:
        attributes["in_normal"] = mesh.normals, "3f"
    if mesh.colors is not None:
        attributes["in_color"] = mesh.colors, "4f1"
    if mesh.uvs is not None and mesh.material.textures:
        attributes["in_uv"] = mesh.uvs, f"{mesh.uvs.shape[1]}f"
    return attributes


def _shader_defines(mesh: Mesh) -> frozenset[str]:
    """Return the preprocessor names that select the variant of the shaders for this mesh."""
    textures = _usable_textures(mesh)
    transformed = any(
        texture.uv_transform is not None or any(texture.mirror) for texture in textures.values()
    )
    has_two_uv_sets = mesh.uvs is not None and mesh.uvs.shape[1] == 4
    features = {
        "NORMALS": mesh.normals is not None,
        "COLORS": mesh.colors is not None,
        "POINTS": mesh.is_points,
        "MASKED": mesh.material.alpha_mode == "mask",
        "UNLIT": mesh.material.unlit,
        "TEXTURED": bool(textures),
        "UV_TRANSFORM": transformed,
        "SECOND_UVS": transformed and has_two_uv_sets,
    }
    defines = {name for name, wanted in features.items() if wanted}
    defines |= {slot.define for slot in TEXTURE_SLOTS if slot.field in textures}
    return frozenset(defines)


def _material_uniforms(mesh: Mesh, defines: frozenset[str]) -> dict[str, Any]:
    """Return the values of the uniforms that describe the mesh's material."""
    material = mesh.material
    textures = _usable_textures(mesh)
    uniforms: dict[str, Any] = {
        "u_color": material.color,
        "u_emissive": material.emissive,
        "u_surface": (material.metallic, material.roughness, float(material.alpha_mode == "blend")),
        "u_cutoff": material.alpha_cutoff,
    }
    if textures:
        uniforms["u_strengths"] = material.normal_scale, material.occlusion_strength
    for unit, slot in enumerate(TEXTURE_SLOTS):
        if slot.define in defines:
            uniforms[f"u_{slot.name}_texture"] = unit
            if "UV_TRANSFORM" in defines:
                texture = textures.get(slot.field, _WHITE_TEXTURE)
                uniforms[f"u_{slot.name}_transform"] = _uv_transform_bytes(texture)
    return uniforms


def _uv_transform_bytes(texture: Texture) -> bytes:
    """Return the texture's coordinate transform as the `mat3x4` that mesh.frag describes."""
    transform = _FIRST_UV_SET if texture.uv_transform is None else texture.uv_transform
    u_weights, v_weights = transform[:, :4]
    offsets_and_mirrors = [*transform[:, 4], *texture.mirror]
    return np.array([u_weights, v_weights, offsets_and_mirrors], np.float32).tobytes()


def _upload_buffer(ctx: moderngl.Context, array: Array) -> moderngl.Buffer:
    return ctx.buffer(np.ascontiguousarray(array))
