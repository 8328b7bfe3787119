import json
import pickle
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy

from tests.notation.samples import PRINTED, ROS1_IMU, TRUTH, TYPED
from tests.rotation.compare import assert_same, from_scipy
from tests.strategies import conventions, frames, rotations
from viewer.errors import UsageError
from viewer.notation.summary import rotation_summary
from viewer.notation.text import FORMS, Ambiguous, bare_numbers, format_rotation, parse
from viewer.rotation.frames import FRAMES, OPENGL

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("text", [*TYPED, *PRINTED, repr(from_scipy(TRUTH))])
def test_every_spelling_is_the_same_rotation(text):
    assert_same(parse(text, OPENGL).rotation, TRUTH, radians=1e-7)


@given(rotations, frames, conventions, st.booleans())
def test_what_is_written_reads_back(rotation, frame, convention, degrees):
    for form in FORMS:
        parsed = parse(format_rotation(rotation, form, frame, convention, degrees), frame)
        assert_same(parsed.rotation, rotation, radians=1e-8)
        assert parsed.warnings == ()


def test_text_is_short():
    ned = FRAMES["ned"]
    rotation = parse("ypr: 90 0 0", ned).rotation
    assert format_rotation(rotation, "euler", ned, ned.ypr, True) == "ypr: 90 0 0"
    assert (
        format_rotation(rotation, "euler", OPENGL, ned.ypr, False)
        == "intrinsic zyx: 1.570796327 0 0 rad"
    )
    assert (
        format_rotation(rotation, "matrix", ned, ned.ypr, False) == "matrix: 0 -1 0  1 0 0  0 0 1"
    )


def test_angles_stay_as_typed():
    convention, radians = parse("rpy: 400 92 91", FRAMES["zup"]).euler
    assert convention == FRAMES["zup"].ypr
    assert_allclose(np.degrees(radians), [91, 92, 400])
    assert parse("wxyz: 1 0 0 0", OPENGL).euler is None


def test_two_names_for_one_locked_attitude():
    assert_same(parse("ypr: 40 90 10", OPENGL).rotation, parse("ypr: 30 90 0", OPENGL).rotation)


@pytest.mark.parametrize("text", ["ypr: 30,10, 5", "ypr: 30,10,5", "ypr:30 10,5", "ypr: 30,0 10 5"])
def test_commas_are_separators_unless_only_decimal_ones_fit(text):
    assert_allclose(np.degrees(parse(text, OPENGL).euler[1]), [30, 10, 5])


def test_multiples_of_pi():
    radians = parse("ypr: π/2 -3*np.pi/4 2pi", OPENGL).euler[1]
    assert_allclose(radians / np.pi, [0.5, -0.75, 2])


@given(rotations, frames, frames)
def test_our_json_keeps_its_attitude_in_any_frame(attitude, source, target):
    parsed = parse(json.dumps(rotation_summary(source.from_opengl(attitude), source)), target)
    assert_same(target.to_opengl(parsed.rotation), attitude)
    assert bool(parsed.warnings) == (source != target)


def test_unitys_output_is_known_only_in_its_frame():
    printed = "(0.20000, -0.40000, 0.40000, 0.80000)"
    assert_same(parse(printed, FRAMES["unity"]).rotation, TRUTH)
    with pytest.raises(Ambiguous):
        parse(printed, OPENGL)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("wxyz: 1 1 0 0", "length 1.414"),
        ("matrix: 2 0 0 0 2 0 0 0 2", "stretches by 100%"),
        ("1 0 0\n0 1 0\n0 0 1", "by rows"),
        ("rotvec: 0 1.57 0", "add 'rad'"),
        ("ypr: pi 0 0", "read as radians"),
        ("ypr: 0,5 1,5 20,5", "decimal points"),
    ],
)
def test_a_correction_or_an_assumption_gets_a_warning(text, warning):
    (actual,) = parse(text, OPENGL).warnings
    assert warning in actual


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("array([0.6, 0. , 0. , 0.8], dtype=float32)", ["xyzw: 0.6 0 0 0.8", "wxyz: 0.6 0 0 0.8"]),
        ("Quaternion: 0.8\n0\n0\n0.6", ["wxyz: 0.8 0 0 0.6", "xyzw: 0.8 0 0 0.6"]),
        ("0 1 0 90", ["axis-angle: 0 1 0 90", "xyzw: 0 1 0 90", "wxyz: 0 1 0 90"]),
        ("euler ZYX: 1 2 3 rad", ["intrinsic zyx: 1 2 3 rad", "extrinsic zyx: 1 2 3 rad"]),
        ("0 0 1 0 1 0 -1 0 0", ["matrix: 0 0 1  0 1 0  -1 0 0", "matrix: 0 0 -1  0 1 0  1 0 0"]),
        (
            "0 0 -1 0 1 0 1 0 0 7 8 9",
            ["matrix: 0 0 -1 7  0 1 0 8  1 0 0 9", "matrix: 0 0 1 7  0 1 0 8  -1 0 0 9"],
        ),
        (
            "0 0 -1 7 0 1 0 8 1 0 0 9",
            ["matrix: 0 0 -1 7  0 1 0 8  1 0 0 9", "matrix: 0 0 1 7  0 1 0 8  -1 0 0 9"],
        ),
        ("Unity gives 0.8 0 0 0.6", ["xyzw: 0.8 0 0 0.6", "wxyz: 0.8 0 0 0.6"]),
        ("imu_wxyz = 0.6 0 0 0.8", ["wxyz: 0.6 0 0 0.8", "xyzw: 0.6 0 0 0.8"]),
    ],
)
def test_two_meanings_are_offered_and_never_guessed(text, choices):
    with pytest.raises(Ambiguous) as caught:
        parse(text, OPENGL)
    ambiguity = pickle.loads(pickle.dumps(caught.value))
    assert (ambiguity.choices, ambiguity.numbers) == (choices, bare_numbers(text))
    assert [line.split("'")[1] for line in str(ambiguity).splitlines()[1:]] == choices


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("7 8 9 30 10 5", "ypr: 30 10 5"),
        ("7 8 9 0.8 0.2 -0.4 0.4", "wxyz: 0.8 0.2 -0.4 0.4"),
        ("0.2 -0.4 0.4 0.8 7 8 9", "xyzw: 0.2 -0.4 0.4 0.8"),
        ("1305031102.17 7 8 9 0.8 0.2 -0.4 0.4", "xyzw: 0.8 0.2 -0.4 0.4"),
        ("1305031102.17 0.8 0.2 -0.4 0.4 7 8 9", "wxyz: 0.8 0.2 -0.4 0.4"),
    ],
)
def test_every_choice_keeps_the_position(text, first):
    with pytest.raises(Ambiguous) as caught:
        parse(text, OPENGL)
    assert caught.value.choices[0] == f"xyz: 7 8 9 {first}"
    for choice in caught.value.choices:
        assert_allclose(parse(choice, OPENGL).translation, [7, 8, 9])


@pytest.mark.parametrize(
    ("text", "rotvec", "translation"),
    [
        ("0 0 0", [0, 0, 0], None),
        ("7 8 9 0 0 0", [0, 0, 0], [7, 8, 9]),
        ("0.5 0.5 0.5 0.5", [120 / 3**0.5] * 3, None),
        ("euler ZYX: 90 0 0", [0, 0, 90], None),
        ("1 0 0 0 -1 0 0 0 -1", [180, 0, 0], None),
        ("0 -1 0 7 1 0 0 8 0 0 1 9 0 0 0 1", [0, 0, 90], [7, 8, 9]),
        ("0 1 0 0 -1 0 0 0 0 0 1 0 7 8 9 1", [0, 0, 90], [7, 8, 9]),
    ],
)
def test_choices_that_are_all_the_same_are_not_asked(text, rotvec, translation):
    parsed = parse(text, OPENGL)
    assert_same(parsed.rotation, SciPy.from_rotvec(rotvec, degrees=True))
    assert (None if parsed.translation is None else parsed.translation.tolist()) == translation


@pytest.mark.parametrize(
    ("text", "radians"),
    [
        ("rpy: 0.1 0.2 0.3 in radians", True),
        ("rpy: 0.1 0.2 0.3 (all angles are in rad)", True),
        ("# The angles are in radians.\nrpy: 0.1 0.2 0.3", True),
        ("rpy: 0.1 0.2 0.3  // radians, from the IMU", True),
        ("unit: rad, seq: 7, roll: 0.1, pitch: 0.2, yaw: 0.3", True),
        ('{"t": 7, "attitudeRad": {"roll": 0.1, "pitch": 0.2, "yaw": 0.3}}', True),
        ("radians\nX 1 Y 2 Z 3 A 0.3 B 0.2 C 0.1", True),
        ("roll: 0.1 pitch: 0.2 yaw: 0.3 rate: 3 rad/s", False),
        ("roll: 0.1 pitch: 0.2 yaw: 0.3 radius: 3", False),
        ("rpy: 0.1 0.2 0.3  # not radians", False),
        ("rpy: 0.1 0.2 0.3  # convert to radians", False),
        ("rpy: 0.1 0.2 0.3 deg  # the rest is in radians", False),
    ],
)
def test_radians_may_be_named_anywhere(text, radians):
    truth = SciPy.from_euler("xyz", [0.1, 0.2, 0.3], degrees=not radians)
    assert_same(parse(text, FRAMES["ned"]).rotation, truth)


@pytest.mark.parametrize("text", ["euler_rad = [0.1, 0.2, 0.3]", "0.1 0.2 0.3  # all in radians"])
def test_degrees_are_not_offered_for_text_that_names_radians(text):
    with pytest.raises(Ambiguous) as caught:
        parse(text, OPENGL)
    assert all(choice.endswith(" rad") for choice in caught.value.choices)


def test_three_small_numbers_may_be_radians():
    with pytest.raises(Ambiguous) as caught:
        parse("0.1 0.2 0.3", OPENGL)
    assert {"ypr: 0.1 0.2 0.3 deg", "rotvec: 0.1 0.2 0.3 rad"} <= set(caught.value.choices)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("north", "no numbers"),
        ("<scipy.spatial.transform._rotation.Rotation object at 0x7f3a10>", "0x7f3a10"),
        ("1 2 3 4 5", "not 5"),
        ("wxyz: 1 0 0", "needs 4 numbers, not 3"),
        ("ypr:", "needs 3 numbers, not 0"),
        ("wxyz: 0 0 0 0", "zero quaternion"),
        ("0 0 0 0", "zero quaternion"),
        ("x: 0.0 y: 0.0 z: 0.0 w: 0.0", "zero quaternion"),
        ("ypr: nan 0 0", "NaN"),
        ("1e999 0 0", "infinity"),
        ("ypr: 1e300 0 0", "precision"),
        ("1 0 0 0 1 0 0 0 -1", "mirror"),
        ("matrix: 1 0 0 1  0 1 0 0  0 0 1 0  0 1 0 1", "0 0 0 1"),
        ("axis-angle: 0 0 0 90", "zero vector"),
        ("wxzy: 1 0 0 0", "Did you mean 'wxyz'"),
        ("inverse wxyz: 1 0 0 0", "cannot read the label"),
        ("intrinsic: 1 2 3", "order of the axes"),
        ("intrinsic xxy: 1 2 3", "not an Euler order"),
        ("ypr: 1° 2 3 rad", "both degrees and radians"),
        ("ypr: 1 2 3 turns", "'turns'"),
        ("ypr: 1 - 2 3", "'-'"),
        ("ypr: pi/0 0 0", "divides by zero"),
        ("wxyz-0.6 0 0 0.8", "label"),
        ("wxyz: 1/2 1 1 1", "not a plain number"),
        ("wxyz: 1 0.7.7 0 0", "'0.7.7'"),
        ("sqrt(2) 0 0 1", "'sqrt'"),
        ("w: 1 x: 0 y: 0", "once each"),
        (ROS1_IMU + "\n" + ROS1_IMU, "2 rotations"),
        ("R.from_quat([0, 0, 0.6, 0.8]).inv()", r"\.inv\(\)"),
        ("glm::inverse(glm::quat(1, 0, 0, 0))", "cannot work out"),
        ("glm::quat(1, 0, 0, 0", "closing bracket"),
        ('{"wxyz": [1, 0, 0, null]}', "list of 4 numbers"),
        ('{"wxyz": [1, 0, 0, 0], "frame": "map"}', "unknown frame"),
        pytest.param("1 " * 20_000, "too many", id="a whole file"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(UsageError, match=cause) as caught:
        parse(text, OPENGL)
    assert not isinstance(caught.value, Ambiguous)


@pytest.mark.parametrize(
    "text",
    [
        "[np.float64(0.2), np.float64(-0.4), np.float64(0.4), np.float64(0.8)]",
        "q[0]=0.2 q[1]=−0.4 q[2]=4e-1 q[3]=.8",
        "vec4(0.2f, -0.4f, 0.4f, 0.8f)",
        "(4) [0.2, -0.4, 0.4, 0.8]",
        "(0,2, -0,4, 0,4, 0,8)",
        "seq: 7 x: 0.2 y: -0.4 z: 0.4 w: 0.8",
        "imu 2: x=0.2 y=-0.4 z=0.4 w=0.8 at 100 Hz",
        ROS1_IMU,
    ],
)
def test_bare_numbers(text):
    assert bare_numbers(text) == [0.2, -0.4, 0.4, 0.8]


def mutate(rng):
    text = rng.choice(TYPED + PRINTED)
    debris = [*"-+.,:=()[]{}e0 9\n\0\x1b°π٣²İ\ud800/*", "nan", "1e308", "1e-320", "rad", " w: "]
    for _ in range(rng.randint(1, 4)):
        index = rng.randint(0, len(text))
        piece = rng.choice(["", rng.choice(debris), rng.choice(TYPED)[: rng.randint(0, 20)]])
        text = text[:index] + piece + text[index + rng.choice([0, 0, 1, 3, 30]) :]
    return text


def test_damaged_text_gives_a_rotation_or_a_short_clean_refusal():
    rng, accepted = random.Random(8), 0
    for _ in range(4000):
        text, frame = mutate(rng), rng.choice(list(FRAMES.values()))
        try:
            rotation = parse(text, frame).rotation
        except UsageError as error:
            lines = str(error).split("\n")
            choices = error.choices if isinstance(error, Ambiguous) else []
            assert len(lines) <= 2 + len(choices), repr(text)
            assert all(line.isprintable() for line in lines), repr(text)
        else:
            assert np.linalg.norm(rotation.as_quat("wxyz")) == pytest.approx(1), repr(text)
            accepted += 1
    assert 200 < accepted < 3800
