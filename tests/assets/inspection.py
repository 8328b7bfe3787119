"""Inspects the built-in models with trimesh, which shares no code with what wrote them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

ASSETS = Path(__file__).parents[2] / "assets"


def load(path):
    return trimesh.load_scene(path, process=False)


def rebuild(name, folder):
    """Run a model's build script into `folder`, and return the result as a trimesh scene."""
    out = folder / f"{name}.glb"
    subprocess.run([sys.executable, ASSETS / f"build_{name}.py", out], check=True)
    return load(out)


def assert_same_shapes(built, committed):
    for new, old in zip(built.dump(), committed.dump(), strict=True):
        np.testing.assert_array_equal(new.faces, old.faces)
        np.testing.assert_allclose(new.vertices, old.vertices, atol=1e-5)
        np.testing.assert_allclose(new.vertex_normals, old.vertex_normals, atol=1e-3)
        for factor in ("baseColorFactor", "roughnessFactor", "metallicFactor"):
            np.testing.assert_array_equal(
                getattr(new.visual.material, factor), getattr(old.visual.material, factor)
            )


def first_hits(triangles, view, rays_xy):
    """Cast parallel rays through the (n, 2) points `rays_xy`, down the view's −z.

    Returns the index of the first triangle that each meets, or −1, and whether it met its front.
    """
    in_view = view.apply(triangles.reshape(-1, 3)).reshape(-1, 3, 3)
    low, high = in_view[..., :2].min(axis=1), in_view[..., :2].max(axis=1)
    ray, face = np.nonzero(
        (rays_xy[:, :1] >= low[:, 0])
        & (rays_xy[:, :1] <= high[:, 0])
        & (rays_xy[:, 1:] >= low[:, 1])
        & (rays_xy[:, 1:] <= high[:, 1])
    )
    x, y = (in_view[face, :, axis] - rays_xy[ray, axis, None] for axis in (0, 1))
    weights = np.cross(x, y)
    inside = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
    ray, face, weights = ray[inside], face[inside], weights[inside]
    area = weights.sum(axis=1)
    order = np.argsort(-(weights * in_view[face, :, 2]).sum(axis=1) / area)
    rays, first = np.unique(ray[order], return_index=True)
    hit, front = np.full(len(rays_xy), -1), np.zeros(len(rays_xy), bool)
    hit[rays], front[rays] = face[order][first], area[order][first] > 0
    return hit, front


def materials_seen_from(scene, side, points):
    """Return the material met by a ray from far out along `side` through each point, or None."""
    meshes = scene.dump()
    materials = [mesh.visual.material for mesh in meshes for _ in mesh.faces]
    view, _ = Rotation.align_vectors([0, 0, 1], side)
    triangles = np.concatenate([mesh.triangles for mesh in meshes])
    hits, _ = first_hits(triangles, view, view.apply(points)[:, :2])
    return [materials[hit] if hit >= 0 else None for hit in hits]


def assert_no_back_face_shows(triangles, scatter, seed):
    """Assert that rays from random directions always meet a front face first."""
    random = np.random.default_rng(seed)
    for view in Rotation.random(20, random):
        # Aimed near triangles, so that the small, intricate parts get the most rays.
        targets = random.choice(triangles, 800).mean(axis=1) + random.normal(0, scatter, (800, 3))
        hit, front = first_hits(triangles, view, view.apply(targets)[:, :2])
        assert (hit >= 0).mean() > 0.5
        assert front[hit >= 0].all(), triangles[hit[(hit >= 0) & ~front]].mean(axis=1)


def assert_normals_agree_with_the_winding(scene):
    for mesh in scene.geometry.values():
        np.testing.assert_allclose(np.linalg.norm(mesh.vertex_normals, axis=1), 1, atol=1e-4)
        smooth = mesh.vertex_normals[mesh.faces].mean(axis=1)
        assert (np.sum(smooth * mesh.face_normals, axis=1) > 0).all()
