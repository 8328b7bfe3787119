import numpy as np
import pytest

from viewer.logs import LogOptions
from viewer.logs.readers.binary import VENDORS
from viewer.logs.readers.binary_tracks import as_log_file
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns


def test_positions_stay_with_their_attitudes_when_late_samples_are_sorted():
    times = np.arange(200) / 100
    times[[50, 51, 120, 122]] = times[[51, 50, 122, 120]]
    fields = {"t": times, "w": np.cos(times / 2), "x": 0 * times, "y": 0 * times}
    message = MessageColumns(fields | {"z": np.sin(times / 2)}, "t")
    series = AttitudeSeries("a", message, "wxyz", VENDORS[0], positions=np.outer(times, [1, 0, 0]))
    track = as_log_file("a", [series], LogOptions(), []).tracks[0].track
    assert track.times == pytest.approx(np.sort(times))
    assert track.positions[:, 0] == pytest.approx(track.rotations.magnitude())
