import numpy as np
import pytest
import trimesh
from PIL import Image

from tests.models.checks import all_vertices, assert_valid, at_corners, corners, only_mesh, size
from tests.models.samples import FACES, PIXELS, UVS, VERTICES
from viewer.errors import UsageError
from viewer.models import model_from_arrays, model_from_trimesh
from viewer.scene.model import DEFAULT_MATERIAL

COLORS = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [9, 9, 9, 255]]


def tetrahedron(**options):
    return trimesh.Trimesh(VERTICES, FACES, process=False, **options)


@pytest.mark.parametrize("offset", [0, 1e6])
def test_arrays_are_neither_changed_nor_shared(offset):
    vertices, faces = (VERTICES + offset).astype(np.float32), FACES.astype(np.uint32)
    model = model_from_arrays(vertices, faces)
    assert np.array_equal(vertices, VERTICES + offset)
    vertices[:], faces[:] = 0, 0
    assert_valid(model)
    assert corners(model).tolist() == (VERTICES + offset)[FACES].tolist()
    assert (model.up, model.forward) == ("+y", "-z")


@pytest.mark.parametrize(
    ("faces", "triangles", "points"),
    [(None, 0, 4), ([], 0, 4), ([[0, 1, 2, 3]], 2, 0), ([[0.0, 1.0, 2.0]], 1, 0)],
)
def test_points_and_quads(faces, triangles, points):
    model = model_from_arrays([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], faces)
    assert_valid(model)
    assert (model.triangle_count, model.point_count) == (triangles, points)


@pytest.mark.parametrize(
    ("vertices", "faces", "cause"),
    [
        (VERTICES.T, FACES, r"shape \(n, 3\), not \(3, 4\)"),
        ("cube", None, "real numbers"),
        (np.empty((0, 3)), None, "no triangles or points"),
        (VERTICES, [0, 1, 2], "faces must have shape"),
        (VERTICES, [[0, 1, 2], [0, 1]], "same length"),
        (VERTICES, FACES + 1, "vertex 4, and there are 4"),
        (VERTICES, FACES - 1, "vertex -1"),
        (VERTICES, FACES / 2, "whole numbers"),
    ],
)
def test_bad_arrays(vertices, faces, cause):
    with pytest.raises(UsageError, match=cause):
        model_from_arrays(vertices, faces)


def test_trimesh_colors():
    assert only_mesh(model_from_trimesh(tetrahedron())).material == DEFAULT_MATERIAL
    assert (
        only_mesh(model_from_trimesh(tetrahedron(vertex_colors=COLORS))).colors.tolist() == COLORS
    )
    by_face = only_mesh(model_from_trimesh(tetrahedron(face_colors=COLORS)))
    assert at_corners(by_face, "colors") == [[color] * 3 for color in COLORS]


@pytest.mark.parametrize("colors", [None, COLORS])
def test_trimesh_point_cloud(colors):
    model = model_from_trimesh(trimesh.PointCloud(VERTICES, colors))
    assert all_vertices(model).tolist() == VERTICES.tolist()
    assert np.array_equal(only_mesh(model).colors, colors)


@pytest.mark.parametrize(
    ("kind", "slot"), [("SimpleMaterial", "image"), ("PBRMaterial", "baseColorTexture")]
)
def test_trimesh_textures(kind, slot):
    picture = Image.fromarray(np.array(PIXELS, np.uint8))
    material = getattr(trimesh.visual.material, kind)(**{slot: picture})
    model = model_from_trimesh(tetrahedron(visual=trimesh.visual.TextureVisuals(UVS, material)))
    assert_valid(model)
    assert only_mesh(model).material.color_texture.pixels.tolist() == PIXELS
    assert only_mesh(model).uvs.tolist() == [[u, 1 - v] for u, v in UVS]


def test_a_trimesh_scene_keeps_its_instances():
    scene = trimesh.Scene()
    scene.add_geometry(tetrahedron(), node_name="a", geom_name="g")
    scene.graph.update("b", "a", geometry="g", translation=[5, 0, 0])
    model = model_from_trimesh(scene)
    assert {part.path for part in model.parts} == {("a",), ("b",)}
    assert model.parts[0].mesh is model.parts[1].mesh
    assert size(model).tolist() == [6, 2, 3]


def test_an_object_that_is_not_from_trimesh_is_rejected():
    with pytest.raises(UsageError, match="cannot show a dict"):
        model_from_trimesh({})
