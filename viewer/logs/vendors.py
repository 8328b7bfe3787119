"""The programs and devices whose tables are recognised by their column names."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations

import numpy as np

from viewer.arrays import Array
from viewer.logs.columns.names import plain, unitless
from viewer.logs.columns.qualisys import with_bodies_named
from viewer.logs.columns.words import WordPattern
from viewer.logs.readers.text.ros_csv import ros_names
from viewer.logs.table import Table
from viewer.rotation import quaternion
from viewer.rotation.euler import Convention


class _Helical(Convention):
    """A rotation vector, z first, which is read through the three columns of angles."""

    def __str__(self) -> str:
        return "an axis times its angle"

    def to_quaternion(self, angles: Array) -> Array:
        """Return (..., 4) wxyz for (..., 3) rotation vectors in radians."""
        return quaternion.exp(angles[..., ::-1])


class _VectorPart(Convention):
    """The z, y and x of a unit quaternion whose w is left out, because it is never negative."""

    def __str__(self) -> str:
        return "a quaternion's x, y and z"

    def to_quaternion(self, angles: Array) -> Array:
        """Return (..., 4) wxyz for (..., 3) vector parts, which rounding may have made too long."""
        xyz = angles[..., ::-1]
        w = np.sqrt(np.maximum(1 - np.sum(xyz**2, axis=-1, keepdims=True), 0))
        wxyz = np.concatenate([w, xyz], axis=-1)
        return wxyz / np.linalg.norm(wxyz, axis=-1, keepdims=True)


HELICAL = _Helical("zyx", intrinsic=True)
VECTOR_PART = _VectorPart("zyx", intrinsic=True)


@dataclass(frozen=True, eq=False)
class Vendor:
    """A program or a device that writes logs: how it is recognised, and its conventions."""

    name: str
    frame: str | None = None
    """None is z-up for quaternions and matrices, and NED for yaw, pitch and roll."""
    fixes_frame: bool = False
    """False where the frame is only the usual one: it can be set, or the mounting decides it."""
    ticks: float | None = None
    """How many ticks of a time column with no unit in its name make a second."""
    angle_unit: str | None = None
    fixes_order: bool = False
    """Whether numbered parts are known to run w x y z, and angles x y z to be roll pitch yaw."""
    known_by: str = ""
    """How it is recognised, in the manual's words."""
    document: str = ""
    """Where the vendor says all this."""
    marks: tuple[str, ...] = ()
    """Patterns that each match a whole column name, or all the names joined by commas.

    They see names in lower case and without spaces.
    """
    words: tuple[str, ...] = ()
    """Patterns that each match whole words in some name, as a `WordPattern` does."""
    unless: str = ""
    """A pattern of whole words that no name may hold."""
    above: str = ""
    """A pattern that is found in the text above the header, in any letter case."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a pattern like those of `marks` to the plain name of what that column holds.

    A plain name is one such as "qw", "pitch (rad)", "position x", "altitude (ft)" or "time"; it
    may use the pattern's groups. "" ignores a column that would mislead.
    """
    name_columns: Callable[[Table], Table] | None = None
    """Gives the plain names in place of `columns`, where they depend on more than the header."""
    signs: tuple[int, int, int] = (1, 1, 1)
    """−1 for each of yaw, pitch and roll that is counted the other way round."""
    euler: Convention | None = None
    """What yaw, pitch and roll turn about, in that order, if they are not the frame's own."""
    inverted: tuple[str, ...] = ()
    """Which of "quaternion", "matrix" and "angles" it stores as world-to-body."""
    inverts_positions: bool = False
    """Whether the position of such a pose is the world's origin, as the body sees it."""
    angle_scale: float = 1.0
    """Of angles that are stored as whole numbers: 0.1 for tenths of a degree."""
    doubt: str = ""
    """What is assumed about its angles, where devices differ or the maker does not say."""
    signed: bool = True
    """False where its accelerometer may read −1 g when it lies face up."""
    lacks: str = ""
    """What to tell someone whose file holds no attitude."""
    length_unit: str | None = None
    """Of positions with no unit in their names: "m", "cm", "mm", "km", "ft" or "in"."""
    body: str = "airplane"
    any_body: bool = False
    """Whether its users put anything at all in it, so that the motion must show the body's axes."""


def recognise(table: Table, among: Iterable[Vendor]) -> Vendor | None:
    """Return the first vendor whose every mark the table bears."""
    spellings = [spelling(name) for name in table.header]
    spellings.append(",".join(spellings))

    def has_mark(pattern: str) -> bool:
        return any(map(re.compile(pattern).fullmatch, spellings))

    def has_words(pattern: str) -> bool:
        return any(map(WordPattern(pattern).found_in, table.header))

    for vendor in among:
        if (
            (vendor.marks or vendor.words)
            and re.search(vendor.above, table.preamble, re.IGNORECASE | re.MULTILINE)
            and all(map(has_mark, vendor.marks))
            and all(map(has_words, vendor.words))
            and not (vendor.unless and has_words(vendor.unless))
        ):
            return vendor
    return None


def in_plain_names(table: Table, vendor: Vendor) -> Table:
    """Return the table with the plain names of the columns that the vendor's row explains."""
    if table.meanings:
        return table
    if vendor.name_columns:
        return vendor.name_columns(table)
    if not vendor.columns:
        return table
    meanings = (_plain_name(vendor, name) or str(i + 1) for i, name in enumerate(table.header))
    return replace(table, meanings=tuple(meanings))


def spelling(name: str) -> str:
    """Return a column's name as `marks` and `columns` see it: in lower case, without spaces."""
    return "".join(plain(name).replace("μ", "u").split())


def _plain_name(vendor: Vendor, name: str) -> str:
    """Return a column's plain name, with any unit that its own states; "" if it is ignored."""
    spelt = spelling(name)
    for pattern, template in vendor.columns.items():
        if match := re.fullmatch(pattern, spelt):
            meaning, unit = match.expand(template).strip(), _unit_suffix(name)
            # Brackets may hold the meaning itself, as in "%float(OrientQuatX)".
            if "(" in meaning or meaning in spelling(unit):
                return meaning
            return meaning + unit
    return name


def _unit_suffix(name: str) -> str:
    """Return the end of a name that states its unit, with the brackets; or else ""."""
    bare = unitless(name)
    if name != bare and name.startswith(bare):
        return name.removeprefix(bare)
    return "".join(re.findall(r" \(\w{1,3}\)$", name))


_PHONE = Convention("zxy", intrinsic=True)

TABLE = Vendor("table", any_body=True)
SAVED = Vendor(
    "Trackball track",
    known_by="`# trackball track version`",
    document="docs/reference/log-formats.md, Saved tracks",
)
KITTI = Vendor(
    "KITTI", "camera", fixes_frame=True, length_unit="m", body="camera",
    known_by="12 numbers a line, a 3×4 pose",
    document="the odometry development kit's readme",
)  # fmt: skip
TUM = Vendor(
    "TUM", "enu", length_unit="m", body="camera", any_body=True,
    known_by="`timestamp tx ty tz qx qy qz qw`, with or without the header",
    document="TUM RGB-D dataset, File Formats",
    marks=("tx", "ty", "tz", "qx", "qw"),
)  # fmt: skip
_XSENS_MT = Vendor(
    "Xsens MT", "enu", ticks=10**4, angle_unit="deg", fixes_order=True,
    known_by="`Quat_q0`, `Mat[1][1]`, or a counter under `//` comments",
    document="MTw User Manual",
    marks=(r"(packet)?counter|sampletimefine",), above=r'^"?//',
)  # fmt: skip
_MOTIVE = Vendor(
    "Motive", "opengl", angle_unit="deg", body="axes",
    known_by="`Format Version` and `Rotation Type` above the header",
    document="OptiTrack Documentation, Data Export: CSV",
    marks=(r".*rotationx",), above=r"format version",
)  # fmt: skip
_SENSOR_LOGGER = Vendor(
    "Sensor Logger, Android", "zup", ticks=10**9, angle_unit="rad", signs=(-1, -1, 1), body="phone",
    known_by="`time` and `seconds_elapsed`", euler=_PHONE,
    document="awesome-sensor-logger, COORDINATES.md",
    marks=("time", "seconds_elapsed"),
)  # fmt: skip
_ROS = Vendor(
    "ROS", "enu", fixes_frame=True, ticks=10**9, angle_unit="rad", length_unit="m",
    known_by="`%time`, `field.` names, `stamp.nanosec`, PlotJuggler's `/imu/orientation/w`, "
    "or a row of `ros2 topic echo --csv`",
    document="REP 103",
    marks=(r"%time|field\..*|.*stamp[./](nanosec|nsecs?)|/.*/(orientation|rotation)/w"
           r"|\.(pose\.)*orientation\.w",),
)  # fmt: skip

VENDORS = (
    Vendor(
        "PX4 CSV", "ned", fixes_frame=True, ticks=10**6, angle_unit="rad", fixes_order=True,
        known_by="`timestamp` and `q[0]`", document="px4_msgs, VehicleAttitude.msg",
        marks=("timestamp|__time", r"(q|q_d|gyro_rad)\[0\]|.*vehicle_attitude.*/q\W*0+\W*"),
        columns={r"q_d\[(\d)\]": r"setpoint q\1", r"(.*)/q\W*0?(\d)\W*": r"\1/q\2"},
        length_unit="m",
    ),
    Vendor(
        "PX4 sdlog2 CSV", "ned", fixes_frame=True, ticks=10**6, angle_unit="rad", length_unit="m",
        known_by="`ATT_Roll`", document="PX4's sdlog2_messages.h",
        marks=("att_roll", "att_rollrate"),
        columns={
            "att_(roll|pitch|yaw)": r"\1", "atsp_(roll|pitch|yaw)sp": r"setpoint \1",
            "lpos_([xyz])": r"position \1", "imu_(acc|gyro|mag)([xyz])": r"\1 \2",
            "time_starttime": "time", ".*": "",
        },
    ),
    Vendor(
        "MAVLink CSV", "ned", fixes_frame=True, angle_unit="rad", fixes_order=True,
        known_by="`time_boot_ms` and `rollspeed`", document="MAVLink's common.xml",
        words=("time boot ms$", "roll speed$"),
    ),
    Vendor(
        "ArduPilot", "ned", fixes_frame=True, angle_unit="deg", fixes_order=True,
        known_by="`TimeUS` and `DesRoll`, in CSV",
        document="ArduPilot, Onboard Message Log Messages",
        marks=("time[um]s", "desroll|q4"), length_unit="m",
    ),
    Vendor(
        "DJI AirData", "ned", fixes_frame=True, angle_unit="deg", body="quadcopter",
        known_by="`compass_heading(degrees)`", document="DJI Mobile SDK, class Attitude",
        marks=(r"compass_heading\(degrees\)",),
        columns={
            r"compass_heading.*": "heading", r"height_above_takeoff.*": "altitude",
            r"(max_)?altitude.*": "", "flycstate": "flight mode",
        },
    ),
    Vendor(
        "DJI flight record", "ned", fixes_frame=True, angle_unit="deg", body="quadcopter",
        known_by="`OSD.pitch`", document="DJI Mobile SDK, class Attitude",
        marks=(r"osd\.pitch.*",),
        columns={
            r"osd\.(pitch|roll|yaw|latitude|longitude|height)(\[(?!360).*)?": r"\1",
            r"osd\.altitude.*|.*\[360\]": "", r"osd\.flycstate": "flight mode",
        },
    ),
    Vendor(
        "DJI DatCon", "ned", fixes_frame=True, angle_unit="deg", body="quadcopter",
        known_by="`IMU_ATTI(0):roll`", document="DJI Mobile SDK, class Attitude",
        marks=(r"imu_atti(\(0\))?:roll(:c|\[.*)?",),
        columns={
            r"imu_atti(?:\(0\))?:(roll|pitch|yaw|latitude|longitude)(:c|\[.*)?": r"\1",
            "(general:|osd_data:)?relativeheight.*": "height (m)",
            "(clock:)?offsettime.*": "time (s)",
            "(osd_data:)?flycstate": "flight mode", ".*": "",
        },
    ),
    Vendor(
        "Litchi", "ned", fixes_frame=True, angle_unit="deg", body="quadcopter",
        known_by="`isflying` and `pitch(deg)`", document="DJI Mobile SDK, class Attitude",
        marks=("isflying", r"pitch\(deg\)"), columns={".*raw": "", "flightmode": "flight mode"},
    ),
    Vendor(
        "EdgeTX", "ned", fixes_frame=True, signs=(1, -1, 1),
        known_by="`Date`, `Time` and `Ptch`", document="INAV and ArduPilot on CRSF telemetry",
        marks=("date", "time", r"ptch\(.*"), columns={r"ptch\(.*": "pitch", "fm": "flight mode"},
        doubt="pitch counts nose down, as INAV and Betaflight send it; ArduPilot's does not",
    ),
    Vendor(
        "INAV blackbox", "ned", fixes_frame=True, angle_unit="deg", angle_scale=0.1,
        known_by="`loopIteration` and `attitude[0]`", document="INAV, blackbox.c",
        marks=("loopiteration", r"attitude\[0\]"), signs=(1, -1, 1), ticks=10**6,
        columns={
            r"attitude\[0\]": "roll", r"attitude\[1\]": "pitch", r"attitude\[2\]": "yaw",
            r"navpos\[0\]": "north (cm)", r"navpos\[1\]": "east (cm)", r"navpos\[2\]": "up (cm)",
            r"navtgt.*|roll|pitch|heading": "",
        },
    ),
    Vendor(
        "Betaflight blackbox", "nwu", fixes_frame=True, ticks=10**6, body="quadcopter",
        known_by="`loopIteration` and `imuQuaternion[0]`", document="Betaflight, blackbox.c",
        marks=("loopiteration", r"imuquaternion\[0\]"),
        euler=VECTOR_PART, angle_scale=1 / 32767,
        columns={  # The "rad" keeps the scaled numbers from being converted.
            r"imuquaternion\[0\]": "roll (rad)", r"imuquaternion\[1\]": "pitch (rad)",
            r"imuquaternion\[2\]": "yaw (rad)", r"(roll|pitch|heading|axisp)(\W.*)?": "",
        },
    ),
    Vendor(
        "Betaflight blackbox", ticks=10**6, angle_unit="deg", signs=(1, -1, 1), body="quadcopter",
        known_by="`loopIteration` and `axisP[0]`", document="blackbox-tools, imu.c",
        marks=("loopiteration", r"axisp\[0\]"),
        lacks="Betaflight logs none before 2025.12. "
        "With the gyro and the accelerometer logged, one is estimated.",
    ),
    Vendor(
        "Garmin", "ned", fixes_frame=True, angle_unit="deg", length_unit="ft",
        known_by="`Lcl Date` and `Lcl Time`", document="the G1000's own row of units",
        marks=("lcldate", "lcltime"), columns={"altmsl": "altitude"},
        doubt="HDG is magnetic, and differs from the path's north by the variation",
    ),
    Vendor(
        "X-Plane", "ned", fixes_frame=True, angle_unit="deg",
        known_by="`hding,_true`", document="X-Plane's own labels in Data.txt",
        marks=("hding,_true",),
        columns={
            "hding,_true": "heading", r"_*(pitch|roll|lat|lon),__deg": r"\1",
            r"(__alt|___cg),ftmsl": "altitude (ft)", r"_(real|totl),_time": "time (s)",
            r"____p,(.*/s)": r"gyro x (\1)", r"____q,(.*/s)": r"gyro y (\1)",
            r"____r,(.*/s)": r"gyro z (\1)", ".*": "",
        },
    ),
    Vendor(
        "Flight Simulator", "ned", fixes_frame=True, signs=(1, -1, -1), length_unit="ft",
        known_by="`PLANE BANK DEGREES`", document="the SimConnect SDK, Simulation Variables",
        marks=("plane_?bank_?degrees.*",),
        columns={  # "Degrees" is only the variable's name. It is in radians unless asked otherwise.
            "plane_?(pitch|bank)_?degrees.*": r"\1 ()",
            "plane_?heading_?degrees_?true.*": "heading ()",
            "plane_?(latitude|longitude|altitude)": r"\1", "plane_?(heading|alt).*": "",
        },
    ),
    Vendor(
        "VectorNav", "ned", fixes_frame=True, angle_unit="deg",
        known_by="`Att::` or `IMU::` names, or `TimeStartup`", document="VN-100 User Manual, 4.7",
        marks=("(att|imu)::.*|timestartup.*",),
        columns={
            r"att::yawpitchroll::y.*": "yaw", r"att::yawpitchroll::p.*": "pitch",
            r"att::yawpitchroll::r.*": "roll", r"ins::poslla::(\w+).*": r"\1",
            r"imu::angularrate::(.).*": r"gyro \1 (rad/s)",
        },
    ),
    Vendor(
        "Crazyflie", "enu", fixes_frame=True, ticks=1000, angle_unit="deg", signs=(1, -1, 1),
        known_by="`stabilizer.pitch`, `stateEstimate.pitch` or `ctrltarget.yaw`",
        length_unit="m", body="quadcopter",
        document="the firmware's own notes on its log variables",
        marks=(r"(stabilizer|stateestimate)\.pitch|ctrltarget\.yaw",),
        columns={
            r"stateestimate\.([xyz])": r"position \1", r"stateestimate\.(.*)": r"\1",
            r"ctrltarget\.yaw": "",  # It is the setpoint of the yaw rate.
        },
    ),
    Vendor(
        "MAVSDK", "ned", fixes_frame=True,
        known_by="`attitude_quaternion.w`", document="MAVSDK, its telemetry's names",
        marks=(r"attitude_quaternion\.w",),
    ),
    Vendor(
        "RealFlight", "zup", fixes_frame=True,
        known_by="`m-orientationQuaternion-W`", document="its own azimuth, inclination and roll",
        marks=("m-orientationquaternion-w",),
        columns={
            "m-orientationquaternion-(.)": r"q\1", "m-currentphysicstime-sec": "time (s)",
            ".*": "",
        },
    ),
    Vendor(
        "Yost 3-Space", "unity",
        known_by="`%float(…)` names", document="3-Space Sensor User's Manual",
        marks=(r"%float\(\w+\)",), columns={r'.*%\w+\((\w+)\)"?': r"\1"},
    ),
    Vendor(
        "AirSim", "ned", fixes_frame=True, ticks=1000, length_unit="m", body="quadcopter",
        known_by="`TimeStamp`, `POS_X`, `Q_W` and `ImageFile`", document="its recordings",
        marks=("timestamp", "pos_x", "q_w", "imagefile"),
    ),
    Vendor(
        "Stray Scanner", "opengl", length_unit="m", body="camera", any_body=True,
        known_by="`timestamp, frame, x, y, z, qx, qy, qz, qw`", document="its recordings",
        marks=("timestamp,frame,x,y,z,qx,qy,qz,qw(,.*)?",),
    ),
    _ROS,
    Vendor(
        "EuRoC", "enu", ticks=10**9, body="quadcopter", any_body=True,
        known_by="`q_RS_w`", document="the dataset's own header",
        marks=(r"q_rs_w.*",), columns={r"([qp])_rs_(?:r_)?([wxyz]).*": r"\1\2"},
    ),
    replace(
        _SENSOR_LOGGER, name="Sensor Logger, iOS", frame="nwu/rfu", signs=(1, 1, 1),
        known_by="`time`, `seconds_elapsed`, `yaw` in that order, or a watch's `quaternionW`",
        marks=("time,seconds_elapsed,(yaw,.*|.*quaternionw.*)",),
    ),
    _SENSOR_LOGGER,
    Vendor(
        "SensorLog", "zup", angle_unit="rad", euler=_PHONE, body="phone",
        known_by="`motionQuaternionW` or `motionYaw`",
        document="Core Motion, CMAttitudeReferenceFrame",
        words=("^motion (quaternion w|yaw)",),
        columns={
            r"motion(quaternion[wxyz]|yaw|pitch|roll).*": r"\1", "motiontimestamp.*": "time (s)",
            r".*timestamp.*|loggingtime.*|locationheading.*": "",
        },
    ),
    Vendor(
        "AndroSensor", "zup", angle_unit="deg", signs=(-1, -1, 1), euler=_PHONE, body="phone",
        known_by="`ORIENTATION Z (azimuth °)`", document="its own gravity columns",
        marks=(r"orientationz\(azimuth.*|.*,orientationz,orientationx,orientationy(,.*)?",),
        columns={
            "orientationz.*": "yaw (°)", "orientationx.*": "pitch (°)",
            "orientationy.*": "roll (°)", "timesincestartinms": "time (ms)",
            "locationaltitude-.*": "",
        },
    ),
    Vendor(
        "HyperIMU", "zup", angle_unit="deg", signs=(-1, -1, -1), body="phone",
        euler=Convention("zyx", intrinsic=True),
        known_by="`HyperIMU` above the header", document="Android's OrientationSensor.cpp",
        words=("orientation( .*)? x$",), above="hyperimu",
        columns={  # Android's pitch is about x and its roll about y, the reverse of an aircraft's.
            r".*orientation.*\.x": "yaw", r".*orientation.*\.y": "roll",
            r".*orientation.*\.z": "pitch",
        },
    ),
    Vendor(
        "Core Motion", "zup", angle_unit="rad", euler=_PHONE, body="phone",
        known_by="`userAcceleration` and a `yaw` or a quaternion",
        document="Core Motion, CMAttitude",
        words=("^(motion )?user (acc|accel|acceleration) x", "^(attitude )?(yaw|quat(ernion)? w)"),
    ),
    Vendor(
        "Android", "zup", signs=(-1, -1, 1), euler=_PHONE, body="phone",
        known_by="`azimuth`, `pitch` and `roll`, with no velocity vector",
        document="Android's `SensorManager.getOrientation`",
        words=("azimuth", "pitch", "roll"),
        # An inertial navigation system also says "azimuth", with an aircraft's meaning.
        unless="north|northing|ins|yaw|heading|vel(ocity)? [nedxyz]|[nedxyz] vel(ocity)?",
        doubt="Android's: pitch counts the top edge down",
    ),
    Vendor(
        "phyphox", "zup", euler=Convention("zyx", intrinsic=True), body="phone",
        known_by="`Time (s)`, then `Yaw (°)`, `Pitch (°)`, `Roll (°)`",
        document="phyphox-ios, SimpleExperimentTemplete.swift",
        marks=(r"time\(s\),(w,x,y,z,)?(direct\(°\),)?yaw\(°\),pitch\(°\),roll\(°\)",),
        columns={r"yaw\(°\)": "roll", r"roll\(°\)": "yaw"},
        doubt="phyphox's: its Yaw is about x, and its Roll about z",
    ),
    Vendor(
        "x-IMU", "nwu", angle_unit="deg", inverted=("quaternion",),
        known_by="`Packet number`", document="x-IMU MATLAB Library, example data",
        marks=("packetnumber", r"element11?|roll\|phi.*|gyroscopex.*"),
        columns={
            "element1": "qw", "element2": "qx", "element3": "qy", "element4": "qz",
            r"(roll|pitch|yaw)\|.*": r"\1", "packetnumber": "",
        },
    ),
    Vendor(
        "x-IMU3", "nwu",
        known_by="`Timestamp (us)`, then `W` or `Roll (deg)`",
        document="x-IMU3-Software, its data messages",
        marks=(r"timestamp\(us\),(w(element)?,.*|roll\(deg\),[^,]*,[^,]*|gyroscopex.*)",),
    ),
    _XSENS_MT,
    replace(_XSENS_MT, marks=(r"quat_q0|mat\[1\]\[1\]|sampletimefine,(.*,)?roll,.*",), above=""),
    Vendor(
        "Xsens DOT", "enu", ticks=10**6, angle_unit="deg", fixes_order=True,
        known_by="`SampleTimeFine`",
        document="Xsens DOT User Manual, 4.2", marks=("sampletimefine",),
    ),
    Vendor(
        "WitMotion", "enu", angle_unit="deg", fixes_order=True,
        known_by="`AngleX`, beside `wx` or `AsX`", document="its own accelerometer and gyro",
        marks=(r"(ang|angle|角度)x(\(.*)?", r"(w|as|angularvelocity|角速度)x(\(.*)?"),
        columns={"角度(.).*": r"angle \1", "角速度(.).*": r"gyro \1", "加速度(.).*": r"accel \1",
                 "时间": "time"},
    ),
    Vendor(
        "LPMS", "nwu", signed=False, angle_unit="deg", fixes_order=True,
        known_by="`SensorId`, `FrameNumber` and `LinAccX`", document="its own Euler angles",
        marks=("sensorid", "framenumber", "linaccx.*"),
    ),
    Vendor(
        "BNO055 table", "ned", angle_unit="deg",
        known_by="`euler_h`, `euler_r` and `euler_p`", document="BNO055 data sheet, 3.6.2",
        marks=("eul(er)?_?h", "eul(er)?_?r", "eul(er)?_?p"), unless=r"q(ua\w*)? w",
        columns={"eul(er)?_?h": "yaw", "eul(er)?_?r": "pitch", "eul(er)?_?p": "roll"},
        doubt="Bosch's Windows format, with roll about y and pitch about x",
    ),
    *(
        replace(
            _MOTIVE, above=rf"rotation type\W+{x}{y}{z}", euler=Convention(x + y + z, True),
            columns={f"(.*)rotation{x}": r"\1 yaw", f"(.*)rotation{y}": r"\1 pitch",
                     f"(.*)rotation{z}": r"\1 roll"},
            doubt="rotations about the body's own axes, in the order that the file states",
        )
        for x, y, z in permutations("xyz")
    ),
    _MOTIVE,
    Vendor(
        "sensors by their units", any_body=True,
        known_by="`X (m/s^2)` and `X (rad/s)`", document="the units themselves",
        marks=(r"x\(m/s\^?2\)", r"x\(rad/s\)"),
        columns={r"([xyz])\(m/s.*": r"accel \1", r"([xyz])\(rad/s\)": r"gyro \1",
                 r"([xyz])\(ut\)": r"mag \1"},
    ),
    Vendor(
        "Qualisys", "enu", length_unit="mm", body="axes",
        known_by="`Residual` and `Rot[0]`", document="QTM's 6DOF export",
        marks=("residual", r"rot\[0\]"), name_columns=with_bodies_named,
    ),
    Vendor(
        "Vicon", "enu", euler=HELICAL, body="axes",
        known_by="`Sub Frame` and `RX`, or `RX` to `TZ` in that order",
        document="the Vicon_CSV importer for Blender",
        marks=(r"(?=.*subframe).*rx[,(].*|(.*,)?rx,ry,rz,(rw,)?tx,ty,tz(,.*)?",),
        angle_unit="rad",
        columns={
            r"(?:globalangle)?(?:.*:)?(.*)r([xyzw])(\(.*)?": r"\1 helical \2",
            r"(?:globalangle)?(?:.*:)?(.*)t([xyz])(\(.*)?": r"\1 position \2",
            "frame": "frame", "(time|t)(\\(.*)?": "time", ".*": "",
        },
        doubt="helical, as Vicon exports unless it is told otherwise",
    ),
    # What Trackball exports says its frame, and counts in seconds however slowly it is sampled.
    replace(TUM, above=r"^\W*frame:", ticks=1),
    TUM,
)  # fmt: skip
"""The first row that fits a table holds."""


def identify_vendor(table: Table, known: Vendor | None = None) -> tuple[Table, Vendor]:
    """Return the table in plain names, and its vendor: the one `known`, or else recognised."""
    if not known and (names := ros_names(table)):
        return replace(table, meanings=names), _ROS
    vendor = known or recognise(table, VENDORS) or TABLE
    return in_plain_names(table, vendor), vendor
