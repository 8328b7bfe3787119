"""A model on the graphics card, improved step by step: normals, culling, a stand-in."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property, partial

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.background import in_background
from viewer.geometry import batches, joints
from viewer.geometry.basics import extent
from viewer.geometry.level_of_detail import reduced, sketched
from viewer.geometry.normals import facet_size, smoothed
from viewer.geometry.watertight import is_solid
from viewer.graphics.gpu_mesh import GpuMesh, GpuTextures
from viewer.graphics.programs import glsl
from viewer.scene.model import Mesh, Model
from viewer.scene.placed_model import PlacedModel

_VISIBLE_FACET = 2.0  # Pixels. Smaller facets look smooth with no normals at all.
_SMOOTH_AT_ONCE = 50_000
_WORTH_CULLING = 2_000
_FEW_INSTANCES = 8
_POINTS_PER_TRIANGLE = 5  # Fewer points must be drawn so large that they swell the outline.

Finish = Callable[[], bool]
"""What slow work leaves for the OpenGL thread to do. It says if the full picture has changed."""


class GpuBatch:
    def __init__(
        self, ctx: moderngl.Context, subject: PlacedModel, merge: bool, parts: tuple[int, ...]
    ) -> None:
        batch = batches.build(subject, merge, parts)
        self._ctx, self.batch, self.mesh = ctx, batch, batch.mesh
        self.joint = joints.joint_of(subject, parts[0])
        self._places: list[bytes] = []
        self._placed_for: tuple[PlacedModel, float] | None = None
        self.stand_in: GpuMesh | None = None
        # Whether it is closed matters only if its back faces would otherwise be drawn.
        culled = self.mesh.material.single_sided and not subject.watertight
        self.solid: bool | None = False if culled else None
        self.stand_in_asked = False
        self.smoothing_asked = self.mesh.normals is not None or self.mesh.is_points
        linear = batch.matrices[:, :3, :3] / subject.bounds.radius
        self._radii_per_unit = float(np.linalg.norm(linear, axis=1).max())
        self.mirrored: list[bool] = (np.linalg.det(linear) < 0).tolist()
        one_handed = len(set(self.mirrored)) == 1 or len(linear) <= _FEW_INSTANCES
        opaque = self.mesh.material.alpha == "opaque" and not self.mesh.is_points
        self.cullable = one_handed and opaque

        self.instances: moderngl.Buffer | None = None
        self.instances_to_file = np.eye(4)
        if len(batch.matrices) > _FEW_INSTANCES:
            self.instances_to_file[:3, 3] = subject.bounds.centre
            self.instances = ctx.buffer(
                glsl(np.linalg.inv(self.instances_to_file) @ batch.matrices)
            )

    def places(self, subject: PlacedModel, angle: float) -> list[bytes]:
        """From the mesh to the body, for each draw, with its joint at this angle."""
        if (subject, angle) != self._placed_for:
            self._placed_for, to_body = (subject, angle), subject.placement
            if self.joint and angle:
                to_body = to_body @ self.joint.turned(angle)
            places = self.batch.matrices if self.instances is None else [self.instances_to_file]
            self._places = [glsl(to_body @ place) for place in places]
        return self._places

    @cached_property
    def full(self) -> GpuMesh:
        return GpuMesh(self._ctx, self.mesh)

    @property
    def primitives(self) -> int:
        return self.mesh.primitives * len(self.batch.matrices)

    @property
    def reducible(self) -> bool:
        return self.mesh.primitives > 100

    @cached_property
    def centre(self) -> Array:
        """Roughly, in the mesh's coordinates."""
        return np.append(self.mesh.positions[:: 1 + len(self.mesh.positions) // 500].mean(0), 1)

    @cached_property
    def span(self) -> float:
        """Roughly its longest side, in model radii."""
        some = self.mesh.positions[:: 1 + len(self.mesh.positions) // 5000]
        return extent(some)[1] * self._radii_per_unit

    @cached_property
    def facet(self) -> float:
        """In model radii."""
        return facet_size(self.mesh) * self._radii_per_unit

    def smooth(self) -> Finish:
        mesh = smoothed(self.mesh)

        def finish() -> bool:
            self.mesh = mesh
            vars(self).pop("full", None)
            return True

        return finish

    def check(self) -> Finish:
        self.solid = is_solid(self.mesh)
        return lambda: False

    def reduce(self, share: float, how: Callable[[Mesh, int], Mesh] = reduced) -> Finish:
        share *= _POINTS_PER_TRIANGLE if self.mesh.is_points else 1
        mesh = how(self.mesh, max(int(self.mesh.primitives * share), 50))

        def finish() -> bool:
            self.stand_in = GpuMesh(self._ctx, mesh)
            return False

        return finish


class GpuModel:
    def __init__(self, ctx: moderngl.Context, wake: Callable[[], None]) -> None:
        self._ctx, self._wake = ctx, wake
        self.textures = GpuTextures(ctx)
        self._batches: dict[tuple[bool, tuple[int, ...]], GpuBatch] = {}
        self.primitives = 0
        self._hidden: frozenset[int] | None = None
        self._steps: list[Callable[[], Finish]] = []
        self._running: Future[Finish] | None = None

    def batches(self, subject: PlacedModel) -> list[GpuBatch]:
        if subject.hidden != self._hidden:
            self._hidden = subject.hidden
            self._batches = {
                group: self._batches.get(group) or GpuBatch(self._ctx, subject, *group)
                for group in (joints.pieces if subject.watertight else batches.plan)(subject)
            }
            self.primitives = sum(each.primitives for each in self._batches.values())
        return list(self._batches.values())

    def smooth_for(self, subject: PlacedModel, pixels_per_radius: float, wait: bool) -> None:
        """Give normals to each mesh whose facets would show at this size."""
        faceted = [
            each
            for each in self.batches(subject)
            if not each.smoothing_asked and each.facet * pixels_per_radius > _VISIBLE_FACET
        ]
        at_once = wait or sum(each.mesh.primitives for each in faceted) <= _SMOOTH_AT_ONCE
        for each in faceted:
            each.smoothing_asked = True
            if at_once:
                each.smooth()()
            else:
                self._steps.append(each.smooth)

    def sketch(self, stand_in_share: float) -> None:
        """Make crude stand-ins at once, to serve until the careful ones are ready."""
        for each in self._batches.values():
            if each.reducible and not each.stand_in:
                each.reduce(stand_in_share, sketched)()

    @property
    def busy(self) -> bool:
        return bool(self._running or self._steps)

    def improve(self, stand_in_share: float) -> bool:
        """Take up finished work and start the next. Says whether the full picture has changed."""
        changed = False
        if self._running and self._running.done():
            running, self._running = self._running, None
            if not isinstance(running.exception(), MemoryError):  # It still draws without.
                changed = running.result()()
        for each in self._batches.values():
            if stand_in_share < 1 and not each.stand_in_asked and each.reducible:
                each.stand_in_asked = True
                self._steps.insert(0, partial(each.reduce, stand_in_share))
            if each.solid is None:
                each.solid = False
                if each.cullable and each.primitives >= _WORTH_CULLING:
                    self._steps.append(each.check)
        if self._steps and not self._running:
            self._running = in_background(self._steps.pop(0), self._wake)
        return changed


Models = dict[Model, GpuModel]
