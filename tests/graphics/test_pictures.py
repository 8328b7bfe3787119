"""The picture agrees with the numbers."""

import json
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from tests.samples import colour_centroid, foreground_mask
from viewer import render
from viewer.app import launch
from viewer.app.setup import Setup
from viewer.models import read_model
from viewer.scene.bounds import measure_bounds
from viewer.scene.model import Material, Mesh, Model, Node, Texture
from viewer.scene.placed_model import PlacedModel

SIZE = 400, 300
CENTRE = np.array(SIZE) / 2 - 0.5
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], np.float32)
SQUARE_FACES = np.array([[0, 1, 2], [0, 2, 3]], np.uint32)


def render_nodes(*nodes, **options):
    """Return a picture of the nodes as one model, seen from +z, as integer RGB."""
    model = Model("test", Node(children=list(nodes)), "+y", "-z")
    with launch.offscreen(
        Setup(model=model, ui=False, size=SIZE, view="back", **options)
    ) as session:
        return session.pixels().astype(int)


def square(depth=0.0, **extras):
    """Return a node with a square that faces +z, at z = `depth`."""
    return Node(meshes=[Mesh(SQUARE + np.float32([0, 0, depth]), SQUARE_FACES, **extras)])


def wing_angle(image):
    """Return the direction from the left wing tip to the right, in degrees anticlockwise."""
    across, down = colour_centroid(image, "green") - colour_centroid(image, "red")
    return np.degrees(np.arctan2(-down, across))


@pytest.mark.parametrize("angle", [-60, 25, 120])
@pytest.mark.parametrize(("view", "axis"), [("top", [0, 1, 0]), ("back", [0, 0, 1])])
def test_the_picture_rotates_the_same_way_as_the_numbers(view, axis, angle):
    rotation = SciPy.from_rotvec(np.multiply(axis, angle), degrees=True)
    if view == "back":  # Nose up first, so that the wings are not seen edge-on.
        rotation = rotation * SciPy.from_euler("x", 90, degrees=True)
    assert wing_angle(render(None, rotation, view=view, size=(800, 600))) == pytest.approx(
        angle, abs=2
    )


def test_every_frame_draws_its_own_numbers_for_one_attitude_alike():
    table = {
        "opengl": "-30 10 -5", "ned": "30 10 5", "enu": "60 -10 5", "nwu": "-30 -10 5",
        "zup": "-30 10 5", "unity": "30 -10 -5", "camera": "30 10 5",
    }  # fmt: skip
    first, *others = (render(None, f"ypr: {ypr}", frame=f, size=SIZE) for f, ypr in table.items())
    assert foreground_mask(first).mean() > 0.03
    assert all(np.abs(first.astype(int) - other).mean() < 0.01 for other in others)


def test_a_px4_attitude_of_east_nose_up_and_right_wing_down_looks_just_so():
    log = samples.write_px4("log.csv", [0, 1], [(90, 25, 30)] * 2)

    def render_part(view, shown):
        with launch.offscreen(Setup(files=(log,), ui=False, view=view, size=(800, 600))) as session:
            placed_model = session.state.scene.placed_model
            hidden = [
                i for i, part in enumerate(placed_model.model.parts) if shown not in part.path
            ]
            session.state.scene.placed_model = replace(placed_model, hidden_parts=frozenset(hidden))
            return session.pixels()

    def part_centre(view, part):
        return np.argwhere(foreground_mask(render_part(view, part))).mean(axis=0)[::-1]

    # From above, east is to the right. From the south, up is up.
    across, down = part_centre("top", "propeller") - part_centre("top", "stabiliser")
    assert across > 150 and abs(down) < 0.15 * across
    across, down = part_centre("back", "propeller") - part_centre("back", "stabiliser")
    assert np.degrees(np.arctan2(-down, across)) == pytest.approx(25, abs=7)
    # From the west it is seen from behind, with its green tip on the right.
    assert wing_angle(render_part("left", "airplane")) == pytest.approx(-27.6, abs=3)


def test_the_airplanes_top_differs_from_its_underside():
    top, bottom = (render(view=view, size=SIZE) for view in ("top", "bottom"))
    assert (
        np.abs(
            top[foreground_mask(top)].mean(axis=0) - bottom[foreground_mask(bottom)].mean(axis=0)
        ).max()
        > 60
    )


def test_edges_are_anti_aliased():
    alpha = render(size=SIZE, transparent=True)[..., 3]
    assert np.count_nonzero((alpha > 0) & (alpha < 255)) > 200 and alpha[0, 0] == 0


@pytest.mark.parametrize(
    ("up", "forward", "seen_from_above"),
    [("+y", "-z", (3, -1)), ("z", "-y", (-3, 2)), ("-x", "+y", (-1, -2))],
)
def test_up_and_forward_mount_the_model(up, forward, seen_from_above):
    box = trimesh.creation.box(bounds=[[-3, -2, -1], [3, 2, 1]])
    placed_model = PlacedModel.from_model(read_model(samples.write_model("a.ply", box)))
    placed = placed_model.with_axes(up, forward).file_to_body @ [3, 2, -1, 1] * np.sqrt(14)
    right, _, back = placed[:3]
    assert (right, back) == pytest.approx(seen_from_above)


def test_a_texture_is_upright_and_keeps_its_colours():
    pixels = np.full((64, 64, 4), 255, np.uint8)
    pixels[:32, :32, :3], pixels[32:, 32:, :3] = (255, 0, 0), (128, 128, 128)
    uvs = np.float32([[0, 1], [1, 1], [1, 0], [0, 0]])
    image = render_nodes(
        square(uvs=uvs, material=Material(color_texture=Texture(pixels), roughness=1))
    )
    assert np.all(colour_centroid(image, "red") < CENTRE - 20)
    # Mid grey in sRGB is a fifth of white's light, and must come out as mid grey again.
    assert image[190, 240, 1] / image[190, 160, 1] == pytest.approx(0.53, abs=0.05)


def test_a_fine_texture_is_mip_mapped():
    pixels = np.full((1024, 1024, 4), 255, np.uint8)
    pixels[::2, ::2, :3] = pixels[1::2, 1::2, :3] = 0
    uvs = np.float32([[0, 1], [1, 1], [1, 0], [0, 0]])
    image = render_nodes(square(uvs=uvs, material=Material(color_texture=Texture(pixels))))
    assert image[130:170, 180:220, 1].std() < 3


@pytest.mark.parametrize(
    ("alpha", "reds", "blues"), [("opaque", 0, 1), ("mask", 1, 0), ("blend", 1, 1)]
)
def test_alpha_modes(alpha, reds, blues):
    front = square(0.2, material=Material(color=(0, 0, 1, 0.45), alpha_mode=alpha, roughness=1))
    back = square(material=Material(color=(1, 0, 0, 1), roughness=1))
    red, _, blue = render_nodes(front, back)[150, 200]
    assert (red > 100, blue > 100) == (reds, blues)


def test_metal_and_roughness_change_the_look():
    ball = trimesh.creation.icosphere(3)
    shape = np.float32(ball.vertices), np.uint32(ball.faces)

    def green_channel(metallic, roughness):
        material = Material((0.5, 0.1, 0.1, 1), metallic, roughness)
        return render_nodes(Node(meshes=[Mesh(*shape, material=material)]))[..., 1]

    matte, gloss, metal = (
        green_channel(metallic, roughness) for metallic, roughness in ((0, 1), (0, 0.2), (1, 0.2))
    )
    assert gloss.max() > matte.max() + 60 and np.abs(metal - gloss)[120:180, 170:230].mean() > 5


def test_winding_and_mirroring_do_not_change_the_picture():
    ball = trimesh.creation.icosphere(3)
    positions, faces = np.float32(ball.vertices), np.uint32(ball.faces)
    mixed = faces.copy()
    mixed[::2] = mixed[::2, ::-1]
    plain = render_nodes(Node(meshes=[Mesh(positions, faces)]))
    for node in (
        Node(meshes=[Mesh(positions, mixed)]),
        Node(meshes=[Mesh(positions, faces, -positions)]),
        Node(matrix=np.diag([-1.0, 1, 1, 1]), meshes=[Mesh(positions, faces)]),
    ):
        assert np.abs(render_nodes(node) - plain).mean() < 0.1


@pytest.mark.parametrize("count", [3, 30, 300], ids=["one by one", "instanced", "merged"])
def test_instances_draw_as_copies_do(count):
    box, random = trimesh.creation.box(), np.random.default_rng(1)
    mesh = Mesh(np.float32(box.vertices), np.uint32(box.faces))
    matrices = []
    for index in range(count):
        matrices.append(trimesh.transformations.random_rotation_matrix(random.random(3)))
        matrices[-1][:3, 0] *= 2 if index % 2 else -2
        matrices[-1][:3, 3] = random.uniform(-5, 5, 3)
    copies = trimesh.util.concatenate([box.copy().apply_transform(matrix) for matrix in matrices])
    expected = render_nodes(
        Node(meshes=[Mesh(np.float32(copies.vertices), np.uint32(copies.faces))])
    )
    far_away = np.eye(4)
    far_away[:3, 3] = 5e6
    placed = Node(
        matrix=far_away, children=[Node(matrix=matrix, meshes=[mesh]) for matrix in matrices]
    )
    assert np.abs(render_nodes(placed) - expected).mean() < 0.1


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e5, 0), (1, 6e6)])
def test_size_and_distance_from_the_origin_do_not_change_the_picture(scale, offset):
    ball = trimesh.creation.icosphere(2)
    moved = render((ball.vertices * scale + offset, ball.faces), size=SIZE).astype(int)
    assert np.abs(moved - render((ball.vertices, ball.faces), size=SIZE)).mean() < 0.05


def test_a_point_cloud_shows_its_colours():
    points = np.random.default_rng(2).uniform(-1, 1, (3000, 3))
    colors = np.where(points[:, :1] > 0, (255, 0, 0, 255), (0, 255, 0, 255))
    image = render(trimesh.PointCloud(points, colors), view="back", size=SIZE)
    assert (
        colour_centroid(image, "green")[0] < CENTRE[0] - 20
        and colour_centroid(image, "red")[0] > CENTRE[0] + 20
    )


def test_edges_are_drawn_on_request():
    darker = (render_nodes(square()) - render_nodes(square(), edges=True))[120:180, 170:230, 0] > 30
    assert 30 < darker.sum() < 300


def test_every_public_model_matches_and_is_plainly_visible(public_data):
    expected = json.loads((public_data / "models" / "expected.json").read_text())
    sheet = Image.new("RGB", (14 * 160, 7 * 160))
    with launch.offscreen(Setup(ui=False, size=(160, 160))) as session:
        for index, (name, known) in enumerate(expected.items()):
            model = read_model(public_data / "models" / name)
            assert measure_bounds(model.parts).size == pytest.approx(
                known["size"], rel=1e-4, abs=1e-6
            ), name
            session.state.scene.placed_model = PlacedModel.from_model(model)
            image = session.pixels()
            mask = foreground_mask(image)
            assert mask.mean() > 0.004 and not (mask[[0, -1]].any() or mask[:, [0, -1]].any()), name
            sheet.paste(Image.fromarray(image), (160 * (index % 14), 160 * (index // 14)))
    sheet.save("contact-sheet.png")
