"""What PX4's topics mean, by the message definitions in its source."""

from dataclasses import replace
from typing import Any

import numpy as np

from viewer.logs.readers import autopilot, autopilot_axes
from viewer.logs.readers.autopilot import AttitudeFields, ImuFields, Messages, PositionFields
from viewer.logs.readers.binary_vendors import ULOG
from viewer.logs.readers.messages import AttitudeSeries, MessageColumns
from viewer.logs.readers.resampling import changes
from viewer.logs.to_quaternions import is_rotation

_Q, _DESIRED = "q[0] q[1] q[2] q[3]", "q_d[0] q_d[1] q_d[2] q_d[3]"
_DESIRED_ANGLES = ("yaw_body", "pitch_body", "roll_body")
_SETPOINT, _GIMBAL = "vehicle_attitude_setpoint", "gimbal_device_attitude_status"
_DEGREES = (1, 1, 1)
# Weights that make one number of whether it hovers, flies on the wing, or is changing over.
_STATE = {1: "is_rotary_wing", 2: "vehicle_type", 8: "in_transition_mode"}


def _local(topic: str) -> tuple[PositionFields, ...]:
    valid = {"xy_valid": 1, "z_valid": 1}
    return PositionFields(topic, "x y z", least=valid), PositionFields(
        topic, "position[0] position[1] position[2]"
    )


def _gps(topic: str) -> tuple[PositionFields, ...]:
    return (
        PositionFields(
            topic, "latitude_deg longitude_deg altitude_msl_m", _DEGREES, {"fix_type": 3}
        ),
        PositionFields(topic, "lat lon alt", (1e-7, 1e-7, 1e-3), {"fix_type": 3}),
    )


_VEHICLE = (
    *_local("vehicle_local_position"),
    PositionFields("vehicle_global_position", "lat lon alt", _DEGREES, {"lat_lon_valid": 1}),
    *_gps("vehicle_gps_position"),
    *_gps("sensor_gps"),
)
_TRUTH = (
    *_local("vehicle_local_position_groundtruth"),
    PositionFields("vehicle_global_position_groundtruth", "lat lon alt", _DEGREES),
)
ROWS = (
    AttitudeFields("vehicle_attitude", _Q, _VEHICLE),
    AttitudeFields("vehicle_attitude", "yaw pitch roll", _VEHICLE),
    AttitudeFields("estimator_attitude", _Q, _local("estimator_local_position")),
    AttitudeFields("external_ins_attitude", _Q, _local("external_ins_local_position")),
    AttitudeFields("vehicle_vision_attitude", _Q, _local("vehicle_vision_position")),
    AttitudeFields("vehicle_visual_odometry", _Q, _local("vehicle_visual_odometry")),
    AttitudeFields("vehicle_mocap_odometry", _Q, _local("vehicle_mocap_odometry")),
    AttitudeFields("att_pos_mocap", _Q, _local("att_pos_mocap")),
    AttitudeFields("vehicle_attitude_groundtruth", _Q, _TRUTH, "truth"),
    AttitudeFields(_SETPOINT, _DESIRED, role="setpoint"),
    AttitudeFields(_GIMBAL, _Q, body="camera"),
)
RAW = ImuFields(
    "sensor_combined",
    " ".join(f"{name}[{i}]" for name in ("gyro_rad", "accelerometer_m_s2") for i in range(3)),
    _VEHICLE,
)
TOPICS = ["vehicle_status", *autopilot.named_in(*ROWS)]

# nav_state. Numbers 6 to 9 have been given out twice; these are their later meanings.
_MODES = {
    0: "Manual", 1: "Altitude", 2: "Position", 3: "Mission", 4: "Hold", 5: "Return",
    6: "Position Slow", 7: "Guided Course", 8: "Altitude Cruise", 10: "Acro", 12: "Descend",
    13: "Termination", 14: "Offboard", 15: "Stabilized", 16: "Rattitude", 17: "Takeoff",
    18: "Land", 19: "Follow Me", 20: "Precision Land", 21: "Orbit", 22: "VTOL Takeoff",
    **{22 + number: f"External {number}" for number in range(1, 9)},
}  # fmt: skip
_EARLIER_MODES = {6: "RC Recovery", 7: "Link Loss Return", 8: "Engine Failure", 9: "GPS Failure"}


def attitudes(messages: Messages, parameters: dict[str, Any]) -> list[AttitudeSeries]:
    status = messages.get(("vehicle_status", 0)) or MessageColumns({})
    said = {name: values[-1] for name, values in status.fields.items()}
    kind = parameters.get("MAV_TYPE") or said.get("system_type")
    body, tailsitter = _airframe(kind, said, parameters)
    source = replace(ULOG, body=body)
    # This field came in with the later meanings.
    names = _MODES if "executor_in_charge" in said else _MODES | _EARLIER_MODES

    if setpoint := messages.get((_SETPOINT, 0)):
        _fill_from_angles(setpoint)
    found = autopilot.find(ROWS, messages, source)
    found += autopilot.estimate(RAW, messages, source, found)
    for series in found:
        series.tailsitter = tailsitter and series.source.body != "camera"
        if "nav_state" in said:
            began = changes(series.message, status, status.fields["nav_state"])
            series.modes = [(row, names.get(mode, f"Mode {mode}")) for row, mode in began]
    for series in found[1:]:
        if series.name.startswith(_GIMBAL) and "device_flags" in series.message.fields:
            autopilot_axes.gimbal_to_world(series, found[0], series.message.fields["device_flags"])
        elif series.name == _SETPOINT and tailsitter:
            state = sum(i * status.fields[name] for i, name in _STATE.items() if name in said)
            phases = changes(series.message, status, np.asarray(state)) if np.ndim(state) else []
            autopilot_axes.setpoint_to_hovering(series, found[0], [row for row, _ in phases])
        elif series.name == _SETPOINT and kind == 1 and "yaw_body" in series.message.fields:
            autopilot_axes.add_heading(series, found[0], series.message.fields["yaw_body"] == 0)
    return found


def _airframe(kind: Any, said: dict[str, Any], parameters: dict[str, Any]) -> tuple[str, bool]:
    """The body, and whether it is a tailsitter. Every airframe has a VT_TYPE, a VTOL or not."""
    if said.get("is_vtol") or kind in range(19, 26):
        typed = (
            parameters["VT_TYPE"] == 0 if "VT_TYPE" in parameters else kind in autopilot.TAILSITTERS
        )
        return "airplane", bool(typed or said.get("is_vtol_tailsitter"))
    hovers = said.get("is_rotary_wing", said.get("vehicle_type")) == 1
    return "quadcopter" if (kind in autopilot.ROTORCRAFT if kind else hovers) else "airplane", False


def _fill_from_angles(setpoint: MessageColumns) -> None:
    """Older controllers set the angles alone."""
    if not setpoint.has(_DESIRED_ANGLES):
        return
    wxyz, names = (
        autopilot_axes.YPR.to_quaternion(setpoint.stacked(_DESIRED_ANGLES)),
        _DESIRED.split(),
    )
    if setpoint.has(names):
        stored = setpoint.stacked(names)
        valid = is_rotation("quaternion", stored) & (setpoint.fields.get("q_d_valid", 1) != 0)
        wxyz = np.where(valid[:, None], stored, wxyz)
    setpoint.fields |= dict(zip(names, wxyz.T, strict=True))
