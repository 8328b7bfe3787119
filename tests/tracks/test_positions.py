import numpy as np
import pytest

from viewer import Rotation, Track
from viewer.tracks.geodesy import GeodeticPoint, east_north_up, positions_from_first_fix
from viewer.tracks.trajectory import Trajectory


@pytest.mark.parametrize(
    ("latitude", "east", "north"),
    [(0, 111_320, 110_574), (45, 78_847, 111_132), (-60, 55_800, 111_412)],
)
def test_a_degree_has_the_length_in_the_tables(latitude, east, north):
    offset = east_north_up(
        [latitude + 0.001, -179.9995, 130], GeodeticPoint(latitude, 179.9995, 100)
    )
    assert offset == pytest.approx([east / 1000, north / 1000, 30], abs=0.005)


def test_rows_before_the_first_fix_are_not_known():
    rows = np.array([[0, 0, 0], [np.nan, 8, 1], [214, 8, 1], [47, 8, 400], [47, 8, 410]])
    positions, origin = positions_from_first_fix(rows)
    assert np.isnan(positions[:3]).all() and origin == (47, 8, 400)
    assert positions[3:] == pytest.approx(np.array([[0, 0, 0], [0, 0, 10]]))
    assert positions_from_first_fix(rows[:3]) is None


def test_positions_change_frame_with_the_rotations():
    track = Track(
        [0, 1], [Rotation.identity()] * 2, frame="ned", positions=[[1, 2, 3], [1, np.inf, 0]]
    )
    assert track.in_frame("enu/rdf").positions[0].tolist() == [2, 1, -3]
    assert track.in_frame("unity").positions[0].tolist() == [2, -3, 1]
    assert np.isnan(track.positions[1]).all() and not track.positions.flags.writeable
    with pytest.raises(ValueError, match=r"shape \(2, 3\)"):
        Track([0, 1], track.rotations, positions=[1, 2, 3])


def test_positions_in_every_tenth_row_are_joined_and_a_dropout_is_not():
    times = np.arange(1000) / 100
    positions = np.outer(times, [1, 0, 0])
    positions[(np.arange(1000) % 10 > 0) | ((times > 4) & (times < 6))] = np.nan
    trajectory = Trajectory.from_samples(times, positions, np.empty(0))
    assert [trajectory.at(time)[0] for time in (-1, 2.05, 5, 7.77)] == pytest.approx(
        [0, 2.05, 4, 7.77]
    )
    assert trajectory.length == pytest.approx(7.9) and trajectory.typical_speed == pytest.approx(1)
    along = trajectory.lerp(trajectory.positions, trajectory.spaced_indices(1.5))[:, 0]
    assert along == pytest.approx([0, 1.5, 3, 4, 6, 6.5, 8, 9.5, 9.9])
