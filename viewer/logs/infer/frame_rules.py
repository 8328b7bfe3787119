"""Rules for the frame: which way is up in the world, and which way the body is built.

The accelerometer comes first. Of the rules that go by the motion, the first to find a frame holds.
A frame that was stated is never changed, and gets a warning if the evidence is against it.
"""

from dataclasses import replace

from viewer.arrays import Array
from viewer.logs.infer import frame_inference, sensor_evidence
from viewer.logs.infer.frame_inference import Verdict
from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.notes import Evidence, Oddity, Suggestion, note
from viewer.rotation.frames import Frame, get_frame
from viewer.tracks.conventions import Basis, Setting
from viewer.tracks.imu import ImuSamples


def frame_from_gravity(sample: TrackSample, found: Inference) -> Inference:
    """Choose the frame whose up is where the accelerometer points, or warn if there is none."""
    conventions, imu = found.conventions, trusted_imu(sample, found)
    if imu is None or imu.specific_force is None:
        return found
    frame, wxyz = _frame(found), sample.quaternions_at_imu(conventions)
    verdict = frame_inference.by_gravity(frame, wxyz, imu, conventions.angles is not None)
    if verdict is None:
        if degrees := sensor_evidence.tilt_disagreement(wxyz, imu):
            return found.with_notes(note(Oddity.TILT_DISAGREES, degrees=degrees))
        return found
    if not conventions.frame.is_stated:
        return found.with_settings(verdict.reason, frame=Setting(verdict.frame.name, Basis.SENSORS))
    if verdict.frame == frame:
        return found.with_notes(verdict.reason)
    return _contradicted(found, verdict)


def frame_from_upright_axis(sample: TrackSample, found: Inference) -> Inference:
    """Choose the frame in which the body stays upright."""
    if not _motion_may_tell(sample, found):
        return found
    positions = sample.positions(found.conventions)
    has_local_path = positions is not None and not _is_on_earth(sample)
    verdict = frame_inference.by_upright_axis(
        _frame(found),
        _quaternions(sample, found),
        positions,
        world_is_open=_world_is_open(sample, found),
        is_sensor=trusted_imu(sample, found) is not None and not has_local_path,
    )
    return _with_motion_verdict(sample, found, verdict)


def frame_from_first_pose(sample: TrackSample, found: Inference) -> Inference:
    """Choose a camera's axes for the world if a camera's first pose is the identity."""
    if not (_motion_may_tell(sample, found) and _world_is_open(sample, found)):
        return found
    positions = sample.positions(found.conventions)
    if positions is None or sample.raw.body != "camera":
        return found
    verdict = frame_inference.by_first_pose(_quaternions(sample, found), positions)
    return _with_motion_verdict(sample, found, verdict)


def y_up_if_lying_down(sample: TrackSample, found: Inference) -> Inference:
    """Choose y up if z up would lay the body on its side and y up stands it level."""
    if not (_motion_may_tell(sample, found) and _world_is_open(sample, found)):
        return found
    positions = sample.positions(found.conventions)
    if positions is None or found.conventions.frame.value != "enu":
        return found
    verdict = frame_inference.by_lying_down(_quaternions(sample, found), positions)
    return _with_motion_verdict(sample, found, verdict)


def nose_from_launch(sample: TrackSample, found: Inference) -> Inference:
    """Take the axis along which a rocket is launched for its nose."""
    if not (_motion_may_tell(sample, found) and _body_is_open(sample, found)):
        return found
    if (imu := trusted_imu(sample, found)) is None:
        return found
    wxyz = sample.quaternions_at_imu(found.conventions)
    return _with_motion_verdict(sample, found, frame_inference.by_launch(_frame(found), wxyz, imu))


def frame_from_mirrored_angles(sample: TrackSample, found: Inference) -> Inference:
    """Choose a frame that counts the angles as the gyro turns, if no mounting makes them agree."""
    conventions, angles = found.conventions, found.conventions.angles
    if angles is None or conventions.inverted.value or sample.options.euler:
        return found
    frame = _frame(found)
    # No frame would replace a vendor's own convention, or a rotation vector's.
    if angles.euler.value is sample.raw.vendor.euler or angles.euler.value != frame.ypr:
        return found
    if (imu := trusted_imu(sample, found)) is None:
        return found
    ypr = frame.ypr.from_quaternion(sample.quaternions_at_imu(conventions))
    if not (name := frame_inference.unmirrored_frame(frame, ypr, imu)):
        return found
    if not _body_is_open(sample, found):
        return found.with_notes(note(Oddity.ANGLES_SEEM_MIRRORED, frame=name))
    # The accelerometer agreed with a frame that has now been ruled out.
    notes = tuple(each for each in found.notes if each.kind is not Evidence.GRAVITY)
    return replace(found, notes=notes).with_settings(
        note(Evidence.ANGLES_MIRRORED),
        frame=Setting(name, Basis.SENSORS),
        angles=replace(angles, euler=Setting(get_frame(name).ypr, Basis.SENSORS)),
    )


def suggest_nose_from_travel(sample: TrackSample, found: Inference) -> Inference:
    """Offer, as an alternative only, the frame in which the body goes nose first."""
    conventions = found.conventions
    if conventions.angles or not _may_go_nose_first(sample, found):
        return found
    if (positions := sample.positions(conventions)) is None:
        return found
    verdict = frame_inference.by_travel(_frame(found), _quaternions(sample, found), positions)
    if verdict is None or verdict.frame == _frame(found):
        return found
    name = verdict.frame.name
    alternatives = tuple(dict.fromkeys((name, *conventions.frame.alternatives)))
    return found.with_settings(
        note(Suggestion.FRAME, frame=name, reason=verdict.reason),
        frame=replace(conventions.frame, alternatives=alternatives),
    )


def trusted_imu(sample: TrackSample, found: Inference) -> ImuSamples | None:
    """Return the IMU's readings, unless they have been found to contradict the attitude."""
    if found.has_found(Oddity.SENSOR_CONTRADICTS):
        return None
    return sample.imu(found.conventions)


def _frame(found: Inference) -> Frame:
    return get_frame(found.conventions.frame.value)


def _quaternions(sample: TrackSample, found: Inference) -> Array:
    return sample.quaternions(found.conventions, sample.spread)


def _is_on_earth(sample: TrackSample) -> bool:
    """Return whether the positions are latitudes and longitudes, which say nothing of the frame."""
    return sample.rows.positions is not None and sample.rows.positions.origin is not None


def _world_is_open(sample: TrackSample, found: Inference) -> bool:
    return found.conventions.frame.basis is Basis.DEFAULT and not _is_on_earth(sample)


def _body_is_open(sample: TrackSample, found: Inference) -> bool:
    return not found.conventions.frame.is_stated and sample.raw.vendor.any_body


def _motion_may_tell(sample: TrackSample, found: Inference) -> bool:
    """Return whether the motion can show the frame, and no earlier rule has had the last word."""
    if found.conventions.frame.basis is Basis.MOTION or found.conventions.angles:
        return False
    if found.has_found(Evidence.MOTION_AGREES, Oddity.FRAME_CONTRADICTED):
        return False
    return _may_go_nose_first(sample, found)


def _may_go_nose_first(sample: TrackSample, found: Inference) -> bool:
    """Return whether the body is an airplane, which stays upright, or else of unknown build."""
    if sample.raw.tailsitter:
        return False
    is_airplane = sample.body(found.conventions, found.stated) == "airplane"
    return is_airplane or _body_is_open(sample, found)


def _with_motion_verdict(
    sample: TrackSample, found: Inference, verdict: Verdict | None
) -> Inference:
    """Return the inference with the frame that the motion shows, or with a warning about it."""
    if verdict is None:
        return found
    if verdict.frame == _frame(found):
        return found.with_notes(note(Evidence.MOTION_AGREES))
    if _body_is_open(sample, found):
        setting = Setting(verdict.frame.name, Basis.MOTION, (found.conventions.frame.value,))
        return found.with_settings(verdict.reason, frame=setting)
    return _contradicted(found, verdict) if verdict.is_strong else found


def _contradicted(found: Inference, verdict: Verdict) -> Inference:
    """Return the inference with a warning that the evidence favours another frame."""
    frame, other = found.conventions.frame, verdict.frame.name
    warning = note(Oddity.FRAME_CONTRADICTED, frame=frame.value, other=other, reason=verdict.reason)
    return found.with_settings(warning, frame=replace(frame, alternatives=(other,)))
