"""What mends B: flags for `trackball export`, and a line of SciPy."""

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps, quaternion
from viewer.tracks.correction import Correction
from viewer.tracks.diff.causes import Cause, turns
from viewer.tracks.diff.inputs import DiffInputs, fact, is_assumed
from viewer.tracks.diff.report import true_frame
from viewer.tracks.loaded_track import LoadedTrack


def flags_of(
    setting: DiffInputs, cause: Cause, delay: float, b_alone: bool = False
) -> tuple[list[str], list[str]]:
    """For A, which needs some only if it is the one that was misread, and for B.

    With `b_alone`, B is made to match A as that was read.
    """
    of_a: list[str] = []
    of_b: list[str] = []
    who, kind, frame = cause.misreading.who, cause.misreading.kind, setting.frame_of_b
    rest = convention_maps.joined(cause.world, quaternion.multiply(cause.body_axes, cause.mounting))
    swapped = turns(cause.world_axes) or turns(cause.body_axes)
    if b_alone and who == "A":
        world, mounting, _ = convention_maps.split(
            cause.map @ setting.into_a @ convention_maps.INVERSE @ setting.into_a.T
        )
        of_b, rest, swapped = (
            [_inverting(setting.b)],
            convention_maps.joined(world, mounting),
            False,
        )
    elif who:
        log, flags = (setting.a, of_a) if who == "A" else (setting.b, of_b)
        flags += ["--layout", kind] if kind != "inverse" else [_inverting(log)]
        flags += ["--log-frame", setting.frame.name] * (who == "A" and is_assumed(log))
    # A frame also says what yaw, pitch and roll turn about, so it would change such a log.
    if swapped and setting.doubted == "B" and not fact(setting.b, "angles"):
        frame = true_frame(setting, cause)
    if frame != setting.frame_of_b or is_assumed(setting.b):
        of_b += ["--log-frame", frame.name]
    mending = Correction.of(
        convention_maps.between(setting.frame, frame) @ rest @ setting.into_a, frame
    )
    for flag, angles in (("--mounting", mending.mounting), ("--world", mending.world)):
        if (text := ",".join(_number(angle, 2) for angle in angles)) != "0,0,0":
            of_b += [flag, text]
    of_b += ["--delay", _number(delay, 4)] * (_number(delay, 4) != "0")
    return of_a, of_b + ["--to-frame", setting.frame.name] * (frame != setting.frame)


def scipy_of(setting: DiffInputs, cause: Cause, delay: float) -> str:
    """`b` holds B's rotations as they were read, in its own frame, and `t` its times."""
    world, mounting, inverted = convention_maps.split(cause.map @ setting.into_a)

    def factor(wxyz: Array) -> list[str]:
        numbers = ", ".join(_number(part, 5) for part in np.roll(wxyz, -1))
        return [f"R.from_quat([{numbers}])"] * turns(wxyz)

    product = " * ".join([*factor(world), "b.inv()" if inverted else "b", *factor(mounting)])
    shift = f"t = t {'-' if delay > 0 else '+'} {_number(abs(delay), 4)}"
    return "; ".join([f"b = {product}"] * (product != "b" or not delay) + [shift] * bool(delay))


def _inverting(log: LoadedTrack) -> str:
    return "--invert=no" if log.inverted else "--invert"


def _number(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".rstrip("0").rstrip(".")
