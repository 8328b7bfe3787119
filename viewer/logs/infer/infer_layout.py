"""Answers from the numbers what a table would have to ask: the columns' order, the angles' unit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.imu import find_sensors
from viewer.logs.columns.layouts import PARTS
from viewer.logs.columns.names import key
from viewer.logs.infer import motion_priors, sensor_evidence
from viewer.logs.infer.sensor_check import MOST_ROWS
from viewer.logs.options import LAYOUTS, AmbiguousLog, LogOptions
from viewer.logs.plan import Plan, make_plan
from viewer.logs.readers.text.firmware import BNO055_ANGLES
from viewer.logs.readers.text.rows import ColumnRequest, Fetch
from viewer.logs.readers.text.table import Table
from viewer.logs.to_quaternions import common_scale, is_rotation, to_quaternions
from viewer.logs.vendors import Vendor
from viewer.rotation import quaternion
from viewer.rotation.frames import FRAMES
from viewer.tracks.imu import ImuSamples, excerpt_rows
from viewer.tracks.loaded_track import Fact

_RIVALS = (("wxyz", "xyzw"), ("ypr", "rpy"), ("matrix", "matrix-columns"))
_HEADING_AS_X = "Adafruit's for the BNO055: x is the heading, and z counts roll to the left"
_YPR = FRAMES["enu"].ypr


class Sample(NamedTuple):
    numbers: Array
    """The attitude's columns, from left to right."""
    readings: ImuSamples
    places: Array | None = None


def with_proven_order(
    table: Table, source: Vendor, options: LogOptions, question: AmbiguousLog, fetch: Fetch
) -> list[Plan] | None:
    """Plans, if all that is in question is the order, and the numbers show it.

    One program wrote all of a table's quaternions, so what one shows holds for the rest.
    """
    layouts = {told.layout for _, told in question.choices}
    sets = list(dict.fromkeys(told.columns for _, told in question.choices))
    rivals = next((pair for pair in _RIVALS if set(pair) == layouts), None)
    if not rivals or (len(sets) > 1 and not _are_apart(sets)):
        return None

    def plan(columns: tuple[str, ...] | None, layout: str) -> Plan:
        return make_plan(table, replace(options, columns=columns, layout=layout), source)

    first = plan(sets[0], rivals[0])
    axes = "".join(key(table.names[column])[-1:] for column in sorted(first.columns))
    proof = proven_layout(sample := _sample(first, fetch), table.named)
    if not proof and first.kind == "quaternion" and axes.startswith("xyz"):
        proof = "xyzw", "the first three are named x, y and z"
    if not proof:
        return None
    layout, reason = proof
    said = Fact("evidence", f"the order is {LAYOUTS[layout]}: {reason}")
    plans = [plan(columns, layout) for columns in sets[: 1 if first.kind == "angles" else None]]
    for each in plans:
        each.facts[:] = [replace(f, assumed=True) if f.label == "order" else f for f in each.facts]
        # A sensor's word on a quaternion is given later, with its word on the sense.
        each.facts.extend([said] * (each.kind != "quaternion" or "fits no" not in reason))
    if (layout, axes) == ("ypr", "xyz") and _in_sixteenths(sample.numbers):
        facts = [*plans[0].facts, Fact("convention", _HEADING_AS_X, assumed=True)]
        return [replace(plans[0], source=replace(source, signs=BNO055_ANGLES.signs), facts=facts)]
    return plans


def with_proven_unit(plan: Plan, fetch: Fetch) -> Plan | None:
    """For angles that are small enough to be radians."""
    numbers, readings, places = _sample(plan, fetch)
    ypr = numbers[:, np.argsort(np.argsort(plan.columns))] * plan.source.angle_scale
    if readings.specific_force is not None:
        turns = {"rad": _YPR.to_quaternion(ypr), "deg": _YPR.to_quaternion(np.radians(ypr))}
        if unit := sensor_evidence.best_tilt(turns, readings.specific_force):
            return plan.assuming(unit, ", as the accelerometer's tilt shows")
    if places is not None and motion_priors.heads_in_radians(ypr[:, 0], places):
        return plan.assuming("rad", ", since the heading then follows the path")
    return None


def proven_layout(sample: Sample, is_named: bool = True) -> tuple[str, str] | None:
    """The layout, and the reason. `is_named` is whether three numbers are known to be angles."""
    numbers, readings, places = sample
    if len(numbers) < 5:
        return None
    kind, turns = _kind_of(numbers), {}
    if kind == "angles" and np.abs(numbers).max() > 7:
        numbers = np.radians(numbers)
    for layout in next(pair for pair in _RIVALS if PARTS[pair[0]][0] == kind):
        turns[layout] = to_quaternions(kind, numbers[:, PARTS[layout][1]], "rad", _YPR)
    inverses = {f"{name} inverse": quaternion.conjugate(q) for name, q in turns.items()}
    if best := sensor_evidence.best_reading(
        turns | (inverses if kind == "quaternion" else {}), readings
    ):
        return best[0].removesuffix(" inverse"), f"the {best[1]} fits no other"
    if kind == "quaternion":
        return motion_priors.likeliest_order(turns, places)
    if kind == "matrix":
        return None
    if readings.specific_force is not None and (
        tilted := sensor_evidence.best_tilt(turns, readings.specific_force)
    ):
        return tilted, "only so is the tilt the accelerometer's"
    if (heading := motion_priors.heading_among(numbers, must_wrap=not is_named)) is not None:
        return "rpy" if heading else "ypr", "the other two angles stay near level"
    return None


def _sample(plan: Plan, fetch: Fetch) -> Sample:
    sensors = find_sensors(plan.table.names, beside=plan.columns)
    own, felt = (
        ColumnRequest(tuple(sorted(plan.columns)), MOST_ROWS),
        ColumnRequest(sensors.columns, MOST_ROWS),
    )
    placed = ColumnRequest(plan.places.columns if plan.places else (), MOST_ROWS)
    parts = fetch([each for each in (own, felt, placed) if each.columns]).parts
    rows = excerpt_rows(len(parts[own]))
    if plan.kind == "quaternion":
        with np.errstate(over="ignore"):
            parts[own] /= common_scale(parts[own])
    rows = rows[is_rotation(plan.kind, parts[own][rows])]
    times = rows / 20  # Only the likeness of the turns is judged, so any steady clock serves.
    readings = sensors.read(times, parts[felt][rows]) if felt in parts and len(rows) else None
    places = parts[placed][rows] if placed in parts else None
    if places is not None:
        places = np.where(np.abs(places) < 1e30, places, np.nan)
    return Sample(parts[own][rows], readings or ImuSamples(times), places)


def _kind_of(numbers: Array) -> str:
    return {3: "angles", 4: "quaternion"}.get(numbers.shape[1], "matrix")


def _in_sixteenths(degrees: Array) -> bool:
    """As a BNO055 counts them, printed to two places or more."""
    return bool(
        (degrees % 1).any() and np.abs(degrees - (16 * degrees).round() / 16).max() < 0.0076
    )


def _are_apart(sets: list[tuple[str, ...] | None]) -> bool:
    columns = [column for each in sets for column in each or ()]
    return len(set(columns)) == len(columns)
