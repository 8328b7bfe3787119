"""Breaks an actor into draw calls. This is where an orientation becomes the `u_model` uniform."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import moderngl
import numpy as np

from viewer.arrays import Array, cross_components
from viewer.geometry.batches import GAMMA
from viewer.graphics.gpu_mesh import GpuMesh, GpuTextures
from viewer.graphics.gpu_model import GpuBatch, GpuModels
from viewer.graphics.programs import ShaderCache, matrix_bytes
from viewer.rotation.rotation import Rotation
from viewer.scene.matrices import model_matrix, translate_scale_matrix
from viewer.scene.model import IDENTITY
from viewer.scene.palette import Color
from viewer.staging.picture import Actor

# A large mesh is drawn in slices. A hundred of them keep a software renderer's threads evenly fed.
_SLICES_PER_MESH = 100
_MIN_SLICE_SIZE = 12_000  # Triangles or points.
_MAX_SLICE_SIZE = 100_000

_POINT_OVERLAP = 1.9  # A cloud's points are drawn this many times as wide as their spacing,
_MIN_POINT_SIZE = 1.5  # but no smaller than this, in screen points,
_MAX_POINT_SIZE = 6  # and no larger than this.


class RenderQuality(NamedTuple):
    """How finely a frame is drawn."""

    samples: int
    """Samples to a pixel, or 0 for no multisampling."""
    vertex_lit: bool = False
    """Whether to light the vertices instead of the pixels, where a mesh allows it."""
    use_lod: bool = False
    """Whether to draw the simplified level of detail, where a mesh has one."""


class DrawCall(NamedTuple):
    """One batch of one actor, at one of its instances or at all of them."""

    actor: Actor
    batch: GpuBatch
    gpu_mesh: GpuMesh
    """The batch's full mesh, or its level of detail."""
    textures: GpuTextures
    u_model: bytes
    """The matrix from the body to the world, as GLSL stores it."""
    u_part: bytes
    """The matrix from the mesh to the body, likewise."""
    mirrored: bool
    """Whether those two together reverse the winding."""
    vertex_lit: bool
    """As in `RenderQuality`."""

    @property
    def is_transparent(self) -> bool:
        """Whether the material is blended with what lies behind it."""
        return self.gpu_mesh.mesh.material.alpha_mode == "blend"

    @property
    def single_sided(self) -> bool:
        """Whether back faces are invisible. A built-in model's show where a part is hidden."""
        return self.gpu_mesh.mesh.material.single_sided and not self.actor.placed_model.watertight

    @property
    def cull_face_passes(self) -> tuple[str, ...]:
        """The faces to cull in each pass over a transparent mesh, so its far side comes first."""
        if self.single_sided or self.gpu_mesh.mesh.is_points:
            return ("back",)
        return "front", "back"

    @property
    def centre(self) -> Array:
        """The rough centre of the mesh, as (x, y, z, 1) in the world."""
        body_to_world = np.frombuffer(self.u_model, np.float32).reshape(4, 4).T
        mesh_to_body = np.frombuffer(self.u_part, np.float32).reshape(4, 4).T
        return body_to_world @ mesh_to_body @ self.batch.centre

    def point_uniforms(self, pixels_per_unit: float, pixels_per_point: float) -> dict[str, float]:
        """Return a point size that closes a cloud up into a surface. A surface needs none."""
        mesh = self.gpu_mesh.mesh
        if not mesh.is_points:
            return {}
        size = (
            _POINT_OVERLAP
            * self.batch.longest_side
            * pixels_per_unit
            / np.sqrt(mesh.primitive_count)
        )
        size = np.clip(size, _MIN_POINT_SIZE * pixels_per_point, _MAX_POINT_SIZE * pixels_per_point)
        return {"u_point_size": float(size)}

    def draw_slices(
        self, ctx: moderngl.Context, shaders: ShaderCache, flags: int, uniforms: dict[str, Any]
    ) -> Iterator[int]:
        """Draw the mesh a slice at a time, yielding the number of triangles or points in each.

        `flags` are moderngl's, to enable besides the depth test. `uniforms` must include the
        camera's, and override the material's.
        """
        mesh = self.gpu_mesh.mesh
        defines = self._defines()
        program = shaders.get("mesh", defines)
        tint = self.actor.tint
        material = _tint_uniforms(tint) if tint else self.gpu_mesh.material_uniforms
        program.set_uniforms(material | uniforms | {"u_model": self.u_model, "u_part": self.u_part})

        flags |= moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE
        if self._culls_back_faces():
            flags |= moderngl.CULL_FACE
        ctx.front_face = "cw" if self.mirrored else "ccw"

        instance_count = 1 if self.batch.instances is None else len(self.batch.matrices)
        slice_size = _slice_size(mesh.primitive_count, instance_count)
        for first in range(0, mesh.primitive_count, slice_size):
            # Set for each slice, as the window may have been drawn since the last.
            ctx.enable_only(flags)
            if "TEXTURED" in defines:
                self.textures.bind(mesh.material, defines)
            count = min(slice_size, mesh.primitive_count - first)
            self.gpu_mesh.draw(program, first, count, self.batch.instances)
            yield count * instance_count

    def _defines(self) -> frozenset[str]:
        """Return the preprocessor names that select the variant of the shaders for this call."""
        defines = self.gpu_mesh.defines
        if self.actor.tint:  # It replaces the material, the textures and the vertex colours.
            defines &= {"NORMALS", "POINTS"}
        if self.vertex_lit and "NORMALS" in defines and defines <= {"NORMALS", "COLORS", "POINTS"}:
            defines |= {"VERTEX_LIT"}
        if self.batch.instances is not None:
            defines |= {"INSTANCED"}
        return defines

    def _culls_back_faces(self) -> bool:
        """Return True if the back faces are invisible, or always covered by front faces."""
        placed_model = self.actor.placed_model
        is_closed = self.batch.is_solid or (
            placed_model.watertight and not placed_model.hidden_parts
        )
        return self.single_sided or (self.batch.cullable and is_closed)


def draw_calls(actor: Actor, models: GpuModels, quality: RenderQuality) -> Iterator[DrawCall]:
    """Yield the calls that draw an actor, whose model must be among `models`."""
    if isinstance(actor.orientation, Rotation):
        body_to_world = model_matrix(actor.orientation)
        actor_mirrored = False
    else:
        body_to_world = IDENTITY.copy()
        body_to_world[:3, :3] = actor.orientation
        actor_mirrored = _is_reflection(actor.orientation)
    if actor.scale != 1 or actor.position.any():
        body_to_world = translate_scale_matrix(actor.position, actor.scale) @ body_to_world
    u_model = matrix_bytes(body_to_world)

    placed_model = actor.placed_model
    gpu_model = models[placed_model.model]
    textures = gpu_model.textures
    for batch in gpu_model.batches(placed_model):
        gpu_mesh = batch.lod if quality.use_lod and batch.lod else batch.full
        hinge_angle = actor.hinges.get(batch.hinge.name, 0.0) if batch.hinge else 0.0
        u_parts = batch.part_uniforms(placed_model, hinge_angle)
        # An instanced batch is one call, which takes the winding of its first instance.
        for u_part, part_mirrored in zip(u_parts, batch.mirrored, strict=False):
            mirrored = part_mirrored != actor_mirrored
            yield DrawCall(
                actor, batch, gpu_mesh, textures, u_model, u_part, mirrored, quality.vertex_lit
            )


def _slice_size(primitives: int, instance_count: int) -> int:
    """Return how many of a mesh's triangles or points to draw at a time, at all its instances."""
    total_size = primitives * instance_count // _SLICES_PER_MESH
    total_size = min(max(total_size, _MIN_SLICE_SIZE), _MAX_SLICE_SIZE)
    return max(total_size // instance_count, 1)


def _tint_uniforms(tint: Color) -> dict[str, Any]:
    """Return the material uniforms for one plain colour, which glows a little to stay bright."""
    red, green, blue = (channel**GAMMA for channel in tint[:3])
    return {
        "u_color": (0.8 * red, 0.8 * green, 0.8 * blue, tint[3]),
        "u_emissive": (0.15 * red, 0.15 * green, 0.15 * blue),
        "u_surface": (0.0, 0.4, 1.0),
    }


def _is_reflection(matrix: Array) -> bool:
    """Return True if a 3×3 matrix has a negative determinant."""
    x, y, z = matrix.tolist()
    return sum(a * b for a, b in zip(cross_components(x, y), z, strict=True)) < 0
