"""Names are matched as whole words, so an unrelated column or a harmless prefix changes nothing."""

import pytest

from tests.logs.flight import assert_is_flight, lines, read
from tests.logs.test_vendors import TABLES
from viewer.logs.columns.imu import find_sensors
from viewer.logs.columns.names import attitude_groups, time_columns, unit_in
from viewer.logs.columns.words import split_words

UNRELATED = [
    *("battery_level", "image_id", "accuracy", "estimate", "runtime_mode", "rotor_speed"),
    *("temperature", "instance", "velocity"),
]
PREFIXES = ["trimble", "aligned", "accra", "terrier", "velodyne", "imaging", "covid", "rotor"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gyroX", "gyro x"),
        ("linaccx", "lin acc x"),
        ("mpuaccx", "mpu acc x"),
        ("thighgyroz", "thigh gyro z"),
        ("XMAG", "x mag"),
        ("gpstime", "gps time"),
        ("TimeUS", "time us"),
        ("IMU2.AccX", "imu 2 acc x"),
        ("battery_level", "battery level"),
        *((word, word) for word in ("accuracy", "estimate", "image", "runtime", "seq", *PREFIXES)),
    ],
)
def test_split(name, words):
    assert split_words(name) == tuple(words.split())


@pytest.mark.parametrize("prefix", PREFIXES)
def test_a_harmless_prefix(tmp_path, prefix):
    header = ",".join(f"{prefix}_{name}" for name in ("time", "yaw", "pitch", "roll"))
    assert_is_flight(read(tmp_path, header + "\n" + lines("{t},{yaw},{pitch},{roll}")))
    for gyro, accelerometer in (("gyro_", "accel_"), ("g", "a")):
        names = [f"{prefix}_{sensor}{axis}" for sensor in (gyro, accelerometer) for axis in "xyz"]
        found = find_sensors(names).found
        assert [(each.kind, each.columns[0]) for each in found] == [("gyro", 0), ("force", 3)]


def test_a_part_of_a_word_names_nothing():
    assert not time_columns(UNRELATED)
    for stem in ("image_", "level_", "accuracy_", "engraving_"):
        assert not find_sensors([stem + axis for axis in "xyz"], beside=()).found
    for stem in ("battery", "rotor", "freq"):
        assert not attitude_groups([f"{stem}{index}" for index in range(4)])


@pytest.mark.parametrize(
    ("name", "unit"), [("timeus", "us"), ("t (mS)", "ms"), ("elapsedMs", "ms"), ("status", None)]
)
def test_glued_units(name, unit):
    assert unit_in(name, ["s", "ms", "us"]) == unit


# A table with no header, or with a header of several rows, has no one place for another name.
# phyphox is known only by its exact header, since the names in it are anybody's.
SIMPLE_TABLES = [row for row in TABLES if "," in row[4] and not {*row[4]} & {*"\n|#"}]
SIMPLE_TABLES = [row for row in SIMPLE_TABLES if row[0] != "phyphox"]


@pytest.mark.parametrize("case", SIMPLE_TABLES, ids=[row[0] for row in SIMPLE_TABLES])
def test_unrelated_columns(tmp_path, case):
    vendor, frame, _, motion, header, row = case
    text = ",".join([header, *UNRELATED]) + "\n" + lines(row + ",7" * len(UNRELATED))
    loaded = read(tmp_path, text)
    assert (loaded.format_name, loaded.track.frame) == (vendor, frame)
    assert_is_flight(loaded, expected=motion)
