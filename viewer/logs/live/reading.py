"""Runs a file's map, load, validate and infer stages on the rows that a stream has buffered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import isclose
from typing import NamedTuple

from viewer.logs import report
from viewer.logs.columns.column_map import map_columns
from viewer.logs.infer.rules import infer_conventions
from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.infer.stated import stated_conventions
from viewer.logs.live.row_buffer import StreamBuffer
from viewer.logs.load import load_tracks
from viewer.logs.notes import Oddity, Problem, Refusal, note
from viewer.logs.options import LogOptions
from viewer.logs.raw_track import ClockKind, RawTrack
from viewer.logs.report import account
from viewer.logs.table import Table
from viewer.logs.validate.rows import ValidRows, validate_rows
from viewer.tracks.conventions import Basis, Conventions, Setting
from viewer.tracks.loaded_track import Fact

_ANGLE_UNIT_QUESTIONS = (Problem.WHICH_ANGLE_UNIT, Problem.WHICH_ANGLE_UNIT_OR_RATES)
_DEVICE_CLOCKS = (ClockKind.TICKS, ClockKind.SECONDS_AND_NANOSECONDS)
"""The other kinds are a terminal's stamps or a count of rows, which say less than the arrival."""
_SAME_SCALE = 0.1
"""Two measurements of one scale differ by less than this fraction."""


class Device(NamedTuple):
    """The device that is followed, where several share a stream."""

    column: int
    name: str

    def sent(self, cells: Sequence[str]) -> bool:
        """Return whether a row is this device's."""
        return _device_name(cells, self.column) == self.name


class Stage(Enum):
    """The stages that can refuse a stream's rows."""

    MAP = auto()
    VALIDATE = auto()
    INFER = auto()


class Unread(NamedTuple):
    """Why the buffered rows cannot be read."""

    refusal: Refusal
    stage: Stage
    is_imu: bool = False


@dataclass(frozen=True, eq=False)
class StreamReading:
    """How to read a stream's primary track: what the stages made of the buffered rows."""

    sample: TrackSample
    found: Inference
    device: Device | None = None
    lacks_unit: bool = False
    """True if a file would be refused. Angles are then degrees, and a gyro is not used."""

    @property
    def raw(self) -> RawTrack:
        """The buffered numbers, and the columns that they came from."""
        return self.sample.raw

    @property
    def is_estimate(self) -> bool:
        """Whether the attitude has to be estimated from raw sensors."""
        return self.raw.attitude is None

    @property
    def conventions(self) -> Conventions:
        """The import settings."""
        return self.found.conventions

    @property
    def frame(self) -> str:
        """The name of the frame."""
        return self.conventions.frame.value

    @property
    def body(self) -> str:
        """The built-in model that suits the track."""
        return self.sample.body(self.conventions, self.found.stated)

    @property
    def columns(self) -> tuple[int, ...]:
        """The indices of the attitude's columns, or else of the sensors'."""
        if self.raw.attitude:
            return self.raw.attitude.columns.indices
        assert self.raw.imu is not None
        return self.raw.imu.columns.columns

    def facts(self) -> list[Fact]:
        """Return how the stream is read."""
        facts = [Fact("source", self.raw.vendor.name)]
        if self.device:
            facts.append(Fact("device", self.raw.name))
        if self.is_estimate:
            facts += self._estimate_facts()
        else:
            facts += account.attitude_facts(self.raw, self.found)
        return facts + account.evidence_facts((*self.raw.notes, *self.found.notes))

    def warnings(self) -> list[str]:
        """Return a sentence for each oddity that holds for the rows still to come as well."""
        notes = [*self.raw.notes, *self.found.notes]
        notes += [each for each in self.sample.rows.notes if each.kind is Oddity.QUATERNIONS_SCALED]
        return [report.sentence(each) for each in notes if isinstance(each.kind, Oddity)]

    def changes_from(self, earlier: "StreamReading") -> list[str]:
        """Return the names of the settings that make this reading give other attitudes."""
        old, new = earlier._settings(), self._settings()
        changes = [name for name in new if new[name] != old[name]]
        lengths = earlier.sample.rows.quaternion_length, self.sample.rows.quaternion_length
        if not isclose(*lengths, rel_tol=_SAME_SCALE):
            changes.append("scale")
        return changes

    def _settings(self) -> dict[str, object]:
        """Return each setting's value, without its basis, by the name that the user sees."""
        conventions = self.conventions
        order, angles = conventions.order, conventions.angles
        imu = conventions.imu if self.is_estimate and not self.lacks_unit else None
        return {
            "columns": self.columns,
            "device": self.device,
            "order": order and order.value,
            "frame": self.frame,
            "angles": angles and (angles.euler.value, angles.signs),
            "units": angles and angles.unit.value,
            "sense": conventions.inverted.value,
            "gyro": imu and imu.gyro_scale.value,
            "magnetometer": bool(imu and imu.uses_magnetometer),
        }

    def _estimate_facts(self) -> list[Fact]:
        """Return the facts about an attitude that is worked out from raw sensors."""
        settings, frame = self.conventions.imu, self.conventions.frame
        assert settings is not None
        frame_fact = Fact("frame", frame.value, assumed=not frame.is_stated)
        if self.lacks_unit:
            return [Fact("attitude", "estimated tilt"), frame_fact]
        sensors = "gyro and accelerometer"
        if settings.uses_magnetometer:
            sensors = "gyro, accelerometer and magnetometer"
        method = Fact("attitude", f"estimated by VQF from the {sensors}")
        return [method, account.gyro_fact(self.found), frame_fact]


def infer_reading(
    buffer: StreamBuffer, table: Table, options: LogOptions
) -> StreamReading | Unread:
    """Return how a file of the buffered rows would be read. `table` is the buffer's.

    Raises FileError if the options name a column that is not there.
    """
    reading = _read_primary(buffer, table, options, _infer)
    if _needs_arrival_rate(reading) and not options.rate and (rate := buffer.arrival_rate()):
        return _read_primary(buffer, table, replace(options, rate=rate, time_column=None), _infer)
    return reading


def stated_reading(
    buffer: StreamBuffer, table: Table, options: LogOptions
) -> StreamReading | Unread:
    """Return the reading that the options and the names give, with nothing inferred."""
    return _read_primary(buffer, table, options, _take_as_stated)


def _read_primary(
    buffer: StreamBuffer,
    table: Table,
    options: LogOptions,
    settle: Callable[[TrackSample], StreamReading],
) -> StreamReading | Unread:
    """Return the reading of the first track that has valid rows. `settle` is the infer stage."""
    column_map = map_columns(table, buffer.format.vendor, options)
    if column_map.refusal:
        return Unread(column_map.refusal, Stage.MAP)
    raw_tracks = load_tracks(table, column_map)
    refusals = []
    for raw in (*raw_tracks.attitudes, *raw_tracks.imus):
        # A line of the buffer is no line of the stream, so no message may name it.
        rows = validate_rows(replace(raw, line_of=lambda row: None))
        if not isinstance(rows, ValidRows):
            refusals.append(rows)
            continue
        reading = settle(TrackSample(raw, rows, options))
        if reading.found.refusal:
            return Unread(reading.found.refusal, Stage.INFER, reading.is_estimate)
        column, line = column_map.device_column, raw.line_of(0)
        if column is None or line is None:
            return reading
        return replace(reading, device=Device(column, _device_name(buffer.cells(line - 1), column)))
    return Unread(refusals[0] if refusals else Refusal(note(Problem.NO_ROWS)), Stage.VALIDATE)


def _infer(sample: TrackSample) -> StreamReading:
    """Return what the rules infer. A stream cannot wait for a unit, so it goes on in degrees."""
    found = infer_conventions(sample)
    question = found.refusal.note.kind if found.refusal else None
    if question not in (*_ANGLE_UNIT_QUESTIONS, Problem.WHICH_GYRO_UNIT):
        return StreamReading(sample, found)
    in_degrees = replace(sample, options=replace(sample.options, angle_unit="deg"))
    return StreamReading(sample, _with_unit_assumed(infer_conventions(in_degrees)), lacks_unit=True)


def _take_as_stated(sample: TrackSample) -> StreamReading:
    """Return the conventions before any rule, with degrees for angles that have no unit."""
    found = stated_conventions(sample.raw, sample.options)
    attitude, angles = sample.raw.attitude, found.conventions.angles
    if attitude and attitude.columns.question:
        return StreamReading(sample, found.refused(attitude.columns.question))
    if angles and angles.unit.is_open:
        return StreamReading(sample, _with_unit_assumed(found), lacks_unit=True)
    return StreamReading(sample, found)


def _with_unit_assumed(found: Inference) -> Inference:
    """Return the inference with its angles, or else its gyro, in degrees for want of evidence."""
    angles, imu = found.conventions.angles, found.conventions.imu
    if angles:
        unit = Setting("deg", Basis.DEFAULT, ("rad",))
        return found.with_settings(angles=replace(angles, unit=unit))
    if imu:
        scale = replace(imu.gyro_scale, basis=Basis.DEFAULT)
        return found.with_settings(imu=replace(imu, gyro_scale=scale))
    return found


def _needs_arrival_rate(reading: StreamReading | Unread) -> bool:
    """Return whether these are raw sensors with no clock of their own that can be trusted."""
    if isinstance(reading, Unread):
        clock_problems = (Problem.WHICH_RATE, Problem.SINGLE_TIME, Problem.GYRO_TOO_SLOW)
        return reading.refusal.note.kind in clock_problems
    clock = reading.raw.clock.columns
    return reading.is_estimate and (clock.kind not in _DEVICE_CLOCKS or clock.is_guessed)


def _device_name(cells: Sequence[str], column: int) -> str:
    return cells[column].strip(' "') if column < len(cells) else ""
