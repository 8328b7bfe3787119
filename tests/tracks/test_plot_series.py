import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from viewer import Rotation, Track
from viewer.rotation.frames import FRAMES
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.plot_data import PlotData, angle_between, height
from viewer.tracks.plot_series import PlotSeries

NED = FRAMES["ned"]


def playback_of(times, attitudes, gaps=(), positions=None):
    rotations = Rotation.from_quat(xyzw=attitudes.as_quat())
    track = Track(times, rotations, frame="ned", positions=positions)
    return PlaybackTrack(LoadedTrack("log", track, gaps=np.reshape(gaps, (-1, 2))))


def yaw_plot_data(times, degrees, gaps=()):
    attitudes = SciPy.from_euler("Z", np.reshape(degrees, (-1, 1)), degrees=True)
    return PlotData.from_playback(playback_of(times, attitudes, gaps), NED, NED.ypr)


@pytest.mark.parametrize("width", [1e6, 3e5, 7e4, 5e3, 900, 12])
def test_a_spike_up_and_a_spike_down_show_at_any_zoom_even_beside_a_gap(width):
    values = np.zeros(1_000_000)
    values[654_321:654_324] = 7, np.nan, -3
    start = 654_321 * (1 - width / 1e6)
    times, shown = PlotSeries(np.arange(1e6), values).envelope(start, start + width, 400)
    assert len(shown) <= 3 * 402 and (np.nanmin(shown), np.nanmax(shown)) == (-3, 7)
    assert times[np.nanargmax(shown)] == pytest.approx(654_321, abs=1.5 * width / 400)


def test_gaps_narrower_than_a_column_take_nothing_from_a_curve():
    times = np.arange(20_000.0)
    series = PlotSeries.with_breaks(times, np.sin(times / 900), np.arange(20, 20_000, 20))
    shown_times, shown = series.envelope(0, 20_000, 400)
    assert shown == pytest.approx(np.sin(shown_times / 900), abs=0.06)


def test_a_value_is_read_along_the_line_and_not_in_a_gap_or_across_a_jump():
    series = PlotSeries.with_breaks(
        np.array([0.0, 1, 5, 6]), np.array([0.0, 2, 3, -3]), np.array([2])
    )
    assert [series.at(time) for time in (0, 0.25, 1, 5, 6)] == [0, 0.5, 2, 3, -3]
    assert np.isnan([series.at(time) for time in (-1, 3, 7)]).all()
    assert series.at(5.5, max_jump=np.pi) == 3


def test_yaw_unwraps_over_many_turns_and_a_glitch_adds_none():
    times = np.arange(1000) / 50
    yaw = 100 - 60 * times
    yaw[[300, 600]] += 179.5, -179.5
    data = yaw_plot_data(times, yaw)
    good_rows = np.delete(np.arange(1000), [300, 600])
    assert np.degrees(data.angles(True)[0].values)[good_rows] == pytest.approx(yaw[good_rows])
    assert np.abs(data.angles(False)[0].values).max() <= np.pi


def test_a_second_body_matches_the_primarys_whole_turns_and_sign():
    times = np.arange(1000) / 50
    primary = yaw_plot_data(times, 50 * times)
    late = times[(times > 8) & ((times < 10) | (times > 18))]
    other = yaw_plot_data(late, 50 * late + 3 - 360, gaps=[9.98, 18.02])
    yaw, w = other.angles(True, primary)[0], other.quaternion(True, primary)[0]
    for time in (9, 19):
        assert np.degrees(yaw.at(time)) == pytest.approx(50 * time + 3)
        assert w.at(time) == pytest.approx(primary.quaternion(True)[0].at(time), abs=0.03)


def test_body_rates_are_about_the_bodys_own_axes():
    times, rate = np.arange(200) / 100, np.array([0.3, -1.1, 0.7])
    attitudes = SciPy.random(rng=1) * SciPy.from_rotvec(times[:, None] * rate)
    data = PlotData.from_playback(playback_of(times, attitudes), NED, NED.ypr)
    assert [series.at(0.777) for series in data.body_rates] == pytest.approx(rate)
    assert data.angular_rate.values == pytest.approx(np.linalg.norm(rate))


def test_height_is_up_and_the_angle_between_is_unknown_only_within_a_gap():
    times = np.arange(100.0)
    first = playback_of(times, SciPy.identity(100), positions=np.c_[times, times, -2 * times])
    assert height(first).at(10.5) == pytest.approx(21)
    sparse_times = times[(times <= 40) | (times >= 60)]
    errors = angle_between(
        first,
        playback_of(
            sparse_times,
            SciPy.from_rotvec(np.c_[sparse_times, 0 * sparse_times, 0 * sparse_times] / 100),
            [40, 60],
        ),
    )
    assert [errors.at(40), errors.at(60)] == pytest.approx([0.4, 0.6]) and np.isnan(errors.at(50))


@pytest.mark.parametrize("times", [[0.0], [1.0, 1.0], [0.0, 1.0]])
def test_the_shortest_logs_have_every_quantity(times):
    data = yaw_plot_data(np.array(times), np.full(len(times), 30.0))
    for series in (*data.body_rates, data.angular_rate, *data.quaternion(True)):
        assert len(series.envelope(0, 1, 100)[1]) <= 2
    assert np.degrees(data.angles(True)[0].at(times[0])) == pytest.approx(30)


def test_the_angle_to_a_sparse_log_is_not_that_to_its_interpolation():
    times = np.arange(1001) / 100
    attitudes = SciPy.from_rotvec(np.c_[np.sin(5 * times), 0 * times, 0 * times])
    errors = angle_between(
        playback_of(times, attitudes), playback_of(times[::100], attitudes[::100])
    )
    assert errors.values == pytest.approx(np.zeros(11), abs=1e-9)
