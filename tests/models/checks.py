"""What a model looks like from outside, and the promises that every model keeps."""

import numpy as np


def placed(model):
    """Every vertex, in the file's coordinates."""
    return np.concatenate([_placed(part) for part in model.parts])


def corners(model):
    """Every triangle's corners, in the file's coordinates."""
    return np.concatenate([_placed(part)[part.mesh.faces] for part in model.parts])


def _placed(part):
    return part.mesh.positions @ part.matrix[:3, :3].T + part.matrix[:3, 3]


def size(model):
    return np.ptp(placed(model), axis=0)


def area_vectors(model):
    a, b, c = corners(model).transpose(1, 0, 2)
    return np.cross(b - a, c - a) / 2


def only_mesh(model):
    (part,) = model.parts
    return part.mesh


def at_corners(mesh, name):
    return getattr(mesh, name)[mesh.faces].tolist()


def assert_sound(model):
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
            (mesh.uvs, np.float32, (count, 4 if _has_two_sets(mesh) else 2)),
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


def _has_two_sets(mesh):
    placed = any(texture.placing is not None for texture in mesh.material.textures.values())
    return placed and mesh.uvs.shape[1] == 4
