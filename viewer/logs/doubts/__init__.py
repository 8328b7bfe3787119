"""The doubts stage: finds the settings that may be wrong, and the alternatives to each.

A check takes a `CheckedTrack` and returns a `Finding`, or None. It speaks only if the evidence
conflicts with a setting, or if a plausible alternative would change the result a lot. A setting
that the user gave is in doubt only if a sensor contradicts it.
"""

from collections.abc import Callable

from viewer.logs.doubts import clock, columns, devices, frame, order, sensors
from viewer.logs.doubts.finding import CheckedTrack, Finding

__all__ = ["CheckedTrack", "Finding", "find_doubts"]

Check = Callable[[CheckedTrack], Finding | None]

CHECKS: tuple[tuple[Check, ...], ...] = (
    (
        columns.attitude_columns_ignored,
        columns.names_may_be_shifted,
        devices.devices_are_mixed,
        order.header_of_an_inverting_device,
    ),
    (order.sensor_contradicts_order, order.order_on_weak_evidence, order.pitch_is_a_heading),
    (order.angles_beyond_a_turn, order.degrees_may_be_radians),
    (
        frame.angles_mirrored,
        frame.evidence_against_frame,
        frame.another_axis_is_vertical,
        frame.body_is_not_upright,
        frame.another_axis_leads,
        frame.y_up_of_either_hand,
        frame.height_is_negative,
        frame.angles_may_count_the_other_way,
        frame.sensor_is_face_down,
    ),
    (
        clock.no_clock,
        clock.clock_stands_still,
        clock.column_may_hold_intervals,
        clock.column_may_be_no_clock,
        clock.stated_rate_unused,
        clock.unit_has_a_rival,
        clock.column_has_a_rival,
    ),
    (columns.positions_may_be_something_else, columns.position_columns_ignored),
    (
        sensors.gyro_unit_contradicted,
        sensors.gyro_too_fast,
        sensors.gyro_contradicts_accelerometer,
        sensors.tilt_disagrees,
    ),
)
"""A group for each subject. The first check in a group that finds anything speaks for it."""


def find_doubts(reading: CheckedTrack) -> list[Finding]:
    """Return at most one finding for each subject."""
    if reading.sample.raw.interpolation is not None:
        return []  # A track that Trackball saved states everything.
    firsts = (next(filter(None, (check(reading) for check in group)), None) for group in CHECKS)
    return [finding for finding in firsts if finding]
