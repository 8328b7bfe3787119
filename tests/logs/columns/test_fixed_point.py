"""Quaternions that are stored as whole numbers, in a table with no header."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import as_text, waved
from tests.logs.flight import read

ATTITUDE = waved(sizes=(90, 12, 12)).attitude


@pytest.mark.parametrize("scale", [1000, 10_000, 16_384, 32_768, 1_073_741_824])
def test_each_usual_scale_is_recognised(tmp_path, scale):
    loaded = read(tmp_path, as_text("", (ATTITUDE.as_quat() * scale).round()))
    errors = SciPy.from_quat(loaded.track.rotations.as_quat("xyzw")) * ATTITUDE.inv()
    # Rounding moves a quaternion by at most 1 / scale, and its rotation by twice that.
    assert np.max(errors.magnitude()) < 2 / scale
