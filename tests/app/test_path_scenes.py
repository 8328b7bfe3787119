"""Bodies with positions: the follow and path scenes, judged by their pixels where they can be."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from viewer import Rotation, Track
from viewer.api import orientations
from viewer.cli import main
from viewer.control.actions import bodies, navigation, playback
from viewer.control.input.events import MoveEvent, ScrollEvent
from viewer.scene import palette
from viewer.staging import compose

CLIMB = np.radians(20)
# In east, north, up; and in forward, left, up.
WORLDS = {"ned": [[0, 1, 0], [1, 0, 0], [0, 0, -1]], "enu": np.eye(3), "enu/rdf": np.eye(3)}
BODIES = {
    "ned": np.diag([1, -1, -1]),
    "enu": np.eye(3),
    "enu/rdf": [[0, -1, 0], [0, 0, -1], [1, 0, 0]],
}


def write_climb(frame, times=None, missing=slice(0), start=(0, 0, 0)):
    """Write a log heading east at 10 m/s, nose 20° up, worked out by hand for each frame."""
    times = np.linspace(0, 10, 101) if times is None else times
    in_enu = SciPy.from_euler("y", -CLIMB).as_matrix()
    attitude = SciPy.from_matrix(WORLDS[frame] @ in_enu @ np.transpose(BODIES[frame]))
    positions = np.outer(10 * times, [np.cos(CLIMB), 0, np.sin(CLIMB)]) @ np.transpose(
        WORLDS[frame]
    )
    positions[missing] = np.nan
    attitudes = Rotation.from_quat(xyzw=np.tile(attitude.as_quat(), (len(times), 1)))
    Track(times, attitudes, frame=frame, positions=positions + start).save("climb.csv")
    return Path("climb.csv")


def write_pointer():
    """Write a model with a yellow nose and a magenta tail, colours that nothing else has."""
    boxes = [trimesh.creation.box([0.3, 0.3, 0.3]) for _ in range(2)]
    for box, z, color in zip(boxes, (1, -1), ([255, 255, 0], [255, 0, 255]), strict=True):
        box.apply_translation([0, 0, z]).visual.vertex_colors = color
    return samples.write_model("pointer.ply", trimesh.util.concatenate(boxes))


def render_picture(*arguments):
    """Return the pixels of `trackball render` with these arguments, with no panel."""
    assert (
        main(["render", *map(str, arguments), "--no-ui", "--size", "640x400", "-o", "a.png"]) == 0
    )
    return np.asarray(Image.open("a.png"))


def tail_and_nose(image):
    """Return the (x, y) pixels of the tail and the nose of the `write_pointer` model."""
    red, green, blue = np.moveaxis(image.astype(int), -1, 0)
    masks = np.minimum(red, blue) > green + 60, np.minimum(red, green) > blue + 60
    assert all(mask.sum() > 8 for mask in masks)
    return np.array([np.argwhere(mask).mean(axis=0)[::-1] for mask in masks])


def slope(start, end):
    """Return the direction from one pixel to another, in degrees above the screen's right."""
    return np.degrees(np.arctan2(start[1] - end[1], end[0] - start[0]))


def in_trail_blue(image):
    """Return a mask of the pixels in the colour of the first body's trail."""
    return np.abs(image - 255 * np.array(palette.BODIES[0][:3])).max(axis=-1) < 45


@pytest.mark.parametrize("frame", WORLDS)
def test_a_body_heading_east_and_climbing_moves_and_points_so(frame):
    files = write_pointer(), write_climb(frame)
    from_the_south = *files, "--view", "back", "--orthographic"
    followed = render_picture(*from_the_south, "--scene", "follow", "--time", 5)
    assert slope(*tail_and_nose(followed)) == pytest.approx(20, abs=1)
    trail = np.argwhere(in_trail_blue(followed)).mean(axis=0)[::-1]
    assert slope(trail, (320, 200)) == pytest.approx(20, abs=1)

    # The small copies are the same in both pictures, and only the present body differs.
    early, late = (render_picture(*from_the_south, "--scene", "path", "--time", t) for t in (2, 8))
    moved = (early != late).any(axis=-1, keepdims=True)
    positions = []
    for image in (early, late):
        half = (np.arange(640) < 320)[:, None] == (image is early)
        tail, nose = tail_and_nose(image * moved * half)
        assert slope(tail, nose) == pytest.approx(20, abs=3)
        positions.append((nose + tail) / 2)
    assert slope(*positions) == pytest.approx(20, abs=1) and positions[1][0] - positions[0][0] > 200

    above = render_picture(*files, "--view", "top", "--scene", "follow", "--time", 5)
    assert slope(*tail_and_nose(above)) == pytest.approx(0, abs=1)


def test_render_keeps_the_attitude_and_the_window_follows(viewer):
    log = write_climb("ned")
    assert viewer(files=(log,)).state.scene.view_mode == "attitude"
    driver = viewer()
    driver.drop(log)
    kinds = []
    for _ in range(4):
        kinds.append(driver.state.scene.view_mode)
        driver.key("V")
    assert kinds == ["follow", "path", "attitude", "follow"]
    driver.click("Attitude")
    assert driver.state.scene.view_mode == "attitude"


def test_a_log_with_no_positions_stays_in_place_and_says_why(viewer):
    driver = viewer()
    driver.drop(samples.write_flight("a.csv"))
    driver.key("V")
    assert driver.state.scene.view_mode == "attitude" and "positions" in driver.notices


def test_survey_coordinates_draw_as_small_ones_do():
    near = render_picture(write_climb("enu"), "--scene", "follow", "--time", 3.33)
    far = render_picture(
        write_climb("enu", start=(5e5, 6e6, 0)), "--scene", "follow", "--time", 3.33
    )
    assert np.abs(near.astype(int) - far).max() <= 2


@pytest.mark.parametrize(
    "gap",
    [{"missing": slice(400, 600)}, {"times": np.r_[0:4:0.01, 6:10:0.01]}],
    ids=["NaN", "no rows"],
)
def test_a_gap_is_not_joined_up_and_the_attitude_is_whole(gap, viewer):
    log = write_climb("enu", **{"times": np.linspace(0, 10, 1001)} | gap)
    image = render_picture(log, "--scene", "path", "--view", "back", "--orthographic", "--time", 0)
    red, _, blue = np.moveaxis(image.astype(int), -1, 0)
    line = (blue > red + 50).any(axis=0)
    assert line[200:240].any() and line[400:440].any() and not line[300:340].any()

    driver = viewer(files=(log,), scene="follow")
    playback.seek(driver.state, 5)
    assert np.degrees(driver.state.scene.attitude.angles) == pytest.approx([0, -20, 0], abs=1e-6)
    assert driver.playback_tracks[0].trajectory.at(5)[0] == pytest.approx(39.9 * np.cos(CLIMB))


def test_a_click_on_the_path_moves_the_cursor_there_at_any_zoom(viewer):
    driver = viewer(files=(write_climb("ned"),), scene="path")

    def on_screen(time):
        playback.seek(driver.state, time)
        (stage,) = compose.build_viewports(driver.state)
        pixel = stage.rect.from_ball(stage.camera.project(stage.actors[0].position))
        playback.seek(driver.state, 0)
        return pixel

    driver.click(on_screen(7.25))
    assert driver.state.scene.timeline.time == pytest.approx(7.25, abs=0.02)
    driver.send(MoveEvent(*on_screen(9)), ScrollEvent(25))
    driver.drag((300, 300), (330, 310))  # An orbit, about what is in sight.
    assert driver.state.scene.timeline.time == 0
    driver.click(on_screen(9.01))
    assert driver.state.scene.timeline.time == pytest.approx(9.01, abs=0.001)
    driver.click((20, 200))
    assert driver.state.scene.timeline.time == pytest.approx(9.01, abs=0.001)


@pytest.mark.parametrize(("size", "legend"), [(0.005, "cm"), (1, "m"), (500, "km")])
def test_the_ground_has_a_scale_that_suits_a_desk_or_a_drive(viewer, size, legend):
    track = Track.load(write_climb("enu"))
    rows = np.column_stack([track.times, size * track.positions, track.rotations.as_quat("xyzw")])
    np.savetxt("a.csv", rows, delimiter=",", header="t,x (m),y (m),z (m),qx,qy,qz,qw", comments="")
    driver = viewer(files=(Path("a.csv"),), scene="path")
    (stage,) = compose.build_viewports(driver.state)
    number, unit = stage.legend.split()[-2:]
    grid = next(stroke for stroke in stage.strokes if stroke.points.ndim == 3).points
    ends = []
    for time in (0, 10):
        playback.seek(driver.state, time)
        ends.append(compose.build_viewports(driver.state)[0].actors[0].position)
    metres = np.abs(grid[1, 4, 0] - grid[0, 4, 0]) * 100 * size / np.linalg.norm(np.subtract(*ends))
    assert unit == legend
    assert float(number) * {"cm": 0.01, "m": 1, "km": 1000}[unit] == pytest.approx(metres)
    assert 4 < sum(actor.in_backdrop for actor in stage.actors) < 20


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("positions", [[[1, 2, 3]], [[1, 2, 3]] * 3, [[np.nan] * 3, [0, 0, 0]]])
def test_a_body_that_does_not_move_is_drawn_in_every_scene(viewer, positions):
    attitudes = [Rotation.identity()] * len(positions)
    track = Track(range(len(positions)), attitudes, positions=positions)
    driver = viewer(on_loaded=partial(orientations.add_to_scene, {"": track}), size=(640, 480))
    for kind in ("follow", "path"):
        navigation.set_view_mode(driver.state, kind)
        driver.click((150, 120))
        driver.key("F", "C")
        assert samples.foreground_mask(driver.window_pixels()[100:140, :320]).sum() > 50


@pytest.mark.parametrize("scene", ["follow", "path"])
def test_the_scenes_record_to_video(scene):
    arguments = (
        f"render {write_climb('ned')} --scene {scene} --size 160x120 --no-ui --fps 1 --speed 4"
    )
    assert main([*arguments.split(), "-o", "a.gif"]) == 0
    with Image.open("a.gif") as video:
        assert video.n_frames == 3


def test_undoing_the_last_path_away_leaves_the_attitude_view_whole(viewer):
    driver = viewer(files=(samples.write_flight("a.csv"), write_climb("enu")))
    scene = driver.state.scene
    for _ in range(2):  # Hidden, and shown again.
        bodies.set_visible(driver.state, scene.bodies[1], not scene.bodies[1].visible)
    driver.key("V", "V")
    assert scene.view_mode == "path" and scene.camera.zoom != 1
    driver.key("Ctrl+Z")
    assert (scene.requested_view_mode, scene.camera.zoom, *scene.camera.shift) == (
        "attitude",
        1,
        0,
        0,
    )
