"""Smooth normals, the solid check, levels of detail and batching."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from viewer.geometry import batches, hinges
from viewer.geometry.level_of_detail import simplify
from viewer.geometry.normals import with_smooth_normals
from viewer.geometry.watertight import is_solid
from viewer.models.built_in import built_in_model
from viewer.scene.bounds import measure_bounds
from viewer.scene.model import Material, Mesh, Model, Node
from viewer.scene.placed_model import PlacedModel

BALL = trimesh.creation.icosphere(3)


def mesh_of(vertices, faces, **extras):
    return Mesh(np.array(vertices, np.float32), np.array(faces, np.uint32), **extras)


def triangle_soup(shape):
    """Return a trimesh's triangles with no shared vertices, as an STL file stores them."""
    return mesh_of(shape.triangles.reshape(-1, 3), np.arange(3 * len(shape.faces)).reshape(-1, 3))


def randomly_wound(shape):
    """Return a trimesh's triangles with about half of them wound backward."""
    faces = shape.faces.copy()
    flipped = np.random.default_rng(1).random(len(faces)) < 0.5
    faces[flipped] = faces[flipped, ::-1]
    return mesh_of(shape.vertices, faces)


@pytest.mark.parametrize(
    "mesh", [mesh_of(BALL.vertices, BALL.faces), triangle_soup(BALL), randomly_wound(BALL)]
)
def test_a_ball_comes_out_smooth_however_it_is_stored(mesh):
    result = with_smooth_normals(mesh)
    assert np.abs(np.sum(result.normals * result.positions, axis=1)).min() > 0.999
    assert np.array_equal(result.positions[result.faces], mesh.positions[mesh.faces])


@pytest.mark.parametrize("scale", [1e-6, 1, 1e5])
def test_a_cylinder_has_a_smooth_side_and_sharp_rims(scale):
    cylinder = trimesh.creation.cylinder(1, 4, sections=24)
    result = with_smooth_normals(mesh_of(cylinder.vertices * scale, cylinder.faces))
    corners, normals = result.positions[result.faces] / scale, result.normals[result.faces]
    cap = np.abs(cylinder.face_normals[:, 2]) > 0.9
    assert np.abs(normals[cap][..., 2]).min() > 0.9999
    assert np.abs(normals[~cap] - corners[~cap] * (1, 1, 0)).max() < 1e-3


def test_smoothing_keeps_the_colours_of_split_vertices():
    box = trimesh.creation.box()
    colors = np.arange(32, dtype=np.uint8).reshape(8, 4)
    result = with_smooth_normals(mesh_of(box.vertices, box.faces, colors=colors))
    assert np.array_equal(result.colors[result.faces], colors[box.faces])


def test_only_closed_and_outward_meshes_are_solid():
    small = trimesh.creation.icosphere(1, 0.01).apply_translation([5, 0, 0])
    inverted = small.copy()
    inverted.invert()
    assert is_solid(triangle_soup(BALL)) and is_solid(triangle_soup(BALL + small))
    assert not is_solid(triangle_soup(BALL + inverted))
    assert not is_solid(mesh_of(BALL.vertices, BALL.faces[:, ::-1]))
    assert not is_solid(mesh_of(BALL.vertices, BALL.faces[1:]))
    assert not is_solid(randomly_wound(BALL))
    assert is_solid(mesh_of((BALL + small).vertices, (BALL + small).faces))
    assert not is_solid(mesh_of((BALL + inverted).vertices, (BALL + inverted).faces))


@pytest.mark.parametrize("make_mesh", [triangle_soup, randomly_wound])
def test_a_simplified_mesh_is_near_its_budget_and_on_the_surface(make_mesh):
    result = simplify(make_mesh(trimesh.creation.icosphere(6)), 5000)
    assert 2500 < len(result.faces) < 7500
    assert np.linalg.norm(result.positions, axis=1) == pytest.approx(1, abs=0.003)


def test_a_thinned_cloud_keeps_its_isolated_points_and_their_colours():
    random = np.random.default_rng(2)
    points = np.concatenate([random.normal(0, 0.05, (200_000, 3)), np.eye(3), -np.eye(3)])
    colors = np.full((len(points), 4), 7, np.uint8)
    colors[-6:] = 200
    result = simplify(mesh_of(points, np.empty((0, 3)), colors=colors), 5000)
    assert 1000 < len(result.positions) <= 5000
    assert np.count_nonzero(result.colors[:, 0] == 200) == 6


def test_many_parts_become_one_batch_with_the_same_triangles():
    box = trimesh.creation.box()
    random = np.random.default_rng(3)
    nodes = []
    for index in range(200):
        matrix = trimesh.transformations.random_rotation_matrix(random.random(3))
        matrix[:3, 0] *= -2 if index % 2 else 2
        matrix[:3, 3] = 6e6 + random.uniform(-20, 20, 3)
        material = Material(color=(index / 200, 0.5, 0.5, 1))
        nodes.append(
            Node(str(index), matrix, [mesh_of(box.vertices, box.faces, material=material)])
        )
    placed_model = PlacedModel.from_model(Model("boxes", Node(children=nodes)))
    (group,) = batches.group_parts(placed_model)
    batch = batches.build_batch(placed_model, *group)
    placed = trimesh.transform_points(batch.mesh.positions, batch.matrices[0])
    expected = np.concatenate(
        [trimesh.transform_points(box.vertices, node.matrix) for node in nodes]
    )
    assert np.abs(placed - expected).max() < 1e-5
    assert is_solid(batch.mesh)  # Mirrored parts were wound back.
    assert (batch.mesh.colors[::8, 0] / 255) ** 2.2 == pytest.approx(np.arange(200) / 200, abs=0.01)
    assert measure_bounds(placed_model.model.parts).size == pytest.approx(np.ptp(expected, axis=0))


@pytest.mark.parametrize("hidden", [(), (0, 9, 21)])
def test_the_airplanes_batches_swing_as_its_parts_do(hidden):
    placed_model = replace(built_in_model("airplane"), hidden_parts=frozenset(hidden))
    angles = dict(zip(placed_model.hinges, (0.3, -0.2, 0.4, -0.5, 2.0), strict=True))
    parts = placed_model.model.posed_parts(angles)
    groups = hinges.group_rigid_parts(placed_model)
    assert len(groups) < 12
    assert sorted(index for _, group in groups for index in group) == sorted(
        {*range(28)} - {*hidden}
    )
    for merge, group in groups:
        batch = batches.build_batch(placed_model, merge, group)
        hinge = hinges.find_hinge(placed_model, group[0])
        swing = hinge.matrix_at(angles[hinge.name]) if hinge else np.eye(4)
        drawn = trimesh.transform_points(batch.mesh.positions, swing @ batch.matrices[0])
        expected = [
            trimesh.transform_points(parts[i].mesh.positions, parts[i].matrix) for i in group
        ]
        assert drawn == pytest.approx(np.concatenate(expected), abs=1e-5)
