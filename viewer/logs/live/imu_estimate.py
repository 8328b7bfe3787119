"""Estimates an attitude from raw sensors as their lines come, with no view of those to come."""

from dataclasses import replace
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.imu import Gravity, Sensors
from viewer.logs.infer import sensor_evidence
from viewer.logs.infer.clock import choose_clock, keep_time
from viewer.logs.infer.gyro_units import GyroUnit, gyro_unit
from viewer.logs.infer.imu_estimate import frame_for, into
from viewer.logs.options import LogOptions
from viewer.logs.table import Table
from viewer.logs.vendors import Vendor
from viewer.rotation import quaternion
from viewer.tracks import fusion
from viewer.tracks.imu import ImuSamples, mean_sample_step
from viewer.tracks.loaded_track import Fact

_KEPT = 1500
"""Rows of the recent past, by which the rate, the units and the magnetometer are judged."""
_JUDGED_EVERY = 1.0
_WARMING_SECONDS, _WARMING_ROWS, _UNIT_ROWS = 0.5, 5, 20
_NO_UNIT = "tilt only until the gyro's unit shows: tip the board, or add --angle-unit deg or rad"


class RunningEstimate:
    """Stands where a `Plan` would, for a table that has raw sensors and no attitude."""

    inverted = False

    def __init__(self, table: Table, source: Vendor, sensors: Sensors, options: LogOptions) -> None:
        self.table, self.source, self._sensors, self._options = table, source, sensors, options
        clock = choose_clock(table, source, options, set(sensors.columns))
        # A terminal's stamps, and a count of rows, say less than the arrival itself.
        timed = clock.columns and not clock.assumed and clock.columns[0] not in table.clocks
        self._clock = clock if timed else None
        self.columns = sensors.columns + (clock.columns if timed else ())
        self._frame, self._frame_fact = frame_for(np.zeros((1, 3)), options)
        self.facts: list[Fact] = []
        self.problem: str | None = None
        """What keeps the estimate from being whole."""
        self.gyro_alone = np.empty((0, 4))
        """Beside what `quaternions` last returned."""
        self._past = np.empty((0, len(self.columns) + 1))  # The last column is the arrival.
        self._unjudged, self._step = np.inf, 0.0
        self._gravity: Gravity | None = None
        self._unit: GyroUnit | None = None
        self._filter: Any = None
        self._filters_step, self._compass = 0.0, bool(sensors.first("field"))

    @property
    def frame(self) -> str:
        return self._frame.name

    def quaternions(self, rows: Array, now: float) -> Array:
        """For these rows, which came at `now`; none until enough have come to know their rate."""
        rows = rows[(np.abs(rows) < 1e19).all(axis=1)]
        past = np.vstack([self._past, np.column_stack([rows, np.full(len(rows), now)])])
        self._past, self._unjudged = past[-_KEPT:], self._unjudged + self._step * len(rows)
        if len(rows) and self._unjudged >= _JUDGED_EVERY:
            self._judge(past)
        if not (len(rows) and self._gravity):
            return np.empty((0, 4))
        # A new filter is run over the past first, so that it starts out settled.
        fresh = len(past) if self._unit and not self._filter else len(rows)
        recent = self._readings(past[-fresh - _WARMING_ROWS :])
        new = recent.select_rows(slice(-fresh, None))
        if new.specific_force is None:
            return np.empty((0, 4))
        if self._unit is None:
            self.gyro_alone = quaternion.multiply(
                into(self._frame), fusion.attitude_from_gravity(new.specific_force)
            )
            return self.gyro_alone
        steps = np.diff(recent.times, prepend=-self._step)[-fresh:, None].clip(0, 10 * self._step)
        found, self.gyro_alone = self._filtered(new, steps * self._unit.scale)
        self.gyro_alone = self.gyro_alone[-len(rows) :]
        return found[-len(rows) :]

    def _filtered(self, new: ImuSamples, scales: Array) -> tuple[Array, Array]:
        assert new.gyro is not None
        if starting := self._filter is None:
            self._filter, self._filters_step = fusion.create_online_filter(self._step), self._step
        turns, field = new.gyro * scales, new.magnetic_field if self._compass else None
        # The filter's step is fixed, so it is given the rates that make each true turn in that.
        parts = (
            each
            for each in (turns / self._filters_step, new.specific_force, field)
            if each is not None
        )
        found = self._filter.updateBatch(*map(np.ascontiguousarray, parts))
        found = quaternion.multiply(into(self._frame), found.get("quat9D", found["quat6D"]))
        start = found[0] if starting else self.gyro_alone[-1]
        return found, fusion.cumulative_product(np.vstack([start, quaternion.exp(turns)]))[1:]

    def _readings(self, past: Array) -> ImuSamples:
        width = len(self._sensors.columns)
        times = np.arange(len(past)) * self._step
        if self._clock:
            times = keep_time(self._clock, past[:, width:-1]).times
        readings = self._sensors.read(times, past[:, :width], self._gravity)
        if self._options.invert and readings.specific_force is not None:
            readings = replace(readings, specific_force=-readings.specific_force)
        return (
            replace(readings, gyro=np.zeros((len(past), 3))) if readings.gyro is None else readings
        )

    def _usual_step(self, past: Array) -> float:
        """0 until it is known."""
        if len(past) < _WARMING_ROWS:
            return 0.0
        if self._clock:
            ticks = past[:, len(self._sensors.columns) : -1]
            times = keep_time(self._clock, ticks).times
            if len(past) > _UNIT_ROWS and not times[-1]:
                self._clock = None  # It stands still.
                return 0.0
            if self._clock.ticks is None:  # Its unit is judged once, when there is enough to go by.
                if len(past) <= _UNIT_ROWS:
                    return 0.0
                per_second = np.diff(ticks[:, 0]).clip(0).sum() / times[-1]
                self._clock = replace(self._clock, ticks=1000 ** round(np.log10(per_second) / 3))
            return mean_sample_step(times)
        if self._options.rate:
            return 1 / self._options.rate
        # Lines come in bursts, and those of the first had been waiting: only the mean rate counts.
        waits = np.diff(past[:, -1])[past[1:, -1] > past[0, -1]]
        if waits.sum() < _WARMING_SECONDS:
            return self._step
        return float(waits[waits <= max(10 * np.median(waits[waits > 0]), 0.5)].mean())

    def _judge(self, past: Array) -> None:
        assert self._sensors.gyro
        self._step = self._usual_step(past)
        if not self._step:
            self.problem = (
                "to estimate an attitude, lines must come as they are read, or add --rate"
            )
            self.problem = self.problem if len(past) >= _KEPT else None
            return
        values = past[:, : len(self._sensors.columns)]
        self._gravity = self._gravity or self._sensors.gravity(
            np.arange(len(past)) * self._step, values
        )
        readings = self._readings(past)
        if readings.specific_force is None:
            self.problem = "the accelerometer does not show gravity, so nothing can be estimated"
            return
        if not self.facts:
            self._frame, self._frame_fact = frame_for(readings.specific_force, self._options)
        self._unit = self._unit or gyro_unit(self._sensors.gyro, readings, self._options.angle_unit)
        self._unjudged = 0.0
        if self._unit and self._compass:
            self._compass = sensor_evidence.is_compass(readings, self._unit.scale)
        self.problem = (self._unit.warning or None) if self._unit else _NO_UNIT
        used = "gyro, accelerometer and magnetometer" if self._compass else "gyro and accelerometer"
        self.facts = [
            Fact(
                "attitude", f"estimated by VQF from the {used}" if self._unit else "estimated tilt"
            ),
            *([self._unit.fact] if self._unit else []),
            self._frame_fact,
            Fact("rate", f"{1 / self._step:.0f} Hz"),
        ]
