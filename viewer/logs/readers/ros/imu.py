"""Adds to an Imu topic its raw sensors, and those of a magnetometer and a GPS receiver."""

from difflib import SequenceMatcher

import numpy as np

from viewer.errors import printable
from viewer.logs.readers.messages import ACCELEROMETER, COMPASS, GYRO, AttitudeSeries
from viewer.logs.readers.resampling import interpolate
from viewer.logs.readers.ros import orientation
from viewer.logs.readers.ros.messages import (
    ACCEL_FIELDS,
    GPS_FIX,
    GYRO_FIELDS,
    IMU,
    MAGNETOMETER,
    TopicSamples,
)
from viewer.tracks.geodesy import positions_from_first_fix
from viewer.tracks.loaded_track import Fact

_MIN_MAGNETOMETER_COVERAGE = 0.5  # The fraction of the IMU's samples that it must cover.


def add_sensors(series: AttitudeSeries, imu: TopicSamples, topics: list[TopicSamples]) -> None:
    """Add to an Imu's series its gyro and accelerometer, and what the bag's other `topics` give.

    If the Imu has both sensors but no orientation, the series' attitude is cleared, so that one is
    estimated.
    """
    message = series.message
    gyro = message.stack_fields(GYRO_FIELDS)
    accel = message.stack_fields(ACCEL_FIELDS)
    if gyro.any() and not accel.any() and (separate := _find_accelerometer(imu, topics)):
        accel = interpolate(message, separate.message, separate.message.stack_fields(ACCEL_FIELDS))
    if gyro.any() and accel.any() and orientation.is_left_unset(message.fields):
        series.attitude_fields = ()
    if gyro.any():
        series.sensors[GYRO] = gyro
    if accel.any():
        series.sensors[ACCELEROMETER] = accel
    topics = _without_other_robots(imu, topics)
    for topic in topics:
        if topic.message_type is MAGNETOMETER and topic.parent == imu.parent:
            _add_magnetometer(series, topic)
    receivers = [topic for topic in topics if topic.message_type is GPS_FIX]
    if receivers:
        _add_positions(series, max(receivers, key=lambda topic: len(topic.message)))


def _without_other_robots(imu: TopicSamples, topics: list[TopicSamples]) -> list[TopicSamples]:
    """Return the topics without those of other robots, such as /robot2/fix for /robot1/imu.

    Another robot is a namespace that has an Imu topic of the same name as this one's.
    """
    robot, name = _split_robot(imu)
    imu_names = [_split_robot(topic) for topic in topics if topic.message_type is IMU]
    others = {other for other, other_name in imu_names if other_name == name} - {robot}
    if not name or not others:
        return topics
    return [topic for topic in topics if _split_robot(topic)[0] not in others]


def _split_robot(topic: TopicSamples) -> tuple[str, str]:
    """Return the first part of a topic's name, and the rest."""
    robot, _, name = topic.topic.strip("/").partition("/")
    return robot, name


def _find_accelerometer(gyro: TopicSamples, topics: list[TopicSamples]) -> TopicSamples | None:
    """Return the accelerometer-only Imu topic whose name is most like the gyro's, if any.

    A depth camera publishes each of the two sensors on a topic of its own.
    """
    accelerometers = [
        topic
        for topic in topics
        if topic.message_type is IMU
        and topic.message.stack_fields(ACCEL_FIELDS).any()
        and not topic.message.stack_fields(GYRO_FIELDS).any()
    ]

    def name_similarity(accelerometer: TopicSamples) -> float:
        return SequenceMatcher(None, accelerometer.topic[:200], gyro.topic[:200]).ratio()

    return max(accelerometers, key=name_similarity, default=None)


def _add_magnetometer(series: AttitudeSeries, magnetometer: TopicSamples) -> None:
    """Add the magnetic field to the series' sensors, if it is known for most of the samples."""
    logged = magnetometer.message.stack_fields(MAGNETOMETER.fields)
    field = interpolate(series.message, magnetometer.message, logged)
    if np.isfinite(field).mean() > _MIN_MAGNETOMETER_COVERAGE:
        series.sensors[COMPASS] = field


def _add_positions(series: AttitudeSeries, gps: TopicSamples) -> None:
    """Give the series positions in metres east, north and up from the receiver's first fix."""
    fixes = gps.message.stack_fields(("latitude", "longitude", "altitude"))
    if not np.isfinite(fixes[:, 2]).any():  # A receiver may give no altitude at all.
        fixes[:, 2] = 0.0
    has_fix = gps.message.fields["status.status"] >= 0
    converted = positions_from_first_fix(np.where(has_fix[:, None], fixes, np.nan))
    if converted:
        positions, series.origin = converted
        series.positions = interpolate(series.message, gps.message, positions)
        series.positions_are_enu = True
        series.facts.append(Fact("positions", printable(f"{gps.topic[:200]}, in metres")))
