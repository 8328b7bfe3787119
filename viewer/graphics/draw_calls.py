"""An actor as draw calls. This is where an orientation becomes the `u_model` uniform."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import moderngl
import numpy as np

from viewer.arrays import Array, cross
from viewer.graphics.gpu_mesh import GpuMesh, GpuTextures
from viewer.graphics.gpu_model import GpuBatch, Models
from viewer.graphics.programs import ShaderPrograms, glsl
from viewer.rotation.rotation import Rotation
from viewer.scene.matrices import model_matrix, placing_matrix
from viewer.scene.model import IDENTITY
from viewer.staging.picture import Actor

# Triangles or points to a call. A hundred calls keep a software renderer's threads evenly fed.
_FEWEST, _MOST = 12_000, 100_000


class Detail(NamedTuple):
    samples: int
    prelit: bool = False
    stand_ins: bool = False


class DrawCall(NamedTuple):
    """One batch of one actor, at one place or at all its instances."""

    actor: Actor
    batch: GpuBatch
    mesh: GpuMesh
    textures: GpuTextures
    model: bytes
    part: bytes
    """Both as GLSL stores them."""
    mirrored: bool
    prelit: bool
    """Light the vertices rather than the pixels, if the mesh allows it."""

    @property
    def blends(self) -> bool:
        return self.mesh.mesh.material.alpha == "blend"

    @property
    def single_sided(self) -> bool:
        """Our own models show their insides where a part has been hidden."""
        return self.mesh.mesh.material.single_sided and not self.actor.subject.watertight

    @property
    def sides_to_cull(self) -> tuple[str, ...]:
        """In turn, if it blends: the far side is drawn first, where there is one."""
        return ("back",) if self.single_sided or self.mesh.mesh.is_points else ("front", "back")

    @property
    def centre(self) -> Array:
        model, part = (
            np.frombuffer(each, "f4").reshape(4, 4).T for each in (self.model, self.part)
        )
        return model @ part @ self.batch.centre

    def point_size(self, pixels_per_unit: float, scale: float) -> dict[str, float]:
        """Large enough for a cloud to close up into a surface, within reason."""
        if not self.mesh.mesh.is_points:
            return {}
        spacing = 1.9 * self.batch.span * pixels_per_unit / np.sqrt(self.mesh.mesh.primitives)
        return {"u_point_size": float(np.clip(spacing, 1.5 * scale, 6 * scale))}

    def run(
        self, ctx: moderngl.Context, programs: ShaderPrograms, flags: int, uniforms: dict[str, Any]
    ) -> Iterator[int]:
        batch, mesh, switches = self.batch, self.mesh.mesh, self.mesh.switches
        if self.actor.tint:
            switches &= {"NORMALS", "POINTS"}
        if self.prelit and "NORMALS" in switches and switches <= {"NORMALS", "COLORS", "POINTS"}:
            switches |= {"PRELIT"}
        if batch.instances is not None:
            switches |= {"INSTANCED"}
        program = programs.get("mesh", switches)
        placing = {"u_model": self.model, "u_part": self.part}
        program.set(self._looks() | uniforms | placing)

        subject = self.actor.subject
        closed = batch.solid or (subject.watertight and not subject.hidden)
        if self.single_sided or (batch.cullable and closed):
            flags |= moderngl.CULL_FACE
        ctx.front_face = "cw" if self.mirrored else "ccw"

        copies = 1 if batch.instances is None else len(batch.batch.matrices)
        total = mesh.primitives
        step = max(min(max(total * copies // 100, _FEWEST), _MOST) // copies, 1)
        for first in range(0, total, step):
            # Set for each slice, as a frame may have been shown since the last.
            ctx.enable_only(flags | moderngl.DEPTH_TEST | moderngl.PROGRAM_POINT_SIZE)
            if "TEXTURED" in switches:
                self.textures.use(mesh.material, switches)
            count = min(step, total - first)
            self.mesh.draw(program, first, count, batch.instances)
            yield count * copies

    def _looks(self) -> dict[str, Any]:
        if not (tint := self.actor.tint):
            return self.mesh.looks
        red, green, blue = (channel**2.2 for channel in tint[:3])
        return {
            "u_color": (0.8 * red, 0.8 * green, 0.8 * blue, tint[3]),
            "u_emissive": (0.15 * red, 0.15 * green, 0.15 * blue),
            "u_surface": (0.0, 0.4, 1.0),
        }


def draw_calls(actor: Actor, models: Models, detail: Detail) -> Iterator[DrawCall]:
    flipped = False
    if isinstance(actor.orientation, Rotation):
        model = model_matrix(actor.orientation)
    else:
        model, flipped = IDENTITY.copy(), _is_mirror(actor.orientation)
        model[:3, :3] = actor.orientation
    if actor.scale != 1 or actor.position.any():
        model = placing_matrix(actor.position, actor.scale) @ model

    subject, on_card, u_model = actor.subject, models[actor.subject.model], glsl(model)
    for batch in on_card.batches(subject):
        mesh = (detail.stand_ins and batch.stand_in) or batch.full
        angle = actor.hinges.get(batch.joint.name, 0.0) if batch.joint else 0.0
        for u_part, mirrored in zip(batch.places(subject, angle), batch.mirrored, strict=False):
            placing = u_model, u_part, mirrored != flipped
            yield DrawCall(actor, batch, mesh, on_card.textures, *placing, detail.prelit)


def _is_mirror(matrix: Array) -> bool:
    x, y, z = matrix.tolist()
    return sum(a * b for a, b in zip(cross(x, y), z, strict=True)) < 0
