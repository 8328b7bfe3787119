"""Lets the numbers settle what a log leaves unsaid, and warns where they contradict it."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.imu import Sensors
from viewer.logs.infer import frame_inference, sensor_evidence
from viewer.logs.infer.imu_estimate import estimates_beside
from viewer.logs.options import LAYOUTS, LogOptions
from viewer.rotation import quaternion
from viewer.rotation.frames import get_frame
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.imu import ImuSamples, excerpt_rows
from viewer.tracks.loaded_track import Fact, LoadedTrack
from viewer.tracks.track import Track

MOST_ROWS = 500_000
"""A log that has an attitude gets no estimate beside it from this many rows on."""
_OTHER_ORDER = {"wxyz": ("xyzw", -1), "xyzw": ("wxyz", 1)}
_NO_SENSORS = Sensors()


@dataclass(frozen=True)
class Unknowns:
    """What neither the format nor the user has said, so that the numbers may."""

    frame: bool = False
    """Which way is up in the world."""
    body: bool = False
    """Which of the body's axes are its top and its nose."""
    inverse: bool = False
    order: bool = False
    layout: str = ""
    """How the attitude was read, as a key of `LAYOUTS`."""
    plain_angles: bool = True
    """False where the source has a convention of its own, which no frame would replace."""
    signed: bool = True
    """False where the accelerometer may read −1 g when it lies face up."""

    @property
    def angles(self) -> bool:
        return self.layout in ("ypr", "rpy")


def weighed(
    log: LoadedTrack,
    doubts: Unknowns,
    options: LogOptions,
    sensors: Sensors = _NO_SENSORS,
    values: Array | None = None,
    times: Array | None = None,
) -> list[LoadedTrack]:
    """The log as the evidence leaves it, and then any estimates from its raw sensors.

    `values` are the sensors' columns, at `times` or else at the track's own.
    """
    if log.is_keyframes:
        return [log]
    if values is None or not sensors.found or not len(values):
        return [_upright(log, doubts, None)]
    times = (log.track.times if times is None else times)[: min(len(values), MOST_ROWS)]
    readings = sensors.read(times, values[: len(times)])
    readings = replace(
        readings,
        force_sign_known=readings.force_sign_known and doubts.signed and log.body != "phone",
    )
    some = readings.select_rows(excerpt_rows(len(times)))
    log, agreed = _reread(log, doubts, some)
    log = _upright(log, doubts, some if agreed else None)
    if doubts.angles and agreed and (mirrored := _unmirrored(log, doubts, some)):
        return [mirrored]
    if not (agreed and log.has_clock):
        return [log]
    if len(times) >= MOST_ROWS and sensors.can_estimate:
        notice = f"no estimate is made from the raw sensors of {MOST_ROWS:,} rows or more"
        return [replace(log, warnings=[*log.warnings, notice])]
    # Where the attitude is angles, --angle-unit is about those.
    told = None if doubts.angles else options.angle_unit
    return [log, *estimates_beside(log, sensors, readings, told)]


def _unmirrored(log: LoadedTrack, doubts: Unknowns, some: ImuSamples) -> LoadedTrack | None:
    """None unless the gyro shows that the angles are counted in another way than the frame's."""
    old = get_frame(log.track.frame)
    if log.inverted or not doubts.plain_angles:
        return None
    if not (
        name := frame_inference.unmirrored(old, old.ypr.from_quaternion(_at(log, some.times)), some)
    ):
        return None
    shown = "the gyro shows these angles mirrored: one of them is counted the other way round"
    if not doubts.body:
        return replace(log, warnings=[*log.warnings, f"{shown}. It agrees with --log-frame {name}"])
    new, log = get_frame(name), _framed(log, name, True)
    wxyz = new.ypr.to_quaternion(old.ypr.from_quaternion(log.track.rotations.as_quat("wxyz")))
    facts = [fact for fact in log.facts if "the accelerometer agrees" not in fact.value]
    log = replace(log, track=_remade(log.track, wxyz), facts=facts)
    return _stating(_stating(log, Fact("angles", str(new.ypr), True)), Fact("evidence", shown))


def _candidates(wxyz: Array, layout: str) -> dict[str, Array]:
    orders = {"as read": wxyz}
    if layout in _OTHER_ORDER:
        orders["swapped"] = np.roll(wxyz, -_OTHER_ORDER[layout][1], axis=1)
    return orders | {f"{name} inverse": quaternion.conjugate(q) for name, q in orders.items()}


def _reread(log: LoadedTrack, doubts: Unknowns, some: ImuSamples) -> tuple[LoadedTrack, bool]:
    """With its order and sense settled; and False if the sensors show that they are wrong."""
    # What was undone before is done again, since the order is the stored numbers'.
    stored = log.track.rotations.as_quat("wxyz")
    stored = quaternion.conjugate(stored) if log.inverted else stored
    sample = _at(log, some.times)
    sample = quaternion.conjugate(sample) if log.inverted else sample
    if not (best := sensor_evidence.best_reading(_candidates(sample, doubts.layout), some)):
        return log, True
    reading, sensor = best
    swapped, inverse = "swapped" in reading, "inverse" in reading
    flipped = inverse != log.inverted
    layout = _OTHER_ORDER[doubts.layout][0] if swapped else doubts.layout
    if (swapped and not doubts.order) or (flipped and (not doubts.inverse or doubts.angles)):
        flags = [f"with --layout {layout}"] * swapped
        flags += ["with --invert" if inverse else "with --invert=no"] * flipped
        notice = f"the {sensor} contradicts this attitude, and agrees with it {' and '.join(flags)}"
        return replace(log, warnings=[*log.warnings, notice]), False
    if doubts.order and layout in _OTHER_ORDER:
        log = _stating(log, Fact("order", LAYOUTS[layout]))
        claim = f"w is {'first' if layout == 'wxyz' else 'last'}"
        log = _stating(log, Fact("evidence", f"{claim}: the {sensor} fits no other order"))
    if flipped:
        sense = "world to body, now undone" if inverse else "body to world"
        claim = f"the rotations are {'inverted' if inverse else 'not inverted'}"
        log = _stating(log, Fact("sense", sense))
        log = _stating(log, Fact("evidence", f"{claim}: the {sensor} fits only that way round"))
    if swapped or flipped:
        wxyz = _candidates(stored, doubts.layout)[reading]
        log = replace(log, track=_remade(log.track, wxyz=wxyz), inverted=inverse)
    return log, True


def _upright(log: LoadedTrack, doubts: Unknowns, some: ImuSamples | None) -> LoadedTrack:
    """In the frame that the evidence shows, or with a warning if another was stated."""
    track, frame = log.track, get_frame(log.track.frame)
    felt = None
    if some is not None and some.specific_force is not None:
        felt = frame_inference.by_gravity(frame, _at(log, some.times), some, doubts.angles)
    if felt and (doubts.frame or felt.frame == frame):
        log = _stating(log, Fact("evidence", str(felt)))
        log, frame = _framed(log, felt.frame.name, doubts.frame), felt.frame
    elif felt:
        return _warned(log, felt)
    elif some is not None and (apart := sensor_evidence.disagreement(_at(log, some.times), some)):
        notice = (
            f"the accelerometer's tilt is {apart:.0f}° from this attitude's: one of them is wrong, "
            "or they are in different axes"
        )
        log = replace(log, warnings=[*log.warnings, notice])
    # Where the positions are latitudes, they were put into the frame and say nothing of it.
    if doubts.angles or log.tailsitter or (log.body != "airplane" and not doubts.body):
        return log
    rows = slice(None, None, len(track) // 20_000 + 1)
    wxyz = track.rotations[rows].as_quat("wxyz")
    places = None if track.positions is None else track.positions[rows]
    free = doubts.frame and not felt and log.origin is None
    is_bare = some is not None and (places is None or log.origin is not None)
    seen = frame_inference.by_motion(frame, wxyz, places, world_is_open=free, is_sensor=is_bare)
    if not seen and free and log.body == "camera" and places is not None:
        seen = frame_inference.by_first_pose(wxyz, places)
    if not seen and free and frame.name == "enu" and places is not None:
        seen = frame_inference.by_lying_down(wxyz, places)
    if not seen and some is not None and doubts.body:
        seen = frame_inference.by_launch(frame, _at(log, some.times), some)
    if seen and seen.frame != frame and doubts.body:
        log = _stating(log, Fact("evidence", str(seen)))
        return _framed(log, seen.frame.name, True)
    return _warned(log, seen) if seen and seen.frame != frame and seen.sure else log


def _warned(log: LoadedTrack, verdict: frame_inference.Verdict) -> LoadedTrack:
    notice = (
        f"the frame is {log.track.frame}, yet it seems that {verdict}. "
        f"If it looks wrong, try --log-frame {verdict.frame.name}"
    )
    return replace(log, warnings=[*log.warnings, notice])


def _framed(log: LoadedTrack, frame: str, assumed: bool) -> LoadedTrack:
    """The same numbers under another name, but latitudes and longitudes stay where they are."""
    if frame == log.track.frame:
        return log
    places = log.track.in_frame(frame).positions if log.origin else log.track.positions
    track = Track(log.track.times, log.track.rotations, frame=frame, positions=places)
    body = "camera" if get_frame(frame).letters.endswith("rdf") else log.body
    return _stating(replace(log, track=track, body=body), Fact("frame", frame, assumed))


def _remade(track: Track, wxyz: Array) -> Track:
    return Track(track.times, from_unit_wxyz(wxyz), frame=track.frame, positions=track.positions)


def _stating(log: LoadedTrack, fact: Fact) -> LoadedTrack:
    """In place of what was said of the same thing. Evidence only adds up."""
    facts = [fact if each.label == fact.label != "evidence" else each for each in log.facts]
    return replace(log, facts=facts if fact in facts else [*facts, fact])


def _at(log: LoadedTrack, times: Array) -> Array:
    return log.track.at(times).as_quat("wxyz")
