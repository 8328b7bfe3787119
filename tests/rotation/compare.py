"""Compares rotations through SciPy, so that no check leans on the code it tests."""

import numpy as np
from scipy.spatial.transform import Rotation as SciPy

from viewer.rotation.rotation import Rotation


def to_scipy(rotation):
    return rotation if isinstance(rotation, SciPy) else SciPy.from_quat(rotation.as_quat("xyzw"))


def from_scipy(rotation):
    return Rotation.from_quat(xyzw=rotation.as_quat())


def scipy_axes(convention):
    """Return SciPy's spelling of an Euler convention, in which capitals are intrinsic."""
    return convention.axes.upper() if convention.intrinsic else convention.axes


def radians_between(a, b):
    """Return the largest angle between two rotations, or two arrays of them."""
    return np.max((to_scipy(a).inv() * to_scipy(b)).magnitude())


def assert_same(a, b, radians=1e-9):
    assert radians_between(a, b) <= radians


def random_rotations(count, seed):
    return SciPy.from_quat(np.random.default_rng(seed).normal(size=(count, 4)))
