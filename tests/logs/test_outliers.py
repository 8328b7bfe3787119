"""Wild values are left out, and values that only look wild are kept."""

import numpy as np
import pytest

from tests.logs.flight import read
from viewer.logs import read_log_file
from viewer.logs.outliers import wild_angle_rows, without_wild_cells

ROWS = np.arange(300)
RADIANS = np.column_stack([(ROWS / 30) % (2 * np.pi) - np.pi, np.sin(ROWS / 40) / 3, ROWS / 900])


def as_text(header, *columns):
    return (
        header
        + "\n"
        + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    )


def test_a_marker_is_missing_but_a_height_of_999_and_a_tap_are_real():
    heights = np.minimum(990 + ROWS // 20, 999.0)
    still = np.random.default_rng(0).normal(0, 0.001, 300)
    still[100] = 4
    values = np.column_stack([heights, still, np.sin(ROWS / 9), np.cos(ROWS / 9)])
    values[50:90, 2], values[7, 3] = -999, 1e9
    expected = values.copy()
    expected[50:90, 2] = expected[7, 3] = np.nan
    np.testing.assert_array_equal(without_wild_cells(values), expected)


@pytest.mark.parametrize("cells", [[-99.9], [-99.9, -99.9], [-999, -9999], [1e6, 2e6], [-999] * 20])
def test_bad_cells_among_radians_cost_only_their_rows(tmp_path, cells):
    angles = RADIANS.copy()
    angles[50 : 50 + len(cells), 1] = cells
    loaded = read(tmp_path, as_text("t,yaw,pitch,roll", ROWS / 10, *angles.T))
    assert (loaded.conventions.angles.unit.value, loaded.skipped_rows) == ("rad", len(cells))


def test_a_heading_that_counts_on_or_is_held_beyond_two_turns_is_kept():
    for yaw in (ROWS * 10.0, np.where(ROWS < 150, 0, 1080.0)):
        assert not wild_angle_rows(np.column_stack([yaw, 0 * yaw, 0 * yaw])).any()


def test_devices_share_a_unit_and_neither_a_stray_id_nor_a_blank_one_is_passed_over(tmp_path):
    ids = ["x", *["a", "b"] * 140, *[""] * 19]
    yaw = np.where(np.array(ids) == "a", ROWS / 2, 0.5)
    (tmp_path / "log.csv").write_text(
        as_text("t,device,yaw,pitch,roll", ROWS / 10, ids, yaw, 0 * yaw, 0 * yaw)
    )
    first, second, stray = read_log_file(tmp_path / "log.csv").tracks
    assert [first.track_name, second.track_name, stray.track_name] == ["a", "b", "x"]
    assert second.track.rotations[0].magnitude(degrees=True) == pytest.approx(0.5)
    assert any("19 rows" in warning for warning in first.warnings)
