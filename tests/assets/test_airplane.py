"""The built-in airplane: its file, its paint and its moving parts."""

import json
import struct

import numpy as np
import pytest
import trimesh

from tests.assets.inspection import (
    ASSETS,
    assert_no_back_face_shows,
    assert_normals_agree_with_the_winding,
    assert_same_shapes,
    load,
    materials_seen_from,
    rebuild,
)

MOVING = ["aileron_left", "aileron_right", "elevator", "rudder", "propeller"]


@pytest.fixture(scope="module")
def scene():
    return load(ASSETS / "airplane.glb")


@pytest.fixture(scope="module")
def document():
    """The JSON of the airplane's GLB file."""
    data = (ASSETS / "airplane.glb").read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    return json.loads(data[20 : 20 + length])


def with_hinges_at(scene, names, degrees):
    """Return a copy of the scene with the named nodes rotated about their own x axes."""
    scene = scene.copy()
    rotation = trimesh.transformations.rotation_matrix(np.radians(degrees), [1, 0, 0])
    for name in names:
        parent = scene.graph.transforms.parents[name]
        scene.graph.update(name, parent, matrix=scene.graph.get(name, parent)[0] @ rotation)
    return scene


def points_of(scene, name):
    """Return the vertices of a node and of all below it, in the scene's coordinates."""
    below = scene.graph.transforms.successors(name)
    placed = [scene.graph[node] for node in scene.graph.nodes_geometry if node in below]
    return np.concatenate(
        [trimesh.transform_points(scene.geometry[mesh].vertices, matrix) for matrix, mesh in placed]
    )


def color_at(scene, x, z, side):
    """Return the RGB of the paint at (x, z), seen from "above" or "below"."""
    (material,) = materials_seen_from(scene, (0, {"above": 1, "below": -1}[side], 0), [[x, 0, z]])
    return material.baseColorFactor[:3].astype(float)


def test_the_committed_file_is_what_the_script_builds(scene, tmp_path):
    built = rebuild("airplane", tmp_path)
    assert_same_shapes(built, scene)
    for name in MOVING:
        np.testing.assert_allclose(built.graph[name][0], scene.graph[name][0], atol=1e-6)


def test_it_is_cheap_to_draw(scene, document):
    assert 7_000 <= len(scene.triangles) <= 10_000
    assert len(scene.graph.nodes_geometry) <= 30
    assert "textures" not in document
    assert {m.get("alphaMode", "OPAQUE") for m in document["materials"]} == {"OPAQUE"}


def test_it_has_the_size_of_a_light_aircraft_and_turns_about_its_wing_root(scene):
    np.testing.assert_allclose(scene.extents, [8, 2.7, 7], atol=0.3)
    wing = points_of(scene, "wing_left")
    to_centre = np.linalg.norm(wing - scene.bounds.mean(axis=0), axis=1)
    assert to_centre.min() < 0.6
    assert points_of(scene, "propeller")[:, 2].min() > 2
    assert points_of(scene, "fin")[:, 1].min() > 0


def test_the_tree_of_parts(document):
    nodes = document["nodes"]
    tree = {n["name"]: [nodes[i]["name"] for i in n["children"]] for n in nodes if "children" in n}
    assert [nodes[i]["name"] for i in document["scenes"][0]["nodes"]] == ["airplane"]
    assert set(tree.pop("airplane")) == {
        *("fuselage", "canopy", "wheel_left", "wheel_right", "wheel_nose"),
        *tree,
    }
    assert tree == {
        "wing_left": ["aileron_left"],
        "wing_right": ["aileron_right"],
        "stabiliser": ["elevator"],
        "fin": ["rudder"],
        "propeller": ["blade_1", "blade_2", "blade_3"],
    }


@pytest.mark.parametrize("kind", ["blade", "wheel"])
def test_instances_share_one_mesh(document, kind):
    meshes = [node["mesh"] for node in document["nodes"] if node["name"].startswith(kind)]
    assert meshes == [meshes[0]] * 3


@pytest.mark.parametrize("side", ["above", "below"])
def test_the_left_tip_is_red_and_the_right_is_green(scene, side):
    red, green, blue = color_at(scene, 3.7, 0.5, side)
    assert red > 4 * max(green, blue)
    red, green, blue = color_at(scene, -3.7, 0.5, side)
    assert green > 4 * max(red, blue)
    assert points_of(scene, "wing_left")[:, 0].mean() > 1


@pytest.mark.parametrize(("x", "z"), [(2.01, 0.7), (-2.01, 0.7), (0.71, -2.6), (0.01, -1)])
def test_the_top_is_white_and_the_underside_blue(scene, x, z):
    assert color_at(scene, x, z, "above").min() > 190
    red, green, blue = color_at(scene, x, z, "below")
    assert blue > 2 * max(red, green)


@pytest.mark.parametrize(
    ("name", "toward"),
    [
        ("aileron_left", (0, -1, 0)),
        ("aileron_right", (0, -1, 0)),
        ("elevator", (0, -1, 0)),
        ("rudder", (-1, 0, 0)),
    ],
)
def test_a_positive_angle_swings_the_trailing_edge_about_the_front_edge(scene, name, toward):
    before = points_of(scene, name)
    motion = points_of(with_hinges_at(scene, [name], 25), name) - before
    trailing = motion[before[:, 2].argmin()]
    assert trailing @ toward > 0.9 * np.linalg.norm(trailing) > 0.07
    assert np.linalg.norm(motion[before[:, 2].argmax()]) < 0.03


def test_the_propeller_turns_clockwise_for_the_pilot_and_pulls(scene):
    before = points_of(scene, "blade_1")
    top = before[:, 1].argmax()
    motion = points_of(with_hinges_at(scene, ["propeller"], 5), "blade_1")[top] - before[top]
    assert motion[0] < -0.05  # The top blade goes to the pilot's right.
    assert motion[2] == pytest.approx(0, abs=1e-6)
    middle = before[abs(before[:, 1] - 0.55) < 0.1]
    leading, trailing = middle[middle[:, 0].argmin()], middle[middle[:, 0].argmax()]
    assert leading[2] > trailing[2] + 0.03


def test_normals_are_unit_and_agree_with_the_winding(scene, document):
    assert all("NORMAL" in p["attributes"] for m in document["meshes"] for p in m["primitives"])
    assert_normals_agree_with_the_winding(scene)


@pytest.mark.parametrize("degrees", [-25, 0, 25])
def test_no_back_face_shows_from_any_side(scene, degrees):
    assert_no_back_face_shows(
        with_hinges_at(scene, MOVING, degrees).triangles, 0.02, seed=degrees + 25
    )
