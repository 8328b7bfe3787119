import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference

from tests.logs.flight import FLIGHT, TIMES, WXYZ, assert_is_flight
from tests.logs.readers.writers import (
    CONTAINERS,
    EPOCH,
    FIXES,
    NED,
    TF,
    bag,
    images,
    names,
    odometry,
    posed,
    read,  # fmt: skip
)
from viewer.errors import FileError
from viewer.logs import read_log_file

IMU, LINK = "sensor_msgs/msg/Imu", ("transform.rotation", "transform.translation")
STILL = np.tile([1.0, 0, 0, 0], (30, 1))


def opened(rows, container="mcap"):
    return read_log_file(bag(rows, container))


def imu(topic="/imu", **others):
    return [(i, topic, IMU, posed(i, "orientation", **others)) for i in range(30)]


def everything_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*")}


@pytest.mark.parametrize("container", CONTAINERS)
def test_every_container_as_a_folder_or_a_file_of_any_name(container):
    path = bag(odometry() + images(40_000), container)
    path = path.parent.rename("a #1 100%") / path.name
    before, shares = everything_in(path.parent), []
    found = [read_log_file(path.parent, progress=shares.append), read_log_file(path)]
    assert everything_in(path.parent) == before
    assert shares == sorted(shares) and shares[-1] == 1
    for (log,) in (each.logs for each in [*found, read(path.read_bytes(), "unnamed")]):
        assert_is_flight(log)
        np.testing.assert_array_equal(log.track.positions, NED)
        assert (log.track_name, log.track.frame, log.start, log.remarks) == (
            "/odom",
            "enu",
            EPOCH,
            [],
        )


@pytest.mark.parametrize("container", ["bag", "db3"])
def test_every_kind_of_message(container):
    kinds = {
        "PoseStamped": ("pose.orientation", "pose.position"),
        "PoseWithCovarianceStamped": ("pose.pose.orientation", "pose.pose.position"),
        "PoseWithCovariance": ("pose.orientation", "pose.position"),
        "Pose": ("orientation", "position"),
        "TransformStamped": LINK,
        "Transform": ("rotation", "translation"),
        "QuaternionStamped": ("quaternion",),
        "Quaternion": ("",),
    }
    rows = [
        (i, f"/{kind}", f"geometry_msgs/msg/{kind}", posed(i, *paths))
        for kind, paths in kinds.items()
        for i in range(30)
    ]
    found = opened(rows, container)
    for kind, paths in kinds.items():
        log = found.chosen(f"/{kind}")
        # With no header, the time is the recorder's, which is here twice as slow.
        assert_is_flight(log, TIMES if kind.endswith("Stamped") else 2 * TIMES)
        assert (log.track.positions is not None) == (len(paths) == 2)


def test_the_main_track_is_the_robots_own_and_moves():
    still = odometry("/parked", wxyz=STILL, place=0 * NED)
    rows = (
        odometry("/goal") + odometry("/ground_truth/odom") + odometry("/setpoint") + still + imu()
    )
    found = opened(rows)
    assert names(found)[0] == "/imu"
    assert [found.chosen(name).role for name in ("truth", "setpoint")] == ["truth", "setpoint"]


@pytest.mark.parametrize(
    ("rows", "frame"),
    [
        (odometry(child="base_link"), "enu"),
        (odometry(child="camera_color_optical_frame"), "enu/rdf"),
        (odometry(frame="left_optical", child="right_optical"), "camera"),
        (odometry(frame="map_ned"), "ned"),
        (odometry(frame="/odom_ned", child="base_link_frd"), "ned"),
        (odometry(child="base_link_frd"), "enu/frd"),
        (odometry(frame="aligned"), "enu"),
        (imu(frame="imu_link_ned"), "ned"),
        (imu(frame="camera_imu_optical_frame"), "enu/rdf"),
    ],
)
def test_frames_are_known_by_the_ends_of_their_names(rows, frame):
    (log,) = opened(rows).logs
    assert_is_flight(log)
    assert (log.track.frame, log.body == "camera") == (frame, frame in ("enu/rdf", "camera"))


@pytest.mark.parametrize("container", ["bag", "mcap"])
def test_tf_frames_in_their_parents_and_in_the_root(container):
    drift = Reference.from_euler("z", 100 * TIMES[:, None], degrees=True)
    mount = Reference.from_euler("ZYX", [-90, 0, -90], degrees=True)
    fixed = {"wxyz": [mount.as_quat(scalar_first=True)], "place": [[1, 0, 0]]}
    slow = {"wxyz": drift.as_quat(scalar_first=True), "place": 2 * NED}
    links = [(0, "/tf_static", posed(0, *LINK, "base_link", "eye_optical", **fixed))]
    links += [(i, "/tf", posed(i, *LINK, "odom", "base_link")) for i in range(30)]
    links += [(i, "/tf", posed(i, *LINK, "map", "odom", **slow)) for i in range(0, 30, 4)]
    found = opened([(i, topic, TF, {"transforms": [link]}) for i, topic, link in links], container)
    assert names(found) == [
        "base_link",
        "odom",
        "base_link in map",
        "eye_optical in map",
        "eye_optical",
    ]
    assert_is_flight(found.logs[0])
    eye = found.logs[3]
    assert_is_flight(eye, TIMES[:29], (drift * FLIGHT * mount)[:29])
    places = drift.apply(FLIGHT.apply([1, 0, 0]) + NED) + 2 * NED
    np.testing.assert_allclose(eye.track.positions, places[:29], atol=1e-4)
    assert eye.track.frame == "enu/rdf"


def test_tf_frames_that_hang_from_each_other_are_only_given_as_recorded():
    rows = [
        (i, "/tf", TF, {"transforms": [posed(i, *LINK, *ab) for ab in ("ab", "ba")]})
        for i in range(30)
    ]
    assert sorted(names(opened(rows))) == ["a", "b"]


def test_stamps_that_stand_still_give_way_to_the_recorders_clock():
    rows = [(*row[:3], row[3] | {"header.stamp.nanosec": 0}) for row in odometry()]
    assert_is_flight(opened(rows).logs[0], 2 * TIMES)


@pytest.mark.parametrize(("frame", "axes"), [("imu", [1, 0, 2]), ("imu_ned", [0, 1, 2])])
def test_an_imu_takes_its_positions_from_the_satellites(frame, axes):
    fixes = []
    for i, fix in enumerate(FIXES):
        given = dict(zip(("latitude", "longitude", "altitude"), fix, strict=True))
        given |= posed(i, "") | {"status.status": -1 if i > 27 else 0}
        fixes.append((i, "/fix", "sensor_msgs/msg/NavSatFix", given))
    (log,) = opened(imu(frame=frame) + fixes).logs
    expected = NED[:, axes] * (1, 1, 1 if frame == "imu_ned" else -1)
    np.testing.assert_allclose(log.track.positions[:28], expected[:28], atol=0.01)
    assert np.isnan(log.track.positions[28:]).all()


@pytest.mark.parametrize(
    "none",
    [{"wxyz": 0 * STILL}, {"wxyz": STILL}, {"wxyz": WXYZ}],
    ids=["zeros", "identity", "covariance"],
)
def test_an_imu_with_no_orientation_gets_an_estimate(none):
    rolled = {"linear_acceleration.y": 9.81 * 0.5, "linear_acceleration.z": 9.81 * 0.75**0.5}
    rolled |= {"angular_velocity.z": 1e-5}
    rolled |= {"orientation_covariance": np.full(9, -1.0)} if none["wxyz"] is WXYZ else {}
    log = opened([(*row[:3], row[3] | rolled) for row in imu(**none)]).logs[0]
    up = Reference.from_matrix(log.track.rotations.as_matrix()).inv().apply([0, 0, 1])
    np.testing.assert_allclose(up[-1], [0, 0.5, 0.75**0.5], atol=0.01)
    assert log.track_name.startswith("/imu") and "estimate" in log.track_name


@pytest.mark.parametrize("container", ["bag", "mcap file"])
def test_a_split_bag_is_joined_in_the_order_of_its_numbers(container):
    Path("split").mkdir()
    for number in range(11):
        part = bag(
            odometry()[3 * number : 3 * number + 3] or images(9, 1), container, f"part{number}"
        )
        part.rename(f"split/drive_{number}{''.join(part.suffixes)}")
    log = read_log_file(Path("split")).logs[0]
    assert_is_flight(log)
    assert not log.notices
    next(Path("split").glob("drive_3.*")).unlink()
    next(Path("split").glob("drive_9.*")).write_bytes(b"")
    log = read_log_file(Path("split")).logs[0]
    assert len(log.track) == 24
    assert "1 of the bag's 11 parts" in log.notices[0] and "drive_9" in log.notices[1]


def test_a_gyro_and_an_accelerometer_on_topics_of_their_own_make_one_estimate():
    sensors = {
        "/eye/gyro": {"angular_velocity.y": 0.5},
        "/eye/accel": {"linear_acceleration.y": -9.8},
    }
    rows = [
        (*row[:3], row[3] | felt)
        for topic, felt in sensors.items()
        for row in imu(topic, frame="eye_optical", wxyz=0 * STILL)
    ]
    log = opened(rows).logs[0]
    assert (log.track_name, log.track.frame) == ("/eye/gyro estimate", "enu/rdf")
    matrices = log.track.rotations.as_matrix()
    np.testing.assert_allclose(matrices[:, 2], [[0, -1, 0]] * 30, atol=1e-3)
    turned = Reference.from_matrix(matrices[0].T @ matrices[-1]).as_rotvec()
    np.testing.assert_allclose(turned, [0, 0.5 * TIMES[-1], 0], atol=0.01)


@pytest.mark.parametrize(("name", "frame"), [("world", "camera"), ("camera_init", "wun/luf")])
def test_a_drive_that_turns_about_y_is_not_taken_for_z_up(name, frame):
    angles = np.linspace(0, 5, 30)
    turns = Reference.from_euler("y", angles[:, None])
    places = 9 * np.column_stack([-np.cos(angles), 0 * angles, np.sin(angles)])
    (log,) = opened(odometry(frame=name, wxyz=turns.as_quat(scalar_first=True), place=places)).logs
    assert_is_flight(log, expected=turns)
    assert log.remarks == [f"assumed frame: {frame}"] and log.track.frame == frame


def test_the_metadata_stands_for_its_folder():
    assert_is_flight(read_log_file(bag(odometry()).with_name("metadata.yaml")).logs[0])


def test_what_a_dead_recorder_left_in_the_write_ahead_log_is_read():
    path = bag(odometry() + images(9000), "db3")
    with closing(sqlite3.connect(path)) as database:
        late = database.execute("SELECT * FROM messages WHERE id > 20").fetchall()
        database.executescript(
            "DELETE FROM messages WHERE id > 20; VACUUM; PRAGMA journal_mode=WAL"
        )
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", late)
        database.commit()
        shutil.copytree("made", "crashed", ignore=shutil.ignore_patterns("*-shm"))
    before = everything_in("crashed")
    log = read_log_file(Path("crashed")).logs[0]
    assert_is_flight(log)
    assert "not closed" in log.notices[0]
    assert everything_in("crashed") == before


def test_refusals_say_what_is_there():
    path = bag(images(10), "bag")
    with pytest.raises(FileError, match=r"no Imu, .* its topics are /image \(Image\)$"):
        read_log_file(path)
    shutil.copy(path, "made/other.bag")
    with pytest.raises(FileError, match=r"several bags\. Name one of made\.bag, other\.bag"):
        read_log_file(Path("made"))
    with closing(sqlite3.connect("other.db")) as database:
        database.execute("CREATE TABLE accounts (name)")
    with pytest.raises(FileError, match="SQLite database, but no ROS 2 bag"):
        read_log_file(Path("other.db"))
    with pytest.raises(FileError, match=r"not of version 2\.0"):
        read(b"#ROSRECORD V1.2\n" + bytes(99))


def test_a_pose_that_only_has_a_position_is_not_the_main_track():
    assert names(opened(odometry("/gps", wxyz=STILL) + imu())) == ["/imu", "/gps"]
