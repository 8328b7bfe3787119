"""Two rotations: the same or not, and the mistake that explains the difference."""

import pytest
from scipy.spatial.transform import Rotation as R

import viewer
from viewer.notation.relation import describe_offset
from viewer.rotation.frames import FRAMES

POSE = R.from_euler("ZYX", [60, 25, 40], degrees=True)
NED_TO_ENU = R.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])


def about(axis, angle):
    return R.from_euler(axis, angle, degrees=True)


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        ("ypr: 40 90 10", "ypr: 30 90 0", "gimbal lock: yaw and roll turn about the same axis"),
        ("ypr: 40 90 10", "ypr: 30 90 0", "only their difference counts"),
        ("ypr: 40 -90 10", "ypr: 50 -90 0", "only their sum counts"),
        ("intrinsic zxz: 10 0 20", "intrinsic zxz: 30 0 0", "only their sum counts"),
        ("ypr: 30 10 5", "ypr: -150 170 -175", "second Euler solution"),
        ("intrinsic zxz: 30 10 5", "intrinsic zxz: 210 -10 185", "negate the middle"),
        ("ypr: 350 10 5", "ypr: -10 10 5", "whole turns"),
        ("wxyz: 0.5 0.5 -0.5 0.5", "xyzw: -0.5 0.5 -0.5 -0.5", "q and −q"),
        ("intrinsic xyz: 1 2 3", "extrinsic zyx: 3 2 1", "two conventions"),
    ],
)
def test_equal_rotations_are_explained(a, b, reason):
    result = viewer.diff(a, b, frame="ned")
    assert result.same and result.angle < 1e-6 and reason in result.explanation


def test_the_same_numbers_need_no_reason():
    assert viewer.diff("ypr: 1 2 3", "ypr: 1 2 3").explanation == "They are the same rotation."


@pytest.mark.parametrize(
    ("b", "mistake"),
    [
        (POSE.inv(), "B is the inverse of A"),
        (R.from_quat(POSE.as_quat(scalar_first=True)), "are wxyz, but were read as xyzw"),
        (R.from_quat(POSE.as_quat(), scalar_first=True), "are xyzw, but were read as wxyz"),
        (about("z", 90) * POSE, "quarter turn about the world's z axis"),
        (POSE * about("y", -90), "quarter turn about the body's y axis"),
        (POSE * about("x", 180), "half turn about the body's x axis"),
        (NED_TO_ENU * POSE * about("x", 180), "B is in enu what A is in ned."),
        ((NED_TO_ENU * POSE * about("x", 180)).inv(), "B is in enu what A is in ned, and inverted"),
        (R.from_quat(POSE.as_quat() * [-1, 1, -1, 1]), "its y axis is mirrored"),
        ("ypr: 40 25 60", "reverse order"),
        ("ypr: 60 -25 40", "pitch has the other sign"),
        ("ypr: 1.047198 0.436332 0.698132", "radians, but were read as degrees"),
        ("extrinsic zyx: 60 25 40", "its angles are intrinsic zyx, not extrinsic zyx"),
        ("intrinsic yxz: 25 40 60", "same angle about each axis, but its order is intrinsic zyx"),
        ("xyzw: {:.2f} {:.2f} {:.2f} {:.2f}".format(*POSE.inv().as_quat()), "matrix, to within"),
    ],
)
def test_common_mistakes_are_named(b, mistake):
    result = viewer.diff(POSE, b, frame="ned")
    assert not result.same and mistake in result.explanation and "other causes" not in str(result)


def test_a_simple_pose_fits_several_mistakes():
    assert "other causes" in viewer.diff("ypr: 30 0 0", "ypr: -30 0 0").explanation


def test_random_pairs_get_no_explanation():
    for a, b in zip(R.random(20, 1), R.random(20, 2), strict=True):
        assert viewer.diff(a, b).explanation.endswith("° apart.")


def test_an_offset_in_words():
    target, actual = (viewer.Rotation.parse(f"ypr: {y} 90 0", frame="ned") for y in (10, 40))
    assert describe_offset(target, actual, FRAMES["ned"]) == (
        "30° about −z (yaw −30°) in the world, or 30° about x (roll 30°) on the body"
    )
