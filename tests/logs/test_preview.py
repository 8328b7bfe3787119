"""The import dialog's preview, and the settings that it hands on."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.imu import as_text, degrees_apart
from tests.logs.flight import ulog
from tests.logs.generated import MOTION, PATH, TIMES, as_csv, columns_of, random_features
from viewer.errors import FileError
from viewer.logs import LogOptions, read_log_file
from viewer.logs.preview import TablePreviewer, table_head

WXYZ = MOTION.attitude.as_quat(scalar_first=True)


def previewer_of(text, name="log.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return TablePreviewer(Path(name))


def assert_same_track(one, other):
    assert one.track.frame == other.track.frame
    np.testing.assert_allclose(one.track.times, other.track.times, atol=1e-9)
    assert one.track.rotations.angle_to(other.track.rotations).max() < 1e-7
    assert (one.track.positions is None) == (other.track.positions is None)
    if one.track.positions is not None:
        np.testing.assert_allclose(one.track.positions, other.track.positions, atol=1e-9)


def test_detection_fills_in_every_role_by_number():
    text = as_text(
        "t (ms),qx,qy,qz,qw,x (mm),y (mm),z (mm)", TIMES * 1e3, np.roll(WXYZ, -1, 1), PATH
    )
    preview = previewer_of(text).preview(LogOptions())
    settings = preview.settings
    assert (settings.columns, settings.layout) == (("2", "3", "4", "5"), "xyzw")
    assert (settings.time_column, settings.time_unit) == ("1", "ms")
    assert (settings.position_columns, settings.position_unit) == (("6", "7", "8"), "mm")
    assert preview.rows[1][0] == "40.000000" and preview.row_count == len(TIMES)
    assert degrees_apart(preview.loaded.track.rotations, MOTION.attitude).max() < 1e-3


def test_a_refused_table_has_its_grid_its_hints_and_a_problem_beside_the_field():
    upside_down = (MOTION.attitude * MOTION.attitude[::-1]).as_quat()[:30]
    previewer = previewer_of(as_text("a,b,c,d,e", TIMES[:30], upside_down))
    preview = previewer.preview(LogOptions())
    assert preview.loaded is None and preview.header == tuple("abcde")
    assert set(preview.problems) == {"layout"} and set(preview.hints) == {(1, 2, 3, 4), (0,)}
    assert previewer.preview(LogOptions(layout="xyzw")).loaded


@pytest.mark.parametrize(
    ("options", "field"),
    [
        (LogOptions(time_column="clock"), "time_column"),
        (LogOptions(columns=("t", "qw", "qx", "qy"), layout="wxyz"), "columns"),
        (LogOptions(position_columns=("a", "b", "c")), "position_columns"),
        (LogOptions(match="nowhere"), "match"),
    ],
)
def test_a_mistake_is_a_problem_with_its_field_and_names_no_flag(options, field):
    problems = previewer_of(as_text("t,qw,qx,qy,qz", TIMES, WXYZ)).preview(options).problems
    assert list(problems) == [field] and "--" not in problems[field]


def test_only_the_top_of_a_large_file_is_read(monkeypatch):
    monkeypatch.setattr(table_head, "MAX_BYTES", 4000)
    preview = previewer_of(as_text("t,qw,qx,qy,qz", TIMES, WXYZ)).preview(LogOptions())
    assert (
        preview.is_partial and len(preview.loaded.track) < 100 and not preview.loaded.skipped_rows
    )
    assert preview.row_count == pytest.approx(len(TIMES), rel=0.1)


def test_json_records_have_a_grid_and_a_flight_log_has_none():
    records = [
        {"t": t, "q": dict(zip("wxyz", q, strict=True))} for t, q in zip(TIMES, WXYZ, strict=True)
    ]
    preview = previewer_of(json.dumps(records), "log.json").preview(LogOptions())
    assert preview.header == ("t", "q.w", "q.x", "q.y", "q.z") and preview.rows and preview.loaded
    Path("log.ulg").write_bytes(ulog())
    for path in ("log.ulg", "missing.csv", "."):
        with pytest.raises(FileError):
            TablePreviewer(Path(path))


@pytest.mark.parametrize("seed", range(15))
def test_the_settings_that_were_used_read_every_track_the_same_again(seed):
    previewer = previewer_of(as_csv(columns_of(random_features(seed))))
    tracks = read_log_file(Path("log.csv")).tracks
    again = read_log_file(Path("log.csv"), tracks[0].settings_used).tracks
    assert [each.track_name for each in again] == [each.track_name for each in tracks]
    for one, other in zip(tracks, again, strict=True):
        assert_same_track(one, other)
    shown = previewer.preview(LogOptions()).settings
    assert_same_track(previewer.preview(shown).loaded, tracks[0])


def test_lines_that_detection_finds_no_rows_in_are_still_shown_as_a_grid():
    previewer = previewer_of("".join(f"a={i};b={i + 20};c=3\n" for i in range(30)))
    loaded = previewer.preview(LogOptions(columns=("1", "2", "3"), layout="ypr")).loaded
    assert len(previewer.preview(LogOptions()).rows) == 30
    assert len(read_log_file(Path("log.csv"), loaded.settings_used).tracks[0].track) == 30


def test_the_settings_that_were_used_leave_a_tum_file_a_tum_file():
    previewer = previewer_of(as_text("", TIMES, PATH, MOTION.attitude.as_quat()))
    again = previewer.preview(previewer.preview(LogOptions()).loaded.settings_used).loaded
    assert (again.format_name, again.body, again.in_metres) == ("TUM", "camera", True)
