"""The gimbal: three nested rings, each pivoted in the one outside it, that carry the model.

    outer ring    turns about the first axis, in a fixed mount
    middle ring   turns about the second axis, on pins in the outer ring
    inner ring    turns about the third axis, with the model on its spindle

Each ring is modelled in its own xy plane, with its pins along y and the next ring's along x.
"""

from functools import cache, lru_cache

import numpy as np

from viewer.arrays import Array, cross, unit
from viewer.rotation.euler import LOCKED, NEAR_LOCK
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.attitude import Attitude
from viewer.scene.bounds import Bounds
from viewer.scene.model import Material, Mesh, Model, Node
from viewer.scene.placed_model import PlacedModel
from viewer.staging.picture import Actor, Label, Mark, Stroke, arc, arrow, dashed

RADII = (1.19, 1.11, 1.03)

_MOUNT = 1.25
_SOCKETS = (_MOUNT, *RADII[:2])
_TUBE = 0.014
_AROUND = np.linspace(0, 2 * np.pi, 360, endpoint=False)
_CIRCLES = np.multiply.outer(RADII, np.stack([np.cos(_AROUND), np.sin(_AROUND), 0 * _AROUND], -1))
_Y_TO_Z = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


@lru_cache(maxsize=2)
def ring_poses(attitude: Attitude) -> Array:
    """For each ring from the outside in, the matrix whose columns are its x, y and z."""
    axes = attitude.gimbal_axes()
    last = attitude.convention.axes[attitude.convention.outer_to_inner[2]]
    second = attitude.convention.axes[1]
    across = next(index for index in range(3) if "xyz"[index] not in (last, second))
    own = axes.tolist()
    onward = *own[1:], attitude.carried_axes[across].tolist()
    return np.array([(x, y, cross(x, y)) for x, y in zip(onward, own, strict=True)]).mT


def gimbal_marks(attitude: Attitude, highlighted: int | None = None) -> list[Mark]:
    marks: list[Mark] = []
    poses = ring_poses(attitude)
    for ring, pose in enumerate(poses):
        color = palette.RINGS[ring]
        color = palette.mixed(color, palette.TEXT, 0.55) if ring == highlighted else color
        marks.append(Actor(_ring(ring), pose, tint=color))
        name = attitude.angle_names[attitude.convention.outer_to_inner[ring]]
        marks.append(Label(pose[:, 1] * (_SOCKETS[ring] + 0.03), name, color))
    return marks + _lock_marks(attitude, *poses[:2, :, 1])


def ring_points(attitude: Attitude, step: int = 1) -> Array:
    """(3, n, 3): all round each ring, so many degrees apart."""
    return _CIRCLES[:, ::step] @ ring_poses(attitude).mT


def lock_sentence(attitude: Attitude) -> str:
    first, _, last = attitude.angle_names
    if attitude.freedom < LOCKED:
        return (
            f"Gimbal lock: {first} and {last} now turn about the same line, "
            "so no ring can turn the model about the lost axis."
        )
    return f"Nearly locked: the {first} and {last} axes are lining up."


def _lock_marks(attitude: Attitude, outer: Array, middle: Array) -> list[Mark]:
    """The two axes that line up, and the one that is lost when they do."""
    nearness = min(max(1.5 * (1 - attitude.freedom / NEAR_LOCK), 0.0), 1.0)
    marks: list[Mark] = [_outer_axis(tuple(outer.tolist()), 1.5 + nearness)]
    if nearness:
        lost, color = np.cross(outer, middle), palette.faded(palette.DANGER, nearness)
        marks += arrow(-0.95 * lost, 0.95 * lost, color, "lost axis", width=3.5)
        for end in (0.72 * lost, -0.72 * lost):
            marks.append(Stroke(end + arc(lost, 0.13 * outer, 1.6 * np.pi), color, 2, arrow=True))
    return marks


@lru_cache(maxsize=2)
def _outer_axis(direction: tuple[float, ...], width: float) -> Stroke:
    end = _MOUNT * np.array(direction)
    return dashed(-end, end, palette.RINGS[0], width, dashes=20)


@cache
def _ring(ring: int) -> PlacedModel:
    radius, socket = RADII[ring], _SOCKETS[ring]
    around = np.linspace(0, 2 * np.pi, 7)
    hoop = _revolved(radius + _TUBE * np.cos(around), _TUBE * np.sin(around), 56, _Y_TO_Z)
    # A pin through the ring and its neighbour, with a knob where it sits in that neighbour.
    reach = [0.0 if ring == 2 else radius - 0.03, *(socket + np.array([-0.03, -0.02, 0.02, 0.03]))]
    girth = np.array([0.007, 0.009, 0.029, 0.029, 0.0])
    pins = [
        _revolved(girth, np.array(reach), 8, turn) for turn in (np.eye(3), np.diag([1, -1, -1]))
    ]
    positions, normals, faces = zip(hoop, *pins, strict=True)
    starts = np.cumsum([0, *map(len, positions[:-1])])
    mesh = Mesh(
        np.concatenate(positions).astype(np.float32),
        np.concatenate([f + start for f, start in zip(faces, starts, strict=True)]).astype("u4"),
        np.concatenate(normals).astype(np.float32),
        material=Material(roughness=0.35),
    )
    as_modelled = Bounds(-np.ones(3), np.ones(3), 1.0)
    return PlacedModel(Model("ring", Node(meshes=[mesh])), as_modelled, "+y", "-z", watertight=True)


def _revolved(radii: Array, heights: Array, sides: int, turn: Array) -> tuple[Array, Array, Array]:
    """The positions, normals and faces of a profile turned about y, and then by `turn`."""
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, 2 * np.pi, sides + 1), [0, 1, 0]))
    profile = np.stack([radii, heights, 0 * radii], axis=-1)
    outward = unit(np.cross(np.gradient(profile, axis=0), [0, 0, 1]))
    positions, normals = (
        np.einsum("sij,pj->spi", turns.as_matrix(), vectors).reshape(-1, 3) @ turn.T
        for vectors in (profile, outward)
    )
    step = len(radii)
    corners = (np.arange(sides)[:, None] * step + np.arange(step - 1)).reshape(-1, 1)
    faces = corners + np.array([0, step, 1, 1, step, step + 1])
    return positions, normals, faces.reshape(-1, 3)
