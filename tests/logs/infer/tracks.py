"""Takes made-up arrays through the stages of reading, as a binary reader's would go."""

import numpy as np

from viewer.logs import LogOptions
from viewer.logs.columns.imu import find_sensors
from viewer.logs.columns.layouts import order_of_layout
from viewer.logs.pipeline import read_raw_tracks, read_table
from viewer.logs.raw_track import (
    AttitudeColumns,
    ClockColumns,
    ClockKind,
    PositionColumns,
    RawTrack,
    Stored,
    read_only,
)
from viewer.logs.table import table_of_arrays
from viewer.logs.vendors import Vendor
from viewer.tracks.conventions import AttitudeLayout, Basis, Setting

VENDOR = Vendor("test", any_body=True)


def named(*patterns, axes="xyz"):
    return [pattern.format(axis) for pattern in patterns for axis in axes]


def stored(columns, values):
    return Stored(columns, read_only(np.array(values)))


def clock(times):
    columns = ClockColumns(ClockKind.TICKS, (0,), ("time",), Setting(1.0, Basis.FILE))
    return stored(columns, times[:, None])


def imu(patterns, readings):
    sensors = find_sensors(named(*patterns))
    return stored(sensors, np.hstack(readings)[:, sensors.columns])


def raw_attitude(values, stated=False, frame="enu", positions=None, body="airplane", **sensors):
    """A track at 50 Hz of wxyz, or of yaw, pitch and roll in degrees. It states all or nothing."""
    basis, (count, width) = Basis.FILE if stated else Basis.DEFAULT, values.shape
    order = order_of_layout(AttitudeLayout.WXYZ if width == 4 else AttitudeLayout.YPR)
    names = tuple("abcd"[:width])
    columns = AttitudeColumns(
        tuple(range(width)), names, names, Setting(order, basis), frozenset({"deg"})
    )
    return RawTrack(
        VENDOR,
        count,
        clock(np.arange(count) / 50),
        stored(columns, values),
        None if positions is None else stored(PositionColumns((0, 1, 2)), positions),
        imu([name + " {}" for name in sensors], list(sensors.values())) if sensors else None,
        body=body,
        frame=Setting(frame, basis),
    )


def read_attitude(values, stated=False, *arguments, **keywords):
    raw = raw_attitude(values, stated, *arguments, **keywords)
    return read_raw_tracks("log.csv", [(raw, LogOptions(invert=False if stated else None))])


def estimate(motion, *readings, names=("g{}", "a{}", "m{}"), has_clock=True, **options):
    """The tracks that raw sensors alone give."""
    patterns = names[: len(readings)]
    if not has_clock:
        table = table_of_arrays(dict(zip(named(*patterns), np.hstack(readings).T, strict=True)))
        return read_table("raw.csv", table, None, LogOptions(**options))
    raw = RawTrack(VENDOR, len(motion.times), clock(motion.times), imu=imu(patterns, readings))
    return read_raw_tracks("raw.csv", [(raw, LogOptions(**options))])


def account(loaded):
    return " ".join([*(fact.value for fact in loaded.facts), *loaded.warnings])
