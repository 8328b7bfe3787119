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
    log = read_log_file(path).logs[0]
    assert len(log.track) == expected["samples"]
    assert log.track.duration == pytest.approx(
        expected.get("duration", log.track.duration), abs=1e-4
    )
    assert log.track.frame in expected.get("frame_one_of", ["ned"])
    assert log.track_name == expected.get("track", log.track_name)
    for index, key in ((0, "first_wxyz"), (-1, "last_wxyz")):
        wxyz = log.track.rotations[index].as_quat("wxyz")
        assert wxyz * np.sign(wxyz[0]) == pytest.approx(expected[key], abs=2e-6)


def test_dataflash_agrees_with_pymavlink(public_data):
    path = public_data / "recordings/ardu_test.BIN"
    with DFReader_binary(str(path)) as theirs:
        rows = [
            (m.Yaw, m.Pitch, m.Roll) for m in iter(lambda: theirs.recv_match(type="AHR2"), None)
        ]
    ours = read_log_file(path).chosen("AHR2").track.rotations.as_matrix()
    np.testing.assert_allclose(
        ours, Reference.from_euler("ZYX", rows, degrees=True).as_matrix(), atol=1e-9
    )


def test_tf_agrees_with_rosbags(public_data):
    path = public_data / "recordings/tf_example.bag"
    with AnyReader([path]) as theirs:
        messages = [theirs.deserialize(data, each.msgtype) for each, _, data in theirs.messages()]
    links = [
        t.transform for m in messages for t in m.transforms if t.child_frame_id == "base_footprint"
    ]
    track = read_log_file(path).chosen("base_footprint").track
    turns = Reference.from_quat([[getattr(t.rotation, k) for k in "xyzw"] for t in links])
    np.testing.assert_allclose(track.rotations.as_matrix(), turns.as_matrix(), atol=1e-9)
    assert track.positions.tolist() == [[getattr(t.translation, k) for k in "xyz"] for t in links]


def test_the_tf_tree_leads_to_where_the_robot_found_itself(public_data):
    found = read_log_file(public_data / "recordings/ros2_nav2.mcap")
    tree, pose = found.chosen("base_link in map"), found.chosen("/amcl_pose")
    nearest = np.searchsorted(tree.start + tree.track.times, pose.start + pose.track.times[1:-1])
    apart = np.linalg.norm(tree.track.positions[nearest] - pose.track.positions[1:-1], axis=1)
    assert np.median(apart) < 0.1


@pytest.mark.parametrize("name", [name for name in FILES[:-1] if "nav2" not in name])
def test_a_cut_gives_the_start_of_the_whole(public_data, name):
    data = (public_data / name).read_bytes()
    whole, counts = read(data), []
    for cut in (len(data) * share // 100 for share in (55, 77, 99)):
        log = read(data[:cut]).logs[0]
        start = whole.chosen(log.track_name).track.rotations[: len(log.track)]
        np.testing.assert_array_equal(log.track.rotations.as_quat("wxyz"), start.as_quat("wxyz"))
        counts.append(len(log.track))
    assert counts == sorted(counts) and counts[-1] > 0.85 * len(whole.logs[0].track)
