"""Finds the columns of a gyro, an accelerometer and a magnetometer, and reads them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from math import pi
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns import column_prefix
from viewer.logs.columns.names import plain
from viewer.logs.columns.words import WordPattern, normalised, split_words
from viewer.tracks.imu import GRAVITY, ImuSamples, excerpt_rows, mean_sample_step, measure_gravity


class SensorKind(StrEnum):
    """What three columns measure."""

    GYRO = "gyro"
    DELTA_ANGLE = "turn"
    """The angular rate times the sample's interval."""
    ACCELEROMETER = "force"
    DELTA_VELOCITY = "push"
    """The specific force times the sample's interval."""
    LINEAR_ACCELERATION = "linear"
    """With gravity in ROS, and without it on a phone."""
    GRAVITY = "gravity"
    MAGNETOMETER = "field"


_ACCEL = r"(acc|accs|accl|accel\w*|acel\w*|beschleunigung\w*)"
_GYRO = r"(gyr|gyro\w*|giro\w*)"
_NOT_A_READING = WordPattern(
    r"bias(es)?|offs|offsets?|cov|covariance|std|stdd?ev|sigma|variance|err|error|noise|setpoint"
    r"|set point|sp$|target|desired|cmd|command(ed)?|clip|clipping|world|earth|rotated|global|ned"
    r"|enu|ecef|accuracy|scale|jerk|magnitude"
    rf"|(ang|angular|rot|rotation|rotational) {_ACCEL}|({_GYRO}|{_ACCEL}) angle$"
    rf"|angle ({_GYRO}|{_ACCEL})"
)


def _abbreviated(letters: str) -> str:
    """Return the pattern of a sensor that is named by a letter or two, as in `imu2_gx`."""
    return rf"^(imu ?|raw ?)?(\d+ )?({letters})( \d+)?( ?raw)?$"


# The words beside the axis that show each kind. The first row that fits holds.
_KINDS = (
    (SensorKind.DELTA_ANGLE,
     WordPattern(rf"(delta|del) (ang|angle|theta)|d ?theta|angle inc\w*|{_GYRO} (rad )?integral")),
    (SensorKind.DELTA_VELOCITY,
     WordPattern(r"(delta|del) ?(v|vel|velocity)|^d ?v(el)?$|vel(ocity)? inc\w*")),
    (SensorKind.GYRO,
     WordPattern(rf"{_GYRO}|(ang|angular|angle|rot|rotation) (vel|velocity|rates?|speed)|omega|ω"
                 rf"|rate ?of ?turn|^w rs s$|{_abbreviated('g|gy|w|as|rate')}")),
    (SensorKind.GRAVITY, WordPattern(r"grav|gravity|gravitation\w*|gravedad")),
    (SensorKind.LINEAR_ACCELERATION,
     WordPattern(rf"(user|free|lin|linear|dynamic|real|^l) {_ACCEL}|^lia$")),
    (SensorKind.ACCELEROMETER,
     WordPattern(rf"{_ACCEL}|specific force|^a rs s$|g ?force|{_abbreviated('a|ac|g ?f')}")),
    (SensorKind.MAGNETOMETER,
     WordPattern(rf"mag|magn|magnet\w*|compass|{_abbreviated('m|h|b')}")),
)  # fmt: skip
_AFTER_A_PREFIX = re.compile(r"(?i)[\W_]([gam])x$")
_INITIALS = {"g": SensorKind.GYRO, "a": SensorKind.ACCELEROMETER, "m": SensorKind.MAGNETOMETER}
_MAY_BE_A_GYRO = WordPattern(r"rot|rotation|imu|^$")
"""Words that name a gyro if the unit is one of angular rate."""
_ANGULAR_RATE_UNIT = re.compile(r"(?i)(rad|deg|°)\w*/s(ec)?\W*$|dps")
_UNPROCESSED = WordPattern(r"raw|uncomp\w*|uncal\w*|unfilt\w*")
_CORE_MOTION = WordPattern(
    r"accelerometer acceleration|motion gravity|user acceleration|time ?interval ?since"
)

_GYRO_KINDS = (SensorKind.GYRO, SensorKind.DELTA_ANGLE)
_GRAVITY_KINDS = (
    SensorKind.ACCELEROMETER,
    SensorKind.LINEAR_ACCELERATION,
    SensorKind.DELTA_VELOCITY,
    SensorKind.GRAVITY,
)
"""The kinds that may show gravity, best first."""
SENSOR_FIELDS = {
    "gyro_columns": _GYRO_KINDS,
    "accel_columns": _GRAVITY_KINDS,
    "mag_columns": (SensorKind.MAGNETOMETER,),
}
"""The kinds that each field of `LogOptions` stands for, with the usual one first."""
_INCREMENTS = {
    SensorKind.GYRO: SensorKind.DELTA_ANGLE,
    SensorKind.ACCELEROMETER: SensorKind.DELTA_VELOCITY,
}
_AXES = {"xyz": "w", "012": "03", "123": "03", "pqr": "03"}
"""The ways of naming three axes, each with the parts that would make the three a set of four."""
_UNIT = re.compile(
    r"(?i)[(\[](?![xyz0-3][)\]])[^()\[\]]*[)\]]"
    r"|(?<=[_ ])(m?dps|m?deg\w*|m?rad\w*|rps|m?g|ms2|mss|m_s2|mps2|m/s\S*|[uμn]t|gauss)(/s\w*)?$"
)
_GYRO_UNITS = (
    (WordPattern(r"m ?(dps|deg\w*)"), pi / 180_000),
    (WordPattern(r"m ?rad(s|ps)?"), 0.001),
    (WordPattern(r"dps|deg(s|ps|rees?)?|grad(os)?"), pi / 180),
    (WordPattern(r"rad(s|ps|ians?)?"), 1.0),
    (WordPattern(r"rpm"), pi / 30),
)
"""Each with the radians a second in one unit."""
_MAX_DEVICES = 24
_MAX_COLUMNS = 2000
_MAX_READING = 1e15


@dataclass(frozen=True)
class Sensor:
    """The x, y and z columns of one sensor."""

    kind: str
    """The value of a `SensorKind`."""
    columns: tuple[int, ...]
    names: tuple[str, ...]
    stem: str
    """The words that the names share, without the axis and the unit."""

    @property
    def stated_scale(self) -> float | None:
        """The unit that a gyro's name states, in radians a second."""
        name = self.names[0].replace("°", " deg ")
        return next((scale for unit, scale in _GYRO_UNITS if unit.found_in(name)), None)


class Gravity(NamedTuple):
    """How gravity is got from a device's sensors."""

    kind: str
    """That of the sensor which shows it."""
    scale: float
    """The factor from that sensor's readings to the specific force in m/s²."""
    signed: bool
    """False if the readings may point either down or up."""


@dataclass(frozen=True)
class Sensors:
    """The sensors of one device."""

    found: tuple[Sensor, ...] = ()
    """At most one of each kind."""
    is_core_motion: bool = False
    """Apple gives the specific force's opposite: z reads −1 g on a phone that lies face up."""
    label: str = ""
    """What tells this device's names from those of the others."""
    others: tuple["Sensors", ...] = ()
    """A raw log's further devices, whose columns follow these."""

    @property
    def columns(self) -> tuple[int, ...]:
        """The columns of every sensor of every device."""
        sensors = (sensor for device in (self, *self.others) for sensor in device.found)
        return tuple(column for sensor in sensors for column in sensor.columns)

    @property
    def gyro(self) -> Sensor | None:
        """The sensor that gives the angular rate."""
        return self.first(*_GYRO_KINDS)

    @property
    def can_estimate(self) -> bool:
        """Whether there are enough sensors to estimate an attitude from."""
        return bool(self.gyro and self.first(*_GRAVITY_KINDS))

    def first(self, *kinds: str) -> Sensor | None:
        """Return the sensor of the first of these kinds that the device has."""
        return next((each for kind in kinds for each in self.found if each.kind == kind), None)

    def read(
        self, times: Array, values: Array, gravity: Gravity | None = None, use_up: bool = False
    ) -> ImuSamples:
        """Return the readings in `values`, which holds the `columns`. The gyro keeps its unit.

        With `use_up`, `values` may be overwritten to save memory.
        """
        readings = self._readings(times, values)
        rates = readings.get(SensorKind.GYRO, readings.get(SensorKind.DELTA_ANGLE))
        samples = ImuSamples(times, rates, magnetic_field=readings.get(SensorKind.MAGNETOMETER))
        gravity = gravity or self.gravity(times, values)
        if gravity is None or gravity.kind not in readings:
            return samples
        force = readings[gravity.kind]
        force = np.multiply(force, gravity.scale, out=force if use_up else None)
        return replace(samples, specific_force=force, force_sign_known=gravity.signed)

    def gravity(self, times: Array, values: Array) -> Gravity | None:
        """Return the best sensor whose readings are the size of gravity, with their scale."""
        rows = excerpt_rows(len(times))
        readings = self._readings(times[rows], values[rows])
        for kind in _GRAVITY_KINDS:
            sensor = self.first(kind)
            if sensor is None or kind not in readings:
                continue
            says_metric = re.search(r"m\W?s\W*[2²]", sensor.names[0])
            is_metric = says_metric or kind is SensorKind.LINEAR_ACCELERATION
            if one_g := measure_gravity(readings[kind], not is_metric):
                if self.is_core_motion:
                    return Gravity(kind, -GRAVITY / one_g, signed=True)
                return Gravity(kind, GRAVITY / one_g, signed=kind is not SensorKind.GRAVITY)
        return None

    def _readings(self, times: Array, values: Array) -> dict[str, Array]:
        """Return the (n, 3) readings of each kind that has any, with increments made rates."""
        readings = {}
        for index, sensor in enumerate(self.found):
            filled = _fill_blanks(times, values[:, 3 * index : 3 * index + 3])
            if filled is None:
                continue
            if sensor.kind in _INCREMENTS.values():
                filled = filled / (mean_sample_step(times) or 1.0)
            readings[sensor.kind] = filled
        return readings


def find_sensors(header: Sequence[str], beside: Sequence[int] = ()) -> Sensors:
    """Return the device that is named most like the columns `beside`, or else every device."""
    sensors = triples(header, beside)
    is_core_motion = bool(sensors) and any(map(_CORE_MOTION.found_in, header))
    gyros = [sensor for sensor in sensors if sensor.kind in _GYRO_KINDS]
    if beside or not gyros:
        return Sensors(_named_like(header[beside[0]] if beside else "", sensors), is_core_motion)

    # Gyros that share an accelerometer are one device's, as its raw and its filtered gyro are.
    by_accelerometer: dict[Sensor | None, Sensors] = {}
    for gyro in sorted(gyros[: 2 * _MAX_DEVICES], key=_is_second_best):
        device = Sensors(_named_like(gyro.names[0], sensors), is_core_motion)
        by_accelerometer.setdefault(device.first(*_GRAVITY_KINDS), device)
    first, *others = _with_labels(list(by_accelerometer.values())[:_MAX_DEVICES])
    return replace(first, others=tuple(others))


def with_listed_sensors(
    device: Sensors, header: Sequence[str], listed: Mapping[str, tuple[int, ...]]
) -> Sensors:
    """Return a device with the sensors that the user listed, by field, in place of its own."""
    lists = {name: listed[name] for name in SENSOR_FIELDS if name in listed}
    taken = {column for columns in lists.values() for column in columns}
    replaced = {kind for name in lists for kind in SENSOR_FIELDS[name]}
    found = [
        sensor
        for sensor in device.found
        if sensor.kind not in replaced and taken.isdisjoint(sensor.columns)
    ]
    if not taken:
        others = tuple(with_listed_sensors(other, header, listed) for other in device.others)
        return replace(device, found=tuple(found), others=others)

    named_kinds = {frozenset(sensor.columns): sensor.kind for sensor in triples(header)}
    for name, columns in lists.items():
        if columns:
            # The names may say more, such as that the readings are increments.
            kind, kinds = named_kinds.get(frozenset(columns), ""), SENSOR_FIELDS[name]
            names = tuple(header[column] for column in columns)
            found.append(Sensor(kind if kind in kinds else kinds[0], columns, names, ""))
    return Sensors(tuple(found), device.is_core_motion)


def triples(header: Sequence[str], taken: Sequence[int] = ()) -> list[Sensor]:
    """Return every three columns, outside `taken`, that are named like a sensor's axes."""
    bare_names = [_UNIT.sub("", normalised(name).strip()) for name in header[:_MAX_COLUMNS]]
    sensors = []
    for axes, columns in _axis_triples(bare_names, taken):
        names = tuple(header[column] for column in columns)
        shared = column_prefix.shared_part([bare_names[column] for column in columns])
        stem = " ".join(split_words(shared))
        if axes == "pqr" and not stem:
            kind: SensorKind | None = SensorKind.GYRO  # Aerospace's names for the body's rates.
        else:
            kind = _kind(stem, names[0], bare_names[columns[0]])
        if kind:
            sensors.append(Sensor(kind, columns, names, stem))
    return sorted(sensors, key=lambda sensor: sensor.columns)


def _axis_triples(
    names: Sequence[str], taken: Sequence[int]
) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Yield the axes and the columns of each three names that differ only in their axis."""
    column_of: dict[str, int] = {}
    for index, name in enumerate(names):
        if index not in taken:
            column_of.setdefault(re.sub(r"[\W_]", "", plain(name)), index)
    used: set[int] = set()
    for axes, fourth in _AXES.items():
        for name in column_of:
            for match in re.finditer(axes[0], name):
                before, after = name[: match.start()], name[match.end() :]
                columns = tuple(column_of.get(before + axis + after, -1) for axis in axes)
                if -1 in columns or used.intersection(columns):
                    continue
                used.update(columns)
                # With a fourth they are a quaternion, or four of something.
                if not all(before + part + after in column_of for part in fourth):
                    yield axes, columns


def _kind(stem: str, name: str, bare_name: str) -> SensorKind | None:
    """Return what some columns measure, given their stem and the first one's name.

    `bare_name` is that name without its unit.
    """
    if _NOT_A_READING.found_in(stem):
        return None
    for kind, pattern in _KINDS:
        if pattern.found_in(stem):
            return kind
    if _ANGULAR_RATE_UNIT.search(name) and _MAY_BE_A_GYRO.found_in(stem):
        return SensorKind.GYRO
    # The `ax` of an estimate or a setpoint is the body's acceleration, and no sensor's reading.
    initial = _AFTER_A_PREFIX.search(bare_name)
    if initial and not column_prefix.role_of(stem):
        return _INITIALS[initial[1].lower()]
    return None


def _named_like(name: str, sensors: list[Sensor]) -> tuple[Sensor, ...]:
    """Return the sensor of each kind that shares most words with `name`."""
    wanted = set(split_words(_UNIT.sub("", name))) - {"x", "raw"}

    def rank(sensor: Sensor) -> tuple[int, bool, bool]:
        shared = wanted.intersection(split_words(sensor.names[0]))
        is_only_an_initial = not any(pattern.found_in(sensor.stem) for _, pattern in _KINDS)
        return -len(shared), _is_second_best(sensor), is_only_an_initial

    best: dict[str, Sensor] = {}
    for sensor in sorted(sensors, key=rank):
        best.setdefault(sensor.kind, sensor)
    for kind, increment in _INCREMENTS.items():
        if kind in best:
            best.pop(increment, None)
    return tuple(best.values())


def _is_second_best(sensor: Sensor) -> bool:
    """Return whether a sensor is a raw or an integrated copy, which the plain one should beat."""
    return sensor.kind == SensorKind.DELTA_ANGLE or _UNPROCESSED.found_in(sensor.stem)


def _with_labels(devices: list[Sensors]) -> list[Sensors]:
    """Return the devices, each labelled with the words of its gyro's name that not all have."""
    names = [plain(device.gyro.names[0]) if device.gyro else "" for device in devices]
    # A label names a track, so words that were written as one stay together.
    words_of_each = [re.findall(r"[^\W\d_]+|\d+", name) for name in names]
    common = set(words_of_each[0]).intersection(*words_of_each)
    return [
        replace(device, label=" ".join(word for word in words if word not in common))
        for device, words in zip(devices, words_of_each, strict=True)
    ]


def _fill_blanks(times: Array, values: Array) -> Array | None:
    """Return (n, 3) readings with a value on every row, or None if all are blank or zero.

    Sensors often take turns to write a row.
    """
    if len(values) and -_MAX_READING < values.min() <= values.max() < _MAX_READING:
        return values if values.any() else None
    is_known = (np.abs(values) < _MAX_READING).all(axis=1)
    if not values[is_known].any():
        return None
    filled = values.copy()
    for column in filled.T:
        column[~is_known] = np.interp(times[~is_known], times[is_known], column[is_known])
    return filled
