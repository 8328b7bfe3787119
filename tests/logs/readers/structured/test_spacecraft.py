from datetime import UTC, datetime

import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, WXYZ, assert_is_flight
from tests.logs.readers.structured.writers import (
    XYZW,
    aem,
    aem_xml,
    read_tracks,
    segment,
    stk,
    track_names,
)
from viewer.errors import FileError

RATES = np.ones((30, 3))
MARCH = datetime(2024, 3, 1, tzinfo=UTC).timestamp()
SEQUENCES = [a + b + c for a in "123" for b in "123" for c in "123" if a != b != c]


def angles(sequence, case=str.upper):
    return FLIGHT.as_euler(case(sequence.translate(str.maketrans("123", "xyz"))), degrees=True)


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("Quaternions", XYZW),
        ("QuatScalarFirst", WXYZ),
        ("QuatAngVels", np.hstack([XYZW, RATES])),
        ("DCM", FLIGHT.inv().as_matrix().reshape(-1, 9)),
        ("EulerAngles", angles("313")),
        ("EulerAnglesAndRates", np.hstack([angles("313"), RATES])),
        ("YPRAngles", angles("321", str.lower)),
    ],
)
def test_stk_layouts(tmp_path, layout, values):
    assert_is_flight(read_tracks(tmp_path, stk(layout, values))[0])


@pytest.mark.parametrize("sequence", SEQUENCES)
def test_euler_sequences(tmp_path, sequence):
    values = angles(sequence)
    assert_is_flight(read_tracks(tmp_path, stk("EulerAngles", values, f"Sequence {sequence}"))[0])
    euler_segment = segment(values, ATTITUDE_TYPE="EULER_ANGLE", EULER_ROT_SEQ=sequence)
    assert_is_flight(read_tracks(tmp_path, aem(euler_segment))[0])


def test_stk_ypr_123_is_aerospace_yaw_pitch_and_roll(tmp_path):
    text = stk("YPRAngles", angles("321"), "Sequence 123\nCoordinateAxes Custom VVLH Satellite/A")
    (loaded,) = read_tracks(tmp_path, text)
    assert_is_flight(loaded)
    assert loaded.track.frame == "ned"


@pytest.mark.parametrize(
    ("above", "time"),
    [
        ("ScenarioEpoch 1 Mar 2024 00:00:00.0", "{:.2f}".format),
        ("ScenarioEpoch 1 Mar 2024 00:00:00\nTimeFormat EpMin", lambda t: f"{t / 60:.12f}"),
        ("TimeFormat UTCG", "1 Mar 2024 00:00:{:05.2f}".format),
        ("TimeFormat ISO-YMD", "2024-03-01T00:00:{:05.2f}".format),
    ],
)
def test_stk_clocks(tmp_path, above, time):
    (loaded,) = read_tracks(tmp_path, stk(above=above, times=list(map(time, TIMES))))
    assert_is_flight(loaded)
    assert loaded.start == MARCH


INVERSE = FLIGHT.inv().as_quat()
SWAPPED = {"REF_FRAME_A": "SC_BODY_1", "REF_FRAME_B": "ICRF"}


@pytest.mark.parametrize(
    "text",
    [
        aem(),
        aem_xml(),
        aem(segment(day="2024-061")),
        aem(segment(WXYZ, QUATERNION_TYPE="first"), version="1.0"),
        aem(segment(np.hstack([XYZW, RATES]), ATTITUDE_TYPE="QUATERNION/ANGVEL")),
        aem(segment(INVERSE, ATTITUDE_DIR="B2A")),
        aem(segment(INVERSE, **SWAPPED)),
        aem(segment(ATTITUDE_DIR="B2A", **SWAPPED)),
        aem(segment(XYZW[:9], TIMES[:9]), segment(INVERSE[9:], TIMES[9:], ATTITUDE_DIR="B2A")),
    ],
    ids=range(9),
)
def test_aem_variants(tmp_path, text):
    (loaded,) = read_tracks(tmp_path, text)
    assert_is_flight(loaded)
    assert loaded.start == MARCH


def test_a_spin_points_z_at_its_right_ascension_and_declination(tmp_path):
    (loaded,) = read_tracks(tmp_path, aem(segment([[90, 30, 0, 1]], [0], ATTITUDE_TYPE="SPIN")))
    z, x = loaded.track.rotations[0].apply([[0, 0, 1], [1, 0, 0]])
    np.testing.assert_allclose([z, x], [[0, 0.75**0.5, 0.5], [-1, 0, 0]], atol=1e-12)


def test_segments_about_other_things_are_other_tracks(tmp_path):
    text = aem(segment(OBJECT_NAME="A"), segment(OBJECT_NAME="B", REF_FRAME_A="LVLH"))
    tracks = read_tracks(tmp_path, text)
    assert track_names(tracks) == ["A SC_BODY_1 in EME2000", "B SC_BODY_1 in LVLH"]
    assert [loaded.track.frame for loaded in tracks] == ["enu", "ned"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (stk("AngVels", RATES), "'AttitudeTimeAngVels' holds rates or directions"),
        (stk("EulerAngles", RATES, "Sequence 331"), "Sequence must be three axes"),
        (stk(above="TimeFormat YYDDD"), "TimeFormat 'YYDDD'"),
        (stk("DCM"), "no row has the time and 9 numbers"),
        ("stk.v.11.0\nBEGIN Ephemeris\n0 1 2 3\n", "holds an orbit"),
        (aem(version="1.0"), "QUATERNION_TYPE must be FIRST or LAST"),
        (aem(segment(ATTITUDE_DIR="UP")), "ATTITUDE_DIR is A2B or B2A"),
        (aem(segment(RATES, ATTITUDE_TYPE="EULER_ANGLE")), "EULER_ROT_SEQ must be"),
        (aem().replace("AEM", "OEM"), "not an attitude ephemeris"),
        (aem_xml().replace("\n", "<!DOCTYPE a>", 1), "DOCTYPE"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals_name_the_cause(tmp_path, text, reason):
    with pytest.raises(FileError, match=reason):
        read_tracks(tmp_path, text)


def test_times_with_one_digit(tmp_path):
    top = "CCSDS_AEM_VERS = 1.0\nMETA_START\nATTITUDE_TYPE = EULER_ANGLE\nEULER_ROT_SEQ = 313\n"
    data = "1996-11-28T21:29:59.7 1 2 3\n1996-11-28T21:30:0.2 1 2 3\n"
    assert read_tracks(tmp_path, top + data)[0].track.duration == pytest.approx(0.5)
