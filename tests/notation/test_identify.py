import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.rotation.compare import from_scipy, radians_between, random_rotations, scipy_axes
from viewer.arrays import unit
from viewer.errors import UsageError
from viewer.notation.identify import InterpretationRanker, identify
from viewer.rotation.euler import CONVENTIONS
from viewer.rotation.frames import FRAMES, OPENGL, get_frame
from viewer.rotation.rotation import Rotation

pytestmark = pytest.mark.filterwarnings("error")

NED = FRAMES["ned"]


def transform(rotation):
    return np.vstack([np.c_[rotation.as_matrix(), [3, -40, 0.5]], [0, 0, 0, 1]])


def euler(convention, degrees):
    return lambda r: r.as_euler(scipy_axes(convention), degrees=degrees)


# How SciPy writes a rotation, under words that the description must hold.
WRITERS = {
    "quaternion wxyz": lambda r: r.as_quat(scalar_first=True),
    "quaternion xyzw": lambda r: -r.as_quat(),
    "unnormalised quaternion wxyz": lambda r: 16384 * r.as_quat(scalar_first=True),
    "axis, then angle, in degrees": lambda r: [*unit(r.as_rotvec()), np.degrees(r.magnitude())],
    "angle, then axis, in radians": lambda r: [r.magnitude(), *unit(r.as_rotvec())],
    "rotation vector in radians": lambda r: r.as_rotvec(),
    "rotation vector in degrees": lambda r: r.as_rotvec(degrees=True),
    "degrees (intrinsic yxz, listed x, y, z)": lambda r: r.as_euler("YXZ", True)[[1, 0, 2]],
    "3×3 matrix by rows": lambda r: r.as_matrix(),
    "3×3 matrix by columns": lambda r: r.as_matrix().T,
    "3×4 matrix by rows": lambda r: transform(r)[:3],
    "3×4 matrix by columns": lambda r: transform(r)[:3].T,
    "4×4 matrix by rows": transform,
    "4×4 matrix by columns": lambda r: transform(r).T,
    **{f"degrees ({item})": euler(item, True) for item in CONVENTIONS},
    **{f"radians ({item})": euler(item, False) for item in CONVENTIONS},
}


def pose(text, frame=NED):
    return frame.to_opengl(Rotation.parse(text, frame=frame.name))


@pytest.mark.parametrize(("seed", "words"), list(enumerate(WRITERS)))
def test_the_truth_is_among_the_first_five_with_the_pose_5_degrees_off(seed, words):
    rng, crowded_out = np.random.default_rng(seed), 0
    for frame, written in zip(FRAMES.values(), random_rotations(len(FRAMES), seed), strict=True):
        inverse = rng.random() < 0.5
        numbers = np.round(WRITERS[words](written.inv() if inverse else written), 5)
        truth = frame.to_opengl(from_scipy(written))
        pose_error = Rotation.from_axis_angle(rng.normal(size=3), 5, degrees=True)
        result = identify(numbers, pose_error * truth, OPENGL)

        match = min(result.matches[:5], key=lambda item: radians_between(item.attitude, truth))
        if radians_between(match.attitude, truth) > 1e-3:
            # Angles near 0 or the lock can put six matches within a degree. It must then say so.
            assert int(re.search(r"the best (\d+) matches", result.notes[0])[1]) > 5
            crowded_out += 1
            continue
        assert match.error_degrees == pytest.approx(5, abs=0.05)
        assert any(
            words in description
            and f"{frame.name} frame" in description
            and ("inverted" in description) == inverse
            for description in (match.description, *match.equivalents)
        )
    assert crowded_out <= 1


@pytest.mark.parametrize("size", ["3×4", "4×4"])
@pytest.mark.parametrize(("layout", "other"), [("rows", "columns"), ("columns", "rows")])
def test_the_translation_shows_how_a_transform_is_listed(size, layout, other):
    written = SciPy.from_euler("ZYX", [60, 25, 40], degrees=True)
    numbers = WRITERS[f"{size} matrix by {layout}"](written)
    matches = identify(numbers, pose("ypr: 60 25 40"), NED).matches
    assert f"by {layout}" in matches[0].description and matches[0].error_degrees < 1e-6
    for match in matches:
        assert f"by {other}" not in " ".join([match.description, *match.equivalents])


def test_rare_interpretations_do_not_crowd_out_yaw_pitch_and_roll_near_level():
    rng, listed = np.random.default_rng(0), 0
    for frame in [*FRAMES.values()] * 10:
        ypr = rng.uniform(-1, 1, 3) * [180, 15, 15]
        truth = frame.to_opengl(from_scipy(SciPy.from_euler(scipy_axes(frame.ypr), ypr, True)))
        pose_error = Rotation.from_axis_angle(rng.normal(size=3), 5, degrees=True)
        matches = identify(ypr, pose_error * truth, OPENGL).matches[:5]
        listed += any(radians_between(match.attitude, truth) < 1e-3 for match in matches)
    assert listed >= 68


def test_matches_are_distinct_and_sorted():
    matches = (
        InterpretationRanker([0.3, 1.0, 2.0], NED).rank(Rotation.identity(), limit=1000).matches
    )
    errors = [match.error_degrees for match in matches]
    assert len(matches) > 300 and errors == sorted(errors)
    wxyz = np.array([match.attitude.as_quat("wxyz") for match in matches])
    assert np.count_nonzero(np.abs(wxyz @ wxyz.T) > 1 - 1e-10) == len(matches)


@pytest.mark.parametrize(
    ("current", "expected"),
    [
        ("opengl", "yaw, pitch, roll in degrees (intrinsic zyx), ned frame"),
        ("camera", "yaw, pitch, roll in degrees (intrinsic yxz), camera frame"),
    ],
)
def test_the_commonest_interpretation_comes_first_and_the_current_frame_is_common(
    current, expected
):
    result = identify([60, 25, 40], pose("ypr: 60 25 40"), FRAMES[current])
    best = result.matches[0]
    assert (best.description, len(best.equivalents), result.notes) == (expected, 2, [])
    assert "yaw, pitch, roll in degrees, unreal frame" in best.equivalents
    assert f"{best.frame.name} frame" in expected


def test_a_level_pose_cannot_tell_interpretations_apart():
    (note,) = identify([1, 0, 0, 0], Rotation.identity(), NED).notes
    assert "fits as well" in note and "heading 60°" in note


def test_small_angles_leave_near_rivals():
    (note,) = identify([3, 2, 1], pose("ypr: 3 2 1"), NED).notes
    assert "rough pose cannot distinguish" in note


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_the_advised_pose_settles_a_quaternion_and_a_matrix(frame):
    attitude = pose("ypr: 60 25 40")
    written = frame.from_opengl(attitude)
    for numbers in (written.as_quat("xyzw"), written.as_matrix()):
        result = identify(numbers, attitude, frame)
        assert (result.matches[0].frame, result.notes) == (frame, [])


def test_it_says_when_nothing_is_close():
    (note,) = identify(SciPy.identity().as_matrix(), pose("ypr: 0 60 0"), NED).notes
    for phrase in ("Nothing is close", "60° away", "by rows, ned frame", "60° about y"):
        assert phrase in note


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ([], "not 0"),
        ([1, 2, 3, 4, 5], "not 5"),
        ([0, 0, 0, 0], "zero quaternion"),
        ([1, np.nan, 0], "NaN"),
        ([1e300, 0, 0], "beyond"),
        (np.diag([1, 1, -1]), "mirror"),
        (np.zeros(12), "singular"),
    ],
)
def test_refusals(numbers, cause):
    with pytest.raises(UsageError, match=cause):
        InterpretationRanker(numbers, NED)


@pytest.mark.parametrize("name", ["unreal", "enu/rdf", "neu/ruf", "ned/flu"])
@pytest.mark.parametrize("listed", ["yaw, pitch, roll", "roll, pitch, yaw"])
def test_yaw_pitch_and_roll_are_found_and_named_truthfully_in_any_frame(name, listed):
    frame, angles = get_frame(name), {"yaw": 60, "pitch": 25, "roll": 40}
    numbers = [angles[item] for item in listed.split(", ")]
    matches = (
        InterpretationRanker(numbers, frame).rank(pose("ypr: 60 25 40", frame), limit=2000).matches
    )
    assert matches[0].description == f"{listed} in degrees, {name} frame"
    assert matches[0].error_degrees < 1e-6
    for match in matches:
        for description in (match.description, *match.equivalents):
            if named := re.fullmatch(
                rf"([a-z, ]*yaw[a-z, ]*) in degrees.*, {name} frame", description
            ):
                text = f"{named[1]}: {' '.join(map(str, numbers))}"
                assert radians_between(pose(text, frame), match.attitude) < 1e-3, description
