"""Long arrays take a fast path, which must give up no check and no precision."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy

from viewer import Rotation
from viewer.rotation import bulk

pytestmark = pytest.mark.filterwarnings("error")

THEIRS = SciPy.concatenate([SciPy.create_group("O"), SciPy.random(9000, rng=4)])


def test_against_scipy():
    q, vectors = THEIRS.as_quat() * 1.01, np.random.default_rng(0).normal(size=(len(THEIRS), 3))
    for ours in (Rotation.from_quat(xyzw=q), Rotation.from_quat(wxyz=np.roll(q, 1, axis=1))):
        assert_allclose(ours.as_quat("xyzw"), THEIRS.as_quat(), atol=5e-16, rtol=0)
    assert_allclose(ours.as_matrix(), THEIRS.as_matrix(), atol=2e-15, rtol=0)
    for argument in (vectors, vectors[0], vectors[:1]):
        assert_allclose(ours.apply(argument), THEIRS.apply(argument), atol=1e-14, rtol=0)


@pytest.mark.parametrize("digits", [16, 7, 4, 2])
def test_a_rounded_matrix_becomes_the_nearest_rotation(digits):
    matrices = THEIRS.as_matrix().round(digits)
    assert (bulk.from_matrices(matrices) is None) == (digits == 2)
    left, _, right = np.linalg.svd(matrices)
    ours = Rotation.from_matrix(matrices)
    assert_allclose(ours.as_matrix(), left @ right, atol=2e-14, rtol=0)
    assert (ours.as_quat("wxyz")[:, 0] >= 0).all()


def test_one_bad_row_among_many_is_still_noticed():
    q, matrices = THEIRS.as_quat(), THEIRS.as_matrix()
    for factor, message in ((1.03, "normalised"), (1e200, "normalised"), (0, "row 9000")):
        scale = np.where(np.arange(len(q)) == 9000, factor, 1)[:, None]
        with pytest.raises((UserWarning, ValueError), match=message):
            Rotation.from_quat(xyzw=q * scale)
        with pytest.raises((UserWarning, ValueError), match=message):
            Rotation.from_matrix(matrices * scale[..., None])


def test_the_fast_path_for_one_rotation_is_as_precise():
    for theirs in THEIRS[:60]:
        matrix = theirs.as_matrix()
        for ours in (
            Rotation.from_quat(xyzw=theirs.as_quat() * 1.01),
            Rotation.from_rotvec(theirs.as_rotvec()),
            Rotation.from_matrix(matrix),
            Rotation.from_matrix(matrix @ np.diag([1 + 3e-10, 1, 1 - 2e-10])),
        ):
            assert_allclose(ours.as_matrix(), matrix, atol=2e-15, rtol=0)
            assert_allclose(ours.magnitude(), theirs.magnitude(), atol=2e-15, rtol=0)
