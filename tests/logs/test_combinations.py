"""Features that each work must work together, and what is irrelevant must change nothing."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import viewer
from tests.imu import degrees_apart
from tests.logs import generated
from tests.logs.generated import (
    GIMBAL,
    MOTION,
    PATH,
    SECOND_DEVICE,
    TIMES,
    Features,
    as_csv,
    as_json_records,
    columns_of,
    random_features,
)
from viewer import Track
from viewer.logs import LogOptions, pipeline, read_log_file
from viewer.logs.live.line_parser import LineParser
from viewer.logs.notes import Evidence, Oddity, Problem, Suggestion, Uncertainty
from viewer.logs.readers.data_frame import read_data_frame
from viewer.logs.report import account, sentences
from viewer.rotation.rotation import from_unit_wxyz

CLOSE = 1e-4
"""Degrees. The tables are written with ten digits."""


def read(text, name="log.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return read_log_file(Path(name)).tracks


def logged(tracks):
    return [loaded for loaded in tracks if loaded.conventions.order is not None]


def settings(loaded):
    """What was inferred, apart from the order, which moves with the columns."""
    conventions = loaded.conventions
    return (
        conventions.frame.value,
        conventions.inverted.value,
        conventions.ticks_per_second.value,
        conventions.angles and (conventions.angles.unit.value, conventions.angles.euler.value),
        conventions.imu and conventions.imu.gyro_scale.value,
    )


def assert_is_motion(loaded, features, expected=MOTION.attitude, rows=slice(None)):
    track = loaded.track
    np.testing.assert_allclose(track.times, TIMES[rows], atol=1e-9)
    assert degrees_apart(track.rotations, expected[rows]).max() < CLOSE
    if features.position:
        path = PATH[rows] * features.path_size
        np.testing.assert_allclose(track.positions, path, rtol=1e-6, atol=1e-9)
    else:
        assert track.positions is None


@pytest.mark.parametrize("seed", range(60))
def test_any_mixture_of_features_gives_the_known_values(seed):
    features = random_features(seed)
    tracks = read(as_csv(columns_of(features)))
    expected = []
    for attitude in [MOTION.attitude, SECOND_DEVICE][: 1 + features.devices]:
        expected += [attitude, GIMBAL][: 1 + features.gimbal]
    for loaded, attitude in zip(logged(tracks), expected, strict=True):
        assert_is_motion(loaded, features, attitude)
        assert not loaded.skipped_rows
    is_aerospace = tracks[0].conventions.angles and not (features.position or features.gyro)
    assert tracks[0].track.frame == ("ned" if is_aerospace else "enu")
    if features.gyro:
        assert tracks[1].role == "estimate"
        assert np.median(degrees_apart(tracks[1].track.rotations, MOTION.attitude)) < 2


@pytest.mark.parametrize("seed", range(5))
def test_an_unrelated_column_a_prefix_or_the_size_of_the_path_changes_nothing(seed):
    plain = random_features(seed).but(prefix="", unrelated=(), position="x")
    before = read(as_csv(columns_of(plain)))
    variants = [plain.but(unrelated=(name,)) for name in generated.UNRELATED]
    variants += [plain.but(prefix=prefix) for prefix in generated.PREFIXES]
    # At a size of 7, the path stays about 9.8 m from the origin, as gravity stays 9.8 m/s².
    variants += [plain.but(path_size=size) for size in (0.001, 7, 1000)]
    for features in variants:
        after = read(as_csv(columns_of(features)))
        assert [settings(each) for each in after] == [settings(each) for each in before], features
        assert_is_motion(after[0], features)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("bad", ["-999", "1e9", "", "oops"])
def test_one_bad_cell_changes_no_other_row_and_no_setting(seed, bad):
    features = random_features(seed).but(devices=False, gimbal=False, unrelated=())
    columns = columns_of(features)
    before = read(as_csv(columns))[0]
    others = np.delete(np.arange(len(TIMES)), 30)
    for name in list(columns)[::2]:
        damaged = columns[name].astype(object)
        damaged[30] = bad
        after = read(as_csv(columns | {name: damaged}))[0]
        assert settings(after) == settings(before), name
        assert len(after.track) + after.skipped_rows == len(TIMES), name
        kept = after.track.resample(TIMES[others])
        assert degrees_apart(kept.rotations, MOTION.attitude[others]).max() < CLOSE, name
        if features.position:
            assert np.nanmax(np.abs(after.track.positions)) == pytest.approx(PATH.max(), rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_a_file_a_stream_a_data_frame_and_json_agree(seed):
    features = random_features(seed)
    columns = columns_of(features)
    text, records = as_csv(columns), as_json_records(columns)
    from_file = read(text)[0]
    for loaded in (
        read_data_frame(pd.DataFrame(columns), LogOptions(), None),
        read(f"[{','.join(records)}]", "log.json")[0],
        read("\n".join(records), "log.jsonl")[0],
    ):
        assert_is_motion(loaded, features)
        assert (loaded.track_name, settings(loaded)) == (from_file.track_name, settings(from_file))

    parser = LineParser(LogOptions())
    streamed = from_unit_wxyz(parser.feed(text.splitlines()))
    assert degrees_apart(streamed, MOTION.attitude).max() < CLOSE
    assert parser.reading.frame == from_file.track.frame


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(10))
def test_rewording_every_message_changes_no_result(seed, monkeypatch):
    features = random_features(seed)
    text = as_csv(columns_of(features)) + "a bad row\n"

    def results():
        tracks = read(text)
        comparison = viewer.diff(Track.load("log.csv"), tracks[-1].track)
        numbers = [each.track.rotations.as_quat("wxyz").tolist() for each in tracks]
        names = [(each.track_name, each.role, settings(each)) for each in tracks]
        return numbers, names, comparison.median_degrees, comparison.explanation

    before = results()
    monkeypatch.setattr(sentences, "SENTENCES", dict.fromkeys(sentences.SENTENCES, "lorem"))
    monkeypatch.setattr(account, "CLOCKS", dict.fromkeys(account.CLOCKS, "ipsum"))
    monkeypatch.setattr(account, "Fact", lambda *_, fact=account.Fact, **__: fact("sit", "amet"))
    assert results() == before
    assert {fact.value for fact in read(text)[0].facts} >= {"amet"}


def test_every_kind_of_note_has_a_sentence():
    assert set(sentences.SENTENCES) == {*Evidence, *Oddity, *Problem, *Suggestion, *Uncertainty}


def test_no_stage_can_write_to_the_stored_numbers(monkeypatch):
    seen, validate_rows = [], pipeline.validate_rows
    monkeypatch.setattr(
        pipeline, "validate_rows", lambda raw: seen.append(raw) or validate_rows(raw)
    )
    read(as_csv(columns_of(Features(position="x (mm)", gyro="gx", gimbal=True, devices=True))))
    stored = [part for raw in seen for part in (raw.clock, raw.attitude, raw.positions, raw.imu)]
    assert len(seen) == 4 and not any(part.values.flags.writeable for part in stored if part)


@pytest.mark.parametrize("attitude", ["wxyz", "xyzw", "times 100", None])
def test_a_long_log_that_reuses_its_memory_reads_as_a_short_one(attitude, monkeypatch):
    features = Features(attitude or "wxyz", "time (ms)", "x (mm)", gyro="gx", gimbal=bool(attitude))
    columns = columns_of(features)
    if not attitude:
        columns = {name: values for name, values in columns.items() if name[0] != "q"}
    lines = as_csv(columns).splitlines()
    text = "\n".join([*lines[:50], "1,2,3", *lines[50:]])
    before = read(text)
    monkeypatch.setattr("viewer.logs.build.MIN_ROWS_TO_OVERWRITE", 10)
    monkeypatch.setattr("viewer.logs.load.MIN_ROWS_TO_OVERWRITE", 10)
    monkeypatch.setattr("viewer.logs.to_quaternions._ROWS_AT_ONCE", 64)
    for one, other in zip(before, read(text), strict=True):
        np.testing.assert_array_equal(one.track.times, other.track.times)
        np.testing.assert_array_equal(one.track.positions, other.track.positions)
        assert one.track.rotations.angle_to(other.track.rotations).max() < 1e-12


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("derive", [lambda t: t.cut(0, TIMES[-1]), lambda t: t.resample(TIMES)])
def test_a_track_that_is_cut_or_resampled_remembers_that_its_frame_was_assumed(derive):
    Path("angles.csv").write_text(as_csv(columns_of(Features("degrees"))))
    Path("quaternions.csv").write_text(as_csv(columns_of(Features("wxyz"))))
    angles, quaternions = Track.load("angles.csv"), Track.load("quaternions.csv", frame="enu")
    assert angles.frame == "ned"
    assert viewer.diff(quaternions, derive(angles)).before_degrees < CLOSE
    # Once it is converted, the frame that was assumed has been relied on.
    assert viewer.diff(quaternions, angles.in_frame("enu")).before_degrees > 10
