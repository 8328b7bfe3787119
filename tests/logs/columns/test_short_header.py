"""Tables whose rows have more numbers than the header has names."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import as_text, waved
from tests.logs.flight import assert_is_flight, read
from viewer.tracks.loaded_track import DoubtSubject

MOTION = waved(sizes=(90, 8, 8))
YPR = MOTION.attitude.as_euler("ZYX", degrees=True)


def attitude_doubts(loaded):
    return [doubt for doubt in loaded.doubts if doubt.about is DoubtSubject.ATTITUDE]


@pytest.mark.parametrize("unnamed", [1, 2])
@pytest.mark.parametrize(
    ("names", "order"), [("yaw,pitch,roll", [0, 1, 2]), ("roll,pitch,yaw", [2, 1, 0])]
)
def test_angles_are_doubted_and_the_last_columns_are_offered(tmp_path, names, order, unnamed):
    counters = np.arange(len(YPR) * unnamed).reshape(-1, unnamed) % 7
    text = as_text(f"time,{names}", MOTION.times, counters, YPR[:, order])
    (doubt,) = attitude_doubts(read(tmp_path, text))
    (alternative,) = doubt.alternatives

    corrected = read(tmp_path, text, **alternative.settings)
    assert_is_flight(corrected, MOTION.times, SciPy.from_euler("ZYX", YPR, degrees=True))
    assert attitude_doubts(corrected) == []
