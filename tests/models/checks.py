"""Helpers that measure a model, and the invariants that every model must satisfy."""

import numpy as np


def all_vertices(model):
    """Return every vertex, in the file's coordinates."""
    return np.concatenate([_part_vertices(part) for part in model.parts])


def corners(model):
    """Return every triangle's corners, with shape (m, 3, 3), in the file's coordinates."""
    return np.concatenate([_part_vertices(part)[part.mesh.faces] for part in model.parts])


def _part_vertices(part):
    return part.mesh.positions @ part.matrix[:3, :3].T + part.matrix[:3, 3]


def size(model):
    """Return the extent along x, y and z."""
    return np.ptp(all_vertices(model), axis=0)


def area_vectors(model):
    """Return each triangle's normal, with its area as its length."""
    a, b, c = corners(model).transpose(1, 0, 2)
    return np.cross(b - a, c - a) / 2


def only_mesh(model):
    (part,) = model.parts
    return part.mesh


def at_corners(mesh, name):
    """Return a vertex attribute at each corner of each triangle, as nested lists."""
    return getattr(mesh, name)[mesh.faces].tolist()


def assert_valid(model):
    """Assert what `Mesh` and `Material` guarantee, and that all text is printable."""
    assert model.parts
    assert all(text.isprintable() for text in [model.name, *model.warnings])
    for part in model.parts:
        mesh, count = part.mesh, len(part.mesh.positions)
        assert all(name.isprintable() for name in part.path)
        assert np.isfinite(part.matrix).all()
        for array, dtype, shape in [
            (mesh.positions, np.float32, (count, 3)),
            (mesh.faces, np.uint32, (len(mesh.faces), 3)),
            (mesh.normals, np.float32, (count, 3)),
            (mesh.colors, np.uint8, (count, 4)),
            (mesh.uvs, np.float32, (count, 4 if _has_two_uv_sets(mesh) else 2)),
        ]:
            if array is not None:
                assert (array.dtype, array.shape) == (dtype, shape)
                assert array.flags.c_contiguous
                assert np.isfinite(array).all()
        if not mesh.is_points:
            assert np.array_equal(np.unique(mesh.faces), np.arange(count))
        if mesh.normals is not None:
            assert np.allclose(np.linalg.norm(mesh.normals, axis=1), 1, atol=0.01)
        material = mesh.material
        factors = [*material.color, *material.emissive, material.metallic, material.roughness]
        assert all(0 <= factor <= 1 for factor in factors)
        for texture in material.textures.values():
            assert mesh.uvs is not None
            assert texture.pixels.shape[2] == 4


def _has_two_uv_sets(mesh):
    has_own_mapping = any(
        texture.uv_transform is not None for texture in mesh.material.textures.values()
    )
    return has_own_mapping and mesh.uvs.shape[1] == 4
