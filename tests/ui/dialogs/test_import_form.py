"""The import dialog's logic: roles to settings and back, presets, and the previewed motion."""

import math
import random

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPyRotation

from viewer import Rotation, Track
from viewer.logs.options import LAYOUTS, WIDTHS, LogOptions
from viewer.logs.preview import Preview
from viewer.tracks.loaded_track import LoadedTrack
from viewer.ui.dialogs.import_dialog import presets, roles
from viewer.ui.dialogs.import_dialog.airplane import airplane
from viewer.ui.dialogs.import_dialog.form import ImportForm
from viewer.ui.dialogs.import_dialog.motion import Motion, summary
from viewer.ui.dialogs.import_dialog.roles import attitude_group

HEADER = tuple("abcdefghijklmn")


def form_with(**detected):
    form = ImportForm(LogOptions(), HEADER)
    form.detected = LogOptions(**detected)
    return form


def labels(form):
    return {HEADER[column]: role.label for column, role in form.roles().items()}


def test_settings_become_roles_by_name_or_number():
    options = LogOptions(columns=("D", "-2", "-c"), layout="rpy", time_column="a")
    assert labels(ImportForm(options, HEADER)) == {
        "a": "Time",
        "b": "−Pitch",
        "c": "−Yaw",
        "d": "Roll",
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_filling_lists_the_columns_in_the_order_of_the_layout(layout):
    form = form_with()
    form.fill(range(1, 1 + WIDTHS[layout]), attitude_group(layout))
    numbers = tuple(str(number) for number in range(2, 2 + WIDTHS[layout]))
    assert form.edits == LogOptions(columns=numbers, layout=layout)


def test_a_matrix_by_columns_has_element_21_second():
    form = form_with()
    form.fill(range(9), attitude_group("matrix-columns"))
    assert labels(form)["b"] == "Matrix 21"


def test_a_group_is_a_problem_until_its_last_column_is_chosen():
    form = form_with()
    for column, part in ((5, "pitch"), (2, "roll")):
        form.assign(column, attitude_group("ypr"), part)
    assert "yaw" in form.problems["columns"] and form.edits == LogOptions()
    form.assign(9, attitude_group("ypr"), "yaw")
    assert not form.problems and form.edits.columns == ("10", "6", "3")


def test_two_columns_of_a_group_swap_and_keep_their_signs():
    form = form_with(columns=("1", "-2", "3", "4"), layout="xyzw")
    form.assign(1, attitude_group("wxyz"), "w")
    assert form.edits == LogOptions(columns=("1", "4", "3", "-2"), layout="xyzw")
    form.negate(1)
    assert form.edits.columns == ("1", "4", "3", "2")


def test_a_group_that_loses_a_column_is_dropped_but_a_position_needs_no_z():
    form = form_with(gyro_columns=("1", "2", "3"), position_columns=("4", "5", "6"))
    form.assign(0, roles.TIME)
    form.clear(5)
    assert form.edits.given() == {
        "time_column": "1",
        "gyro_columns": ("none",),
        "position_columns": ("4", "5"),
    }
    assert labels(form) == {"a": "Time", "d": "Position x", "e": "Position y"}


def test_another_layout_reads_the_same_columns_from_left_to_right():
    form = form_with(columns=("4", "-3", "2"), layout="ypr")
    form.choose("layout", "extrinsic zxz")
    assert form.edits == LogOptions(columns=("2", "-3", "4"), layout="extrinsic zxz")
    form.choose("layout", "wxyz")
    assert form.edits == LogOptions(columns=("2", "3", "4", "5"), layout="wxyz")


def test_a_rate_and_a_time_column_replace_each_other():
    form = form_with(time_column="1")
    form.choose("rate", 50.0)
    assert labels(form) == {}
    form.assign(1, roles.TIME)
    assert form.edits == LogOptions(time_column="2")


def test_no_sequence_of_clicks_gives_a_column_two_roles():
    groups = [*map(attitude_group, (*LAYOUTS, "intrinsic zxz")), *roles.OPTIONAL_GROUPS]
    rng = random.Random(0)
    form = form_with()
    for _ in range(600):
        group, column = rng.choice(groups), rng.randrange(len(HEADER))
        action = rng.random()
        if action < 0.4 and column + len(group.parts) <= len(HEADER):
            form.fill(range(column, column + len(group.parts)), group)
        elif action < 0.85:
            part = rng.choice(group.parts)
            form.assign(column, group, part)
            assert form.roles()[column].part == part
        else:
            form.clear(column)
            assert column not in form.roles()
        used = [column for group in form.groups for column in form.columns_of(group)]
        assert len(used) == len(set(used))


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("time_unit", "25 µs", "2.5e-05"),
        ("time_unit", "1/1024", "0.0009765625"),
        ("time_unit", "MS", "ms"),
        ("rate", "59,94 Hz", 59.94),
        ("gyro_scale", "1/16", 0.0625),
        ("header_row", " 3", 3),
    ],
)
def test_typed_values(field, text, value):
    form = form_with()
    form.enter(field, text)
    assert form.edits.given() == {field: value}


@pytest.mark.parametrize("field", ["time_unit", "rate", "gyro_scale", "header_row", "columns"])
@pytest.mark.parametrize("text", ["fast", "-1", "1/0", "nan"])
def test_a_typo_is_a_problem_of_its_field_that_names_no_flag(field, text):
    form = form_with()
    form.enter(field, text)
    assert form.edits == LogOptions() and "--" not in form.problems[field]
    form.choose(field, None)
    assert not form.problems


def test_every_preset_is_a_setting_that_shows_its_own_label():
    for field, options in presets.PRESETS.items():
        for value, label in options.items():
            assert presets.describe(field, getattr(LogOptions(**{field: value}), field)) == label
    assert presets.describe("gyro_scale", 57.2957795131) == "rad/s"
    scales = {label: scale for scale, label in presets.PRESETS["gyro_scale"].items()}
    assert 1 / scales["±250 °/s, 16 bits"] == pytest.approx(131, abs=0.1)  # As for the MPU-6050.


def test_filters_come_from_the_tags_of_lines():
    lines = ["1e3,$PSXN,23,0.5", "2e3,$GPVTG,7", "3e3,$PSXN,20,0.5", "4e3,$GPVTG,7"]
    assert presets.filter_words(lines) == ["$PSXN", "$GPVTG"]
    assert presets.line_filters("$PSXN,start", lines) == ["$PSXN"]
    assert presets.cell_filters(lines[0].split(","), 2, lines) == ["23", "$PSXN,23"]


def test_the_picture_climbs_to_the_east_when_the_log_does():
    attitude = SciPyRotation.from_euler("ZYX", [90, 30, 0], degrees=True).as_quat()
    rotations = Rotation.from_quat(xyzw=[attitude, attitude])
    motion = Motion(Track([0, 1], rotations, frame="ned", positions=[[0, 0, 0], [0, 4, -3]]))
    faces = airplane()
    nose = faces.corners[faces.corners[..., 2].argmin() // 4].mean(axis=0)
    assert nose[2] < -0.9
    assert motion.attitude_at(0.5) @ (0, 0, -1) == pytest.approx([math.sqrt(0.75), 0.5, 0])
    assert motion.position_at(1) == pytest.approx([0.8, 0.6, 0])
    assert motion.angles == pytest.approx(np.array([[90, 30, 0]] * 2))


def test_the_rate_leaves_out_pauses():
    times = np.concatenate([np.arange(50), 1000 + np.arange(50)]) / 20
    track = Track(times, Rotation.from_quat(wxyz=np.tile([1.0, 0, 0, 0], (100, 1))))
    facts = dict(summary(Preview(loaded=LoadedTrack("log", track)), Motion(track)))
    assert facts["Rate"] == "20 Hz"
