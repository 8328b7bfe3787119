"""The sample flight log."""

import subprocess
import sys

import numpy as np

from tests.assets.inspection import ASSETS


def test_the_sample_flight_is_what_its_script_builds():
    subprocess.run([sys.executable, ASSETS / "build_flight.py", "a.csv"], check=True)
    built, committed = (
        np.loadtxt(path, delimiter=",", skiprows=3)
        for path in ("a.csv", ASSETS / "sample-flight.csv")
    )
    np.testing.assert_allclose(built[:, :4], committed[:, :4], atol=0.011)
    np.testing.assert_allclose(built[:, 4:], committed[:, 4:], atol=1.1e-5)
