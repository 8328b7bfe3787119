"""What the numbers decide about columns: paths, accelerometers, state vectors and devices."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference

from viewer.logs import LogOptions, read_log_file
from viewer.logs.columns.column_map import map_columns
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.table import table_of_arrays

TIMES = np.arange(200) * 0.05
BEARINGS = 0.6 * TIMES
YPR = np.column_stack([BEARINGS + np.pi / 2, 0.3 * np.sin(TIMES), 0.4 * np.cos(2 * TIMES)])
MOTION = Reference.from_euler("ZYX", YPR)
CIRCLE = np.column_stack([np.cos(BEARINGS), np.sin(BEARINGS), np.full(200, 0.1)])
NOISE = np.random.default_rng(0).normal(0, 0.003, (200, 3))
FORMS = {"qw,qx,qy,qz": MOTION.as_quat(scalar_first=True), "yaw,pitch,roll": np.degrees(YPR)}


def tracks(folder, header, *columns):
    rows = np.column_stack(columns).tolist()
    path = folder / "log.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return read_log_file(path).tracks


@pytest.mark.parametrize("names", FORMS)
@pytest.mark.parametrize("size", [1, 9.81, 1000])
def test_a_path_is_told_from_gravity_at_any_size(tmp_path, names, size):
    header = f"t,x,y,z,{names}"
    for path in (CIRCLE, CIRCLE / 50 + (0, 0, 1)):  # A circle, and a hover above the origin.
        track = tracks(tmp_path, header, TIMES, size * path, FORMS[names])[0].track
        np.testing.assert_allclose(track.positions, size * path)
    force = size * (MOTION.inv().apply([0, 0, 1]) + NOISE)
    assert tracks(tmp_path, header, TIMES, force, FORMS[names])[0].track.positions is None


def test_an_accelerometer_at_rest_is_no_path(tmp_path):
    level = np.tile([1, 0, 0, 0], (200, 1))
    loaded = tracks(tmp_path, "t,x,y,z,qw,qx,qy,qz", TIMES, NOISE + np.array([0, 0, 1]), level)
    assert loaded[0].track.positions is None


@pytest.mark.parametrize("radius", [1, 3, 9.81])
def test_a_path_with_no_header(tmp_path, radius):
    path = radius * (CIRCLE + NOISE)
    path[:, 2] += np.sin(TIMES) / 100
    columns = np.column_stack([TIMES, path, FORMS["qw,qx,qy,qz"], np.zeros(200)])
    table = table_of_arrays({str(i + 1): column for i, column in enumerate(columns.T)})
    assert map_columns(table, None, LogOptions()).attitudes[0].positions.indices == (1, 2, 3)


@pytest.mark.parametrize("names", ["rw,rx,ry,rz", "yaw,pitch,roll"])
def test_a_position_and_a_velocity_are_no_quaternion(tmp_path, names):
    attitude = FORMS.get(names, FORMS["qw,qx,qy,qz"])
    velocity = np.tile([30, 0, 1], (200, 1))
    (loaded,) = tracks(tmp_path, f"t,x,y,z,{names},u,v,w", TIMES, CIRCLE + 500, attitude, velocity)
    np.testing.assert_allclose(loaded.track.rotations.as_matrix(), MOTION.as_matrix(), atol=1e-9)
    np.testing.assert_allclose(loaded.track.positions, CIRCLE + 500)


@pytest.mark.parametrize(("name", "count"), [("device", 31), ("id", 200), ("id", MAX_TRACKS)])
def test_many_devices(tmp_path, name, count):
    ids, times = np.tile(np.arange(count), 3), np.repeat([0, 0.1, 0.2], count)
    angles = np.column_stack([ids * 0.17 + times / 100, 0 * ids, 0 * ids])
    header = f"t,{name},yaw_deg,pitch_deg,roll_deg"
    loaded = tracks(tmp_path, header, times, ids, angles)
    assert [len(each.track) for each in loaded] == [3] * count
    assert loaded[-1].track.rotations[0].magnitude() == pytest.approx(np.radians(ids[-1] * 0.17))


@pytest.mark.parametrize("ids", [np.arange(200), np.arange(200) % 64], ids=["rows", "wraps"])
def test_an_id_that_counts_the_rows_is_no_device(tmp_path, ids):
    assert len(tracks(tmp_path, "t,id,qw,qx,qy,qz", TIMES, ids, FORMS["qw,qx,qy,qz"])) == 1


@pytest.mark.parametrize(("name", "lengths"), [("sensor_id", [100, 100]), ("segment", [200])])
def test_devices_one_after_the_other(tmp_path, name, lengths):
    ids = np.repeat([1, 2], 100)
    loaded = tracks(tmp_path, f"t,{name},qw,qx,qy,qz", TIMES, ids, FORMS["qw,qx,qy,qz"])
    assert [len(each.track) for each in loaded] == lengths


def test_flags_are_no_quaternion():
    flags = np.tile([0, 0, 0, 1.0], (200, 1))
    flags[5, 2] = 0.12
    table = table_of_arrays({"t": TIMES, **dict(zip("abcd", flags.T, strict=True))})
    assert not map_columns(table, None, LogOptions()).attitudes


@pytest.mark.parametrize("wild", [-999, 1e9, 0.5])
def test_one_wild_time_leaves_a_vendors_unit(wild):
    ticks = 5e6 + 50_000 * np.arange(200)
    ticks[30] = wild
    parts = {f"q[{i}]": part for i, part in enumerate(FORMS["qw,qx,qy,qz"].T)}
    column_map = map_columns(table_of_arrays({"timestamp": ticks, **parts}), None, LogOptions())
    assert column_map.attitudes[0].clock.ticks_per_second.value == 1e6
