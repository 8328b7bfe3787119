"""The infer stage: ordered lists of small rules, each of which settles or checks one setting.

A rule takes a sample of the track and the inference so far, and returns the inference, changed or
not. It may change only what the user, the file and its vendor have left unsaid. The rules whose
names begin with `ask_for` refuse the track if their setting is still open. Those that begin with
`suggest` change no value, and only add to a setting's alternatives.
"""

from collections.abc import Callable
from dataclasses import replace

from viewer.logs.infer import clock_rules, frame_rules, imu_rules, order_rules, unit_rules
from viewer.logs.infer.sample import Inference, TrackSample
from viewer.logs.infer.stated import stated_conventions
from viewer.tracks.conventions import Basis

Rule = Callable[[TrackSample, Inference], Inference]


def settings_from_primary(sample: TrackSample, found: Inference) -> Inference:
    """Give a secondary attitude what was inferred for the primary, as one program wrote both.

    So a gimbal that hardly moves is read in the same unit as its aircraft.
    """
    if sample.primary is None:
        return found
    own, primary = found.conventions, sample.primary.conventions
    if own.order is None or primary.order is None:
        return found
    same_kind = own.order.value.kind is primary.order.value.kind
    if own.order.is_open and same_kind:
        found = found.with_settings(order=primary.order)
    if own.angles and primary.angles:
        unit = own.angles.unit
        if unit.is_open:
            unit = replace(primary.angles.unit, basis=Basis.DEFAULT)
        euler = own.angles.euler if own.angles.euler.is_stated else primary.angles.euler
        found = found.with_settings(angles=replace(own.angles, unit=unit, euler=euler))
    if same_kind or own.frame.value == sample.primary.stated.frame.value:
        found = found.with_settings(frame=primary.frame)
    return found


def settings_from_first_device(sample: TrackSample, found: Inference) -> Inference:
    """Give a further device the order and the angle unit of the first, as they share columns."""
    if sample.first_device is None:
        return found
    own, first = found.conventions, sample.first_device.conventions
    if own.order and own.order.is_open:
        found = found.with_settings(order=first.order)
    if own.angles and own.angles.unit.is_open and first.angles:
        found = found.with_settings(angles=replace(own.angles, unit=first.angles.unit))
    return found


CLOCK_RULES: tuple[Rule, ...] = (
    clock_rules.time_unit_from_unix_date,
    clock_rules.time_unit_from_spreadsheet_date,
    clock_rules.time_unit_from_step,
)
LAYOUT_RULES: tuple[Rule, ...] = (
    settings_from_primary,
    settings_from_first_device,
    unit_rules.degrees_if_beyond_a_turn,
    order_rules.order_from_sensors,
    order_rules.quaternion_order_from_motion,
    order_rules.quaternion_order_from_axis_names,
    order_rules.angle_order_from_tilt,
    order_rules.angle_order_from_heading,
    order_rules.ask_for_order,
    order_rules.bno055_signs_from_resolution,
    unit_rules.radians_if_an_angle_wraps,
    unit_rules.angle_unit_from_tilt,
    unit_rules.radians_if_heading_follows_path,
    unit_rules.ask_for_angle_unit,
    order_rules.check_order_and_direction,
    order_rules.invert_positions_if_shorter,
)
FRAME_RULES: tuple[Rule, ...] = (
    frame_rules.frame_from_gravity,
    frame_rules.frame_from_upright_axis,
    frame_rules.frame_from_first_pose,
    frame_rules.y_up_if_lying_down,
    frame_rules.nose_from_launch,
    frame_rules.frame_from_mirrored_angles,
    frame_rules.suggest_nose_from_travel,
)
SECOND_ESTIMATE_RULES: tuple[Rule, ...] = (
    imu_rules.imu_beside_attitude,
    imu_rules.use_steady_magnetometer,
)
RAW_SENSOR_RULES: tuple[Rule, ...] = (
    imu_rules.refuse_unusable_imu,
    imu_rules.stated_gyro_unit,
    imu_rules.rate_from_gyro,
    imu_rules.ask_for_rate,
    imu_rules.gyro_unit_from_gravity,
    imu_rules.gyro_degrees_if_too_fast,
    imu_rules.ask_for_gyro_unit,
    imu_rules.check_gyro_against_gravity,
    imu_rules.frame_from_accelerometer,
    imu_rules.use_steady_magnetometer,
)


def infer_conventions(sample: TrackSample) -> Inference:
    """Return the conventions of a track, or the reason that they cannot be settled."""
    found = stated_conventions(sample.raw, sample.options)
    for rule in _rules_for(sample):
        if found.refusal:
            break
        found = rule(sample, found)
    return found


def _rules_for(sample: TrackSample) -> tuple[Rule, ...]:
    """Return the rules that apply to a track, in order."""
    raw = sample.raw
    if raw.attitude is None:
        return CLOCK_RULES + RAW_SENSOR_RULES
    # A secondary attitude has the primary's frame, and a saved track states its own.
    if sample.primary is not None or raw.interpolation is not None:
        return CLOCK_RULES + LAYOUT_RULES
    return CLOCK_RULES + LAYOUT_RULES + FRAME_RULES + SECOND_ESTIMATE_RULES
