"""A model on the graphics card, and the background work that improves it.

A model can be drawn as soon as it is uploaded. Smooth normals, the check that allows back-face
culling, and a simplified level of detail (LOD) are computed afterwards, one task at a time.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import cached_property, partial

import moderngl
import numpy as np

from viewer.arrays import Array
from viewer.background import run_in_background
from viewer.geometry import batches, hinges
from viewer.geometry.batches import PartGroup
from viewer.geometry.level_of_detail import quick_preview, simplify
from viewer.geometry.mesh_math import bounding_cube, subsample
from viewer.geometry.normals import facet_size, with_smooth_normals
from viewer.geometry.watertight import is_solid
from viewer.graphics.gpu_mesh import GpuMesh, GpuTextures
from viewer.graphics.programs import matrix_bytes
from viewer.scene.model import Mesh, Model
from viewer.scene.placed_model import PlacedModel

_VISIBLE_FACET_PIXELS = 2.0  # Smaller facets look smooth with no normals at all.
_MAX_SEPARATE_INSTANCES = 8  # Up to this many are drawn one by one, and more are instanced.
_POINTS_PER_TRIANGLE = 7.5  # A cloud's LOD keeps more, or its enlarged points swell the outline.
# The rest count primitives, which are triangles or points.
_MAX_SMOOTHED_AT_ONCE = 50_000  # More would hold up a frame, and so are left to the background.
_MIN_WORTH_CULLING = 2_000
_MAX_WITHOUT_LOD = 100
_MIN_LOD_SIZE = 50

ApplyResult = Callable[[], bool]
"""The last step of a task, for the OpenGL thread. It returns True if the full picture changed."""


class GpuBatch:
    """One batch of a model's parts, with its full mesh and its LOD on the graphics card.

    The `compute_` methods are slow, and may run on any thread.
    """

    def __init__(self, ctx: moderngl.Context, placed_model: PlacedModel, group: PartGroup) -> None:
        batch = batches.build_batch(placed_model, group.merge, group.indices)
        self._ctx = ctx
        self.mesh = batch.mesh
        self.matrices = batch.matrices
        """(k, 4, 4): for each instance, from the mesh's coordinates to the file's."""
        self.hinge = hinges.find_hinge(placed_model, group.indices[0])
        self._full: GpuMesh | None = None
        self.lod: GpuMesh | None = None
        """The simplified mesh, once there is one."""

        linear = self.matrices[:, :3, :3] / placed_model.bounds.radius
        self._radii_per_unit = float(np.linalg.norm(linear, axis=1).max())
        self.mirrored: list[bool] = (np.linalg.det(linear) < 0).tolist()
        """For each instance, whether its matrix reverses the winding."""

        self.instances: moderngl.Buffer | None = None
        """The instances' matrices, if there are enough of them to draw in one call."""
        self._draw_matrices = self.matrices  # To the file's coordinates, for each draw call.
        if len(self.matrices) > _MAX_SEPARATE_INSTANCES:
            # The buffer is relative to the model's centre, where single precision is enough.
            centre_to_file = np.eye(4)
            centre_to_file[:3, 3] = placed_model.bounds.centre
            self.instances = ctx.buffer(matrix_bytes(np.linalg.inv(centre_to_file) @ self.matrices))
            self._draw_matrices = centre_to_file[None]
        self._part_uniforms: list[bytes] = []
        self._part_uniforms_key: tuple[PlacedModel, float] | None = None

        material = self.mesh.material
        one_winding_per_call = self.instances is None or len(set(self.mirrored)) == 1
        is_opaque_surface = material.alpha_mode == "opaque" and not self.mesh.is_points
        self.cullable = one_winding_per_call and is_opaque_surface
        """Whether its back faces can be culled, should the mesh prove to be solid."""
        self.is_solid = False
        """Whether the mesh has been proven closed and wound outward."""

        # Each of these stays True until its task has been started or queued.
        self.lacks_normals = self.mesh.normals is None and not self.mesh.is_points
        self.lacks_lod = self.can_simplify
        always_culled = material.single_sided and not placed_model.watertight
        self.lacks_solid_check = (
            self.cullable and not always_culled and self.primitives >= _MIN_WORTH_CULLING
        )

    def part_uniforms(self, placed_model: PlacedModel, hinge_angle: float) -> list[bytes]:
        """Return `u_part`, the matrix from the mesh to the body, for each of its draw calls."""
        if (placed_model, hinge_angle) != self._part_uniforms_key:
            self._part_uniforms_key = placed_model, hinge_angle
            file_to_body = placed_model.file_to_body
            if self.hinge and hinge_angle:
                file_to_body = file_to_body @ self.hinge.matrix_at(hinge_angle)
            self._part_uniforms = [
                matrix_bytes(file_to_body @ matrix) for matrix in self._draw_matrices
            ]
        return self._part_uniforms

    @property
    def full(self) -> GpuMesh:
        """The mesh at full detail, which is uploaded when it is first needed."""
        if self._full is None:
            self._full = GpuMesh(self._ctx, self.mesh)
        return self._full

    @property
    def primitives(self) -> int:
        """The number of triangles or points in all its instances, at full detail."""
        return self.mesh.primitive_count * len(self.matrices)

    @property
    def can_simplify(self) -> bool:
        """Whether the mesh is large enough to have a LOD."""
        return self.mesh.primitive_count > _MAX_WITHOUT_LOD

    @cached_property
    def centre(self) -> Array:
        """The rough centroid of the vertices, as (x, y, z, 1) in the mesh's coordinates."""
        return np.append(subsample(self.mesh.positions, 500).mean(axis=0), 1)

    @cached_property
    def longest_side(self) -> float:
        """The rough length of the longest side of the mesh's bounding box, in model radii."""
        _, side = bounding_cube(subsample(self.mesh.positions, 5000))
        return side * self._radii_per_unit

    @cached_property
    def facet_side(self) -> float:
        """The side of a typical facet, in model radii."""
        return facet_size(self.mesh) * self._radii_per_unit

    def compute_normals(self) -> ApplyResult:
        """Compute smooth normals, and return the step that puts them in use."""
        mesh = with_smooth_normals(self.mesh)

        def apply() -> bool:
            self.mesh = mesh
            self._full = None
            return True

        return apply

    def compute_is_solid(self) -> ApplyResult:
        """Set `is_solid`. Culling a solid changes no pixel, so the returned step does nothing."""
        self.is_solid = is_solid(self.mesh)
        return lambda: False

    def compute_lod(
        self, share: float, method: Callable[[Mesh, int], Mesh] = simplify
    ) -> ApplyResult:
        """Simplify the mesh to this share of its triangles, and return the step that uploads it."""
        if self.mesh.is_points:
            share *= _POINTS_PER_TRIANGLE
        mesh = method(self.mesh, max(int(self.mesh.primitive_count * share), _MIN_LOD_SIZE))

        def apply() -> bool:
            self.lod = GpuMesh(self._ctx, mesh)
            return False

        return apply


class GpuModel:
    """A model's batches and textures, and its queue of background tasks.

    `wake` is called, from another thread, whenever a task has finished.
    """

    def __init__(self, ctx: moderngl.Context, wake: Callable[[], None]) -> None:
        self._ctx = ctx
        self._wake = wake
        self.textures = GpuTextures(ctx)
        self.primitives = 0
        """The number of triangles or points in the visible parts, at full detail."""
        self._batches: dict[PartGroup, GpuBatch] = {}
        self._hidden: frozenset[int] | None = None  # The parts that `_batches` leaves out.
        self._queue: list[Callable[[], ApplyResult]] = []
        self._running: Future[ApplyResult] | None = None

    def batches(self, placed_model: PlacedModel) -> list[GpuBatch]:
        """Return the batches of the visible parts, rebuilding any whose parts have changed."""
        if placed_model.hidden_parts != self._hidden:
            self._hidden = placed_model.hidden_parts
            if placed_model.watertight:  # A built-in model, which may have hinges.
                groups = hinges.group_rigid_parts(placed_model)
            else:
                groups = batches.group_parts(placed_model)
            self._batches = {
                group: self._batches.get(group) or GpuBatch(self._ctx, placed_model, group)
                for group in groups
            }
            self.primitives = sum(batch.primitives for batch in self._batches.values())
        return list(self._batches.values())

    def request_normals(
        self, placed_model: PlacedModel, pixels_per_radius: float, wait: bool
    ) -> None:
        """Give smooth normals to each mesh whose facets would show at this size on the screen.

        Much work is queued for the background, unless `wait` is set. A little is done at once.
        """
        faceted = [
            batch
            for batch in self.batches(placed_model)
            if batch.lacks_normals and batch.facet_side * pixels_per_radius > _VISIBLE_FACET_PIXELS
        ]
        at_once = (
            wait or sum(batch.mesh.primitive_count for batch in faceted) <= _MAX_SMOOTHED_AT_ONCE
        )
        for batch in faceted:
            batch.lacks_normals = False
            if at_once:
                apply = batch.compute_normals()
                apply()
            else:
                self._queue.append(batch.compute_normals)

    def build_previews(self, lod_share: float) -> None:
        """Give each batch that has no LOD a crude one at once, until the careful one is ready."""
        for batch in self._batches.values():
            if batch.can_simplify and not batch.lod:
                apply = batch.compute_lod(lod_share, quick_preview)
                apply()

    @property
    def busy(self) -> bool:
        """Whether a background task is running or waiting."""
        return bool(self._running or self._queue)

    def poll_tasks(self, lod_share: float) -> bool:
        """Apply any finished task and start the next. Return True if the full picture has changed.

        `lod_share` is the share of the triangles that a LOD should keep, or 1 if none is needed.
        """
        changed = False
        if self._running and self._running.done():
            finished = self._running
            self._running = None
            # Without the memory for a task, the model can still be drawn as it is.
            if not isinstance(finished.exception(), MemoryError):
                apply = finished.result()
                changed = apply()
        self._queue_tasks(lod_share)
        if self._queue and not self._running:
            self._running = run_in_background(self._queue.pop(0), self._wake)
        return changed

    def _queue_tasks(self, lod_share: float) -> None:
        """Queue the LODs and solid checks that the batches still lack. LODs go to the front."""
        for batch in self._batches.values():
            if batch.lacks_lod and lod_share < 1:
                batch.lacks_lod = False
                self._queue.insert(0, partial(batch.compute_lod, lod_share))
            if batch.lacks_solid_check:
                batch.lacks_solid_check = False
                self._queue.append(batch.compute_is_solid)


GpuModels = dict[Model, GpuModel]
"""The models that are on the graphics card."""
