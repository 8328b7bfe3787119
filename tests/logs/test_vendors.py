"""Each maker's table, written out from one flight, and the manual's list of them."""

import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, YPR, Reference, assert_is_flight, lines, read
from viewer import logs
from viewer.logs.readers import binary, structured

ANGLES, QUATERNION = "{yaw},{pitch},{roll}", "{w},{x},{y},{z}"
RADIANS = "{rad[0]},{rad[1]},{rad[2]}"
YPR_NAMES = ("yaw", "pitch", "roll")
NOSE_DOWN = Reference.from_euler("ZYX", YPR * (1, -1, 1), degrees=True)
IPHONE = Reference.from_euler("ZXY", YPR, degrees=True)
ANDROID = Reference.from_euler("ZXY", YPR * (-1, -1, 1), degrees=True)
MOTIVE = (
    "Format Version,1.23,Take Name,a,Capture Frame Rate,50.0,Total Frames in Take,30,"
    "Rotation Type,{},Length Units,Millimeters\n\n"
)

# Source, frame, body, the motion, the header and a row.
TABLES = [
    ("DJI AirData", "ned", "quadcopter", FLIGHT,
     "time(millisecond),gimbal_heading(degrees),gimbal_pitch(degrees),gimbal_roll(degrees),"
     " compass_heading(degrees), pitch(degrees), roll(degrees)", "{ms},20,-60,0," + ANGLES),
    ("DJI flight record", "ned", "quadcopter", FLIGHT,
     "OSD.flyTime [s],OSD.yaw [360],OSD.yaw,OSD.pitch,OSD.roll", "{t},7," + ANGLES),
    ("EdgeTX", "ned", "airplane", NOSE_DOWN, "Date,Time,Hdg(°),Yaw(rad),Ptch(rad),Roll(rad),LSW",
     "2024-01-02,10:00:00.{cs}0,33.5,{rad[0]},{rad[1]},{rad[2]},0x00"),
    ("INAV blackbox", "ned", "airplane", Reference.from_euler("ZYX", YPR * (0.1, -0.1, 0.1), True),
     "loopIteration, time (us), attitude[2], attitude[1], attitude[0]", "{i},{us}," + ANGLES),
    ("Betaflight blackbox", "ned", "quadcopter", NOSE_DOWN,
     "loopIteration, time (us), axisP[0], heading, pitch, roll", "{i},{us},3," + ANGLES),
    ("Garmin", "ned", "airplane", FLIGHT,
     '#airframe_info, log_version="1.00"\n#yyy-mm-dd, hh:mm:ss, deg, deg, deg, deg\n'
     "  Lcl Date, Lcl Time,  TRK,  HDG,  Pitch,  Roll", "2024-01-02, 10:00:00.{cs}, 33," + ANGLES),
    ("X-Plane", "ned", "airplane", FLIGHT,
     " _real,_time | hding,__mag | hding,_true | pitch,__deg | _roll,__deg |",
     " {t} | 34.0 | {yaw} | {pitch} | {roll} |"),
    ("VectorNav", "ned", "airplane", FLIGHT, "Time [s],Att::YawPitchRoll::Y [deg],"
     "Att::YawPitchRoll::P [deg],Att::YawPitchRoll::R [deg],GNSS1::SatInfo",
     "{t}," + ANGLES + "," + "[0|3|1|0|0|1|-91|0]" * 9),
    ("Flight Simulator", "ned", "airplane", Reference.from_euler("ZYX", YPR * (1, -1, -1), True),
     "t,PLANE HEADING DEGREES MAGNETIC,PLANE HEADING DEGREES TRUE,PLANE PITCH DEGREES,"
     "PLANE BANK DEGREES", "{t},7," + ANGLES),
    ("HyperIMU", "zup", "phone", Reference.from_euler("ZYX", -YPR, degrees=True),
     "@ HyperIMU\nt,orientation.x,orientation.z,orientation.y", "{t}," + ANGLES),
    ("Core Motion", "zup", "phone", IPHONE, "t,attitude.yaw,attitude.pitch,attitude.roll,"
     "userAcceleration.x", "{t},{rad[0]},{rad[1]},{rad[2]},0"),
    ("Core Motion", "zup", "phone", IPHONE, "t,yaw,pitch,roll,userAccX", "{t}," + ANGLES + ",0"),
    ("Android", "zup", "phone", ANDROID, "t,azimuth,pitch,roll", "{t}," + ANGLES),
    ("table", "ned", "airplane", FLIGHT, "t,azimuth,pitch,roll,north_vel", "{t}," + ANGLES + ",3"),
    ("DJI DatCon", "ned", "quadcopter", FLIGHT, "Clock:Tick#,Clock:offsetTime,IMU_ATTI(0):yaw:C,"
     "IMU_ATTI(0):pitch:C,IMU_ATTI(0):roll:C,IMU_ATTI(0):yaw360:C", "{us},{t}," + ANGLES + ",7"),
    ("Litchi", "ned", "quadcopter", FLIGHT, "time(millisecond),yawRaw,pitchRaw,rollRaw,yaw(deg),"
     "pitch(deg),roll(deg),isflying", "{ms},300,100,50," + ANGLES + ",1"),
    ("PX4 sdlog2 CSV", "ned", "airplane", FLIGHT, "ATSP_qw,ATSP_qx,ATSP_qy,ATSP_qz,ATT_Yaw,"
     "ATT_Pitch,ATT_Roll,ATT_RollRate,GPS_GPSTime,TIME_StartTime",
     "1,0,0,0," + RADIANS + ",0,{i},{us}"),
    ("MAVLink CSV", "ned", "airplane", FLIGHT, "time_boot_ms,yaw,pitch,roll,rollspeed",
     "{ms}," + RADIANS + ",0"),
    ("Crazyflie", "enu", "quadcopter", NOSE_DOWN,
     "Timestamp,stabilizer.yaw,stabilizer.pitch,stabilizer.roll", "{ms}," + ANGLES),
    ("WitMotion", "enu", "airplane", FLIGHT,
     "Time(s),wx(deg/s),AngleZ(deg),AngleY(deg),AngleX(deg)",
     "{t},0," + ANGLES),
    ("WitMotion", "enu", "airplane", FLIGHT, "时间,角速度X(°/s),角度Z(°),角度Y(°),角度X(°)",
     "10:00:00.{cs},0," + ANGLES),
    ("LPMS", "nwu", "airplane", FLIGHT, "SensorId,TimeStamp (s),FrameNumber,QuatW,QuatX,QuatY,"
     "QuatZ,LinAccX (g)", "1,{t},{i}," + QUATERNION + ",0"),
    ("Qualisys", "enu", "axes", FLIGHT,
     "Time,arm X,Y,Z,Roll,Pitch,Yaw,Residual," + ",".join(f"Rot[{at}]" for at in range(9)),
     "{t},1,2,3,7,8,9,0.3," + ",".join(f"{{m[{at % 3}][{at // 3}]}}" for at in range(9))),
    ("AndroSensor", "zup", "phone", ANDROID, "t,ORIENTATION Z,ORIENTATION X,ORIENTATION Y",
     "{t}," + ANGLES),
    ("ROS", "enu", "airplane", FLIGHT, "time," + ",".join(f".pose.orientation.{p}" for p in "wxyz"),
     "2022/08/10/08:58:00.{cs}," + QUATERNION),
    ("ROS", "enu", "airplane", FLIGHT, "", "1700000000,{ms}000000,map,1,2,3,{x},{y},{z},{w}"),
    ("ROS", "enu", "airplane", FLIGHT, "",
     "1700000000,{ms}000000,imu,{x},{y},{z},{w}" + ",0.0" * 33),
    ("table", "enu", "airplane", FLIGHT, "t,x,y,z,r,p,y", "{t},1,2,3,{roll},{pitch},{yaw}"),
    ("Vicon", "enu", "axes", Reference.from_rotvec(np.radians(YPR)), "t,RX,RY,RZ,TX,TY,TZ",
     "{t}," + RADIANS + ",1,2,3"),
    ("table", "enu", "airplane", FLIGHT, "GPST,qw,qx,qy,qz", "{t}," + QUATERNION),
    ("MAVSDK", "ned", "airplane", FLIGHT,
     "t," + ",".join(f"attitude_quaternion.{part}" for part in "wxyz"), "{t}," + QUATERNION),
    ("RealFlight", "zup", "airplane", FLIGHT, "m-currentPhysicsTime-SEC,"
     + ",".join(f"m-orientationQuaternion-{part}" for part in "WXYZ"), "{t}," + QUATERNION),
    ("Yost 3-Space", "unity", "airplane", FLIGHT, '# Data format: "%int(ChipTimeUS),'
     + ",".join(f"%float(OrientQuat{part})" for part in "WXYZ") + '"', "{us}," + QUATERNION),
    ("AirSim", "ned", "quadcopter", FLIGHT, "TimeStamp,POS_X,POS_Y,POS_Z,Q_W,Q_X,Q_Y,Q_Z,ImageFile",
     "{ms},1,2,-3," + QUATERNION + ",a.png"),
    ("Stray Scanner", "opengl", "camera", FLIGHT, "timestamp, frame, x, y, z, qx, qy, qz, qw",
     "{t},{i},1,2,3,{x},{y},{z},{w}"),
    ("PX4 CSV", "ned", "airplane", FLIGHT,
     "__time," + ",".join(f"vehicle_attitude/q.0{i}" for i in range(4)), "{t}," + QUATERNION),
    ("ROS", "enu", "airplane", FLIGHT,
     "__time," + ",".join(f"/imu/orientation/{part}" for part in "wxyz"), "{t}," + QUATERNION),
    ("Sensor Logger, iOS", "nwu/rfu", "phone", IPHONE, "time,seconds_elapsed,yaw,roll,pitch",
     "{ns},{t},{rad[0]},{rad[2]},{rad[1]}"),
    ("Sensor Logger, Android", "zup", "phone", ANDROID, "time,seconds_elapsed,roll,pitch,yaw",
     "{ns},{t},{rad[2]},{rad[1]},{rad[0]}"),
    ("SensorLog", "zup", "phone", IPHONE, "locationTimestamp_since1970(s),"
     "motionTimestamp_sinceReboot(s),motionYaw(rad),motionPitch(rad),motionRoll(rad)",
     "17000000{i:02},{t},{rad[0]},{rad[1]},{rad[2]}"),
    ("AndroSensor", "zup", "phone", ANDROID, "ORIENTATION Z (azimuth °),ORIENTATION X (pitch °),"
     "ORIENTATION Y (roll °),Time since start in ms ", ANGLES + ",{ms}"),
    ("phyphox", "zup", "phone", FLIGHT, "Time (s),Yaw (°),Pitch (°),Roll (°)",
     "{t},{roll},{pitch},{yaw}"),
    ("x-IMU", "nwu", "airplane", FLIGHT.inv(),
     "Rate: 50 Hz\nPacket number,Element 1, Element 2, Element 3, Element 4", "{ms}," + QUATERNION),
    ("x-IMU", "nwu", "airplane", FLIGHT, "Rate: 50 Hz\nPacket number,Roll | Phi | X (degrees), "
     "Pitch | Theta | Y (degrees), Yaw | Psi | Z (degrees)", "{ms},{roll},{pitch},{yaw}"),
    ("Xsens MT", "enu", "airplane", FLIGHT, "// Sample rate: 50.0Hz\n"
     "Counter,OriInc_w,OriInc_x,OriInc_y,OriInc_z,Yaw,Pitch,Roll", "{i},1,0,0,0," + ANGLES),
    ("BNO055 table", "ned", "airplane", FLIGHT, "millis,euler_h,euler_r,euler_p", "{ms}," + ANGLES),
    ("Motive", "opengl", "axes", FLIGHT, MOTIVE.format("Quaternion") + ",,Rotation,Rotation,"
     "Rotation,Rotation\nFrame,Time (Seconds),X,Y,Z,W", "{i},{t},{x},{y},{z},{w}"),
    ("Motive", "opengl", "axes", FLIGHT, MOTIVE.format("ZYX") + ",,Rotation,Rotation,Rotation,"
     "Position,Position,Position\nFrame,Time,X,Y,Z,X,Y,Z", "{i},{t},{roll},{pitch},{yaw},1,2,3"),
    ("table", "ned", "airplane", FLIGHT, "t,compass_heading,gps_heading,pitch,roll",
     "{t},{yaw},7,{pitch},{roll}"),
    ("table", "enu", "airplane", FLIGHT, "t,x,y,z,yaw,pitch,roll", "{t},1,2,3," + ANGLES),
    ("table", "ned", "airplane", FLIGHT, "t,x,y,z,yaw,pitch,roll", "{t},1,2,-3," + ANGLES),
    ("table", "enu", "airplane", FLIGHT, "Time (s),Vicon,,,,Gyro,,\n,W,X,Y,Z,X,Y,Z",
     "{t}," + QUATERNION + ",0,0,0"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("source", "frame", "body", "motion", "header", "row"), TABLES, ids=[x[0] for x in TABLES]
)
def test_table(tmp_path, source, frame, body, motion, header, row):
    log = read(tmp_path, f"{header}\n{lines(row)}")
    assert (log.format_name, log.track.frame, log.body) == (source, frame, body)
    assert_is_flight(log, TIMES, motion)
    assert log.warnings == []


@pytest.mark.parametrize(("invert", "inverted"), [(None, True), (True, True), (False, False)])
def test_the_user_has_the_last_word_on_an_inverse(tmp_path, invert, inverted):
    header = "Packet number,Element 1, Element 2, Element 3, Element 4\n"
    log = read(tmp_path, header + lines("{i}," + QUATERNION), invert=invert, rate=50)
    assert_is_flight(log, expected=FLIGHT.inv() if inverted else FLIGHT)
    assert log.inverted == inverted


def test_columns_and_a_layout_set_aside_the_sources_signs(tmp_path):
    text = "Date,Time,Yaw(°),Ptch(°),Roll(°)\n" + lines("2024-01-02,10:00:00.{cs}," + ANGLES)
    log = read(tmp_path, text, columns=("3", "4", "5"), layout="ypr")
    assert_is_flight(log)
    assert "not as EdgeTX defines them" in log.warnings[0]


def test_betaflight_logs_three_parts_of_a_quaternion(tmp_path):
    counts = np.round(FLIGHT.as_quat(canonical=True)[:, :3] * 32767).astype(int)
    text = "loopIteration, time (us), axisP[0], axisP[1], axisP[2], "
    text += "imuQuaternion[0], imuQuaternion[1], imuQuaternion[2]\n"
    text += "".join(f"{i},{20_000 * i},1,2,3,{x},{y},{z}\n" for i, (x, y, z) in enumerate(counts))
    track = read(tmp_path, text).track
    assert (track.frame, track.positions) == ("nwu", None)
    # Near half a turn, w is small and so is poorly known.
    np.testing.assert_allclose(track.rotations.as_matrix(), FLIGHT.as_matrix(), atol=0.01)


def test_crazyflies_target_yaw_is_no_heading(tmp_path):
    names = [f"{group}.{angle}" for group in ("stabilizer", "ctrltarget") for angle in YPR_NAMES]
    path = tmp_path / "log.csv"
    path.write_text(",".join(["Timestamp", *names]) + "\n" + lines("{ms}," + ANGLES + ",8,1,2"))
    (loaded,) = logs.read_log_file(path).tracks
    assert_is_flight(loaded, expected=NOSE_DOWN)


@pytest.mark.parametrize("headers", [1, 2], ids=["one header", "a header for each"])
def test_qualisys_states_its_rate_and_names_its_bodies(tmp_path, headers):
    names = "X,Y,Z,Yaw,Pitch,Roll,Residual," + ",".join(f"Rot[{at}]" for at in range(9))
    matrix = ",".join(f"{{m[{at % 3}][{at // 3}]}}" for at in range(9))
    text = "FREQUENCY,50\nBODY_NAMES,upper arm,hand\n" + ",,".join([names] * headers) + "\n"
    text += lines("1,2,3,0,0,0,0.1,1,0,0,0,1,0,0,0,1,,400,500,600,0,0,0,0.1," + matrix)
    path = tmp_path / "log.tsv"
    path.write_text(text.replace(",", "\t"))
    arm, hand = logs.read_log_file(path).tracks
    assert (arm.track_name, hand.track_name) == ("upper arm", "hand")
    assert_is_flight(hand)
    np.testing.assert_allclose(hand.track.positions[0], [0.4, 0.5, 0.6])


def test_radians_are_known_by_their_wrapping(tmp_path):
    yaws = (np.arange(200) * 0.05 + np.pi) % (2 * np.pi) - np.pi
    log = read(tmp_path, "yaw,pitch,roll\n" + "".join(f"{yaw},0,0\n" for yaw in yaws))
    assert log.track.rotations[10].magnitude() == pytest.approx(0.5)


def test_the_dialog_offers_every_readers_files():
    assert {*binary.SUFFIXES, *structured.SUFFIXES} <= {*logs.SUFFIXES}
