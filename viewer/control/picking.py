"""Picking: finds the point of the model, or of the path, that lies under the cursor.

A cursor is (u, v) in ball radii. Points of the model are returned in body coordinates.
"""

from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array, perpendicular, unit
from viewer.rotation.rotation import Rotation
from viewer.scene.bounds import group_instances
from viewer.scene.camera import Camera
from viewer.scene.matrices import ray_intersects_box
from viewer.scene.model import Mesh
from viewer.scene.placed_model import PlacedModel
from viewer.scene.scene import Scene
from viewer.staging import path_scale

_FACES_PER_CHUNK = 1 << 18  # Limits the size of the temporary arrays.
_RAY_HALF_LENGTH = 3  # World units either side of the pivot; the model reaches 2 at most.
_POINT_TOLERANCE = 0.02  # Ball radii by which a click may miss a point of a cloud.
# The search for the nearest vertex looks at about this many vertices and parts, to stay quick.
_MAX_SAMPLED_VERTICES = 50_000
_MAX_SAMPLED_PARTS = 2000
_VIEWPORT_CENTRE = np.zeros(2)


def pick_point(
    placed_model: PlacedModel,
    orientation: Rotation,
    camera: Camera,
    cursor: Array,
    scale: float = 1.0,
) -> Array | None:
    """Return the first visible point of the model that the cursor's ray hits, or None.

    `orientation` and `scale` are those that the model is drawn with.
    """
    ray_ends = np.array([[*cursor, _RAY_HALF_LENGTH], [*cursor, -_RAY_HALF_LENGTH]])
    near, far = orientation.inv().apply(camera.unproject(ray_ends)) / scale
    direction = unit(far - near)
    tolerance = _POINT_TOLERANCE / camera.magnification
    centre = -placed_model.pivot
    if not ray_intersects_box(near, direction, centre - 1 - tolerance, centre + 1 + tolerance):
        return None

    file_to_ray = _body_to_ray(near, direction) @ placed_model.file_to_body
    depths: list[float] = []
    for mesh, matrices in group_instances(placed_model.visible_parts).items():
        for matrix in matrices:
            depths.extend(_hit_depths(mesh, file_to_ray @ matrix, tolerance))
    return near + min(depths) * direction if depths else None


def pick_nearest_point(
    placed_model: PlacedModel,
    orientation: Rotation,
    camera: Camera,
    cursor: Array = _VIEWPORT_CENTRE,
    scale: float = 1.0,
    max_distance: float = np.inf,
) -> Array | None:
    """Return the model's point under the cursor, or else roughly the nearest vertex on screen.

    Returns None if no vertex is within `max_distance` ball radii of the cursor.
    """
    hit = pick_point(placed_model, orientation, camera, cursor, scale)
    if hit is not None:
        return hit
    points = _sample_vertices(placed_model)
    if points is None:
        return None
    projected = camera.project(scale * orientation.apply(points))
    distances = np.linalg.norm(projected[:, :2] - cursor, axis=1)
    return points[distances.argmin()] if distances.min() <= max_distance else None


def pick_path_time(scene: Scene, cursor: Array) -> tuple[float, float]:
    """Return the time at which the path passes nearest to the cursor, and how near, in ball radii.

    The path is that of the first visible body that has positions.
    """
    _, playback = scene.playbacks_with_positions[0]
    trajectory = playback.trajectory
    indices = path_scale.drawing_indices(trajectory, scene.camera)
    indices = np.append(indices, indices[-1])  # So that one point alone is a segment too.
    to_world = path_scale.path_transform(scene)
    projected = scene.camera.project(to_world(trajectory.lerp(trajectory.positions, indices)))[
        :, :2
    ]

    # Find the point of each drawn segment that is nearest to the cursor.
    starts = projected[:-1] - cursor
    steps = np.diff(projected, axis=0)
    lengths_squared = np.maximum(np.sum(steps**2, axis=1), 1e-30)
    fractions = (-np.sum(starts * steps, axis=1) / lengths_squared).clip(0, 1)
    crosses_gap = np.diff(trajectory.segment_at(indices)) != 0
    fractions[crosses_gap] = 0
    distances = np.linalg.norm(starts + fractions[:, None] * steps, axis=1)
    best = distances.argmin()

    # Interpolate by distance, not by time: the body may have stood still for most of a segment.
    segment = indices[best : best + 2]
    start, end = trajectory.lerp(trajectory.distances, segment)
    index = trajectory.index_at_distance(start + fractions[best] * (end - start)).clip(*segment)
    return float(trajectory.lerp(trajectory.times, index)), float(distances[best])


def _body_to_ray(origin: Array, direction: Array) -> Array:
    """Return the 3×4 matrix into ray coordinates, where the ray runs from the origin along +z."""
    side = perpendicular(direction)
    axes = np.array([side, np.cross(direction, side), direction])
    return np.column_stack([axes, -axes @ origin])


def _sample_vertices(placed_model: PlacedModel) -> Array | None:
    """Return an (n, 3) sample of the visible vertices in body coordinates, or None if none is."""
    parts = placed_model.visible_parts
    if not parts:
        return None
    part_stride = 1 + len(parts) // _MAX_SAMPLED_PARTS
    part_count = min(len(parts), _MAX_SAMPLED_PARTS)
    samples = []
    for part in parts[::part_stride]:
        vertex_stride = 1 + len(part.mesh.positions) * part_count // _MAX_SAMPLED_VERTICES
        matrix = placed_model.file_to_body @ part.matrix
        samples.append(part.mesh.positions[::vertex_stride] @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(samples)


def _hit_depths(mesh: Mesh, to_ray: Array, tolerance: float) -> Iterator[float]:
    """Yield distances along the ray at which it hits the mesh. The nearest hit is among them.

    `to_ray` is the 3×4 matrix from the mesh's coordinates to ray coordinates. A point of a cloud
    is hit if it lies within `tolerance` of the ray.
    """
    to_ray = to_ray.astype(np.float32)
    x = mesh.positions @ to_ray[0, :3] + to_ray[0, 3]
    y = mesh.positions @ to_ray[1, :3] + to_ray[1, 3]
    if not mesh.is_points:
        yield from _triangle_hit_depths(mesh, to_ray, x, y)
        return
    hits = mesh.positions[x * x + y * y < tolerance * tolerance]
    if len(hits):
        yield float((hits @ to_ray[2, :3]).min() + to_ray[2, 3])


def _triangle_hit_depths(mesh: Mesh, to_ray: Array, x: Array, y: Array) -> Iterator[float]:
    """Yield the distance to the nearest hit in each chunk of triangles that the ray hits.

    `x` and `y` are every vertex's ray coordinates, so the ray passes through (0, 0).
    """
    # One bit for each side of the ray: a triangle with all corners to one side cannot be hit.
    sides = np.packbits([x < 0, x > 0, y < 0, y > 0], axis=0)[0]
    handedness = np.sign(np.linalg.det(to_ray[:3, :3].astype(float)))
    for start in range(0, len(mesh.faces), _FACES_PER_CHUNK):
        faces = mesh.faces[start : start + _FACES_PER_CHUNK]
        faces = faces[(sides[faces[:, 0]] & sides[faces[:, 1]] & sides[faces[:, 2]]) == 0]
        if not len(faces):
            continue
        # The barycentric weights of (0, 0), before division by their total.
        weights = np.cross(x[faces].astype(float), y[faces].astype(float))
        total = weights.sum(axis=1, keepdims=True)
        is_hit = np.all(weights * total >= 0, axis=1) & (total[:, 0] != 0)
        if mesh.material.single_sided:  # The ray passes through a back face, which is not drawn.
            is_hit &= total[:, 0] * handedness < 0
        if is_hit.any():
            z = mesh.positions[faces[is_hit]] @ to_ray[2, :3] + to_ray[2, 3]
            yield float((z * weights[is_hit] / total[is_hit]).sum(axis=1).min())
