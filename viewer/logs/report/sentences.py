"""The sentence for each kind of note."""

from collections.abc import Callable, Sequence
from math import ceil, isclose, pi
from string import Formatter
from typing import Any

from viewer.logs.notes import Evidence, Note, NoteKind, Oddity, Problem, Suggestion
from viewer.logs.options import LAYOUTS
from viewer.tracks.conventions import AttitudeKind, AttitudeLayout

_Y_UP = "y is up: "
_OWN_Y = ", and its own y stays that way within {degrees:bound}"
_MIRRORED = "the gyro shows these angles mirrored: one of them is counted the other way round"
_NO_UNIT = "the angles have no unit, and are small enough to be degrees or radians"
_NO_ESTIMATE = "there is no attitude, and none can be estimated: "

SENTENCES: dict[NoteKind, str] = {
    Evidence.QUATERNION_ORDER_FITS_SENSOR: "w is {layout:w}: the {sensor} fits no other order",
    Evidence.ORDER_FITS_SENSOR: "the order is {layout:layout}: the {sensor} fits no other",
    Evidence.ORDER_FITS_TILT: (
        "the order is {layout:layout}: only so is the tilt the accelerometer's"
    ),
    Evidence.STARTS_AT_IDENTITY: (
        "the order is {layout:layout}: only so does it start at the identity"
    ),
    Evidence.AXIS_STAYS_VERTICAL: (
        "the order is {layout:layout}: only so does {axis} stay vertical, within {degrees:bound}"
    ),
    Evidence.COMPONENTS_NAMED_XYZ: (
        "the order is {layout:layout}: the first three are named x, y and z"
    ),
    Evidence.OTHER_ANGLES_STAY_LEVEL: (
        "the order is {layout:layout}: the other two angles stay near level"
    ),
    Evidence.BNO055_RESOLUTION: (
        "Adafruit's for the BNO055: x is the heading, and z counts roll to the left"
    ),
    Evidence.ANGLE_WRAPS: ", since an angle wraps round by 2π",
    Evidence.UNIT_FITS_TILT: ", as the accelerometer's tilt shows",
    Evidence.HEADING_FOLLOWS_PATH: ", since the heading then follows the path",
    Evidence.INVERSE_FITS_SENSOR: (
        "the rotations are inverted: the {sensor} fits only that way round"
    ),
    Evidence.DIRECT_FITS_SENSOR: (
        "the rotations are not inverted: the {sensor} fits only that way round"
    ),
    Evidence.GRAVITY: "{up:vertical}: the accelerometer agrees within {degrees:bound}",
    Evidence.MOTION_AGREES: "the motion fits this frame",
    Evidence.TRAVELS_NOSE_FIRST: (
        "the nose is {nose} and the top {top}: it travels that way within {degrees:bound}"
    ),
    Evidence.HELD_LIKE_A_CAMERA: (
        "the body's {top:vertical}, as a camera has it: x stays level within {degrees:bound}"
    ),
    Evidence.STAYS_UPRIGHT: "the body's {top:vertical}: it stays so within {degrees:bound}",
    Evidence.TURNS_AND_TRAVELS_ABOUT_Y: (
        "{up:vertical} and the nose is {nose}: it turns about y, and travels that way within "
        "{degrees:bound}"
    ),
    Evidence.FIRST_POSE_IS_THE_WORLD: (
        "the world is the first camera's: it starts at the identity, and does not turn mainly "
        "about z"
    ),
    Evidence.KEEPS_HEIGHT_ALONG_Y: _Y_UP + "it keeps its height along y" + _OWN_Y,
    Evidence.TURNS_ABOUT_Y_ABOVE_FLOOR: _Y_UP + "it turns far about y, above y = 0" + _OWN_Y,
    Evidence.ABOVE_Y_AND_BELOW_Z: _Y_UP + "it stays above y = 0 but below z = 0" + _OWN_Y,
    Evidence.LAUNCHED_UPRIGHT: (
        "the nose is {nose}: it is launched with that axis upright within {degrees:bound}"
    ),
    Evidence.ANGLES_MIRRORED: _MIRRORED,
    Evidence.NAMED_LIKE_LOAM: "it turns about y, and is named as LOAM's is",
    Evidence.UNNAMED_IMU_COLUMNS: (
        "the columns have no names, but that gyro holds that gravity steady"
    ),
    Evidence.RATE_FITS_GYRO: "about {rate} rows a second, as the motion fits; --rate sets it",
    Evidence.GYRO_UNIT_FITS_MOTION: ": the motion bears that out",
    Evidence.GYRO_TOO_FAST_FOR_RADIANS: ": too fast for radians",
    Suggestion.FRAME: "the frame may be {frame}, as it seems that {reason}",
    Oddity.LAYOUT_OVERRIDES_NAMES: "--layout {layout} overrides what the columns' names say",
    Oddity.LAYOUT_OVERRIDES_VENDOR: (
        "the angles are read as --layout says, not as {vendor} has them"
    ),
    Oddity.TOO_MANY_TRACKS: "only the first {limit:,} of {count:,} tracks were read",
    Oddity.TRACK_LEFT_OUT: "left out the track '{name}': {reason}",
    Oddity.MORE_TRACKS_LEFT_OUT: "{count:,} more were left out",
    Oddity.QUATERNIONS_SCALED: (
        "the quaternions have length {length:.5g}, not 1; they were normalised"
    ),
    Oddity.MANY_BAD_ROWS: (
        "{share:.0%} of the rows are no rotations, so the others may be wrong too: check that each "
        "part is written to its own column"
    ),
    Oddity.ROWS_SKIPPED: "skipped {count:#bad row}",
    Oddity.ROWS_SKIPPED_FROM_LINE: "skipped {count:#bad row}, the first at line {line}",
    Oddity.ROWS_WITHOUT_ATTITUDE: "{count:,} of the {total:,} rows hold no attitude",
    Oddity.ROWS_WITHOUT_DEVICE: "skipped {count:#row} with no device id",
    Oddity.ROWS_SORTED: "the rows were out of order, and were sorted by time",
    Oddity.TIMES_RESPACED: "the clock jumps to and fro: {count:#time} had to be spaced evenly",
    Oddity.COARSE_CLOCK: "the clock is coarser than the rows, so they were spaced evenly within it",
    Oddity.GAPS: "{count:#gap} in time, the longest {longest:.3g} s, at {time:.6g} s",
    Oddity.CLOCK_RAN_BACKWARDS: "the clock ran backwards {count:#time}, first at {time:.6g} s",
    Oddity.CLOCK_STANDS_STILL: (
        "the clock stands still for {count:#sample}; --rate spaces them evenly"
    ),
    Oddity.SENSOR_CONTRADICTS: (
        "the {sensor} contradicts this attitude, and agrees with it with {options:flags}"
    ),
    Oddity.TILT_DISAGREES: (
        "the accelerometer's tilt is {degrees:.0f}° from this attitude's: one of them is wrong, or "
        "they are in different axes"
    ),
    Oddity.FRAME_CONTRADICTED: (
        "the frame is {frame}, yet it seems that {reason}. If it looks wrong, try --log-frame "
        "{other}"
    ),
    Oddity.ANGLES_SEEM_MIRRORED: _MIRRORED + ". It agrees with --log-frame {frame}",
    Oddity.ATTITUDE_ESTIMATED: "there is no attitude in the file: this one is estimated",
    Oddity.ATTITUDE_UNUSABLE: "{reason}",
    Oddity.TOO_LONG_TO_ESTIMATE: (
        "no estimate is made from the raw sensors of {limit:,} rows or more"
    ),
    Oddity.TOO_LONG_FOR_GYRO_ALONE: "over {limit:,} rows, the gyro alone is not given",
    Oddity.GYRO_UNIT_CONTRADICTED: (
        "the gyro is read in {stated:gyro}, but the motion fits {shown:gyro}: try --angle-unit "
        "{unit}"
    ),
    Oddity.IMU_INCONSISTENT: (
        "the gyro turns in ways that the accelerometer does not feel, so the estimate is doubtful. "
        "Their axes may differ, or the gyro's unit or the clock may be wrong"
    ),
    Oddity.IMU_FACE_DOWN: (
        "the accelerometer's z is mostly negative, so z is taken to have pointed down. If it "
        "pointed up, as it does when an iPhone reads so, add --invert"
    ),
    Oddity.IMU_CELLS_UNREADABLE: "a sensor's cell cannot be read in {count:,} of the rows",
    Problem.NO_ROWS: "there are no rows under the header",
    Problem.NO_ATTITUDE: (
        "If you know which columns hold one, name them with --columns and --layout."
    ),
    Problem.VENDOR_LOGS_NO_ATTITUDE: "{advice}",
    Problem.NO_HEADING: "There is a pitch and a roll, but no yaw or heading.",
    Problem.ONLY_AN_ACCELEROMETER: (
        "Columns {first} to {last} look like an accelerometer's. With a gyro too, an attitude can "
        "be estimated: add a line that names every column, such as t ax ay az gx gy gz."
    ),
    Problem.POINT_CLOUD: (
        "They may be points: a point cloud opens as a model if its name ends in .xyz."
    ),
    Problem.WHICH_COLUMNS: "nothing says which columns hold the attitude",
    Problem.VECTOR_OR_ANGLES: (
        "nothing says whether columns {names:list} are one rotation vector or angles"
    ),
    Problem.MAYBE_ANGLES: "nothing says what columns {names:list} hold",
    Problem.WHICH_ORDER: "nothing says in which order columns {names:list} hold the attitude",
    Problem.WHICH_ANGLE_UNIT: _NO_UNIT,
    Problem.WHICH_ANGLE_UNIT_OR_RATES: _NO_UNIT + ". They jump about zero, as a gyro's rates would",
    Problem.MIXED_ANGLE_UNITS: "{names:list} mix degrees and radians. Convert them to one",
    Problem.NOT_ROTATIONS: "columns {names:list} do not hold {kind:rotations}{line:see}",
    Problem.ALL_ZEROS: (
        "columns {names:list} are all zeros, which means that no orientation was recorded"
    ),
    Problem.NO_NUMBERS: "no row has a number in each of columns {names:list}{line:see}",
    Problem.NO_TIMES: "no row has a time that can be read{line:see}",
    Problem.SEPARATE_SENSOR_CLOCKS: (
        "there is no attitude, and the sensors have clocks of their own, in columns {first} and "
        "{second}, that run apart. Resample them to one"
    ),
    Problem.GYRO_EMPTY: _NO_ESTIMATE + "the gyro's columns are empty or all zeros",
    Problem.NO_GRAVITY: _NO_ESTIMATE + "the accelerometer's columns do not show gravity",
    Problem.SINGLE_TIME: _NO_ESTIMATE + "that takes readings at several times",
    Problem.GYRO_TOO_SLOW: _NO_ESTIMATE + "the gyro was read only every {seconds:.3g} s",
    Problem.WHICH_RATE: (
        "there is no attitude. One can be estimated from the gyro and the accelerometer, but "
        "nothing says how fast they were read"
    ),
    Problem.WHICH_GYRO_UNIT: (
        "there is no attitude. One can be estimated, but {names:list} have no unit, and the motion "
        "does not show it"
    ),
}
"""A format such as `:list` is one of `_FORMATS`, and `:#gap` counts: "1 gap", "2 gaps"."""

_GYRO_UNITS = {
    1.0: "radians a second",
    0.001: "milliradians a second",
    pi / 180: "degrees a second",
    pi / 180_000: "thousandths of a degree a second",
    pi / 30: "turns a minute",
} | {top / 32768 * pi / 180: f"counts, of ±{top}°/s" for top in (250, 500, 1000, 2000)}
_ROTATIONS = {
    AttitudeKind.QUATERNION: "unit quaternions",
    AttitudeKind.MATRIX: "rotation matrices",
    AttitudeKind.ANGLES: "angles",
}
_MAX_LIST_LENGTH = 160


def sentence(note: Note) -> str:
    """Return a note in words."""
    return _SentenceFormatter().format(SENTENCES[note.kind], **note.values)


def list_names(names: Sequence[str]) -> str:
    """Return names with commas between them, shortened if there are many."""
    text = ", ".join(names)
    return text if len(text) <= _MAX_LIST_LENGTH else f"{text[:_MAX_LIST_LENGTH]}…"


def gyro_unit(scale: float) -> str:
    """Return the name of the unit that is this many radians a second."""
    for known, name in _GYRO_UNITS.items():
        if isclose(known, scale):
            return name
    return f"{scale * 180 / pi:.6g} degrees a second for each unit"


def _flags(options: dict[str, Any]) -> str:
    """Return `layout` and `invert`, where they are not None, as flags."""
    flags = []
    if options["layout"]:
        flags.append(f"--layout {options['layout']}")
    if options["invert"] is not None:
        flags.append("--invert" if options["invert"] else "--invert=no")
    return " and with ".join(flags)


_FORMATS: dict[str, Callable[[Any], str]] = {
    "bound": lambda degrees: f"{max(ceil(degrees), 1)}°",
    "flags": _flags,
    "gyro": gyro_unit,
    "layout": lambda layout: LAYOUTS[layout],
    "list": list_names,
    "rotations": lambda kind: _ROTATIONS[kind],
    "see": lambda line: f" (see line {line})" if line else "",
    "vertical": lambda axis: f"{axis[1]} is {'up' if axis[0] == '+' else 'down'}",
    "w": lambda layout: "first" if layout is AttitudeLayout.WXYZ else "last",
}


class _SentenceFormatter(Formatter):
    """Adds the formats of `SENTENCES` to Python's own."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Note):
            return sentence(value)
        if format_spec.startswith("#"):
            return f"{value:,} {format_spec[1:]}{'' if value == 1 else 's'}"
        if format_spec in _FORMATS:
            return _FORMATS[format_spec](value)
        return format(value, format_spec)
