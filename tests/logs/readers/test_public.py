"""Real files, against the values that came with them and against the libraries' own readers."""

import json

import numpy as np
import pytest
from pymavlink.DFReader import DFReader_binary
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation as Reference

from tests.logs.readers.writers import read
from viewer.logs import read_log_file

FILES = (
    "logs/px4.ulg", "recordings/ardu_pilot_0004.BIN", "recordings/ardu_test.BIN",
    "recordings/ardu_octo.log", "recordings/vtol.tlog", "recordings/ros2_nav2.mcap",
    "recordings/ros2_pj.db3", "recordings/tf_example.bag", "layouts/ardupilot_old.log",
)  # fmt: skip


@pytest.mark.parametrize("name", [name for name in FILES if not name.endswith(".bag")])
def test_expected_values(public_data, name):
    path = public_data / name
    expected = json.loads(path.with_name("expected.json").read_text())[path.name]
    loaded = read_log_file(path).tracks[0]
    assert len(loaded.track) == expected["samples"]
    assert loaded.track.duration == pytest.approx(
        expected.get("duration", loaded.track.duration), abs=1e-4
    )
    assert loaded.track.frame in expected.get("frame_one_of", ["ned"])
    assert loaded.track_name == expected.get("track", loaded.track_name)
    for index, key in ((0, "first_wxyz"), (-1, "last_wxyz")):
        wxyz = loaded.track.rotations[index].as_quat("wxyz")
        assert wxyz * np.sign(wxyz[0]) == pytest.approx(expected[key], abs=2e-6)


def test_dataflash_agrees_with_pymavlink(public_data):
    path = public_data / "recordings/ardu_test.BIN"
    with DFReader_binary(str(path)) as reader:
        rows = [
            (m.Yaw, m.Pitch, m.Roll) for m in iter(lambda: reader.recv_match(type="AHR2"), None)
        ]
    matrices = read_log_file(path).select_track("AHR2").track.rotations.as_matrix()
    np.testing.assert_allclose(
        matrices, Reference.from_euler("ZYX", rows, degrees=True).as_matrix(), atol=1e-9
    )


def test_tf_agrees_with_rosbags(public_data):
    path = public_data / "recordings/tf_example.bag"
    with AnyReader([path]) as reader:
        messages = [
            reader.deserialize(data, connection.msgtype)
            for connection, _, data in reader.messages()
        ]
    links = [
        t.transform for m in messages for t in m.transforms if t.child_frame_id == "base_footprint"
    ]
    track = read_log_file(path).select_track("base_footprint").track
    rotations = Reference.from_quat([[getattr(t.rotation, k) for k in "xyzw"] for t in links])
    np.testing.assert_allclose(track.rotations.as_matrix(), rotations.as_matrix(), atol=1e-9)
    assert track.positions.tolist() == [[getattr(t.translation, k) for k in "xyz"] for t in links]


def test_the_composed_tf_pose_agrees_with_the_robots_localisation(public_data):
    log_file = read_log_file(public_data / "recordings/ros2_nav2.mcap")
    tree, pose = log_file.select_track("base_link in map"), log_file.select_track("/amcl_pose")
    nearest = np.searchsorted(tree.start + tree.track.times, pose.start + pose.track.times[1:-1])
    errors = np.linalg.norm(tree.track.positions[nearest] - pose.track.positions[1:-1], axis=1)
    assert np.median(errors) < 0.1


@pytest.mark.parametrize("name", [name for name in FILES[:-1] if "nav2" not in name])
def test_a_truncated_file_gives_the_start_of_the_complete_one(public_data, name):
    data = (public_data / name).read_bytes()
    complete, counts = read(data), []
    for size in (len(data) * percent // 100 for percent in (55, 77, 99)):
        loaded = read(data[:size]).tracks[0]
        start = complete.select_track(loaded.track_name).track.rotations[: len(loaded.track)]
        np.testing.assert_array_equal(loaded.track.rotations.as_quat("wxyz"), start.as_quat("wxyz"))
        counts.append(len(loaded.track))
    assert counts == sorted(counts) and counts[-1] > 0.85 * len(complete.tracks[0].track)
