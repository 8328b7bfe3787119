"""Raw sensors as tracks: the filter's estimate, and the gyro alone."""

from dataclasses import replace
from functools import cache

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.columns.imu import Sensors
from viewer.logs.infer import sensor_evidence
from viewer.logs.infer.axes import AXES
from viewer.logs.infer.gyro_units import RATES, fitting_rate, gyro_unit, per_second
from viewer.logs.options import AmbiguousLog, LogOptions
from viewer.rotation.frames import FRAMES, Frame, get_frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks import fusion
from viewer.tracks.imu import GRAVITY, ImuSamples, excerpt_rows, mean_sample_step
from viewer.tracks.loaded_track import Fact, LoadedTrack
from viewer.tracks.track import Track

MOST_FOR_BOTH = 4_000_000
"""Rows beyond which there is no room for the gyro's own track beside the estimate."""
_AT_ODDS = (
    "the gyro turns in ways that the accelerometer does not feel, so the estimate is doubtful. "
    "Their axes may differ, or the gyro's unit or the clock may be wrong"
)
_FACE_DOWN = (
    "the accelerometer's z is mostly negative, so z is taken to have pointed down. "
    "If it pointed up, as it does when an iPhone reads so, add --invert"
)


def estimated(
    shell: LoadedTrack, options: LogOptions, sensors: Sensors, values: Array
) -> list[LoadedTrack]:
    """For a log with no attitude. `shell` has its times and all else, and `values` its sensors,
    which are used up."""
    logs: list[LoadedTrack] = []
    first, left_out = 0, []
    for device in (replace(sensors, others=()), *sensors.others):
        own, first = values[:, first : first + len(device.columns)], first + len(device.columns)
        try:
            found = _estimated(shell, options, device, own)
        except FileError:
            if not logs:
                raise
            left_out.append(device.label)
            continue
        logs += [
            replace(log, track_name=f"{device.label} {log.track_name}".strip()) for log in found
        ]
    notices = [f"no estimate could be made for {', '.join(left_out)}"] * bool(left_out)
    return [replace(logs[0], warnings=logs[0].warnings + notices), *logs[1:]]


def _estimated(
    shell: LoadedTrack, options: LogOptions, sensors: Sensors, values: Array
) -> list[LoadedTrack]:
    damaged = _count_damaged(values)
    readings, told = sensors.read(shell.track.times, values, use_up=True), options.angle_unit
    assert sensors.gyro
    if problem := _hindrance(readings):
        raise FileError(f"there is no attitude, and none can be estimated: {problem}.")
    if not shell.has_clock:
        shell, told = _at_fitting_rate(shell, sensors, readings, told)
        readings = replace(readings, times=shell.track.times)
    unit = gyro_unit(sensors.gyro, readings, told)
    if unit is None:
        raise AmbiguousLog(
            f"there is no attitude. One can be estimated, but {', '.join(sensors.gyro.names)} "
            "have no unit, and the motion does not show it.\n"
            "Add --angle-unit rad or --angle-unit deg.",
            [(per_second(u), replace(options, angle_unit=u)) for u in RATES],
            shell.header,
        )
    assert readings.specific_force is not None and readings.gyro is not None
    fact = replace(unit.fact, assumed=unit.fact.assumed or told != options.angle_unit)
    np.multiply(readings.gyro, unit.scale, out=readings.gyro)
    np.multiply(readings.specific_force, -1 if options.invert else 1, out=readings.specific_force)
    force = readings.specific_force[excerpt_rows(len(values))]
    frame, said = frame_for(force, options)
    upturned = np.median(force[:, 2]) < -5 and options.invert is None and said.assumed
    warning = unit.warning or _AT_ODDS * _are_at_odds(readings)
    notices = [warning] * bool(warning) + [_FACE_DOWN] * bool(upturned)
    notices += [f"a sensor's cell cannot be read in {damaged:,} of the rows"] * bool(damaged)
    notices += [f"over {MOST_FOR_BOTH:,} rows, the gyro alone is not given"] * (
        len(values) > MOST_FOR_BOTH
    )
    readings = _usable(readings)
    wxyz = fusion.rotate_in_place(into(frame), fusion.estimate_attitudes(readings))
    if readings.magnetic_field is None:
        level = frame.ypr.to_quaternion(frame.ypr.from_quaternion(wxyz[:1]) * (0, 1, 1))
        fusion.rotate_in_place(fusion.fit_heading(level, wxyz[:1], frame.world_vector("up")), wxyz)
    track = shell.track
    places = None if track.positions is None else track.in_frame(frame.name).positions
    notices = ["there is no attitude in the file: this one is estimated", *notices, *shell.warnings]
    shell = replace(shell, facts=[fact, said, *shell.facts], warnings=notices)
    main, *drifting = _tracks(shell, sensors, readings, wxyz, frame, places)
    return [replace(main, role=""), *drifting]


def estimates_beside(
    log: LoadedTrack, sensors: Sensors, readings: ImuSamples, told: str | None
) -> list[LoadedTrack]:
    """In the log's own frame, and with its heading. None if the sensors are in other axes than
    its attitude, or the gyro's unit is in doubt: the two could not be compared."""
    if _hindrance(readings):
        return []
    frame, some = (
        get_frame(log.track.frame),
        readings.select_rows(excerpt_rows(len(readings.times))),
    )
    assert sensors.gyro and some.specific_force is not None
    logged = log.track.at(some.times).as_quat("wxyz")
    (scale, alike), up = (
        sensor_evidence.gyro_fit(logged, some),
        sensor_evidence.world_up(logged, some.specific_force),
    )
    sign = AXES[up.axis] @ frame.world_vector("up") if up else 0
    if not (sign > 0 or (sign and not readings.force_sign_known)) or (alike and alike < 0.6):
        return []
    found = gyro_unit(sensors.gyro, some, told, scale if alike > 0.8 else None)
    if found is None or found.warning:
        return []
    assert readings.gyro is not None and readings.specific_force is not None
    scale, unit, _ = found
    readings = _usable(
        replace(readings, gyro=readings.gyro * scale, specific_force=readings.specific_force * sign)
    )
    try:
        wxyz = fusion.rotate_in_place(into(frame), fusion.estimate_attitudes(readings))
    except fusion.FusionUnavailable:
        return []
    rows = excerpt_rows(len(wxyz))
    turn = fusion.fit_heading(logged, wxyz[rows], frame.world_vector("up"))
    facts = [unit, *(fact for fact in log.facts if fact.label in ("frame", "time"))]
    facts.append(Fact("heading", f"turned to match {log.track_name}"))
    shell = replace(log, facts=facts, warnings=[], inverted=False)
    places = log.track.positions if np.array_equal(log.track.times, readings.times) else None
    return _tracks(shell, sensors, readings, fusion.rotate_in_place(turn, wxyz), frame, places)


def _at_fitting_rate(
    shell: LoadedTrack, sensors: Sensors, readings: ImuSamples, told: str | None
) -> tuple[LoadedTrack, str | None]:
    """A log whose rows were only counted, with its times; and the gyro's unit."""
    assert sensors.gyro
    if not (fit := fitting_rate(sensors.gyro, readings, told)):
        raise AmbiguousLog(
            "there is no attitude. One can be estimated from the gyro and the accelerometer, but "
            "nothing says how fast they were read.\nAdd --rate, in samples a second.",
            [],
            shell.header,
        )
    track, stretch = shell.track, 1 / (fit[0] * mean_sample_step(shell.track.times))
    track = Track(
        track.times * stretch, track.rotations, frame=track.frame, positions=track.positions
    )
    time = Fact("time", f"about {fit[0]} rows a second, as the motion fits; --rate sets it", True)
    facts = [time if fact.label == "time" else fact for fact in shell.facts]
    return replace(shell, track=track, facts=facts, gaps=shell.gaps * stretch), fit[1] or told


def frame_for(force: Array, options: LogOptions) -> tuple[Frame, Fact]:
    """A sensor that spends its time with z down is taken to be built that way."""
    if told := options.frame or options.default_frame:
        return get_frame(told), Fact("frame", told)
    down = np.median(force[:, 2] / (np.linalg.norm(force, axis=1) + 1e-9)) < -0.7
    frame = FRAMES["ned" if down else "enu"]
    return frame, Fact("frame", frame.name, assumed=True)


@cache
def into(frame: Frame) -> Array:
    """The turn from the filter's world to this frame's."""
    axes = frame.world_axes @ FRAMES["enu"].world_axes.T
    return Rotation.from_matrix(axes * (frame.handedness, 1, 1)).as_quat("wxyz")


def _hindrance(readings: ImuSamples) -> str | None:
    step = mean_sample_step(readings.times)
    if readings.gyro is None:
        return "the gyro's columns are empty or all zeros"
    if readings.specific_force is None:
        return "the accelerometer's columns do not show gravity"
    if not step:
        return "that takes readings at several times"
    if step > 1 / fusion.MIN_SAMPLE_RATE:
        return f"the gyro was read only every {step:.3g} s"
    return None


def _count_damaged(values: Array) -> int:
    """Rows that lack part of a sensor. Where sensors take turns, they lack all of one."""
    unread = np.isnan(values).reshape(len(values), -1, 3).sum(axis=2, dtype=np.int8)
    return int((unread % 3).any(axis=1).sum())


def _are_at_odds(readings: ImuSamples) -> bool:
    """Whether gravity wanders more when the gyro holds it still than when nothing does."""
    some = replace(readings, magnetic_field=None).select_rows(excerpt_rows(len(readings.times)))
    assert some.specific_force is not None
    if np.quantile(np.abs(np.linalg.norm(some.specific_force, axis=1) / GRAVITY - 1), 0.8) > 0.2:
        return False  # A walking foot feels much more than gravity.
    return any(
        held > max(0.15, 1.2 * free) for held, free in sensor_evidence.unsteadiness(some, [1, 0])
    )


def _usable(readings: ImuSamples) -> ImuSamples:
    return (
        readings if sensor_evidence.is_compass(readings) else replace(readings, magnetic_field=None)
    )


def _tracks(
    shell: LoadedTrack,
    sensors: Sensors,
    readings: ImuSamples,
    wxyz: Array,
    frame: Frame,
    places: Array | None,
) -> list[LoadedTrack]:
    how = "the gyro and the accelerometer; the heading is not a compass's, and drifts"
    if readings.magnetic_field is not None:
        how = "the gyro, the accelerometer and the magnetometer"
    elif sensors.first("field"):
        how += ", as the magnetometer does not show a steady field"
    names = Fact("columns", ", ".join(name for each in sensors.found for name in each.names))
    accounts = [("estimate", wxyz, f"estimated by VQF from {how}")]
    if len(wxyz) <= MOST_FOR_BOTH:
        alone = fusion.integrate_gyro(readings, wxyz[0])
        accounts.append(("gyro alone", alone, "the gyro's turns, added up: drifts"))
    return [
        replace(
            shell,
            track=Track(readings.times, from_unit_wxyz(each), frame=frame.name, positions=places),
            track_name=name,
            role="estimate" if name == "estimate" else "",
            facts=[Fact("attitude", account), names, *shell.facts],
        )
        for name, each, account in accounts
    ]
