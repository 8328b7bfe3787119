"""Estimates an attitude from raw sensors as their rows arrive."""

from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.logs.build import filter_world_to
from viewer.logs.live.reading import StreamReading
from viewer.logs.outliers import without_wild_cells
from viewer.logs.validate.clock import repair_clock
from viewer.rotation import quaternion
from viewer.rotation.frames import get_frame
from viewer.tracks import fusion
from viewer.tracks.imu import ImuSamples, mean_sample_step

_RECENT_ROWS = 32
"""The earlier rows that a new one is compared with, for its time step and for wild values."""
_MAX_STEPS = 10
"""A gyro's reading is not taken to hold for longer than this many usual steps."""
_MAX_READING = 1e15
"""No sensor reads this much, in any unit."""


class RunningEstimate:
    """A filter that is fed a stream's gyro, accelerometer and magnetometer, row by row.

    It first runs over the buffered rows, so that it starts out settled. The last `unseen_rows` of
    those are left out, since they are still to be given to `update`.
    """

    def __init__(self, reading: StreamReading, unseen_rows: int) -> None:
        raw, imu, settings = reading.raw, reading.sample.rows.imu, reading.conventions.imu
        assert raw.imu is not None and imu is not None and settings is not None
        self.gyro_alone = np.empty((0, 4))
        """The gyro's integral at the rows of the last `update`."""
        self.set_timing(reading)
        self._sensors, self._settings = imu.sensors, settings
        self._is_tilt_only = reading.lacks_unit
        self._gravity = imu.sensors.gravity(imu.ticks / self._ticks_per_second, imu.values)
        self._to_world = filter_world_to(get_frame(reading.frame))
        self._filter: Any = None
        self._filter_step = self.step
        self._recent_values = np.empty((0, imu.values.shape[1]))

        seen = slice(max(raw.row_count - unseen_rows, 0))
        has_time = np.isfinite(raw.clock.values[seen]).all(axis=1)
        self._backlog = [(raw.imu.values[seen][has_time], raw.clock.values[seen][has_time])]

    def set_timing(self, reading: StreamReading) -> None:
        """Take the clock and the usual step, in seconds, from a later reading of the same kind."""
        clock, columns = reading.sample.rows.clock, reading.raw.clock.columns
        self._ticks_per_second = reading.conventions.ticks_per_second.value
        self.step = mean_sample_step(clock.ticks) / self._ticks_per_second
        self._clock_kind = None if columns.counts_samples or clock.is_coarse else columns.kind
        self._recent_ticks = np.empty((0, len(columns.indices)))
        self._backlog = []

    def update(self, values: Array, ticks: Array) -> Array:
        """Return (n, 4) wxyz for new rows of the sensors' columns and of the clock's.

        Raises FusionUnavailable if the filter's library is missing.
        """
        while self._backlog:
            self.update(*self._backlog.pop())
        if not len(values):
            return np.empty((0, 4))
        steps, readings = self._steps(ticks), self._readings(values)
        if readings.specific_force is None:
            return np.empty((0, 4))
        force = readings.specific_force * self._settings.accelerometer_sign
        if self._is_tilt_only:
            tilt = fusion.attitude_from_gravity(force)
            self.gyro_alone = quaternion.multiply(self._to_world, tilt)
            return self.gyro_alone

        gyro = np.zeros_like(force) if readings.gyro is None else readings.gyro
        rotvecs = gyro * self._settings.gyro_scale.value * steps[:, None]
        field = readings.magnetic_field if self._settings.uses_magnetometer else None
        wxyz = self._filtered(rotvecs, force, field)
        start = self.gyro_alone[-1] if len(self.gyro_alone) else wxyz[0]
        self.gyro_alone = fusion.cumulative_product(np.vstack([start, quaternion.exp(rotvecs)]))[1:]
        return wxyz

    def _filtered(self, rotvecs: Array, force: Array, field: Array | None) -> Array:
        """Return the filter's attitudes. `rotvecs` is the gyro's rotation during each step."""
        if self._filter is None:
            self._filter = fusion.create_online_filter(self._filter_step)
        # The filter's step is fixed, so it is given the rates that make each true rotation in that.
        inputs = [rotvecs / self._filter_step, force]
        if field is not None:
            inputs.append(field)
        outputs = self._filter.updateBatch(*map(np.ascontiguousarray, inputs))
        return quaternion.multiply(self._to_world, outputs.get("quat9D", outputs["quat6D"]))

    def _steps(self, ticks: Array) -> Array:
        """Return the seconds from the row before to each new row."""
        if self._clock_kind is None:
            return np.full(len(ticks), self.step)
        recent = np.vstack([self._recent_ticks, ticks])
        self._recent_ticks = recent[-_RECENT_ROWS:]
        times = repair_clock(self._clock_kind, recent).ticks / self._ticks_per_second
        return np.diff(times, prepend=-self.step)[-len(ticks) :].clip(0, _MAX_STEPS * self.step)

    def _readings(self, values: Array) -> ImuSamples:
        """Return new rows as readings. A bad or empty cell repeats the last good one above it."""
        values = np.where(np.abs(values) < _MAX_READING, values, np.nan)
        recent = without_wild_cells(np.vstack([self._recent_values, values]))
        rows = np.arange(len(recent))
        last_good = np.maximum.accumulate(np.where(np.isnan(recent), 0, rows[:, None]))
        recent = np.take_along_axis(recent, last_good, axis=0)
        self._recent_values = recent[-_RECENT_ROWS:]
        readings = self._sensors.read(rows * self.step, recent, self._gravity)
        return readings.select_rows(slice(-len(values), None))
