"""Matrices, Euler angles and slerp, racing between poses."""

from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.lessons.kit import X, Y, Z, apart, pose, side_by_side, staged, turn
from viewer.lessons.step import Formula, LessonPlot, Readout, Slider, Step
from viewer.rotation.frames import OPENGL
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.state import State
from viewer.scene.timeline import KeyedPath, Keyframe, Keys, path_through
from viewer.staging import actors, compose
from viewer.staging.picture import Label, Mark, Stroke

START = Rotation.identity()
FINISH = turn(Y, 150) * turn(X, 55) * turn(Z, 110)
TOUR = START, turn(Y, 50) * turn(X, 45), turn(Y, 110) * turn(X, -15), turn(Y, 150) * turn(Z, 40)
SECONDS = 4.0
TIME = Slider("time", 0, SECONDS, 0, " s", 2, stops=(SECONDS / 3, SECONDS / 2, 2 * SECONDS / 3))
POINTS = Slider("points", 1, 20, 1, "")

COMPOSE = {"matrix": 27, "quaternion": 16}
APPLY = {"matrix": 9, "quaternion": 15}
TO_MATRIX = 9
"""Multiplications, with doubling counted as an addition."""

_RACERS = {"matrix": "matrices", "euler": "Euler angles", "slerp": "slerp"}


def _keys(state: State, tour: bool) -> Keys:
    """The last pose is the one that the learner can drag."""
    poses = (*(TOUR[:-1] if tour else (START,)), state.scene.attitude.orientation)
    return tuple(map(Keyframe, np.linspace(0, SECONDS, len(poses)).tolist(), poses))


def path(state: State, method: str, tour: bool = False) -> KeyedPath:
    return path_through(_keys(state, tour), method, OPENGL, OPENGL.ypr)


def _play(last: Rotation, state: State, share: float) -> None:
    pose(state, last)
    TIME.set(state, SECONDS * share)


def speeds(state: State, method: str, tour: bool = False) -> Array:
    return np.degrees(path(state, method, tour).profile.speed.values[1:])


def travelled(state: State, method: str) -> float:
    return float(speeds(state, method).mean() * SECONDS)


def volume(state: State) -> float:
    return float(np.linalg.det(path(state, "matrix").matrix_at(TIME.value(state))))


def swerve(state: State, method: str) -> float:
    """How much the angular velocity changes within a twenty-fifth of a second, in °/s."""
    times = TIME.value(state) + np.array([-0.021, -0.02, 0.02, 0.021])
    poses = path(state, method, tour=True).at(np.clip(times, 0, SECONDS))
    before, _, after = (poses[1:] * poses[:-1].inv()).as_rotvec(degrees=True) / 0.001
    return float(np.linalg.norm(after - before)) if times[0] > 0 and times[-1] < SECONDS else 0.0


def _racers(names: dict[str, str], tour: bool, state: State) -> dict[str, list[Mark]]:
    keys = _keys(state, tour)
    dots = [Label(key.orientation.apply(actors.NOSE), "", palette.TEXT, dot=True) for key in keys]
    return {
        caption: [
            actors.model_actor(state, path(state, method, tour).matrix_at(TIME.value(state))),
            actors.ghost(
                state, state.scene.attitude.orientation, palette.faded(palette.MUTED, 0.5)
            ),
            *compose.key_trails(path(state, method, tour), palette.METHODS[method]),
            *dots,
        ]
        for method, caption in names.items()
    }


def _speed_rows(state: State, names: dict[str, str], tour: bool = False) -> Formula:
    share = TIME.value(state) / SECONDS
    curves = [
        (name, speeds(state, method, tour), palette.METHODS[method])
        for method, name in names.items()
    ]
    return [
        LessonPlot("angular speed", curves, share),
        *(
            Readout(name, float(curve[round(share * (len(curve) - 1))]), "°/s", 0, color)
            for name, curve, color in curves
        ),
    ]


def costs(state: State) -> tuple[int, int]:
    """Multiplications to turn the points: by the quaternion, and by a matrix made from it."""
    count = round(POINTS.value(state))
    return APPLY["quaternion"] * count, TO_MATRIX + APPLY["matrix"] * count


def _cost_marks(state: State) -> list[Mark]:
    count, orientation = round(POINTS.value(state)), state.scene.attitude.orientation
    ring = Rotation.from_rotvec(np.outer(np.arange(count) * 2.4, Y)).apply(actors.NOSE)
    points = orientation.apply(ring)
    spokes = np.stack([0 * points, points], axis=1)
    return [
        actors.model_actor(state, orientation),
        Stroke(spokes, palette.faded(palette.WARNING, 0.5), 1.25),
        *(Label(point, "", palette.WARNING, dot=True) for point in points),
    ]


_PAIR = {"euler": "Euler angles", "slerp": "slerp"}
_SMOOTH = {"slerp": "slerp", "spline": "spline"}
STEPS = (
    Step(
        "A race between two poses",
        "Three airplanes go from the same start to the same finish. Blending matrices entry by "
        "entry shrinks the airplane, and blending Euler angles takes a detour. Slerp makes the "
        "one shortest turn, at constant speed.",
        partial(_play, FINISH),
        lambda state: [*_speed_rows(state, _RACERS), Readout("matrix's volume", volume(state))],
        "Wind the time to where the blended matrix is at its smallest.",
        lambda state: abs(TIME.value(state) - SECONDS / 2) < 0.15,
        side_by_side(partial(_racers, _RACERS, False)),
        (TIME,),
        SECONDS,
        columns=3,
    ),
    Step(
        "The detour",
        "Each Euler angle changes steadily, but the airplane does not, because the rings carry "
        "one another round. Slerp raises the whole turn to a power. No path is shorter.",
        partial(_play, FINISH),
        lambda state: [
            "slerp(a, b, t) = a·(a*·b)^t",
            Readout("start to finish", apart(START, state.scene.attitude.orientation), "°", 1),
            Readout("slerp travels", travelled(state, "slerp"), "°", 1, palette.METHODS["slerp"]),
            Readout("Euler travels", travelled(state, "euler"), "°", 1, palette.METHODS["euler"]),
        ],
        "Drag the finish to a pose, over 45° away, where the detour adds less than 5°.",
        lambda state: 45 < travelled(state, "slerp") > travelled(state, "euler") - 5,
        side_by_side(partial(_racers, _PAIR, False)),
        (TIME,),
        SECONDS,
        columns=2,
    ),
    Step(
        "Corners, and a spline",
        "Through several keys, slerp changes its axis and speed at a stroke, and its trail has "
        "corners. The spline passes through the same keys with the least angular acceleration.",
        partial(_play, TOUR[-1]),
        lambda state: [
            *_speed_rows(state, _SMOOTH, tour=True)[:1],
            "Change of angular velocity in 1/25 s:",
            *(
                Readout(name, swerve(state, name), "°/s", 0, palette.METHODS[name])
                for name in _SMOOTH
            ),
        ],
        "Wind the time onto one of slerp's corners.",
        lambda state: swerve(state, "slerp") > 20,
        side_by_side(partial(_racers, _SMOOTH, True)),
        (TIME,),
        SECONDS,
        columns=2,
    ),
    Step(
        "What each one costs",
        "Euler angles are the least to store, but must be converted before any use. Quaternions "
        "are cheapest to compose, and matrices to apply. So programs keep a quaternion, and send "
        "a matrix to the graphics card.",
        lambda state, t: pose(state, turn(Y, -50 * t)),
        lambda state: [
            ("quat.", "matrix"),
            Readout("numbers stored", np.array([4, 9]), decimals=0),
            "Multiplications:",
            Readout("to compose", np.array([COMPOSE["quaternion"], COMPOSE["matrix"]]), decimals=0),
            Readout("to apply", np.array([APPLY["quaternion"], APPLY["matrix"]]), decimals=0),
            Readout("to convert", np.array([0, TO_MATRIX]), decimals=0),
            Readout("these points", np.array(costs(state)), decimals=0, color=palette.WARNING),
        ],
        "Add points until converting to a matrix saves a third of the work.",
        lambda state: 3 * costs(state)[1] <= 2 * costs(state)[0],
        staged(_cost_marks),
        (POINTS,),
        seconds=2,
    ),
)
