"""Which columns hold a gyro, an accelerometer and a magnetometer, and in what units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import pi
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.names import plain
from viewer.tracks.imu import GRAVITY, ImuSamples, excerpt_rows, mean_sample_step, measure_gravity

# A kind, and what is left of a name without its axis, unit and punctuation. The first to fit holds.
_KINDS = (
    ("", r"bias|offs|cov|std|sigma|varian|err|noise|setp|sp$|target|desired|cmd|command|clip"
         r"|angularacc|angacc|rotacc|world|earth|rotated|global|ned|enu|ecef|accura|scale|jerk|magnitude"
         r"|(gyro?|acc|accel)angle$|angle(gyr|acc)"),
    ("turn", r"delta(ang|theta)|d(el)?theta|delang|angleinc|gyro?(rad)?integral"),
    ("push", r"deltav|^dv(el)?$|delvel|velinc"),
    ("gyro", r"gyr|giro|ang(ular|le)?(vel|rate|speed)|rot(ation)?(rate|vel|speed)|omega|ω"
             r"|rateofturn|^wrss$|^(imu|raw)?\d*(g|gy|w|as|rate)\d*(raw)?$"),
    ("gravity", r"grav"),
    ("linear", r"(user|free|lin|linear|dynamic|real)acc|^lia$|^lacc"),
    ("force", r"acc|acel|beschleunigung|specificforce|^arss$|gforce"
              r"|^(imu|raw)?\d*(a|ac|gf)\d*(raw)?$"),
    ("field", r"mag|compass|^(imu|raw)?\d*(m|h|b)\d*(raw)?$"),
)  # fmt: skip
_FEEL_GRAVITY = ("force", "linear", "push", "gravity")
_MOST_DEVICES = 24
_AXES = ("xyz", "012", "123", "pqr")
_UNIT = re.compile(
    r"[(\[](?![xyz0-3][)\]])[^()\[\]]*[)\]]"
    r"|(?<=[_ ])(m?dps|m?deg\w*|m?rad\w*|rps|m?g|ms2|mss|m_s2|mps2|m/s\S*|[uμn]t|gauss)(/s\w*)?$"
)
_GYRO_UNITS = (
    (r"mdps|mdeg", pi / 180_000),
    (r"mrad", 0.001),
    (r"dps|deg|°|grad", pi / 180),
    (r"rad", 1.0),
    (r"rpm", pi / 30),
)
_APPLE = re.compile(r"accelerometeracceleration|motiongravity|useracceleration|timeintervalsince")
"""Core Motion gives the force's opposite: z reads −1 g on a phone that lies face up."""


@dataclass(frozen=True)
class Sensor:
    kind: str
    columns: tuple[int, ...]
    names: tuple[str, ...]
    stem: str

    @property
    def stated_scale(self) -> float | None:
        """The unit that a gyro's name states, in radians a second."""
        name = re.sub(r"(?i)rad(?=io|ar|ius)", "", self.names[0]).casefold()
        return next((scale for unit, scale in _GYRO_UNITS if re.search(unit, name)), None)


class Gravity(NamedTuple):
    """The kind of sensor that shows it, and the factor that gives `ImuSamples.force`."""

    kind: str
    scale: float
    signed: bool


@dataclass(frozen=True)
class Sensors:
    found: tuple[Sensor, ...] = ()
    """At most one of each kind."""
    is_apples: bool = False
    label: str = ""
    others: tuple["Sensors", ...] = ()
    """A raw log's further devices, whose columns follow these."""

    @property
    def columns(self) -> tuple[int, ...]:
        found = (sensor for device in (self, *self.others) for sensor in device.found)
        return tuple(column for sensor in found for column in sensor.columns)

    @property
    def gyro(self) -> Sensor | None:
        return self.first("gyro", "turn")

    @property
    def can_estimate(self) -> bool:
        return bool(self.gyro and self.first(*_FEEL_GRAVITY))

    def first(self, *kinds: str) -> Sensor | None:
        return next((each for kind in kinds for each in self.found if each.kind == kind), None)

    def read(
        self, times: Array, values: Array, gravity: Gravity | None = None, use_up: bool = False
    ) -> ImuSamples:
        """`values` are the `columns`, which `use_up` may write over. The gyro keeps its unit."""
        parts = self._parts(times, values)
        readings = ImuSamples(
            times, parts.get("gyro", parts.get("turn")), magnetic_field=parts.get("field")
        )
        gravity = gravity or self.gravity(times, values)
        if gravity is None or gravity.kind not in parts:
            return readings
        force = parts[gravity.kind]
        force = np.multiply(force, gravity.scale, out=force if use_up else None)
        return replace(readings, specific_force=force, force_sign_known=gravity.signed)

    def gravity(self, times: Array, values: Array) -> Gravity | None:
        """ROS's "linear acceleration" holds gravity and Android's does not: the size tells."""
        rows = excerpt_rows(len(times))
        parts = self._parts(times[rows], values[rows])
        apple = self.is_apples
        for sensor in filter(None, map(self.first, _FEEL_GRAVITY)):
            metric = sensor.kind == "linear" or re.search(r"m\W?s\W*[2²]", sensor.names[0])
            if sensor.kind in parts and (size := measure_gravity(parts[sensor.kind], not metric)):
                scale = (-GRAVITY if apple else GRAVITY) / size
                return Gravity(sensor.kind, scale, apple or sensor.kind != "gravity")
        return None

    def _parts(self, times: Array, values: Array) -> dict[str, Array]:
        parts = {}
        for index, sensor in enumerate(self.found):
            if (whole := _filled(times, values[:, 3 * index : 3 * index + 3])) is not None:
                per_step = sensor.kind in ("turn", "push")
                parts[sensor.kind] = whole / (mean_sample_step(times) or 1.0) if per_step else whole
        return parts


def find_sensors(header: Sequence[str], beside: Sequence[int] = ()) -> Sensors:
    """Of several devices, the one that is named most like the columns `beside`, or else all."""
    found = triples(header, beside)
    apple = bool(found) and any(_APPLE.search(plain(name)) for name in header)
    gyros = [each for each in found if each.kind in ("gyro", "turn")]
    if beside or not gyros:
        return Sensors(_named_like(header[beside[0]] if beside else "", found), apple)
    devices: dict[Sensor | None, Sensors] = {}
    for gyro in sorted(gyros[: 2 * _MOST_DEVICES], key=_is_second_best):
        device = Sensors(_named_like(gyro.names[0], found), apple)
        devices.setdefault(device.first(*_FEEL_GRAVITY), device)
    first, *others = list(devices.values())[:_MOST_DEVICES]
    if not others:
        return first
    names = [_words(each.gyro.names[0] if each.gyro else "") for each in (first, *others)]
    common = set(names[0]).intersection(*names)
    first, *others = (
        replace(device, label=" ".join(word for word in words if word not in common))
        for device, words in zip((first, *others), names, strict=True)
    )
    return replace(first, others=tuple(others))


def _named_like(name: str, found: list[Sensor]) -> tuple[Sensor, ...]:
    """One sensor of each kind: that which shares most words with `name`."""
    like = set(_words(_UNIT.sub("", plain(name)))) - {"x", "raw"}
    best: dict[str, Sensor] = {}
    for sensor in sorted(
        found, key=lambda s: (-len(like & {*_words(s.names[0])}), _is_second_best(s))
    ):
        best.setdefault(sensor.kind, sensor)
    for kind, stand_in in (("gyro", "turn"), ("force", "push")):
        if kind in best:
            best.pop(stand_in, None)
    return tuple(best.values()) if set(best) - {"field"} else ()


def _is_second_best(sensor: Sensor) -> bool:
    return sensor.kind == "turn" or bool(re.search(r"raw|uncomp|uncal|unfilt", sensor.stem))


def triples(header: Sequence[str], taken: Sequence[int] = ()) -> list[Sensor]:
    """Every three names that differ only in their axis, and are named like a sensor."""
    places: dict[str, int] = {}
    for index, name in enumerate(header[:2000]):
        if index not in taken:
            places.setdefault(re.sub(r"[\W_]", "", _UNIT.sub("", plain(name).strip())), index)
    found, used = [], set[int]()
    for axes in _AXES:
        for word in places:
            for at in (match.start() for match in re.finditer(axes[0], word)):
                before, after = word[:at], word[at + 1 :]
                columns = tuple(places.get(before + axis + after, -1) for axis in axes)
                if -1 in columns or used & set(columns):
                    continue
                used.update(columns)
                # With a fourth they are a quaternion, or four of something.
                if all(before + end + after in places for end in ("w" if axes == "xyz" else "03")):
                    continue
                names = tuple(header[column] for column in columns)
                is_pilots = (axes, word) == ("pqr", "p")  # The rates of turn about x, y and z.
                if kind := "gyro" if is_pilots else _kind(before + after, names[0]):
                    found.append(Sensor(kind, columns, names, before + after))
    return sorted(found, key=lambda sensor: sensor.columns)


def _kind(stem: str, name: str) -> str:
    turning = re.search(r"(?i)(rad|deg|°)\w*/s(ec)?\W*$|dps", name) and re.search(
        r"rot|imu|^$", stem
    )
    fitting = (kind for kind, sign in _KINDS if re.search(sign, stem))
    return next(fitting, "gyro" if turning else "")


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", plain(name))


def _filled(times: Array, values: Array) -> Array | None:
    """With a value on every row, since sensors often take turns. None if it never read anything."""
    if len(values) and -1e15 < values.min() <= values.max() < 1e15:
        return values if values.any() else None
    known = (np.abs(values) < 1e15).all(axis=1)
    if not values[known].any():
        return None
    for column in (filled := values.copy()).T:
        column[~known] = np.interp(times[~known], times[known], column[known])
    return filled
