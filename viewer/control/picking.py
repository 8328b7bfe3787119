"""Finds the point of the model that lies under the cursor. Results are in body coordinates."""

from collections.abc import Iterator

import numpy as np

from viewer.arrays import Array, perpendicular, unit
from viewer.rotation.rotation import Rotation
from viewer.scene.bounds import instances_of
from viewer.scene.camera import Camera
from viewer.scene.matrices import ray_meets_box
from viewer.scene.model import Mesh
from viewer.scene.placed_model import PlacedModel
from viewer.scene.scene import Scene
from viewer.staging import path_scale

_CHUNK = 1 << 18
_POINT_REACH = 0.02  # Ball radii by which a click may miss a point of a cloud.
_SAMPLES = 50_000
_CENTRE = np.zeros(2)


def point_under(
    subject: PlacedModel, orientation: Rotation, camera: Camera, cursor: Array, scale: float = 1.0
) -> Array | None:
    ray = camera.unproject(np.array([[*cursor, 3], [*cursor, -3]]))
    near, far = orientation.inv().apply(ray) / scale
    direction, reach = unit(far - near), _POINT_REACH / camera.magnification
    low, high = -subject.pivot - 1 - reach, -subject.pivot + 1 + reach
    if not ray_meets_box(near, direction, low, high):
        return None
    # In these axes the ray runs from the origin along z.
    side = perpendicular(direction)
    to_ray = np.array([side, np.cross(direction, side), direction])
    to_ray = np.column_stack([to_ray, -to_ray @ near]) @ subject.placement
    depth = min(
        (
            depth
            for mesh, matrices in instances_of(subject.visible_parts).items()
            for matrix in matrices
            for depth in _depths(mesh, to_ray @ matrix, reach)
        ),
        default=None,
    )
    return None if depth is None else near + depth * direction


def nearest_point(
    subject: PlacedModel,
    orientation: Rotation,
    camera: Camera,
    cursor: Array = _CENTRE,
    scale: float = 1.0,
    within: float = np.inf,
) -> Array | None:
    """The point under the cursor, or else about the nearest to it, `within` so many ball radii."""
    if (hit := point_under(subject, orientation, camera, cursor, scale)) is not None:
        return hit
    parts = subject.visible_parts
    if not parts:
        return None
    samples = []
    for part in parts[:: 1 + len(parts) // 2000]:
        stride = 1 + len(part.mesh.positions) * min(len(parts), 2000) // _SAMPLES
        matrix = subject.placement @ part.matrix
        samples.append(part.mesh.positions[::stride] @ matrix[:3, :3].T + matrix[:3, 3])
    points = np.concatenate(samples)
    seen = camera.project(scale * orientation.apply(points))
    misses = np.linalg.norm(seen[:, :2] - cursor, axis=1)
    return points[misses.argmin()] if misses.min() <= within else None


def _depths(mesh: Mesh, to_ray: Array, reach: float) -> Iterator[float]:
    """For each block of the mesh that the ray meets, how far along it the first meeting is."""
    to_ray = to_ray.astype(np.float32)
    x, y = (mesh.positions @ to_ray[axis, :3] + to_ray[axis, 3] for axis in (0, 1))
    if mesh.is_points:
        if len(close := mesh.positions[x * x + y * y < reach * reach]):
            yield float((close @ to_ray[2, :3]).min() + to_ray[2, 3])
        return
    # One bit for each side of the ray: a triangle with all corners to one side cannot meet it.
    sides = np.packbits([x < 0, x > 0, y < 0, y > 0], axis=0)[0]
    handedness = np.sign(np.linalg.det(to_ray[:3, :3].astype(float)))
    for start in range(0, len(mesh.faces), _CHUNK):
        faces = mesh.faces[start : start + _CHUNK]
        faces = faces[(sides[faces[:, 0]] & sides[faces[:, 1]] & sides[faces[:, 2]]) == 0]
        if not len(faces):
            continue
        xs, ys = x[faces].astype(float), y[faces].astype(float)
        weights = np.cross(xs, ys)
        total = weights.sum(axis=1, keepdims=True)
        inside = np.all(weights * total >= 0, axis=1) & (total[:, 0] != 0)
        if mesh.material.single_sided:  # The ray passes through a back face, which is not drawn.
            inside &= total[:, 0] * handedness < 0
        if inside.any():
            z = mesh.positions[faces[inside]] @ to_ray[2, :3] + to_ray[2, 3]
            yield float((z * weights[inside] / total[inside]).sum(axis=1).min())


def nearest_on_path(scene: Scene, cursor: Array) -> tuple[float, float]:
    """The time at which the path passes nearest, and how near that is, in ball radii."""
    way = scene.travellers[0][1].way
    indices = path_scale.outline(way, scene.camera)
    indices = np.append(indices, indices[-1])  # So that one point alone is a segment too.
    seen = scene.camera.project(path_scale.whole_way(scene)(way.lerp(way.places, indices)))[:, :2]
    starts, steps = seen[:-1] - cursor, np.diff(seen, axis=0)
    shares = -np.sum(starts * steps, axis=1) / np.maximum(np.sum(steps**2, axis=1), 1e-30)
    shares = shares.clip(0, 1) * (np.diff(way.piece_at(indices)) == 0)
    misses = np.linalg.norm(starts + shares[:, None] * steps, axis=1)
    best = misses.argmin()
    # By distance, not by time: the body may have stood still for most of a segment's samples.
    start, end = way.lerp(way.distances, indices[best : best + 2])
    index = way.index_after(start + shares[best] * (end - start)).clip(*indices[best : best + 2])
    return float(way.lerp(way.times, index)), float(misses[best])
