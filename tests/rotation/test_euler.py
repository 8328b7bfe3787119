from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy

from tests.rotation.compare import assert_same, from_scipy, random_rotations, scipy_axes
from viewer.rotation.euler import CONVENTIONS, LOCKED, Convention, wrap_angle
from viewer.rotation.rotation import Rotation

every_convention = pytest.mark.parametrize("convention", CONVENTIONS, ids=str)


def locks(convention):
    return (0, np.pi) if convention.is_proper else (-np.pi / 2, np.pi / 2)


def angles_of(reference, convention):
    rotation = from_scipy(reference)
    return rotation.as_euler(convention.axes, intrinsic=convention.intrinsic, degrees=False)


def test_there_are_24_conventions():
    assert len(set(CONVENTIONS)) == 24


@every_convention
def test_angles_equal_scipys(convention):
    reference = random_rotations(500, seed=1)
    expected = reference.as_euler(scipy_axes(convention))
    assert_allclose(angles_of(reference, convention), expected, atol=1e-9, rtol=0)


@every_convention
def test_both_ways_at_and_beside_the_lock_and_at_0_and_180(convention):
    outer = [0, np.pi, -np.pi, np.pi / 2, *np.random.default_rng(2).uniform(-7, 7, 5)]
    nudges = [0, *(sign * 10.0**-power for sign in (1, -1) for power in range(2, 17))]
    middle = [quarter * np.pi / 2 + nudge for quarter in range(-2, 3) for nudge in nudges]
    typed = np.array(list(product(outer, middle, outer)))
    reference = SciPy.from_euler(scipy_axes(convention), typed)
    ours = Rotation.from_euler(
        convention.axes, typed, intrinsic=convention.intrinsic, degrees=False
    )
    assert_same(ours, reference)

    found = angles_of(reference, convention)
    assert_same(SciPy.from_euler(scipy_axes(convention), found), reference)
    low, high = locks(convention)
    assert np.all((low <= found[:, 1]) & (found[:, 1] <= high))
    assert np.all((-np.pi < found[:, ::2]) & (found[:, ::2] <= np.pi))


@every_convention
@pytest.mark.filterwarnings("ignore:Gimbal lock")
def test_in_the_lock_the_last_angle_is_zero_as_in_scipy(convention):
    reference = SciPy.from_euler(
        scipy_axes(convention), [[0.7, at, 0.2] for at in locks(convention)]
    )
    found = angles_of(reference, convention)
    assert_allclose(found, reference.as_euler(scipy_axes(convention)), atol=1e-9, rtol=0)
    assert not found[:, 2].any()
    assert np.all(convention.freedom(found) < LOCKED)


@every_convention
def test_freedom_is_the_sine_between_the_outer_axes(convention):
    first, middle, last = np.eye(3)[["xyz".index(axis) for axis in convention.axes]]
    carried = SciPy.from_rotvec(0.4 * middle).apply(last)
    sine = np.linalg.norm(np.cross(first, carried))
    assert convention.freedom(np.array([1.0, 0.4, 2.0])) == pytest.approx(sine)


def test_in_the_lock_only_the_sum_is_left():
    a, c = 0.3, 0.5
    rotation = Rotation.from_euler("xyz", [a, np.pi / 2, c], intrinsic=True, degrees=False)
    sine, cosine = np.sin(a + c), np.cos(a + c)
    rows = [[0, 0, 1], [sine, cosine, 0], [-cosine, sine, 0]]
    assert_allclose(rotation.as_matrix(), rows, atol=1e-12)


def test_the_order_of_quarter_turns_matters():
    one, other = (
        Rotation.from_euler(axes, [90, 90, 90], intrinsic=False, degrees=True)
        for axes in ("yzx", "zyx")
    )
    assert one.angle_to(other, degrees=True) == pytest.approx(120)


def test_letter_case_means_nothing():
    upper = Rotation.from_euler("ZYX", [30, 10, 5], intrinsic=False, degrees=True)
    assert_same(upper, SciPy.from_euler("zyx", [30, 10, 5], degrees=True))
    assert_allclose(upper.as_euler("ZYX", intrinsic=False, degrees=True), [30, 10, 5])


def test_a_half_turn_is_always_plus_180():
    halves = np.array([np.pi, -np.pi, 3 * np.pi, np.pi + 1e-15, -np.pi + 1e-15])
    assert_allclose(wrap_angle(halves), np.pi)
    assert_allclose(
        wrap_angle(np.radians([181, -181, 720])), np.radians([-179, 179, 0]), atol=1e-12
    )


@pytest.mark.parametrize("axes", ["xxy", "xy", "abc", "xyzx", ""])
def test_other_orders_are_refused(axes):
    with pytest.raises(ValueError, match="not an Euler order"):
        Convention(axes, intrinsic=True)
