"""Tables that hold more than one attitude, or positions."""

import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, WXYZ, assert_is_flight, fact, lines, read
from tests.logs.test_layouts import POSE
from viewer.logs import LogOptions, read_log, read_log_file, writer_for
from viewer.logs.pipeline import read_table
from viewer.logs.table import table_of_arrays
from viewer.rotation.rotation import Rotation
from viewer.tracks.track import Track

Q, ANGLES, NAMES = "{w},{x},{y},{z}", "{yaw},{pitch},{roll}", "t,qw,qx,qy,qz"
DEGREE = 111_319.49  # Metres, along the equator.


def tracks(folder, text, **options):
    (folder / "log.csv").write_text(text, encoding="utf-8")
    return read_log_file(folder / "log.csv", LogOptions(**options)).tracks


def table(header, *columns):
    rows = np.column_stack(columns).tolist()
    return header + "\n" + "".join(",".join(map(repr, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("header", "row", "found"),
    [
        ("gimbal_yaw,gimbal_pitch,gimbal_roll,yaw,pitch,roll", "1,0,0," + ANGLES,
         [("attitude", ""), ("gimbal", "")]),
        ("DesYaw,DesPitch,DesRoll,Yaw,Pitch,Roll,ErrYaw,ErrPitch,ErrRoll", f"9,0,0,{ANGLES},1,1,1",
         [("attitude", ""), ("Des", "setpoint")]),
        ("gt_qw,gt_qx,gt_qy,gt_qz,est_qw,est_qx,est_qy,est_qz", "1,0,0,0," + Q,
         [("est", ""), ("gt", "truth")]),
        ("aw,ax,ay,az,bz,bw,bx,by", Q + ",0,1,0,0", [("a", ""), ("b", "")]),
        ("qw,qx,qy,qz,qw,qx,qy,qz", Q + ",1,0,0,0", [("attitude", ""), ("attitude 2", "")]),
        ("yaw,pitch,roll,qw,qx,qy,qz", "9,9,9," + Q, [("attitude", "")]),
        ("level_qw,level_qx,level_qy,level_qz", Q, [("level", "")]),
        ("x,y,z,x,y,z,w", "5,6,7,{x},{y},{z},{w}", [("attitude", "")]),
    ],
    ids=range(8),
)  # fmt: skip
def test_each_attitude_is_a_track_and_the_main_one_is_first(tmp_path, header, row, found):
    logs = tracks(tmp_path, f"t,{header}\n" + lines("{t}," + row))
    assert [(log.track_name, log.role) for log in logs] == found
    assert_is_flight(logs[0])


def test_columns_pick_one(tmp_path):
    text = "t,aw,ax,ay,az,bw,bx,by,bz\n" + lines("{t},1,0,0,0," + Q)
    (log,) = tracks(tmp_path, text, columns=("bw", "bx", "by", "bz"))
    assert_is_flight(log)


def test_motives_bodies_have_their_own_places_and_dropouts(tmp_path):
    sort = ",Type" + ",Rigid Body" * 14 + ",Marker" * 3
    names = ",Name" + ",wand" * 7 + ",Rigid Body 2" * 7 + ",wand:Marker1" * 3
    parts = "," + (",Rotation" * 4 + ",Position" * 3) * 2 + ",Position" * 3
    rows = lines("{i},{t},{x},{y},{z},{w},100,200,300,0,0,0,1,7,8,9,4,4,4").splitlines()
    rows[3] = rows[3].replace("0,0,0,1,7,8,9", ",,,,,,")
    top = ["Format Version,1.23,Length Units,Millimeters", "", sort, names, ",ID" + ",1" * 17]
    axes = "Frame,Time (Seconds)" + ",X,Y,Z,W,X,Y,Z" * 2 + ",X,Y,Z"
    wand, other = tracks(tmp_path, "\n".join([*top, parts, axes, *rows]))
    assert_is_flight(wand)
    assert (wand.track_name, other.track_name, len(other.track)) == ("wand", "Rigid Body 2", 29)
    np.testing.assert_allclose(wand.track.positions[0], [0.1, 0.2, 0.3])
    np.testing.assert_allclose(other.track.positions[0], [0.007, 0.008, 0.009])


def test_devices_that_take_turns_are_told_apart(tmp_path):
    text = "t,device,qw,qx,qy,qz\n" + lines("{t},left," + Q + "\n{t},right,1,0,0,0")
    left, right = tracks(tmp_path, text)
    assert_is_flight(left)
    assert (left.track_name, right.track_name, len(right.track)) == ("left", "right", 30)


def test_what_the_accelerometer_shows_holds_for_every_track(tmp_path):
    header = f"{NAMES},gt_qw,gt_qx,gt_qy,gt_qz,ax,ay,az,east,north,up"
    force = FLIGHT.inv().apply([0, 0, -9.81])
    logs = tracks(tmp_path, table(header, TIMES, WXYZ, WXYZ, force, np.tile([1, 2, 3], (30, 1))))
    assert [log.track.frame for log in logs] == ["ned", "ned"]
    assert [log.track.positions[0].tolist() for log in logs] == [[2, 1, -3]] * 2


def test_a_gyro_settles_an_order_that_no_name_gives(tmp_path):
    rates = (FLIGHT[:-1].inv() * FLIGHT[1:]).as_rotvec() / 0.02
    header = "t,q1,q2,q3,q4,gyro_x (rad/s),gyro_y (rad/s),gyro_z (rad/s)"
    log = read(tmp_path, table(header, TIMES, FLIGHT.as_quat(), [*rates, rates[-1]]))
    assert_is_flight(log)
    assert fact(log, "order").value == "quaternion, w last"


def test_an_empty_attitude_gives_way_to_an_estimate(tmp_path):
    header = f"{NAMES},gx (rad/s),gy (rad/s),gz (rad/s),ax,ay,az\n"
    log = read(tmp_path, header + lines("{t},0,0,0,0,0,0,0.01,0,0,9.8"))
    assert log.track_name == "estimate"
    assert "all zeros" in log.warnings[-1]


@pytest.mark.parametrize(
    ("names", "frame", "place", "in_metres"),
    [
        ("x,y,z", "enu", [1, 2, 3], False),
        ("PosX,PosY,PosZ", "enu", [1, 2, 3], False),
        ("p_z [cm],p_y [cm],p_x [cm]", "enu", [0.03, 0.02, 0.01], True),
        ("x_mm,y_mm,z_mm", "enu", [0.001, 0.002, 0.003], True),
        ("position[0],position[1],position[2]", "ned", [1, 2, 3], False),
        ("pose.position.x,pose.position.y,pose.position.z", "enu", [1, 2, 3], False),
        ("north (m),east (m),down (m)", "enu", [2, 1, -3], True),
        ("PN,PE,PD", "opengl", [2, -3, -1], False),
        ("east (ft),north (ft),up (ft)", "ned", [0.6096, 0.3048, -0.9144], True),
    ],
)
def test_positions_however_named(tmp_path, names, frame, place, in_metres):
    text = f"{NAMES},vx,vy,vz,{names}\n" + lines("{t}," + Q + ",7,8,9,1,2,3")
    log = read(tmp_path, text, frame=frame)
    np.testing.assert_allclose(log.track.positions, [place] * 30)
    assert log.in_metres == in_metres


@pytest.mark.parametrize(
    ("names", "values"),
    [
        *((names, "1,2,3") for names in (
            "ax,ay,az", "vx,vy,vz", "mx,my,mz", "vel_n,vel_e,vel_d", "x (m/s),y (m/s),z (m/s)",
            "x (g),y (g),z (g)", "X (µT),Y (µT),Z (µT)", "pos_err_x,pos_err_y,pos_err_z",
            "target_pos_x,target_pos_y,target_pos_z", "ecef_x (m),ecef_y (m),ecef_z (m)",
            "twist.linear.x,twist.linear.y,twist.linear.z", "home_lat,home_lon,home_alt",
            "lat_acc,lon_acc,alt", "v_north,v_east,v_down", "LatAc,LonAc,Alt",
        )),
        ("x,y,z", "nan,inf,"),
    ],
)  # fmt: skip
def test_nothing_else_passes_for_a_position(tmp_path, names, values):
    log = read(tmp_path, f"{names},{NAMES}\n" + lines(values + ",{t}," + Q))
    assert log.track.positions is None
    assert len(log.track) == 30


def test_tum_and_kitti_keep_double_precision(tmp_path):
    log = read(tmp_path, lines("{unix} 458074.6042933 5429380.1720932 162.9 {x} {y} {z} {w}"))
    assert log.track.positions[0].tolist() == [458074.6042933, 5429380.1720932, 162.9]
    for text in (lines(POSE), lines("{t} " + POSE + " 0 0 0 1")):
        assert read(tmp_path, text).track.positions[-1].tolist() == [0.5, 1.5, 2.5]


@pytest.mark.parametrize(
    ("names", "scale"),
    [("lat,lon,alt (ft)", (1, 1, 1 / 0.3048)), ("GPS.Lat,GPS.Lng,GPS.Alt", (1e7, 1e7, 1))],
)
def test_fixes_become_metres_from_the_first_true_one(tmp_path, names, scale):
    fixes = np.column_stack([0 * TIMES, 20 + TIMES / 1000, 50 + 10 * TIMES])
    fixes[:3], fixes[10] = 0, np.nan
    log = read(tmp_path, table(f"{NAMES},{names}", TIMES, WXYZ, fixes * scale), frame="ned")
    assert_is_flight(log)
    since = TIMES - TIMES[3]
    expected = np.column_stack([0 * since, since / 1000 * DEGREE, -10 * since])
    expected[[0, 1, 2, 10]] = np.nan
    np.testing.assert_allclose(log.track.positions, expected, atol=1e-3)
    assert log.origin == pytest.approx((0, 20.00006, 50.6))


@pytest.mark.parametrize("between", ["held", "empty"])
def test_a_slow_gps_moves_evenly(tmp_path, between):
    text = f"{NAMES},GPS,Alt(m)\n"
    for i, row in enumerate(lines("{t}," + Q).splitlines()):
        fix = f"0.0 {20 + i // 5 * 5e-5:.5f}" if between == "held" or not i % 5 else ""
        text += f"{row},{fix},7\n"
    east = read(tmp_path, text).track.positions[:, 0]
    np.testing.assert_allclose(east, np.minimum(np.arange(30), 25) * 1e-5 * DEGREE, atol=1e-3)


def test_a_lost_fix_is_not_bridged(tmp_path):
    rows = np.arange(100)
    fixes = np.column_stack([0 * rows, 20 + rows * 1e-5])
    fixes[(rows % 5 > 0) | ((rows > 40) & (rows < 80))] = np.nan
    text = table(f"{NAMES},lat,lon", rows, np.tile(WXYZ[0], (100, 1)), fixes)
    unknown = np.isnan(read(tmp_path, text).track.positions[:, 0])
    assert np.flatnonzero(unknown).tolist() == list(range(41, 80))


def test_messages_that_take_turns_share_one_track(tmp_path):
    text = f"{NAMES},pos_x,pos_y,pos_z\n" + lines("{t}," + Q + ",,,\n{t}9,,,,,{t}9,0,1")
    log = read(tmp_path, text)
    assert_is_flight(log)
    np.testing.assert_allclose(log.track.positions[1:, 0], TIMES[1:])
    assert (log.skipped_rows, log.warnings) == (0, ["30 of the 60 rows hold no attitude"])


@pytest.mark.parametrize("whole_pose", [True, False])
def test_an_inverted_pose_gives_the_bodys_place(tmp_path, whole_pose):
    places = np.column_stack([TIMES, 0 * TIMES + 5, 0 * TIMES + 2])
    stored = -FLIGHT.inv().apply(places) if whole_pose else places
    text = table("t,tx,ty,tz,qx,qy,qz,qw", TIMES, stored, FLIGHT.inv().as_quat())
    log = read(tmp_path, text, invert=True, frame="enu")
    assert_is_flight(log)
    np.testing.assert_allclose(log.track.positions, places, atol=1e-9)


def test_rows_a_little_out_of_order_are_sorted_with_their_places(tmp_path):
    order = np.arange(30).reshape(-1, 3)[:, ::-1].ravel()
    columns = dict(zip(NAMES.split(","), np.column_stack([TIMES + 7, WXYZ])[order].T, strict=True))
    columns |= dict.fromkeys(("px", "py", "pz"), TIMES[order])
    (log,) = read_table("log", table_of_arrays(columns), None, LogOptions())
    assert_is_flight(log)
    assert (log.start, log.track.positions[:, 0].tolist()) == (7, TIMES.tolist())


def test_a_wrong_clock_does_not_shuffle_the_rows(tmp_path):
    times = TIMES.reshape(-1, 3)[:, ::-1].ravel()
    log = read(tmp_path, table(NAMES, times, WXYZ))
    np.testing.assert_allclose(log.track.rotations.as_matrix(), FLIGHT.as_matrix(), atol=1e-9)


@pytest.mark.parametrize(("count", "is_keyframes"), [(500, True), (501, False)])
def test_version_2_comes_back_to_the_last_bit(tmp_path, count, is_keyframes):
    rng = np.random.default_rng(count)
    times, places = np.arange(count) / 7 + 3, rng.normal(size=(count, 3)) * 1e6
    times[100:] += 60
    places[1::2] = np.nan
    turns = Rotation.from_euler("zyx", rng.normal(size=(count, 3)), intrinsic=True, degrees=False)
    Track(times, turns, frame="enu/rdf", positions=places).save(tmp_path / "a.csv")
    log = read_log(tmp_path / "a.csv")
    np.testing.assert_array_equal(log.track.positions, places)
    np.testing.assert_array_equal(log.track.times, times)
    np.testing.assert_array_equal(log.track.rotations.as_quat("wxyz"), turns.as_quat("wxyz"))
    assert (log.track.frame, log.is_keyframes) == ("enu/rdf", is_keyframes)
    assert log.gaps.tolist() == ([] if is_keyframes else [times[99:101].tolist()])


@pytest.mark.parametrize("places", [None, np.arange(90.0).reshape(30, 3)])
def test_our_tum_file_reads_back(tmp_path, places):
    path = tmp_path / "a.tum"
    turns = Rotation.from_quat(wxyz=WXYZ)
    writer_for(path)(path, Track(np.arange(30) * 50, turns, frame="unity", positions=places))
    log = read_log(path, LogOptions(default_frame="ned"))
    assert_is_flight(log, np.arange(30) * 50)
    np.testing.assert_array_equal(log.track.positions, places)
    assert log.track.frame == "unity"
