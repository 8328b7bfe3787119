"""Tables of one known motion, with any mixture of the features that real tables have."""

import json
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation as SciPy

from tests.imu import waved

TIMES = np.arange(300) / 25
MOTION = waved(3, TIMES, shaking=0.1)
PATH = np.column_stack([np.sin(TIMES / 3), 0.7 * np.sin(TIMES / 2), 1.2 + 0.2 * np.sin(TIMES)])
GIMBAL = SciPy.from_euler("ZYX", np.outer(np.sin(TIMES), (30, -20, 5)) + 8, degrees=True)
SECOND_DEVICE = SciPy.from_euler("z", 40, degrees=True) * MOTION.attitude

ATTITUDES = {
    "wxyz": ("qw qx qy qz", lambda r: r.as_quat(scalar_first=True)),
    "xyzw": ("Quat_X Quat_Y Quat_Z Quat_W", lambda r: r.as_quat()),
    "times 100": ("qw qx qy qz", lambda r: 100 * r.as_quat(scalar_first=True)),
    "degrees": ("yaw pitch roll", lambda r: r.as_euler("ZYX", degrees=True)),
    "radians": ("roll_rad pitch_rad yaw_rad", lambda r: r.as_euler("ZYX")[:, ::-1]),
    "matrix": ("m11 m12 m13 m21 m22 m23 m31 m32 m33", lambda r: r.as_matrix().reshape(-1, 9)),
}
CLOCKS = {"time": 1, "time (ms)": 1e3, "timestamp_us": 1e6, "t": 1}
POSITIONS = {"x (m)": 1, "x (mm)": 1e3, "pos_x_cm": 100, "position.x": 1, "x": 1}
GYROS = {"gyro_x (rad/s)": 1, "gyroX (deg/s)": 180 / np.pi, "gx": 180 / np.pi}
PREFIXES = ("trimble_", "aligned_", "imu_", "Body.", "filtered_", "robot/")
UNRELATED = {
    "battery_level": lambda n: np.linspace(98, 91, n),
    "temperature": lambda n: 21 + np.sin(np.arange(n) / 40),
    "image_index": lambda n: np.arange(n) // 10,
    "accuracy": lambda n: np.full(n, 3),
    "rotor_speed": lambda n: 4000 + 90 * np.cos(np.arange(n)),
    "estimate_valid": lambda n: np.ones(n),
    "status": lambda n: np.array(["ok"] * n, dtype=object),
}


@dataclass(frozen=True)
class Features:
    attitude: str = "wxyz"
    clock: str = "time"
    position: str | None = None
    path_size: float = 1
    gyro: str | None = None
    gimbal: bool = False
    devices: bool = False
    prefix: str = ""
    unrelated: tuple[str, ...] = ()
    order_seed: int = 0

    def but(self, **changes):
        return replace(self, **changes)


def random_features(seed):
    random = np.random.default_rng(seed)

    def pick(choices, chance=1.0):
        return str(random.choice(list(choices))) if random.random() < chance else None

    return Features(
        attitude=pick(ATTITUDES),
        clock=pick(CLOCKS),
        position=pick(POSITIONS, 0.7),
        gyro=pick(GYROS, 0.5),
        gimbal=random.random() < 0.4,
        devices=random.random() < 0.3,
        prefix=pick(PREFIXES, 0.3) or "",
        unrelated=tuple(name for name in UNRELATED if random.random() < 0.25),
        order_seed=seed,
    )


def columns_of(features):
    """The table as a dictionary of columns. Related columns stay together, in a random order."""
    names, numbers = ATTITUDES[features.attitude]
    own_names = [features.prefix + name for name in names.split()]
    groups = [dict(zip(own_names, numbers(MOTION.attitude).T, strict=True))]
    if features.gimbal:
        gimbal_names = [f"gimbal_{name}" for name in names.split()]
        groups.append(dict(zip(gimbal_names, numbers(GIMBAL).T, strict=True)))
    if features.position:
        path = PATH * features.path_size * POSITIONS[features.position]
        groups.append(_triple(features.position, path))
    if features.gyro:
        groups.append(_triple(features.gyro, MOTION.gyro * GYROS[features.gyro]))
        groups.append(_triple("acc_x", MOTION.force))
    groups += [{name: UNRELATED[name](len(TIMES))} for name in features.unrelated]
    order = np.random.default_rng(features.order_seed).permutation(len(groups))
    columns = {features.clock: TIMES * CLOCKS[features.clock]}
    for index in order:
        columns |= groups[index]
    if not features.devices:
        return columns

    second = columns | dict(zip(groups[0], numbers(SECOND_DEVICE).T, strict=True))
    both = {name: np.column_stack([columns[name], second[name]]).ravel() for name in columns}
    return both | {"device_id": np.array(["left", "right"] * len(TIMES), dtype=object)}


def as_csv(columns):
    rows = (",".join(map(_cell, row)) for row in zip(*columns.values(), strict=True))
    return ",".join(columns) + "\n" + "\n".join(rows) + "\n"


def as_json_records(columns):
    rows = zip(*columns.values(), strict=True)
    plain = (
        [cell if isinstance(cell, str) else float(_cell(cell)) for cell in row] for row in rows
    )
    return [json.dumps(dict(zip(columns, row, strict=True))) for row in plain]


def _triple(name_of_x, values):
    at = name_of_x.lower().rindex("x")
    axes = "xyz" if name_of_x[at].islower() else "XYZ"
    names = [name_of_x[:at] + axis + name_of_x[at + 1 :] for axis in axes]
    return dict(zip(names, values.T, strict=True))


def _cell(value):
    return value if isinstance(value, str) else f"{value:.10g}"
