import tracemalloc

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as Reference
from scipy.spatial.transform import RotationSpline, Slerp

from viewer.errors import UsageError
from viewer.rotation.euler import Convention
from viewer.rotation.interpolation import METHODS, fit_curve
from viewer.rotation.rotation import Rotation, from_unit_wxyz

ZYX = Convention("zyx", intrinsic=True)
every_method = pytest.mark.parametrize("method", METHODS)


def seeded_keys(seed, count=8):
    """Return uneven times, and keys: random for odd seeds, and a random walk for even ones."""
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.uniform(0.3, 2.0, count))
    if seed % 2:
        return times, Rotation.from_quat(xyzw=Reference.random(count, rng).as_quat())
    return times, Rotation.from_rotvec(np.cumsum(rng.normal(0, 0.5, (count, 3)), axis=0))


def reference(rotation):
    return Reference.from_quat(rotation.as_quat("xyzw"))


def about_z(*degrees):
    return Rotation.from_axis_angle([0, 0, 1], degrees, degrees=True)


def velocity(at, start, end):
    return (at(start).inv() * at(end)).as_rotvec() / (end - start)[:, None]


def acceleration_integral(at, times):
    """Integrate |acceleration|² by finite differences, which share no formula with the spline."""
    t = np.linspace(times[0], times[-1], 4001)
    step = t[1] - t[0]
    return np.sum(np.diff(velocity(at, t[:-1], t[1:]), axis=0) ** 2) / step


@every_method
def test_keys_are_hit_exactly_and_ends_hold(method):
    times, keys = seeded_keys(1)
    curve = fit_curve(method, times, keys, ZYX)
    assert np.array_equal(curve.at(times).as_quat("wxyz"), keys.as_quat("wxyz"))
    assert curve.at(times[1:] - 1e-9).angle_to(keys[1:]).max() < 1e-6
    assert curve.at([-np.inf, np.inf]).angle_to(keys[[0, -1]]).max() < 1e-15


@every_method
def test_one_time_agrees_with_many(method):
    curve = fit_curve(method, *seeded_keys(3), ZYX)
    assert curve.at(3.3).single
    np.testing.assert_allclose(curve.matrix_at(3.3), curve.matrix_at([1, 3.3])[1], atol=1e-14)
    assert len(curve.at([])) == 0


@every_method
def test_one_key_holds(method):
    key = Rotation.from_rotvec([0.1, 0.2, 0.3])
    assert fit_curve(method, [2.0], key, ZYX).at([0, 2, 9]).angle_to(key).max() < 1e-15


@every_method
def test_signs_of_keys_do_not_matter(method):
    times, keys = seeded_keys(5)
    flipped = Rotation.from_quat(wxyz=keys.as_quat("wxyz") * np.resize([1, -1, -1], 8)[:, None])
    t = np.linspace(times[0], times[-1], 200)
    plain, other = (fit_curve(method, times, variant, ZYX).at(t) for variant in (keys, flipped))
    assert plain.angle_to(other).max() < 1e-6


@every_method
@pytest.mark.filterwarnings("error")
def test_keys_that_share_a_time_jump(method):
    curve = fit_curve(method, [0, 1, 1, 1, 2], about_z(0, 10, 50, 90, 100), ZYX)
    assert curve.at([0.5, 1, 1.5]).magnitude(degrees=True) == pytest.approx([5, 90, 95])
    assert fit_curve(method, [1, 1], about_z(0, 10), ZYX).at(1).magnitude(
        degrees=True
    ) == pytest.approx(10)


@every_method
@pytest.mark.filterwarnings("error")
def test_extreme_spacing_stays_a_rotation(method):
    times = np.array([0, 1e-300, 1e-12, 1e-6, 1, 1e3, 1e3 + 1e-4, 1e7])
    t = np.concatenate([times, (times[1:] + times[:-1]) / 2])
    q = fit_curve(method, times, seeded_keys(7)[1], ZYX).at(t).as_quat("wxyz")
    np.testing.assert_allclose(np.linalg.norm(q, axis=1), 1)


@pytest.mark.parametrize("seed", range(4))
def test_slerp_agrees_with_scipy(seed):
    times, keys = seeded_keys(seed)
    t = np.linspace(times[0], times[-1], 300)
    expected = Slerp(times, reference(keys))(t).as_matrix()
    np.testing.assert_allclose(
        fit_curve("slerp", times, keys, ZYX).matrix_at(t), expected, atol=1e-12
    )


def test_nlerp_lags_then_catches_up():
    curve = fit_curve("nlerp", [0, 1], about_z(0, 120), ZYX)
    quarter = np.degrees(2 * np.arctan2(0.25 * np.sqrt(3) / 2, 0.75 + 0.25 * 0.5))
    assert curve.at([0.25, 0.5]).magnitude(degrees=True) == pytest.approx([quarter, 60])


def test_euler_blends_each_angle_the_short_way():
    keys = Rotation.from_euler("zyx", [[160, 0, 10], [-140, 60, 90]], intrinsic=True, degrees=True)
    middle = reference(fit_curve("euler", [0, 2], keys, ZYX).at(1))
    assert middle.as_euler("ZYX", degrees=True) == pytest.approx([-170, 30, 50])


def test_matrix_blend_shrinks_and_its_rotation_is_the_nearest():
    assert np.linalg.det(
        fit_curve("matrix", [0, 1], about_z(0, 90), ZYX).matrix_at(0.5)
    ) == pytest.approx(0.5)
    curve, t = fit_curve("matrix", *seeded_keys(9), ZYX), np.linspace(1, 8, 50)
    left, _, right = np.linalg.svd(curve.matrix_at(t))
    np.testing.assert_allclose(curve.at(t).as_matrix(), left @ right, atol=1e-9)


@pytest.mark.filterwarnings("error")
def test_matrix_blend_survives_collapsing_to_a_line():
    curve = fit_curve("matrix", [0, 1], about_z(0, 180), ZYX)
    np.testing.assert_allclose(curve.matrix_at(0.5), np.diag([0, 0, 1]), atol=1e-15)
    np.testing.assert_allclose(curve.at(0.5).apply([0, 0, 1]), [0, 0, 1], atol=1e-15)


def test_squad_on_even_keys_is_the_textbook_formula():
    keys = seeded_keys(2, 4)[1]
    q = reference(keys)

    def control(i):
        rotvecs = (q[i].inv() * q[i + 1]).as_rotvec() + (q[i].inv() * q[i - 1]).as_rotvec()
        return q[i] * Reference.from_rotvec(-rotvecs / 4)

    def slerp(a, b, s):
        return a * (a.inv() * b) ** s

    expected = slerp(slerp(q[1], q[2], 0.3), slerp(control(1), control(2), 0.3), 2 * 0.3 * 0.7)
    actual = fit_curve("squad", range(4), keys, ZYX).matrix_at(1.3)
    np.testing.assert_allclose(actual, expected.as_matrix(), atol=1e-12)


@pytest.mark.parametrize("method", ["squad", "spline"])
@pytest.mark.parametrize(("seed", "count"), [(0, 8), (1, 8), (3, 8), (4, 150)])
def test_angular_velocity_is_continuous_at_uneven_keys(method, seed, count):
    times, keys = seeded_keys(seed, count)
    at, inner = fit_curve(method, times, keys, ZYX).at, times[1:-1]
    before, after = velocity(at, inner - 1e-6, inner), velocity(at, inner, inner + 1e-6)
    np.testing.assert_allclose(before, after, atol=1e-3)


@pytest.mark.parametrize("seed", range(24))
def test_spline_accelerates_no_more_than_squad_or_scipy(seed):
    times, keys = seeded_keys(seed, 3 + seed % 9)
    ours = acceleration_integral(fit_curve("spline", times, keys, ZYX).at, times)
    assert ours <= acceleration_integral(fit_curve("squad", times, keys, ZYX).at, times)
    assert ours <= acceleration_integral(RotationSpline(times, reference(keys)), times)


def test_spline_about_one_axis_is_the_natural_cubic_spline():
    from scipy.interpolate import CubicSpline

    rng = np.random.default_rng(0)
    times, angles = np.cumsum(rng.uniform(0.3, 2, 200)), np.cumsum(rng.uniform(-60, 60, 200))
    t = np.linspace(times[0], times[-1], 999)
    expected = about_z(*CubicSpline(times, angles, bc_type="natural")(t))
    assert fit_curve("spline", times, about_z(*angles), ZYX).at(t).angle_to(expected).max() < 1e-6


def test_fitting_and_evaluating_slerp_copies_nothing_large():
    times, keys = np.arange(200_000.0), from_unit_wxyz(np.tile([1.0, 0, 0, 0], (200_000, 1)))
    tracemalloc.start()
    fit_curve("slerp", times, keys, ZYX).at(1234.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000


def test_refusals():
    with pytest.raises(UsageError, match="Did you mean 'slerp'"):
        fit_curve("slurp", [0], about_z(0), ZYX)
    with pytest.raises(UsageError, match="one time for each"):
        fit_curve("slerp", [0, 1], about_z(0), ZYX)
    with pytest.raises(UsageError, match="NaN"):
        fit_curve("slerp", [0], about_z(0), ZYX).at(np.nan)
