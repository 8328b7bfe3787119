"""Which columns are sensors, and the attitude that is estimated from them."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import G, as_text, degrees_apart, sensed, waved
from tests.logs.infer.tracks import account, estimate, named
from viewer.errors import FileError
from viewer.logs import AmbiguousLog, read_log
from viewer.logs.columns.imu import find_sensors
from viewer.tracks import fusion
from viewer.tracks.imu import ImuSamples


@pytest.mark.parametrize(
    ("kind", "patterns"),
    [
        ("gyro", ["Gyroscope {} (deg/s)", "Gyr_{}", "g{}", "w_RS_S_{} [rad s^-1]", "{}gyro",
                  "IMU::AngularRate::{} [rad/s]", "field.angular_velocity.{}", "gyro_{}_dps",
                  "gyroRotation{}(rad/s)", "motionRotationRate{}(rad/s)", "Rotation {} (rad/s)",
                  "As{}(°/s)", "omega_{}", "imu2/gyro/{}", "w{}"]),
        ("force", ["Accelerometer {} (g)", "Acc_{}", "a{}", "a_RS_S_{} [m s^-2]", "{}acc", "Ac{}",
                   "acc_{}_mg", "Acceleration {} (m/s^2)", "gF{}",
                   "accelerometerAcceleration{}(G)"]),
        ("linear", ["Linear Acceleration {} (m/s^2)", "FreeAcc_{}", "motionUserAcceleration{}(G)"]),
        ("gravity", ["Gravity {}", "motionGravity{}(G)"]),
        ("turn", ["IMU::DeltaTheta::{} [deg]", "delta_angle_{}"]),
        (None, ["gyro_bias_{}", "acc_{}_std", "position {}", "t{}", "vel_{}", "angular_acc_{}",
                "rotation_{}", "gyro_angle_{}", "acc_world_{}", "euler_{}"]),
    ],
)  # fmt: skip
def test_real_spellings(kind, patterns):
    expected = [(kind, (1, 2, 3))] if kind else []
    for pattern in patterns:
        found = find_sensors(["time", *named(pattern, axes="XYZ")]).found
        assert [(each.kind, each.columns) for each in found] == expected, pattern


def test_numbered_axes_but_not_a_quaternions_parts():
    assert find_sensors(named("gyro_rad[{}]", "accelerometer_m_s2[{}]", axes="012")).can_estimate
    assert not find_sensors(named("gyro_q{}", axes="wxyz") + named("acc{}", axes="0123")).found


def test_of_several_devices_the_attitudes_own_is_taken_and_not_its_raw_copy():
    header = named("imu1_acc_{}", "imu2_raw_acc_{}", "imu2_acc_{}") + named("imu2_q{}", axes="wxyz")
    assert find_sensors(header, beside=(9, 10, 11, 12)).columns == (6, 7, 8)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("per_radian", "per_g", "words"),
    [(1, G, "radians"), (180 / np.pi, 1, "degrees"), (65.5 * 180 / np.pi, 8192, "±500°/s")],
)
def test_units_are_found_from_gravity_and_from_the_motion(seed, per_radian, per_g, words):
    motion = waved(seed)
    gyro = (motion.gyro * per_radian).round(0 if per_g > 100 else 5)
    main, drifting = estimate(motion, gyro, motion.force / G * per_g)
    assert (main.track_name, drifting.track_name) == ("estimate", "gyro alone")
    assert words in account(main) and "estimated" in main.warnings[0]
    assert np.median(degrees_apart(main.track.rotations, motion.attitude, any_heading=True)) < 1.5
    assert main.track.rotations[0].as_euler("zyx", intrinsic=True, degrees=True)[
        0
    ] == pytest.approx(0, abs=1e-6)


def test_a_magnetometer_gives_north_unless_it_is_uncalibrated():
    motion = waved(1)
    main, _ = estimate(motion, motion.gyro, motion.force, motion.field)
    assert np.median(degrees_apart(main.track.rotations, motion.attitude)) < 2
    main, _ = estimate(motion, motion.gyro, motion.force, np.add(motion.field, (60, -45, 10)))
    assert "does not show a steady field" in account(main)
    assert np.median(degrees_apart(main.track.rotations, motion.attitude, any_heading=True)) < 1.5


def test_a_magnetometer_in_other_axes_is_left_out():
    """As the MPU-9250's is: on the level it gives a steady dip, and the opposite heading."""
    motion = waved(1, sizes=(90, 2, 2))
    main, _ = estimate(
        motion, motion.gyro, motion.force, motion.field[:, [1, 0, 2]] * (1, 1, -1), angle_unit="rad"
    )
    assert np.median(degrees_apart(main.track.rotations, motion.attitude, any_heading=True)) < 1.5


def test_the_gyro_alone_is_the_product_of_its_turns_and_drifts_by_its_bias():
    still = sensed(lambda t: SciPy.identity(len(t)), np.arange(1001) / 50, shaking=0)
    main, drifting = estimate(
        still, np.tile([0.01, 0, 0], (1001, 1)), still.force, angle_unit="rad"
    )
    assert drifting.track.rotations[-1].magnitude() == pytest.approx(0.2, abs=0.005)
    assert main.track.rotations[-1].magnitude() < 0.005
    motion = waved(2)
    rotations = estimate(motion, motion.gyro, motion.force)[1].track.rotations
    assert degrees_apart(rotations, motion.attitude, any_heading=True).max() < 2


def test_uneven_steps_missing_cells_and_a_gap():
    times = np.cumsum(np.random.default_rng(0).uniform(0.002, 0.03, 2000))
    times[1200:] += 5
    motion = waved(3, times)
    motion.field[9, 1] = motion.gyro[::7] = motion.force[3::5] = np.nan
    main, _ = estimate(motion, motion.gyro, motion.force, motion.field)
    assert np.array_equal(
        main.track.times, times - times[0]
    ) and "cannot be read in 1 of" in account(main)
    assert np.quantile(degrees_apart(main.track.rotations, motion.attitude), 0.95) < 3


def test_a_long_log_is_filtered_in_pieces_that_join(monkeypatch):
    monkeypatch.setattr(fusion, "MAX_OFFLINE_SAMPLES", 300)
    motion = waved(4)
    for log in estimate(motion, motion.gyro, motion.force):
        errors = degrees_apart(log.track.rotations, motion.attitude, any_heading=True)
        assert errors[100:].max() < 5 and np.abs(np.diff(errors[100:])).max() < 0.2


def test_a_sensor_with_z_down_and_one_with_apples_sign():
    motion, over = waved(5, sizes=(90, 20, 20)), SciPy.from_euler("x", np.pi)
    down, _ = estimate(motion, over.apply(motion.gyro), over.apply(motion.force))
    names = ["gyroRotation{}(rad/s)", "accelerometerAcceleration{}(G)"]
    apple, _ = estimate(motion, motion.gyro, -motion.force / G, names=names)
    assert (down.track.frame, apple.track.frame) == ("ned", "enu")
    for log in down, apple:
        shown = log.track.in_frame("enu").rotations
        assert np.median(degrees_apart(shown, motion.attitude, any_heading=True)) < 1.5


def test_delta_angles_and_velocities():
    motion, names = waved(6), ["DeltaTheta {} [deg]", "DeltaVel {} [m/s]"]
    main, _ = estimate(motion, np.degrees(motion.gyro) / 50, motion.force / 50, names=names)
    assert np.median(degrees_apart(main.track.rotations, motion.attitude, any_heading=True)) < 1.5


def test_a_still_gyro_with_no_unit_is_asked_about():
    still = waved(sizes=(0, 0, 0))
    with pytest.raises(AmbiguousLog, match="--angle-unit") as caught:
        estimate(still, still.gyro, still.force)
    assert [options.angle_unit for _, options in caught.value.choices] == ["rad", "deg"]


def test_a_unit_that_the_motion_contradicts_is_obeyed_with_a_doubt():
    motion = waved()
    main, _ = estimate(motion, motion.gyro, motion.force, angle_unit="deg")
    (doubt,) = main.doubts
    assert doubt.alternatives[0].settings == {"gyro_scale": pytest.approx(180 / np.pi)}


@pytest.mark.parametrize("per_radian", [1, 180 / np.pi])
def test_with_no_clock_the_rate_is_found_from_the_motion_or_asked_for(per_radian):
    motion, still = waved(times=np.arange(2000) / 100), waved(sizes=(0, 0, 0))
    counted = replace(motion, times=np.arange(2000) / 10)
    main, _ = estimate(counted, motion.gyro * per_radian, motion.force, has_clock=False)
    np.testing.assert_allclose(main.track.times, motion.times)
    assert np.median(degrees_apart(main.track.rotations, motion.attitude, any_heading=True)) < 1.5
    with pytest.raises(AmbiguousLog, match="Add --rate"):
        estimate(still, still.gyro * per_radian, still.force, has_clock=False)


def test_an_accelerometer_of_the_other_sign_is_corrected_as_advised():
    motion = waved(sizes=(90, 20, 20))
    (doubt,) = estimate(motion, motion.gyro, -motion.force)[0].doubts
    assert doubt.alternatives[0].flags == ("--invert",)
    main, _ = estimate(motion, motion.gyro, -motion.force, invert=True)
    assert np.median(degrees_apart(main.track.rotations, motion.attitude, any_heading=True)) < 1.5


def test_each_device_of_a_raw_log_is_a_track(tmp_path):
    chest, leg = waved(1), waved(2)
    header = ",".join(
        ["time", *named("Acc{}_chest", "Acc{}_left_leg", "Gyro{}_left_leg", "Gyro{}_chest")]
    )
    (path := tmp_path / "two.csv").write_text(
        as_text(header, chest.times, chest.force, leg.force, leg.gyro, chest.gyro)
    )
    for name, motion in ("chest estimate", chest), ("left leg estimate", leg):
        rotations = read_log(path, track=name).track.rotations
        assert np.median(degrees_apart(rotations, motion.attitude, any_heading=True)) < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_acceleration_without_gravity_is_refused(seed):
    motion = waved(seed, shaking=[0.3, 1, 2][seed])
    linear = motion.force - motion.attitude.inv().apply((0, 0, G))
    with pytest.raises(FileError, match="do not show gravity"):
        estimate(motion, motion.gyro, linear, names=["gyro {}", "Linear Acceleration {} (m/s^2)"])


def test_a_long_log_is_filtered_in_blocks_from_32_bits_and_has_one_track(monkeypatch):
    motion = waved()
    monkeypatch.setattr("viewer.logs.build.MAX_GYRO_ALONE_ROWS", 100)
    monkeypatch.setattr(fusion, "MAX_OFFLINE_SAMPLES", 100)
    monkeypatch.setattr(fusion, "_BLOCK_SIZE", 70)
    (log,) = estimate(motion, np.float32(motion.gyro), np.float32(motion.force))
    assert np.median(degrees_apart(log.track.rotations, motion.attitude, any_heading=True)) < 3
    assert "the gyro alone is not given" in account(log)


def test_without_the_filters_library_only_the_estimate_is_lost(tmp_path, monkeypatch):
    motion, path = waved(), tmp_path / "log.csv"
    monkeypatch.setitem(sys.modules, "vqf", None)
    with pytest.raises(FileError, match="pip install vqf"):
        estimate(motion, motion.gyro, motion.force)
    values = np.column_stack([motion.times, motion.attitude.as_quat(), motion.gyro, motion.force])
    np.savetxt(path, values, header="t qx qy qz qw gx gy gz ax ay az")
    assert read_log(path).track_name == "attitude"


def test_a_gyro_in_other_axes_than_the_accelerometer_is_doubted():
    motion = waved()
    assert not estimate(motion, motion.gyro, motion.force)[0].doubts
    (doubt,) = estimate(motion, -motion.gyro, motion.force, angle_unit="rad")[0].doubts
    assert doubt.about == "sensors"


def rocket(coast_force):
    """A rocket that leans 10° and spins: 5 s on its rail, 2 s at 12 g."""
    times = np.arange(2400) / 100
    spin = np.where(times > 6, 2.0, 0.0)
    attitude = SciPy.from_euler("x", 10, degrees=True) * SciPy.from_euler(
        "z", np.cumsum(spin)[:, None] / 100
    )
    motion = sensed(lambda t: SciPy.identity(len(t)), times, shaking=0)
    along_nose = np.outer(np.where(times < 7, 12 * G, coast_force(times - 7)), (0, 0, 1))
    force = np.where(times[:, None] < 5, attitude.inv().apply((0, 0, G)), along_nose)
    return replace(
        motion,
        attitude=attitude,
        gyro=motion.gyro + np.outer(spin, (0, 0, 1)),
        force=force + motion.force - (0, 0, G),
    )


def tilt_errors(wxyz, attitude):
    up = SciPy.from_quat(wxyz, scalar_first=True).inv().apply((0, 0, 1))
    return np.degrees(np.arccos(np.sum(up * attitude.inv().apply((0, 0, 1)), axis=1).clip(-1, 1)))


@pytest.mark.parametrize("coast_force", [lambda t: -25 * np.exp(-t / 8), lambda t: 0 * t - 4])
@pytest.mark.parametrize("mode", ["offline", "blocks", "live"])
def test_thrust_and_drag_are_not_taken_for_gravity(monkeypatch, mode, coast_force):
    motion = rocket(coast_force)
    if mode == "live":
        online = fusion.create_online_filter(0.01)
        batches = zip(np.split(motion.gyro, 160), np.split(motion.force, 160), strict=True)
        wxyz = np.vstack([online.updateBatch(*batch)["quat6D"] for batch in batches])
    else:
        if mode == "blocks":
            monkeypatch.setattr(fusion, "MAX_OFFLINE_SAMPLES", 100)
            monkeypatch.setattr(fusion, "_BLOCK_SIZE", 333)
        wxyz = fusion.estimate_attitudes(ImuSamples(motion.times, motion.gyro, motion.force))
    assert tilt_errors(wxyz, motion.attitude).max() < 6


def test_drag_does_not_make_a_rocket_z_down():
    motion = rocket(lambda t: -25 * np.exp(-t / 8))
    main, _ = estimate(motion, motion.gyro, motion.force, angle_unit="rad")
    assert (main.track.frame, len(main.warnings)) == ("enu", 1)
    assert tilt_errors(main.track.rotations.as_quat("wxyz"), motion.attitude).max() < 6


def test_the_accelerometer_is_trusted_through_shakes_and_again_after_a_fall():
    shaken = waved(shaking=12)
    assert fusion.GravityGate(0.02).update(shaken.gyro, shaken.force).all()
    dropped = waved()
    dropped.force[200:300] = 0
    trusted = fusion.GravityGate(0.02).update(dropped.gyro, dropped.force)
    assert trusted[:200].all() and not trusted[250:550].any() and trusted[620:].all()
