"""Quaternion arithmetic on plain arrays, which may have any number of leading axes."""

import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy

from viewer.rotation import quaternion


@pytest.mark.parametrize("shape", [(6,), (2, 3), (3, 1, 2)], ids=str)
def test_each_quaternion_of_a_stack_has_its_own_angle(shape):
    rotations = SciPy.random(6, rng=0)
    stack = rotations.as_quat(scalar_first=True).reshape(*shape, 4)
    assert_allclose(quaternion.angle(stack), rotations.magnitude().reshape(shape))
