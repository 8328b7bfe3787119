"""Every public recording and made-up layout, against values that were worked out elsewhere."""

import json

import numpy as np
import pytest

from viewer.errors import FileError
from viewer.logs import LogOptions, read_log_file


def faults(path, expected):
    options = LogOptions(invert=True if "--invert" in expected.get("flags", ()) else None)
    try:
        log = read_log_file(path, options).select_track(expected.get("track"))
    except FileError as error:
        advises = "--" in str(error) or getattr(error, "choices", None)
        return [] if "refused" in expected and not advises else [str(error)]
    track = log.track
    found = {
        "samples": len(track),
        "duration": track.duration,
        "first_wxyz": track.rotations[0].as_quat("wxyz"),
        "last_wxyz": track.rotations[-1].as_quat("wxyz"),
    }
    wrong = [
        f"{name} is {value}"
        for name, value in found.items()
        if name in expected
        and not any(np.allclose(s * value, expected[name], rtol=1e-7, atol=1e-5) for s in (1, -1))
    ]
    wrong += [track.frame] * (track.frame not in expected.get("frame_one_of", [track.frame]))
    wrong += ["it was not refused"] * ("refused" in expected)
    is_estimate = any("estimated" in notice for notice in log.warnings)
    return wrong + ["estimated or not"] * (is_estimate != ("raw_sensors_only" in expected))


@pytest.mark.parametrize("folder", ["layouts", "recordings"])
def test_every_file_reads_as_expected(public_data, folder):
    files = json.loads((public_data / folder / "expected.json").read_text())
    found = {name: faults(public_data / folder / name, each) for name, each in files.items()}
    assert len(found) >= 20
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


@pytest.mark.parametrize(("name", "fastest"), [("airdata.csv", 25), ("edgetx_wing.csv", 60)])
def test_a_real_flight_goes_nose_first_and_never_jerks(public_data, name, fastest):
    log = read_log_file(public_data / "recordings" / name).tracks[0]
    track = log.track
    steps = np.diff(track.positions[:, :2], axis=0)
    speeds = np.linalg.norm(steps, axis=1) / np.maximum(np.diff(track.times), 0.05)
    noses = track.rotations[1:].apply([1, 0, 0])[speeds > 5, :2]
    along = np.sum(noses * steps[speeds > 5], axis=1) / np.linalg.norm(steps[speeds > 5], axis=1)
    assert np.median(along) > 0.9
    assert np.quantile(speeds, 0.99) < fastest
    assert -130 < track.positions[:, 2].min() < -90
    assert log.in_metres
    assert log.modes
