"""Finds the attitudes, positions and flight modes in PX4's topics, by its message definitions."""

from dataclasses import replace
from typing import Any

import numpy as np

from viewer.logs.readers import autopilot, autopilot_axes
from viewer.logs.readers.autopilot import (
    DEGREES_AND_METRES,
    DEGREES_E7_AND_MILLIMETRES,
    AttitudeFields,
    ImuFields,
    Messages,
    PositionFields,
)
from viewer.logs.readers.binary_vendors import ULOG
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.resampling import find_changes
from viewer.logs.to_quaternions import is_rotation
from viewer.tracks.conventions import AttitudeKind

_STATUS = "vehicle_status"
_SETPOINT = "vehicle_attitude_setpoint"
_GIMBAL = "gimbal_device_attitude_status"
_QUATERNION = "q[0] q[1] q[2] q[3]"
_SETPOINT_QUATERNION = "q_d[0] q_d[1] q_d[2] q_d[3]"
_SETPOINT_ANGLES = ("yaw_body", "pitch_body", "roll_body")
# The weighted sum of these status fields changes whenever a VTOL enters another phase of flight.
_PHASE_WEIGHTS = {"is_rotary_wing": 1, "vehicle_type": 2, "in_transition_mode": 8}
_ROTARY_WING = 1  # The value of vehicle_type, and of the older is_rotary_wing.
_TAILSITTER_VT_TYPE = 0


def _local_position(topic: str) -> tuple[PositionFields, ...]:
    """Return the two forms in which a topic may hold north, east and down."""
    return (
        PositionFields(topic, "x y z", minimums={"xy_valid": 1, "z_valid": 1}),
        PositionFields(topic, "position[0] position[1] position[2]"),
    )


def _gps_position(topic: str) -> tuple[PositionFields, ...]:
    """Return the newer and the older form in which a topic may hold a GPS fix."""
    has_fix = {"fix_type": autopilot.GPS_3D_FIX}
    newer_fields = "latitude_deg longitude_deg altitude_msl_m"
    return (
        PositionFields(topic, newer_fields, DEGREES_AND_METRES, has_fix),
        PositionFields(topic, "lat lon alt", DEGREES_E7_AND_MILLIMETRES, has_fix),
    )


_VEHICLE_POSITIONS = (
    *_local_position("vehicle_local_position"),
    PositionFields(
        "vehicle_global_position", "lat lon alt", DEGREES_AND_METRES, {"lat_lon_valid": 1}
    ),
    *_gps_position("vehicle_gps_position"),
    *_gps_position("sensor_gps"),
)
_TRUE_POSITIONS = (
    *_local_position("vehicle_local_position_groundtruth"),
    PositionFields("vehicle_global_position_groundtruth", "lat lon alt", DEGREES_AND_METRES),
)
_ATTITUDES = (
    AttitudeFields("vehicle_attitude", _QUATERNION, _VEHICLE_POSITIONS),
    AttitudeFields("vehicle_attitude", "yaw pitch roll", _VEHICLE_POSITIONS),
    AttitudeFields("estimator_attitude", _QUATERNION, _local_position("estimator_local_position")),
    AttitudeFields(
        "external_ins_attitude", _QUATERNION, _local_position("external_ins_local_position")
    ),
    AttitudeFields(
        "vehicle_vision_attitude", _QUATERNION, _local_position("vehicle_vision_position")
    ),
    AttitudeFields(
        "vehicle_visual_odometry", _QUATERNION, _local_position("vehicle_visual_odometry")
    ),
    AttitudeFields(
        "vehicle_mocap_odometry", _QUATERNION, _local_position("vehicle_mocap_odometry")
    ),
    AttitudeFields("att_pos_mocap", _QUATERNION, _local_position("att_pos_mocap")),
    AttitudeFields("vehicle_attitude_groundtruth", _QUATERNION, _TRUE_POSITIONS, role="truth"),
    AttitudeFields(_SETPOINT, _SETPOINT_QUATERNION, role="setpoint"),
    AttitudeFields(
        _GIMBAL, _QUATERNION, body=autopilot.GIMBAL_BODY, device_field="gimbal_device_id"
    ),
)
_RAW_IMU = ImuFields(
    "sensor_combined",
    "gyro_rad[0] gyro_rad[1] gyro_rad[2] "
    "accelerometer_m_s2[0] accelerometer_m_s2[1] accelerometer_m_s2[2]",
    _VEHICLE_POSITIONS,
)

# The values of nav_state. Numbers 6 to 9 have been assigned twice; these are their later meanings.
_MODES = {
    0: "Manual", 1: "Altitude", 2: "Position", 3: "Mission", 4: "Hold", 5: "Return",
    6: "Position Slow", 7: "Guided Course", 8: "Altitude Cruise", 10: "Acro", 12: "Descend",
    13: "Termination", 14: "Offboard", 15: "Stabilized", 16: "Rattitude", 17: "Takeoff",
    18: "Land", 19: "Follow Me", 20: "Precision Land", 21: "Orbit", 22: "VTOL Takeoff",
    **{22 + number: f"External {number}" for number in range(1, 9)},
}  # fmt: skip
_EARLIER_MODES = {6: "RC Recovery", 7: "Link Loss Return", 8: "Engine Failure", 9: "GPS Failure"}


def wanted_topics(file_bytes: int) -> list[str]:
    """Return the names of the topics to read from a ULog of this size."""
    topics = [_STATUS, *autopilot.message_names(*_ATTITUDES)]
    if file_bytes <= autopilot.MAX_BYTES_WITH_SENSORS:
        topics.append(_RAW_IMU.message)
    return topics


def find_attitudes(messages: Messages, parameters: dict[str, Any]) -> list[AttitudeSeries]:
    """Return every attitude in a ULog's topics, with the vehicle's first."""
    status = messages.get((_STATUS, 0)) or MessageColumns({})
    last_status = {name: values[-1] for name, values in status.fields.items()}
    mav_type = parameters.get("MAV_TYPE") or last_status.get("system_type")
    body, is_tailsitter = _identify_airframe(mav_type, last_status, parameters)
    is_fixed_wing = mav_type == autopilot.FIXED_WING_TYPE
    vendor = replace(ULOG, body=body)

    if setpoint := messages.get((_SETPOINT, 0)):
        _fill_setpoint_from_angles(setpoint)
    attitudes = autopilot.find_attitudes(_ATTITUDES, messages, vendor)
    attitudes += autopilot.find_raw_imu(_RAW_IMU, messages, vendor, attitudes)
    for series in attitudes:
        series.tailsitter = is_tailsitter and not autopilot.is_gimbal(series)
        series.modes = _flight_modes(series.message, status)
    for series in attitudes[1:]:
        vehicle = attitudes[0]
        fields = series.message.fields
        if autopilot.is_gimbal(series):
            if "device_flags" in fields and not autopilot.is_gimbal(vehicle):
                autopilot_axes.gimbal_to_world(series, vehicle, fields["device_flags"])
        elif series.name == _SETPOINT and is_tailsitter:
            phase_starts = _phase_starts(series.message, status)
            autopilot_axes.setpoint_to_hover_axes(series, vehicle, phase_starts)
        elif series.name == _SETPOINT and is_fixed_wing and "yaw_body" in fields:
            autopilot_axes.add_heading(series, vehicle, fields["yaw_body"] == 0)
    return attitudes


def _identify_airframe(
    mav_type: Any, last_status: dict[str, Any], parameters: dict[str, Any]
) -> tuple[str, bool]:
    """Return the name of the model to draw, and whether the vehicle is a tailsitter."""
    # Every airframe has a VT_TYPE parameter, so it means something only for a VTOL.
    if last_status.get("is_vtol") or mav_type in autopilot.VTOL_TYPES:
        if "VT_TYPE" in parameters:
            is_tailsitter = parameters["VT_TYPE"] == _TAILSITTER_VT_TYPE
        else:
            is_tailsitter = mav_type in autopilot.TAILSITTER_TYPES
        return "airplane", bool(is_tailsitter or last_status.get("is_vtol_tailsitter"))
    if mav_type:
        return autopilot.body_for(mav_type), False
    if last_status.get("is_rotary_wing", last_status.get("vehicle_type")) == _ROTARY_WING:
        return "quadcopter", False
    return "airplane", False


def _flight_modes(message: MessageColumns, status: MessageColumns) -> list[tuple[int, str]]:
    """Return the index of the sample of `message` at which each flight mode began, and its name."""
    if "nav_state" not in status.fields:
        return []
    # This field was added in the release that gave the mode numbers their later meanings.
    names = _MODES if "executor_in_charge" in status.fields else _MODES | _EARLIER_MODES
    changes = find_changes(message, status, status.fields["nav_state"])
    return [(index, names.get(mode, f"Mode {mode}")) for index, mode in changes]


def _phase_starts(message: MessageColumns, status: MessageColumns) -> list[int]:
    """Return the samples of `message` at which hover, a transition or forward flight begins."""
    terms = [
        weight * status.fields[name]
        for name, weight in _PHASE_WEIGHTS.items()
        if name in status.fields
    ]
    if not terms:
        return []
    return [index for index, _ in find_changes(message, status, np.asarray(sum(terms)))]


def _fill_setpoint_from_angles(setpoint: MessageColumns) -> None:
    """Fill in the setpoint's quaternion where it is missing. Older controllers set only angles."""
    if not setpoint.has_fields(_SETPOINT_ANGLES):
        return
    names = _SETPOINT_QUATERNION.split()
    wxyz = autopilot_axes.AEROSPACE_ANGLES.to_quaternion(setpoint.stack_fields(_SETPOINT_ANGLES))
    if setpoint.has_fields(names):
        logged = setpoint.stack_fields(names)
        is_valid = is_rotation(AttitudeKind.QUATERNION, logged) & (
            setpoint.fields.get("q_d_valid", 1) != 0
        )
        wxyz = np.where(is_valid[:, None], logged, wxyz)
    setpoint.fields |= dict(zip(names, wxyz.T, strict=True))
