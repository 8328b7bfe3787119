import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests import samples
from tests.logs.readers import writers
from viewer import Rotation, Track
from viewer.cli import main
from viewer.rotation.frames import FRAMES
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.plot_series import PlotSeries
from viewer.tracks.summary import summarise

TIMES = np.arange(400) / 100


def played(times, rotations, frame="ned", **fields):
    track = Track(times, Rotation.from_quat(xyzw=rotations.as_quat()), frame=frame)
    return PlaybackTrack(LoadedTrack("a", track, **fields))


def yawing(degrees, times=TIMES, **fields):
    return played(times, SciPy.from_euler("z", np.c_[degrees], degrees=True), **fields)


def in_degrees(moment):
    return np.degrees(moment.value), moment.time


@pytest.mark.parametrize("name", [*FRAMES, "enu/rdf"])
def test_tilt_is_the_angle_between_the_two_ups_in_any_frame(name):
    rotations = SciPy.random(20, rng=1)
    playback = played(TIMES[:20], rotations, name)
    body_up = rotations.apply(playback.frame.body_vector("up"))
    expected = np.arccos(body_up @ playback.frame.world_vector("up"))
    assert summarise(playback).tilt == pytest.approx((expected.max(), TIMES[expected.argmax()]))


def test_tilt_follows_a_correction():
    mounted = replace(yawing(20 * TIMES), correction=Correction(mounting=(0, 25, 0)))
    assert np.degrees(summarise(mounted).tilt.value) == pytest.approx(25)


def test_a_jump_and_a_spike_are_resets_and_not_the_greatest_rate():
    yaw = 20 * TIMES + 30 * (TIMES >= 1)
    yaw[300] += 40
    summary = summarise(yawing(yaw))
    assert np.degrees(summary.rate.value) == pytest.approx(20)
    assert np.array([*map(in_degrees, summary.resets)]) == pytest.approx(
        np.array([(30.2, 1), (40.2, 3)])
    )
    assert not summarise(yawing(yaw, role="setpoint")).resets


def test_a_quick_manoeuvre_and_held_samples_are_not_resets():
    steps = np.full(400, 0.3)
    steps[100:103] = 4, 10, 21
    summary = summarise(yawing(steps.cumsum(), 10 * TIMES))
    assert not summary.resets and in_degrees(summary.rate) == pytest.approx((210, 10.2))
    assert not summarise(yawing(5 * (np.arange(400) // 10))).resets


@pytest.mark.parametrize("duration", [0, 1e-6])
def test_a_repeated_timestamp_and_a_gap_have_no_rate(duration):
    times = TIMES + (TIMES >= 3)
    times[100] = times[99] + duration
    playback = yawing(20 * TIMES + 170 * (TIMES >= 3), times, gaps=times[None, 299:301])
    summary = summarise(playback)
    assert np.degrees(summary.rate.value) == pytest.approx(20) and not summary.resets


def test_one_sample_has_no_rate():
    assert summarise(yawing([10], [0.0])).rate is None


def test_the_tracking_error_is_the_angle_from_the_setpoint():
    summary = summarise(yawing(20 * TIMES), yawing(20 * TIMES + 7 * np.sin(TIMES * np.pi / 4)))
    assert in_degrees(summary.tracking_error) == pytest.approx((7, 2))


def test_info_takes_resets_from_the_counter_however_small(capsys):
    ypr = np.c_[20 * TIMES + (TIMES >= 1), 0 * TIMES, 0 * TIMES + 12]
    ypr[250, 2] += 0.01
    header, *rows = samples.write_px4("a.csv", TIMES, ypr).read_text().splitlines()
    rows = [f"{row},{255 if index < 100 else 0}" for index, row in enumerate(rows)]
    Path("a.csv").write_text("\n".join([f"{header},quat_reset_counter", *rows]))
    assert main(["info", "a.csv", "--json"]) == 0
    peaks = json.loads(capsys.readouterr().out)["peaks"]
    assert peaks["tilt"] == pytest.approx({"value": 12.01, "time": 2.5})
    assert peaks["rate"]["value"] == pytest.approx(np.hypot(20, 1), abs=1e-3)
    assert main(["info", "a.csv"]) == 0
    assert "1, at 1.000 s" in capsys.readouterr().out


def test_a_ulogs_counter_says_which_steps_are_resets(capsys):
    yaw = 20 * TIMES + 1.5 * (TIMES >= 2)
    wxyz = SciPy.from_euler("z", yaw[:, None], degrees=True).as_quat(scalar_first=True)
    fields = {
        "uint64_t timestamp": np.round(5e6 + 1e6 * TIMES),
        "float[4] q": wxyz,
        "uint8_t quat_reset_counter": 3 + (TIMES >= 2),
    }
    Path("a.ulg").write_bytes(writers.ulog({"vehicle_attitude": fields}))
    assert main(["info", "a.ulg"]) == 0
    text = capsys.readouterr().out
    assert "1, at 2.000 s" in text and "20.0°/s" in text


def test_statistics_leave_out_breaks_and_whole_turns():
    series = PlotSeries(np.arange(5.0), np.radians([0, 810, np.nan, 830, 0]))
    statistics = np.degrees(series.statistics(1, 3, is_periodic=True))
    assert statistics == pytest.approx((90, 110, 100, np.sqrt((90**2 + 110**2) / 2)))
    assert series.statistics(1.2, 2.5) is None


@pytest.mark.filterwarnings("error")
def test_a_clock_that_stands_still_gives_no_rate_and_no_numpy_warning():
    assert summarise(yawing([0] * 50 + [30] * 50, times=np.zeros(100))).rate is None
