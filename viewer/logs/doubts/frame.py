"""Checks of the frame: which way is up, how the body is built, and which way angles count."""

from collections.abc import Iterable

import numpy as np

from viewer.logs.columns import column_prefix
from viewer.logs.doubts.finding import CheckedTrack, Finding
from viewer.logs.infer.axes import AXES, axis_name
from viewer.logs.infer.frame_inference import with_top
from viewer.logs.infer.motion_priors import MAX_UPRIGHT_DEGREES, MIN_SAMPLES
from viewer.logs.infer.travel_direction import turn_range, upright_axis
from viewer.logs.notes import Evidence, Note, Oddity, Suggestion, Uncertainty, note
from viewer.logs.raw_track import PositionAxes
from viewer.rotation.frames import Frame, get_frame
from viewer.tracks.conventions import Basis
from viewer.tracks.loaded_track import DoubtSubject

_FRAMES_WITH_VERTICAL = {"y": ("opengl", "unity", "camera"), "z": ("enu", "ned")}
_MIN_TURN_DEGREES = 15
"""A body that turns less about an axis may only be swaying."""
_MAIN_TURN_FACTOR = 2
"""A body turns at least this much further about the vertical than about a level axis."""
_LEVEL_PATH_FACTOR = 5
"""A level path reaches at least this much further along both level axes than along the vertical."""
_NEARLY_ALWAYS = 0.9
_MIN_DEPTH = 1.0
"""A path that starts at the origin may sink a little below it, whichever way z points."""
_WORDS_THAT_FIX_ANGLES = {"ned", "enu", "nwu", "heading", "hdg"}


def angles_mirrored(reading: CheckedTrack) -> Finding | None:
    """Doubt a frame in which the angles turn against the gyro."""
    if not (found := reading.note_of(Oddity.ANGLES_SEEM_MIRRORED)):
        return None
    return _doubt(reading, found, [str(found.values["frame"])])


def evidence_against_frame(reading: CheckedTrack) -> Finding | None:
    """Doubt a stated frame that the evidence is against. Only gravity outweighs the user."""
    if not (found := reading.note_of(Oddity.FRAME_CONTRADICTED)):
        return None
    reason = found.values["reason"]
    is_gravity = isinstance(reason, Note) and reason.kind is Evidence.GRAVITY
    if reading.found.conventions.frame.basis is Basis.USER and not is_gravity:
        return None
    return _doubt(reading, found, [str(found.values["other"])])


def another_axis_is_vertical(reading: CheckedTrack) -> Finding | None:
    """Doubt z up for a body that behaves as if y were vertical, and the other way round."""
    if not _is_default(reading) or reading.found.conventions.angles:
        return None
    # A known program's usual frame is doubted only for a recording of a body that travels.
    is_journey = reading.positions is not None and reading.sample.rows.count >= MIN_SAMPLES
    if not (reading.sample.raw.vendor.any_body or is_journey):
        return None
    own = axis_name(_frame(reading).world_vector("up"))[1]
    other = "y" if own == "z" else "z"
    wxyz, axis = reading.quaternions, AXES[f"+{other}"]
    top = upright_axis(wxyz, axis)
    if top is None or top.letter != other or top.degrees > MAX_UPRIGHT_DEGREES:
        return None
    turn, own_turn = turn_range(wxyz, axis), turn_range(wxyz, AXES[f"+{own}"])
    own_top = upright_axis(wxyz, AXES[f"+{own}"])
    is_steadier = own_top is None or own_top.degrees > _MAIN_TURN_FACTOR * top.degrees
    turns = turn > _MIN_TURN_DEGREES and (is_steadier or turn > _MAIN_TURN_FACTOR * own_turn)
    if not (turns or _is_path_level_in(reading, other)):
        return None
    found = note(Uncertainty.OTHER_AXIS_VERTICAL, own=own, other=other, degrees=top.degrees)
    return _doubt(reading, found, _FRAMES_WITH_VERTICAL[other])


def body_is_not_upright(reading: CheckedTrack) -> Finding | None:
    """Doubt a default frame in which the body lies on its side or its back, or tumbles."""
    if not _is_default_without_vendor(reading) or reading.found.conventions.angles:
        return None
    frame = _frame(reading)
    top = upright_axis(reading.quaternions, frame.world_vector("up"))
    if top is None:
        found = note(Uncertainty.NO_VERTICAL, frame=frame.name)
        return _doubt(reading, found, ["opengl", "unity", "ned", "camera"])
    if top.axis == axis_name(frame.body_vector("up")):
        return None
    found = note(Uncertainty.BODY_NOT_UPRIGHT, frame=frame.name, top=top.axis)
    return _doubt(reading, found, [with_top(frame, top.axis).name, "opengl", "unity", "camera"])


def another_axis_leads(reading: CheckedTrack) -> Finding | None:
    """Doubt the nose of a body that travels along another of its axes."""
    found = reading.note_of(Suggestion.FRAME)
    if found is None or reading.found.conventions.frame.is_stated:
        return None
    return _doubt(reading, found, [str(found.values["frame"])])


def y_up_of_either_hand(reading: CheckedTrack) -> Finding | None:
    """Doubt a y-up frame that the numbers chose, since they look the same in a mirror."""
    frame = reading.found.conventions.frame
    if frame.value != "opengl" or frame.basis not in (Basis.SENSORS, Basis.MOTION):
        return None
    if reading.sample.raw.vendor.frame or reading.table is None:
        return None
    return _doubt(reading, note(Uncertainty.HANDEDNESS), ["unity"])


def height_is_negative(reading: CheckedTrack) -> Finding | None:
    """Doubt z up for a path that stays well below z = 0, as a flight does with z down."""
    if not _is_default_without_vendor(reading) or reading.positions is None:
        return None
    heights = reading.positions[:, 2]
    heights = heights[np.isfinite(heights)]
    if axis_name(_frame(reading).world_vector("up")) != "+z" or not len(heights):
        return None
    if np.mean(heights <= 0) < _NEARLY_ALWAYS or np.median(heights) > -_MIN_DEPTH:
        return None
    return _doubt(reading, note(Uncertainty.BELOW_GROUND), ["ned", "opengl", "unity"])


def angles_may_count_the_other_way(reading: CheckedTrack) -> Finding | None:
    """Doubt the default frame of yaw, pitch and roll, which NED and ENU show mirrored."""
    raw, conventions = reading.sample.raw, reading.found.conventions
    if not _is_default_without_vendor(reading) or conventions.angles is None:
        return None
    assert raw.attitude is not None
    words = {word for name in raw.attitude.columns.meanings for word in column_prefix.words(name)}
    is_navigator = raw.positions and raw.positions.columns.axes is not PositionAxes.FRAME
    if is_navigator or words & _WORDS_THAT_FIX_ANGLES:
        return None
    yaw, pitch, _ = _frame(reading).ypr.from_quaternion(reading.quaternions).T
    if np.degrees(max(np.ptp(np.unwrap(yaw)), np.abs(pitch).max())) < _MIN_TURN_DEGREES:
        return None
    found = note(Uncertainty.ANGLE_SIGNS, frame=conventions.frame.value)
    return _doubt(reading, found, ["ned", "enu", "unity"])


def sensor_is_face_down(reading: CheckedTrack) -> Finding | None:
    """Doubt an estimate whose accelerometer may have the opposite sign."""
    if not (found := reading.note_of(Oddity.IMU_FACE_DOWN)):
        return None
    return Finding(DoubtSubject.FRAME, found, [{"invert": True}])


def _doubt(reading: CheckedTrack, found: Note, frames: Iterable[str]) -> Finding:
    own = reading.found.conventions.frame.value
    others = [{"frame": name} for name in dict.fromkeys(frames) if name != own]
    return Finding(DoubtSubject.FRAME, found, others, confirmation={"frame": own})


def _frame(reading: CheckedTrack) -> Frame:
    return get_frame(reading.found.conventions.frame.value)


def _is_default(reading: CheckedTrack) -> bool:
    """Return whether nothing states or shows a logged attitude's frame."""
    sample = reading.sample
    if sample.raw.attitude is None or sample.primary is not None:
        return False
    is_default = reading.found.conventions.frame.basis is Basis.DEFAULT
    return is_default and not reading.note_of(Evidence.MOTION_AGREES)


def _is_default_without_vendor(reading: CheckedTrack) -> bool:
    """Return whether a recording's frame is not even the usual one of a known program."""
    raw = reading.sample.raw
    is_recording = reading.sample.rows.count >= MIN_SAMPLES
    return _is_default(reading) and is_recording and raw.vendor.any_body and raw.frame is None


def _is_path_level_in(reading: CheckedTrack, letter: str) -> bool:
    """Return whether the path spreads along both of the other axes, and hardly along this one."""
    if reading.positions is None:
        return False
    known = reading.positions[np.isfinite(reading.positions).all(axis=1)]
    if len(known) < MIN_SAMPLES:
        return False
    extent, index = np.ptp(known, axis=0), "xyz".index(letter)
    return bool(np.delete(extent, index).min() > _LEVEL_PATH_FACTOR * extent[index])
