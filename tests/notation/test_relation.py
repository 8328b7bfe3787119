"""Two rotations: the same or not, and the mistake that explains the difference."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as R

import viewer
from viewer.notation.causes import Suspect, find_causes
from viewer.notation.relation import compare_rotations, describe_offset
from viewer.notation.text import Parsed, parse
from viewer.rotation.frames import FRAMES

POSE = R.from_euler("ZYX", [60, 25, 40], degrees=True)
NED_TO_ENU = R.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])


def about(axis, angle):
    return R.from_euler(axis, angle, degrees=True)


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        ("ypr: 40 90 10", "ypr: 30 90 0", "gimbal lock: yaw and roll"),
        ("ypr: 40 90 10", "ypr: 30 90 0", "only their difference counts"),
        ("ypr: 40 -90 10", "ypr: 50 -90 0", "only their sum counts"),
        ("intrinsic zxz: 10 0 20", "intrinsic zxz: 30 0 0", "only their sum counts"),
        ("ypr: 30 10 5", "ypr: -150 170 -175", "second Euler solution"),
        ("intrinsic zxz: 30 10 5", "intrinsic zxz: 210 -10 185", "negate the middle"),
        ("ypr: 350 10 5", "ypr: -10 10 5", "multiples of 360°"),
        ("wxyz: 0.5 0.5 -0.5 0.5", "xyzw: -0.5 0.5 -0.5 -0.5", "q and −q"),
        ("intrinsic xyz: 1 2 3", "extrinsic zyx: 3 2 1", "two conventions"),
    ],
)
def test_equal_rotations_are_explained(a, b, reason):
    result = viewer.diff(a, b, frame="ned")
    assert result.same and result.angle < 1e-6 and reason in result.explanation


def test_the_same_numbers_need_no_reason():
    result = viewer.diff("ypr: 1 2 3", "ypr: 1 2 3")
    assert result.same and "same" in result.explanation and ". " not in result.explanation


@pytest.mark.parametrize(
    ("b", "mistake"),
    [
        (POSE.inv(), "B is the inverse of A"),
        (R.from_quat(POSE.as_quat(scalar_first=True)), "are wxyz, but were read as xyzw"),
        (R.from_quat(POSE.as_quat(), scalar_first=True), "are xyzw, but were read as wxyz"),
        (about("z", 90) * POSE, "90° about the world's z axis"),
        (POSE * about("y", -90), "90° about the body's y axis"),
        (POSE * about("x", 180), "180° about the body's x axis"),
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
    assert not result.same and mistake in result.explanation and "Less likely" not in str(result)


@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("degrees", [90, -90, 180])
@pytest.mark.parametrize("excess", [0, 0.8])
def test_a_right_angle_is_named_with_what_it_leaves(axis, degrees, excess):
    offset = about(axis, degrees + np.sign(degrees) * excess)
    for b, owner in ((offset * POSE, "world"), (POSE * offset, "body")):
        explanation = viewer.diff(POSE, b, frame="ned").explanation
        assert f"{abs(degrees)}° about the {owner}'s {axis} axis" in explanation
        assert ("within 0.8°" in explanation) == bool(excess)


def test_a_simple_pose_fits_several_mistakes_and_the_commonest_is_first():
    explanation = viewer.diff("ypr: 30 0 0", "ypr: -30 0 0").explanation
    angle, cause, *others = explanation.split(". ")
    assert "60°" in angle and "inverse of A" in cause and "Less likely" in others[0]


def test_random_pairs_get_no_explanation():
    for a, b in zip(R.random(100, 1), R.random(100, 2), strict=True):
        (sentence,) = viewer.diff(a, b).explanation.split(". ")
        (degrees,) = re.findall(r"([\d.]+)°", sentence)
        assert float(degrees) == pytest.approx(np.degrees((a * b.inv()).magnitude()), abs=0.5)


def test_the_mistake_is_named_in_whichever_is_written_as_angles():
    pair = "extrinsic xyz: 30 45 60", "wxyz: 0.723317 0.391904 0.200562 0.531976"
    for name, arguments in (("A", pair), ("B", pair[::-1])):
        _, cause = viewer.diff(*arguments).explanation.split(". ")
        assert cause.startswith(name) and "intrinsic xyz, not extrinsic xyz" in cause


ORDERS = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]


def causes_of(a, b):
    suspects = (
        Suspect(name, one, FRAMES["ned"], not a.euler and not b.euler)
        for name, one in (("A", a), ("B", b))
    )
    return {(cause.mistake.kind, cause.standing) for cause in find_causes(*suspects)[0]}


def as_parsed(rotation, translation=None):
    return Parsed(viewer.Rotation.from_quat(xyzw=rotation.as_quat()), translation=translation)


def test_swapping_the_arguments_gives_the_same_causes():
    rng = np.random.default_rng(0)
    for _ in range(60):
        angles = rng.uniform(-85, 85, 3).round(1)
        order, other = rng.choice(ORDERS, 2, replace=False)
        right = R.from_euler(order, angles, degrees=True)
        kind = "intrinsic" if order.isupper() else "extrinsic"
        typed = parse(f"{kind} {order.lower()}: {' '.join(map(str, angles))}", FRAMES["ned"])
        source, target = (FRAMES[name] for name in rng.choice(list(FRAMES), 2, replace=False))
        moved = as_parsed(right).pose.change_frame(source, target)
        for wrong in (
            as_parsed(R.from_euler(other, angles, degrees=True)),
            as_parsed(right.inv()),
            as_parsed(R.from_quat(right.as_quat(scalar_first=True))),
            Parsed(moved.rotation),
            Parsed(moved.inv().rotation),
        ):
            for one in (typed, as_parsed(right)):
                assert causes_of(one, wrong) == causes_of(wrong, one) != set()


@pytest.mark.parametrize("other", ORDERS[1:])
def test_euler_orders_are_tried_on_two_quaternions(other):
    a, b = (R.from_euler(order, [30, 45, 60], degrees=True) for order in ("XYZ", other))
    explanation = viewer.diff(a, b).explanation
    assert re.search(r"Euler order differs: .*?\((30°, 45°, 60°|60°, 45°, 30°)\)", explanation)
    # Every set of angles that is quoted does give both rotations.
    found = re.findall(
        r"angles \((.*?)\) give (.) as (\w+) (\w+) and (.) as (\w+) (\w+)", explanation
    )
    assert found
    for angles, *sides in found:
        degrees = [float(word) for word in angles.replace("−", "-").replace("°", "").split(",")]
        for name, kind, axes in (sides[:3], sides[3:]):
            built = R.from_euler(
                axes.upper() if kind == "intrinsic" else axes, degrees, degrees=True
            )
            assert built.approx_equal({"A": a, "B": b}[name], atol=1, degrees=True)
    assert "change of frame" not in explanation or "fit equally well" in explanation


def test_causes_that_no_rotation_can_distinguish_are_listed_as_equals():
    explanation = viewer.diff(
        POSE, about("x", 180) * POSE * about("x", 180), frame="ned"
    ).explanation
    assert "2 causes fit equally well" in explanation
    assert "B is in nwu what A is in ned" in explanation and "x axis is mirrored" in explanation


XYZ = np.array([1.0, 2.0, 3.0])
FLIPPED = about("x", 180) * POSE * about("x", 180)


@pytest.mark.parametrize(
    ("rotation", "translation", "present", "absent"),
    [
        (POSE.inv(), -POSE.inv().apply(XYZ), "inverse.* translation too", "not"),
        (POSE.inv(), XYZ, "inverse.* not the translation", "too"),
        (FLIPPED, XYZ * [1, -1, -1], "nwu.* ned.* translation too", "mirrored"),
        (FLIPPED, XYZ * [-1, 1, 1], "x axis is mirrored.* translation too", "frame"),
        (FLIPPED, XYZ * 2, "None .* translation", "too"),
        (POSE * about("y", 90), XYZ * 2, "not account .* distance", "too"),
        (POSE, XYZ + np.array([3, 4, 0]), r"distance of 5\.$", "same"),
    ],
)
def test_the_translation_confirms_or_contradicts_a_cause(rotation, translation, present, absent):
    a, b = as_parsed(POSE, XYZ), as_parsed(rotation, translation)
    relation = compare_rotations(a, b, FRAMES["ned"])
    text = " ".join(relation.sentences)
    assert not relation.same and re.search(present, text) and absent not in text
    assert relation.distance == pytest.approx(np.linalg.norm(XYZ - translation))
    assert causes_of(a, b) == causes_of(b, a)


def test_a_translation_alone_can_show_a_cause():
    a, b = as_parsed(R.identity(), XYZ), as_parsed(R.identity(), -XYZ)
    assert "B is the inverse of A" in compare_rotations(a, b, FRAMES["ned"]).sentences[1]


def test_an_offset_in_words():
    target, actual = (viewer.Rotation.parse(f"ypr: {y} 90 0", frame="ned") for y in (10, 40))
    in_world, on_body = describe_offset(target, actual, FRAMES["ned"]).split(", or ")
    assert "30° about −z (yaw −30°)" in in_world and "world" in in_world
    assert "30° about x (roll 30°)" in on_body and "body" in on_body
