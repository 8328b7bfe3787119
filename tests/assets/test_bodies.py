"""The quadcopter, the camera, the phone and the axes."""

from functools import cache

import numpy as np
import pytest

from tests.assets import inspection
from viewer.scene import palette

SIZES = {
    "quadcopter": (0.46, 0.19, 0.41),
    "camera": (0.136, 0.10, 0.122),
    "phone": (0.082, 0.023, 0.15),
    "axes": (1.12, 1.12, 1.12),
}
SIDES = {
    "left": (1, 0, 0),
    "right": (-1, 0, 0),
    "above": (0, 1, 0),
    "below": (0, -1, 0),
    "ahead": (0, 0, 1),
    "behind": (0, 0, -1),
}
LANDMARKS = [
    # The model, the part, its position in centimetres, and the paint that it shows to each side.
    ("quadcopter", "nose", (0, -0.7, 18.5), {"ahead": "amber", "above": "amber"}),
    ("quadcopter", "battery", (0, 0.4, -12), {"behind": "black"}),
    ("quadcopter", "hull", (2, 0, 0), {"above": "white", "below": "blue"}),
    ("quadcopter", "fin", (0, 8.5, -10.7), {"left": "amber", "right": "amber"}),
    ("quadcopter", "skid", (7.5, -8.7, 0), {"left": "blue", "below": "blue"}),
    ("quadcopter", "left motor", (14.5, 0, 14.5), {"left": "red", "below": "red"}),
    ("quadcopter", "right motor", (-14.5, 0, -14.5), {"right": "green", "below": "green"}),
    ("camera", "lens", (0.7, 0.5, 8), {"ahead": "glass", "above": "amber"}),
    ("camera", "screen", (4, 1, -2), {"behind": "glass"}),
    ("camera", "eyepiece", (0.7, 4.4, -2), {"behind": "glass", "ahead": "white"}),
    ("camera", "grip", (-4.8, 0, 4), {"ahead": "black", "right": "black"}),
    ("camera", "body", (2.8, -0.5, 0), {"above": "white", "below": "blue"}),
    ("camera", "doors", (0, -0.5, 0), {"left": "red", "right": "green"}),
    ("phone", "arrow's point", (0, 0, 4), {"above": "amber"}),
    ("phone", "arrow's barb", (1.9, 0, -1.5), {"above": "amber"}),
    ("phone", "screen", (1.9, 0, 1.5), {"above": "glass", "below": "blue"}),
    ("phone", "lens", (0.5, -1.3, 5.1), {"below": "glass", "left": "alloy"}),
    ("phone", "buttons", (0, 0, 4), {"left": "red", "right": "green"}),
    ("phone", "socket", (0, 0, -7.5), {"behind": "black", "ahead": "amber"}),
    ("axes", "x arrow", (60, 0, 0), {"above": "x", "ahead": "x"}),
    ("axes", "y arrow", (0, 60, 0), {"left": "y", "ahead": "y"}),
    ("axes", "z arrow", (0, 0, 60), {"above": "z", "left": "z"}),
]
LETTERS = {
    "x": ["#.#", ".#.", "#.#"],
    "y": ["#.#", ".#.", ".#."],
    "z": ["###", ".#.", "###"],
}
for_every_body = pytest.mark.parametrize("name", SIZES)


@cache
def body(name):
    return inspection.load(inspection.ASSETS / f"{name}.glb")


def paint_names(name, side, points):
    """Return the name of the paint that a model shows to `side` at each point, or None."""
    # Slightly offset, so that no ray runs exactly between two triangles.
    targets = np.add(points, (1.3e-5, 2.9e-5, 0.7e-5))
    materials = inspection.materials_seen_from(body(name), side, targets)
    return [material.name if material else None for material in materials]


@for_every_body
def test_the_committed_file_is_what_the_script_builds(name, tmp_path):
    inspection.assert_same_shapes(inspection.rebuild(name, tmp_path), body(name))


@for_every_body
def test_it_is_cheap_to_draw(name):
    assert len(body(name).triangles) < 5_000
    assert len(body(name).graph.nodes_geometry) <= 8


@for_every_body
def test_it_has_its_real_size(name):
    np.testing.assert_allclose(body(name).extents, SIZES[name], rtol=0.05)


@for_every_body
def test_it_is_closed_and_wound_outward(name):
    inspection.assert_normals_agree_with_the_winding(body(name))
    inspection.assert_no_back_face_shows(body(name).triangles, max(SIZES[name]) / 400, seed=0)


@pytest.mark.parametrize(
    ("name", "position_cm", "expected"),
    [pytest.param(name, *rest, id=f"{name}'s {part}") for name, part, *rest in LANDMARKS],
)
def test_each_part_is_on_its_own_side(name, position_cm, expected):
    point = np.divide([position_cm], 100)
    assert {side: paint_names(name, SIDES[side], point)[0] for side in expected} == expected


@pytest.mark.parametrize("name", ["quadcopter", "camera", "phone"])
@pytest.mark.parametrize(
    ("side", "axis"),
    [("left", 2), ("left", 1), ("above", 2), ("ahead", 1)],
    ids=["front from the side", "top from the side", "front from above", "top from ahead"],
)
def test_the_outline_alone_tells_the_ends_apart(name, side, axis):
    low, high = body(name).bounds
    points = np.random.default_rng(0).uniform(low, high, (1500, 3))
    flipped = points.copy()
    flipped[:, axis] = (low + high)[axis] - points[:, axis]
    covered, covered_if_flipped = (
        np.array([paint is not None for paint in paint_names(name, SIDES[side], targets)])
        for targets in (points, flipped)
    )
    assert (covered ^ covered_if_flipped).sum() > 0.04 * covered.sum()


def test_the_quadcopter_turns_about_the_middle_of_its_rotors():
    np.testing.assert_allclose(body("quadcopter").bounds.mean(axis=0), 0, atol=1e-3)


@pytest.mark.parametrize(
    ("x", "z", "clockwise"), [(1, 1, True), (-1, 1, False), (1, -1, False), (-1, -1, True)]
)
def test_each_propeller_lifts_when_it_turns_as_on_an_x_frame(x, z, clockwise):
    mesh = body("quadcopter").to_mesh()
    spokes = (mesh.triangles_center - (0.145 * x, 0, 0.145 * z)) * (1, 0, 1)
    radius = np.linalg.norm(spokes, axis=1)
    travel = np.cross((0, -1 if clockwise else 1, 0), spokes) / radius[:, None]
    # A lifting blade's upper face leans back from where it is going.
    lean = -np.sum(mesh.face_normals * travel, axis=1) * mesh.area_faces
    upper = (abs(mesh.triangles_center[:, 1] - 0.046) < 0.008) & (mesh.face_normals[:, 1] > 0)
    for blade in (spokes[:, 0] > 0, spokes[:, 0] < 0):
        root, tip = (upper & blade & (abs(radius - r) < 0.015) for r in (0.035, 0.085))
        at_root, at_tip = (lean[part].sum() / mesh.area_faces[part].sum() for part in (root, tip))
        assert at_root > 1.3 * at_tip > 0.15


def test_the_axes_fit_the_unit_ball_and_have_the_viewers_colours():
    assert 0.95 < np.linalg.norm(body("axes").triangles, axis=2).max() <= 1
    colors = {
        m.visual.material.name: m.visual.material.baseColorFactor for m in body("axes").dump()
    }
    for name, srgb in zip("xyz", palette.AXES, strict=True):
        np.testing.assert_allclose(colors[name] / 255, np.power(srgb, 2.2), atol=0.015)


@pytest.mark.parametrize("name", LETTERS)
def test_each_axis_shows_its_letter_to_every_side_but_the_hubs(name):
    direction = np.eye(3)["xyz".index(name)]
    for side in (side for side in SIDES.values() if side @ direction >= 0):
        up = np.array((0, 0, 1) if side[1] else (0, 1, 0))
        right = np.cross(up, side)
        grid = [0.05 * x * right + 0.06 * y * up for y in (1, 0, -1) for x in (-1, 0, 1)]
        seen = paint_names("axes", side, 0.868 * direction + np.array(grid))
        marks = "".join({"black": "#", name: "."}[paint] for paint in seen)
        assert marks == "".join(LETTERS[name]), side
