import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy

from tests.rotation.compare import assert_same, from_scipy, random_rotations, to_scipy
from tests.strategies import angles, directions, frames, rotations
from viewer.errors import UsageError
from viewer.rotation import quaternion
from viewer.rotation.rotation import Rotation, from_unit_wxyz

pytestmark = pytest.mark.filterwarnings("error")

X, Y, Z = np.eye(3)
MANY = from_scipy(random_rotations(5, seed=3))


def rotation_about(axis, degrees):
    return Rotation.from_axis_angle(axis, degrees, degrees=True)


def assert_close(actual, expected):
    assert_allclose(actual, expected, atol=1e-9, rtol=0)


def test_quarter_turns_about_y():
    assert_close(rotation_about(Y, -90).apply(X), Z)
    assert_close(rotation_about(Y, 90).apply(X), -Z)


@pytest.mark.parametrize("axis", [X, Y, Z])
def test_45_degrees_about_each_axis(axis):
    assert_allclose(
        rotation_about(axis, 45).as_quat("wxyz"), [0.923880, *(0.382683 * axis)], atol=1e-6
    )


def test_a_rounded_quaternion_and_its_matrix():
    rows = [[0.55, 0.82, 0.06], [-0.43, 0.22, 0.87], [0.71, -0.51, 0.48]]
    rotation = Rotation.from_quat(xyzw=[-0.46, -0.21, -0.41, 0.75])
    assert_allclose(rotation.as_matrix(), rows, atol=0.02)
    assert_same(Rotation.from_matrix(rows), rotation, radians=0.02)


@given(directions, angles, directions)
def test_rodrigues_and_the_sandwich_product_agree_with_apply(u, angle, v):
    rotation = Rotation.from_axis_angle(3 * u, angle, degrees=False)
    cosine, sine = np.cos(angle), np.sin(angle)
    rodrigues = cosine * v + (1 - cosine) * (u @ v) * u + sine * np.cross(u, v)
    q = rotation.as_quat("wxyz")
    sandwich = quaternion.multiply(quaternion.multiply(q, np.r_[0, v]), quaternion.conjugate(q))
    assert_close(rotation.apply(v), rodrigues)
    assert_close(sandwich, [0, *rodrigues])


@given(rotations)
def test_every_form_agrees_with_scipy(rotation):
    reference = to_scipy(rotation)
    assert_close(rotation.as_matrix(), reference.as_matrix())
    assert_close(rotation.as_quat("wxyz"), reference.as_quat(scalar_first=True))
    assert_close(rotation.as_quat("xyzw", canonical=True), reference.as_quat(canonical=True))
    assert_close(rotation.as_rotvec(), reference.as_rotvec())
    assert_close(rotation.magnitude(), reference.magnitude())
    assert_same(Rotation.from_matrix(reference.as_matrix()), reference)
    assert_same(Rotation.from_rotvec(reference.as_rotvec(degrees=True), degrees=True), reference)
    axis, angle = rotation.as_axis_angle(degrees=True)
    assert_close(np.linalg.norm(axis), 1)
    assert_close(axis * angle, reference.as_rotvec(degrees=True))


@given(rotations, rotations, st.floats(-3, 3))
def test_arithmetic_agrees_with_scipy(a, b, power):
    assert_same(a * b, to_scipy(a) * to_scipy(b))
    assert_same((a * b).inv(), to_scipy(b).inv() * to_scipy(a).inv())
    assert_same(a**power, to_scipy(a) ** power)
    assert_close(a.angle_to(b), (to_scipy(a).inv() * to_scipy(b)).magnitude())


def test_arrays_work_like_scipys():
    reference, vectors = to_scipy(MANY), np.arange(15.0).reshape(5, 3)
    assert_close(MANY.apply(vectors), reference.apply(vectors))
    assert_close(MANY.apply(X), reference.apply(X))
    assert_close(MANY[0].apply(vectors), reference[0].apply(vectors))
    assert_close(MANY.as_rotvec(), reference.as_rotvec())
    assert_same(Rotation.from_matrix(reference.as_matrix()), reference)
    assert_same(MANY * MANY[1], reference * reference[1])
    assert_same(MANY[1] * MANY, reference[1] * reference)
    assert_same(MANY[:1] * MANY, reference[:1] * reference)
    assert_same(rotation_about(Z, 90) ** [0, 0.5, 2], rotation_about(Z, [0, 45, 180]))
    assert_same(MANY.mean(), reference.mean())
    assert_same(MANY.mean([1, 2, 3, 0, 5]), reference.mean([1, 2, 3, 0, 5]))


def test_an_array_is_a_sequence():
    assert (len(MANY), MANY.single, MANY[0].single) == (5, False, True)
    assert_same(Rotation.concatenate([MANY[0], MANY[1:]]), MANY)
    assert_same(Rotation.concatenate(list(MANY)[::-1]), MANY[[4, 3, 2, 1, 0]])
    assert Rotation.concatenate([]).as_matrix().shape == (0, 3, 3)
    assert Rotation.identity()


def test_tiny_angles_keep_their_precision():
    assert Rotation.from_rotvec([0, 1e-20, 0]).as_rotvec()[1] == pytest.approx(1e-20, abs=0)


def test_a_million_small_rotations_stay_unit():
    steps = quaternion.exp(np.random.default_rng(4).normal(scale=0.01, size=(1000, 3)))
    turns, rotation = [from_unit_wxyz(step) for step in steps], Rotation.identity()
    for step in turns * 1000:
        rotation = step * rotation
    assert abs(np.linalg.norm(rotation.as_quat("wxyz")) - 1) < 1e-15
    lap = SciPy.identity()
    for step in turns:
        lap = to_scipy(step) * lap
    assert_same(rotation, lap**1000)


@given(directions, rotations)
def test_between_is_the_shortest_rotation(start, rotation):
    for end in (rotation.apply(start), -start, start):
        actual = Rotation.between(2 * start, end)
        assert_close(actual.apply(start), end)
        assert_close(
            actual.magnitude(), np.arctan2(np.linalg.norm(np.cross(start, end)), start @ end)
        )


@given(frames, rotations)
def test_look_at_recovers_a_pose_from_its_nose_and_a_leaning_top(frame, pose):
    nose, top = pose.apply([frame.body_vector("forward"), frame.body_vector("up")])
    assert_same(Rotation.look_at(5 * nose, top + 0.5 * nose, frame=frame.name), pose)


@given(frames, directions)
def test_look_at_keeps_the_wings_level(frame, direction):
    pose = Rotation.look_at(direction, frame=frame.name)
    assert_close(pose.apply(frame.body_vector("forward")), direction)
    assert_close(pose.apply(frame.body_vector("right")) @ frame.world_vector("up"), 0)


def test_look_at_is_unitys_look_rotation():
    assert_same(Rotation.look_at([X, Y], frame="unity"), rotation_about([Y, X], [90, -90]))


def test_it_cannot_be_changed_from_outside():
    given_numbers = np.array([1.0, 0, 0, 0])
    rotation = Rotation.from_quat(wxyz=given_numbers)
    given_numbers[1] = rotation.as_quat("wxyz")[2] = 9
    assert rotation.as_quat("wxyz").tolist() == [1, 0, 0, 0]
    with pytest.raises(AttributeError):
        rotation.w = 0


def test_it_survives_repr_copy_and_pickle():
    for twin in (eval(repr(MANY)), copy.deepcopy(MANY), pickle.loads(pickle.dumps(MANY))):
        assert_same(twin, MANY, radians=1e-8)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Rotation.from_quat(wxyz=[2, 0, 0, 0]),
        lambda: Rotation.from_quat(wxyz=[1e308, 0, 0, 0]),
        lambda: Rotation.from_quat(xyzw=[0, 0, 0, 1e-320]),
        lambda: Rotation.from_matrix(np.diag([1, 2, 3])),
        lambda: Rotation.from_matrix(np.eye(3) * 1.7e308),
        lambda: Rotation.parse("wxyz: 2 0 0 0"),
    ],
)
def test_far_off_input_is_normalised_with_a_warning_at_the_callers_line(make):
    with pytest.warns(UserWarning, match="normalised") as caught:
        assert_same(make(), SciPy.identity())
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Rotation.from_quat(wxyz=[0, 0, 0, 0]), "zero quaternion"),
        (lambda: Rotation.from_quat(wxyz=[1, np.nan, 0, 0]), "NaN"),
        (lambda: Rotation.from_quat(wxyz=[1, 0, 0]), "4 numbers"),
        (lambda: Rotation.from_quat(wxyz=[[1, 0, 0, 0], [1]]), "4 numbers"),
        (lambda: Rotation.from_quat(wxyz="north"), "4 numbers"),
        (lambda: Rotation.from_rotvec([np.inf, 0, 0]), "infinity"),
        (lambda: Rotation.from_rotvec([1e200, 0, 0]), "precision"),
        (lambda: Rotation.from_matrix(np.diag([1, 1, -1])), "mirror"),
        (lambda: Rotation.from_matrix(np.zeros((3, 3))), "singular"),
        (lambda: Rotation.from_matrix(np.eye(4)), "3×3"),
        (lambda: rotation_about([0, 0, 0], 10), "axis is the zero vector"),
        (lambda: Rotation.between(X, [0, 0, 0]), "end is the zero vector"),
        (lambda: Rotation.look_at(X, [0, 0, 0], frame="ned"), "up vector"),
        (lambda: Rotation.look_at(X, frame="moon"), "unknown frame"),
        (lambda: MANY.as_quat("wzyx"), "'wxyz' or 'xyzw'"),
        (lambda: MANY.apply([1, 2]), "shape"),
        (lambda: MANY.mean([1, 1, 1, 1, -1]), "weight"),
        (lambda: MANY[:0].mean(), "needs rotations"),
        (lambda: MANY * MANY[:2], "5 with 2"),
        (lambda: MANY ** [1, 2], "5 with 2"),
        (lambda: MANY.apply([X, Y]), "5 with 2"),
        (lambda: rotation_about([X, Y], [1, 2, 3]), "2 with 3"),
        (lambda: Rotation.between([X, Y], [X, Y, Z]), "2 with 3"),
        (lambda: Rotation.look_at([X, Y], [X, Y, Z], frame="ned"), "2 with 3"),
    ],
)
def test_what_is_no_rotation_is_refused_by_name(attempt, cause):
    with pytest.raises(UsageError, match=cause):
        attempt()


@pytest.mark.parametrize(
    "attempt",
    [
        Rotation,
        Rotation.from_quat,
        lambda: Rotation.from_quat([1, 0, 0, 0]),
        lambda: Rotation.from_quat(wxyz=[1, 0, 0, 0], xyzw=[0, 0, 0, 1]),
        lambda: Rotation.from_euler("zyx", [1, 2, 3]),
        lambda: len(MANY[0]),
        lambda: MANY[0][0],
        lambda: MANY[0, 1],
        lambda: MANY[True],
        lambda: MANY[[[0, 1]]],
        lambda: MANY * 2,
        lambda: X * MANY,
    ],
)
def test_misuse_is_a_type_error(attempt):
    with pytest.raises(TypeError):
        attempt()
