"""Every public recording and made-up layout, against values that were worked out elsewhere."""

import json

import numpy as np
import pytest

from viewer.cli.arguments import parse_arguments
from viewer.cli.log_options import open_options_for
from viewer.errors import FileError
from viewer.logs import read_log_file

# Betaflight stores a quaternion in steps of 1/32767, and NMEA lines have hundredths of a degree.
COARSE_FILES = {"betaflight": 1 / 32767, "mixed_lines": np.radians(0.005)}


def options_of(flags):
    return open_options_for(parse_arguments(["info", "log", *flags])[1], 1)[0].options


def faults(path, expected):
    try:
        log_file = read_log_file(path, options_of(expected.get("flags", ())))
        loaded = log_file.select_track(expected.get("track"))
    except FileError as error:
        advises = "--" in str(error) or getattr(error, "choices", None)
        return [] if "refused" in expected and not advises else [str(error)]
    if "refused" in expected:
        return ["it was not refused"]
    return wrong_values(loaded.track, expected) + wrong_otherwise(path, log_file, loaded, expected)


def wrong_values(track, expected):
    found = {
        "samples": len(track),
        "duration": track.duration,
        "first_wxyz": track.rotations[0].as_quat("wxyz"),
        "last_wxyz": track.rotations[-1].as_quat("wxyz"),
        "last_position": np.nan if track.positions is None else track.positions[-1],
    }
    file = expected.get("file", "")
    tolerance = next((step for name, step in COARSE_FILES.items() if name in file), 1e-5)
    wrong = []
    for name in found.keys() & expected.keys():
        signs = (1, -1) if name.endswith("wxyz") else (1,)
        if not any(np.allclose(s * found[name], expected[name], 1e-7, tolerance) for s in signs):
            wrong.append(f"{name} is {found[name]}")
    if track.frame not in expected.get("frame_one_of", [track.frame]):
        wrong.append(f"the frame is {track.frame}")
    return wrong


def wrong_otherwise(path, log_file, loaded, expected):
    track, checks = loaded.track, {}
    matrices = track.rotations.as_matrix()
    if "fault" not in expected:
        checks["estimated"] = (loaded.conventions.order is None) == ("raw_sensors_only" in expected)
    if "no_warnings" in expected:
        checks["no warnings"] = not loaded.warnings
    if "same_tilt_throughout" in expected:
        up_in_body = matrices[:, 2]
        checks["same tilt"] = (up_in_body @ up_in_body[0]).min() > np.cos(np.radians(5))
    if "turns_by" in expected:
        headings = np.degrees(np.unwrap(np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0])))
        checks["turns by"] = abs(headings[-1] - headings[0] - expected["turns_by"]) < 0.5
    if "same_as" in expected:
        other = read_log_file(path.with_name(expected["same_as"])).tracks[0].track
        checks["same as"] = np.allclose(matrices, other.rotations.as_matrix())
    if "same_as_track" in expected:
        other = log_file.select_track(expected["same_as_track"]).track
        checks["same as"] = np.allclose(matrices, other.rotations.as_matrix(), atol=1e-3)
    named = [
        each for each in log_file.tracks if expected.get("tracks_named", "") in each.track_name
    ]
    if "track_count" in expected:
        checks["track count"] = len(named) == expected["track_count"]
    for start in expected.get("starts_among", ()):
        starts = [each.track.positions[0] for each in named if each.track.positions is not None]
        checks[f"start at {start}"] = any(np.allclose(each, start, atol=1e-5) for each in starts)
    return [name for name, holds in checks.items() if not holds]


@pytest.mark.parametrize("folder", ["layouts", "recordings"])
def test_every_file_reads_as_expected(public_data, folder):
    files = json.loads((public_data / folder / "expected.json").read_text())
    found = {name: faults(public_data / folder / name, each) for name, each in files.items()}
    assert len(found) >= 20
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


def test_every_file_that_release_1_1_read_wrongly_is_now_right(public_data):
    folder = public_data / "regressions"
    cases = json.loads((folder / "expected.json").read_text())
    cases = {
        name: each for name, each in cases.items() if not {"flags", "right_or_doubt"} & {*each}
    }
    found = {name: faults(folder / each["file"], each) for name, each in cases.items()}
    assert len(found) >= 20
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


def test_every_file_that_needs_flags_is_right_with_them(public_data):
    folder = public_data / "regressions"
    cases = json.loads((folder / "expected.json").read_text())
    cases = {name: each for name, each in cases.items() if "flags" in each}
    found = {name: faults(folder / each["file"], each) for name, each in cases.items()}
    assert len(found) >= 5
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
