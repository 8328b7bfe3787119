"""One bad cell, or the size of the path, changes no inferred setting."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import G, driven, waved
from tests.logs.infer.test_sensor_check import winding, written_in
from tests.logs.infer.tracks import named
from viewer.logs import LogOptions
from viewer.logs.columns.column_map import map_columns
from viewer.logs.infer.rules import infer_conventions
from viewer.logs.infer.sample import TrackSample
from viewer.logs.load import load_tracks
from viewer.logs.table import table_of_arrays
from viewer.logs.validate.rows import validate_rows
from viewer.logs.vendors import TUM

QUATERNION, POSITION = named("q{}", axes="wxyz"), ["x", "y", "z"]
ANGLES, GYRO, FORCE = ["yaw", "pitch", "roll"], named("g{}"), named("a{}")


@cache
def tables():
    """The names and the values of a table's columns, by the evidence that it must give."""
    motion, (car, road) = waved(1, np.arange(400) / 50), driven(winding, 400)
    ypr = motion.attitude.as_euler("ZYX")
    small = np.outer(np.sin(np.arange(400) / 20), (0.08, 0.07, -0.05))
    y_up = written_in("opengl", waved(times=motion.times, sizes=(60, 9, 9)).attitude)[0]
    in_room = np.sin(np.outer(motion.times, (1, 1.7, 2.3))) / 2 + (0, 1.5, 0)
    camera, world, _ = written_in("camera", car)
    inverse = motion.attitude.inv().as_quat(scalar_first=True)
    handheld = SciPy.from_rotvec(np.outer(motion.times, (0.03, 0.1, 0))).as_quat(scalar_first=True)
    counts = (np.degrees(motion.gyro) * 65.5).round(), (motion.force / G * 8192).round()
    still = SciPy.from_euler("ZYX", small).inv().apply((0, 0, -G))
    wrapping = (small + np.array([2 * np.pi, np.pi, np.pi])) % (2 * np.pi) - np.pi
    return {
        "HEADING_FOLLOWS_PATH": (ANGLES + POSITION, [car.as_euler("ZYX"), road]),
        "UNIT_FITS_TILT": (ANGLES + FORCE, [np.degrees(small), still]),
        "ANGLE_WRAPS": (
            ANGLES,
            [wrapping],
        ),
        "ANGLES_MIRRORED": (ANGLES + GYRO + FORCE, [-np.degrees(ypr), motion.gyro, motion.force]),
        "TURNS_ABOUT_Y_ABOVE_FLOOR": (QUATERNION + POSITION, [y_up, in_room]),
        "TURNS_AND_TRAVELS_ABOUT_Y": (QUATERNION + POSITION, [camera, road @ world]),
        "FIRST_POSE_IS_THE_WORLD": (QUATERNION + POSITION, [handheld, in_room - in_room[0] + 1e-5]),
        "INVERSE_FITS_SENSOR": (QUATERNION + GYRO + FORCE, [inverse, motion.gyro, motion.force]),
        "GYRO_UNIT_FITS_MOTION": (GYRO + FORCE + named("m{}"), [*counts, motion.field]),
    }


def infer(reason, names, values):
    columns = {"time (s)": np.arange(len(values)) / 50} | dict(zip(names, values.T, strict=True))
    table, options = table_of_arrays(columns), LogOptions()
    vendor = TUM if reason == "FIRST_POSE_IS_THE_WORLD" else None
    raw_tracks = load_tracks(table, map_columns(table, vendor, options))
    raw = [*raw_tracks.attitudes, *raw_tracks.imus][0]
    found = infer_conventions(TrackSample(raw, validate_rows(raw), options))
    assert not found.refusal and reason in [each.kind.name for each in found.notes]
    return found.conventions


@pytest.mark.parametrize("reason", tables())
def test_one_bad_cell_changes_nothing(reason):
    names, parts = tables()[reason]
    clean = np.hstack(parts)
    expected = infer(reason, names, clean)
    for column in range(len(names)):
        for row, value in (1, 1e9), (200, -999), (398, -1e9):
            values = clean.copy()
            values[row, column] = value
            assert infer(reason, names, values) == expected, (names[column], row, value)


@pytest.mark.parametrize("reason", [name for name, table in tables().items() if "x" in table[0]])
def test_the_size_of_the_path_changes_nothing(reason):
    names, (attitude, path) = tables()[reason]
    expected = infer(reason, names, np.hstack([attitude, path]))
    for scale in 0.001, 1000:
        assert infer(reason, names, np.hstack([attitude, path * scale])) == expected
