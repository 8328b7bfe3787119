"""`show` and `render`, called from Python."""

import sys

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from tests.real_window import PATIENCE_SECONDS
from viewer import Rotation, Track, render, show
from viewer.api import orientations
from viewer.app import settings
from viewer.app.setup import Setup, initial_state
from viewer.cli import main
from viewer.notation.text import Parsed
from viewer.rotation.frames import get_frame
from viewer.scene.preferences import Preferences
from viewer.staging import attitude_cloud

SIZE = 160, 120


def test_every_way_to_give_an_orientation_draws_the_same(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["program", "--window", "nonsense"])
    ours = Rotation.from_euler("zyx", [30, 10, 5], intrinsic=True, degrees=True)
    values = ["ypr: 30 10 5", ours, SciPy.from_euler("ZYX", [30, 10, 5], degrees=True)]
    values.append(Track([0], ours, frame="ned"))
    first, *others = (render(None, value, frame="ned", size=SIZE) for value in values)
    assert first.shape == (120, 160, 3) and first.dtype == np.uint8
    assert all(np.array_equal(first, other) for other in others)
    assert not np.array_equal(first, render(size=SIZE))
    assert sys.argv == ["program", "--window", "nonsense"]


def test_every_way_to_give_a_model_has_the_same_outline():
    cone = trimesh.creation.cone(1, 3)
    values = [cone, (cone.vertices, cone.faces), samples.write_model("cone.ply", cone), "cone.ply"]
    first, *others = (
        render(value, up="+y", forward="-z", size=SIZE, transparent=True)[..., 3]
        for value in values
    )
    assert first.any() and all(np.array_equal(first, other) for other in others)


def test_import_order_never_hides_the_render_function():
    import viewer
    import viewer.graphics.canvas

    assert callable(viewer.render)


@pytest.mark.parametrize("function", [show, render])
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"orientation": [1, 0, 0, 0]}, TypeError, "bare numbers"),
        ({"orientation": Rotation.concatenate([])}, ValueError, "no rotations"),
        ({"orientation": {"b": [1, 0, 0, 0]}}, TypeError, "'b' must be"),
        ({"orientation": {}}, ValueError, "1 to 64"),
        ({"model": [1, 0, 0, 0]}, ValueError, "bare numbers"),
        ({"model": Rotation.identity(), "orientation": "ypr: 1 2 3"}, TypeError, "name them"),
        ({"ui": "no"}, TypeError, "ui must be True or False"),
        ({"up": 1}, TypeError, "up must be text"),
        ({"size": 640}, TypeError, "size must be"),
        ({"body": "camra"}, ValueError, "'camera'"),
        ({"body": "camera", "model": "a.stl"}, ValueError, "not both"),
        ({"theme": "lite"}, ValueError, "'light'"),
        ({"scene": "path"}, ValueError, "positions"),
        ({"view": "bak"}, ValueError, "'back'"),
        ({"size": (0, 5)}, ValueError, "size"),
        ({"size": (640.5, 480)}, ValueError, "size"),
        ({"model": ([[0, 0, 0]], [[0, 1, 2]])}, ValueError, "ind"),
        ({"model": "missing.stl"}, OSError, "missing.stl"),
    ],
)
def test_bad_arguments_are_named(function, arguments, error, message, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(error, match=message):
        function(**arguments)


def ypr(*angles):
    return Rotation.from_euler("zyx", angles, intrinsic=True, degrees=True)


def test_no_model_is_needed():
    pose = ypr(30, 10, 5)
    expected = render(None, pose, frame="ned", size=SIZE)
    for value in (pose, pose.as_scipy(), [pose], {"a": pose}, "ypr: 30 10 5"):
        assert np.array_equal(render(value, frame="ned", size=SIZE), expected)
    assert np.array_equal(render(Track([0], pose, frame="ned"), size=SIZE), expected)


def test_named_things_are_drawn_together():
    def outline(orientation):
        return render(orientation, frame="ned", size=SIZE, transparent=True)[..., 3] > 0

    a, b = ypr(0, 0, 0), ypr(80, 30, 40)
    union = outline(a) | outline(b)
    tracks = [Track([0], value, frame="ned") for value in (a, b)]
    assert (union != outline(a)).sum() > 200
    for first, second in ((a, b), tracks, (a, tracks[1])):
        assert (outline({"a": first, "b": second}) != union).sum() < 20


def test_a_rotation_beside_a_track_is_in_its_frame():
    track, other = Track([0], ypr(30, 10, 5), frame="ned"), ypr(90, 0, 0)
    default, ned, opengl = (
        render({"track": track, "other": other}, size=SIZE, **frame)
        for frame in ({}, {"frame": "ned"}, {"frame": "opengl"})
    )
    assert np.array_equal(default, ned) and not np.array_equal(default, opengl)


def test_tracks_keep_their_clocks():
    def spans(**tracks):
        state = initial_state(Setup())
        orientations.add_to_scene(tracks, state, Setup())
        return [body.playback.span for body in state.scene.bodies]

    poses, noon = ypr([0, 0, 0], [1, 0, 0]), np.datetime64("2024-05-01T12:00:00")
    assert spans(a=Track([0, 1], poses), b=Track([5, 6], poses)) == [(0, 1), (5, 6)]
    early, late = (Track(noon + np.array([0, 4]) + wait, poses) for wait in (0, 3))
    assert spans(a=early, b=late) == [(0, 4), (3, 7)]


def test_an_array_is_a_cloud_of_noses_round_its_mean():
    def outline(orientation):
        image = render(orientation, frame="ned", view="top", size=(400, 400), transparent=True)
        return image[..., 3] > 0

    rows, columns = np.nonzero(outline(ypr([60, 0, 0], [120, 0, 0])) & ~outline(ypr(90, 0, 0)))
    state = initial_state(Setup())
    headings = ypr([60, 0, 0], [120, 0, 0])
    setup = Setup(frame=get_frame("ned"))
    orientations.add_to_scene({"": Parsed(headings)}, state, setup)
    _, dashes, ring, name = attitude_cloud.cloud_marks(state)
    east, north = np.sin(np.radians(60)), 0.5  # In opengl, east is x and north is −z.
    noses = dashes.points.mean(axis=1) / attitude_cloud.TRAIL_RADIUS
    assert noses == pytest.approx(np.array([[east, 0, -north], [east, 0, north]]))
    assert name.point / attitude_cloud.TRAIL_RADIUS == pytest.approx([1, 0, 0])
    assert ring.points.mean(axis=0) == pytest.approx(name.point, abs=0.01)
    assert attitude_cloud.legend(state) == "2 rotations, 30° rms"
    assert len(rows) > 100 and columns.max() > 320


def test_body_scene_and_theme_are_the_command_lines():
    times = np.linspace(0, 9, 600)
    positions = np.column_stack([times, np.sin(times), -times])
    Track(times, ypr(*np.outer(times, [9, 2, 3])), frame="ned", positions=positions).save("a.csv")
    flags = "--body quadcopter --scene path --theme light --no-ui --size 160x120"
    assert main(f"render a.csv -o a.png {flags}".split()) == 0
    ours = render(Track.load("a.csv"), body="quadcopter", scene="path", theme="light", size=SIZE)
    assert np.array_equal(ours, np.asarray(Image.open("a.png")))


def test_saved_settings_are_ignored():
    before = render(size=SIZE)
    settings.save_changes(settings.to_json(Preferences()), Preferences(theme="light"))
    assert settings.load().theme == "light"
    assert np.array_equal(render(size=SIZE), before)


def test_show_returns_the_first_of_several(window):
    script = """
from viewer import Rotation, show
poses = {"a": "ypr: 30 0 0", "b": Rotation.from_rotvec([[0, 0, 1], [0, 1, 1]])}
print(*show(poses, frame="ned", size=(800, 560)).as_euler("zyx", intrinsic=True, degrees=True))
"""
    real_window = window(script=script)
    real_window.key("k", "Up", "k")  # With keyframes, the timeline opens beside the ghosts.
    real_window.key("ctrl+z", "ctrl+z", "ctrl+z")
    real_window.xdotool("key", "q")
    stdout, stderr = real_window.process.communicate(timeout=PATIENCE_SECONDS)
    assert np.array(stdout.split(), float) == pytest.approx([30, 0, 0], abs=1e-9), stderr
