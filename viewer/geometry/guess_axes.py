"""Guesses a vehicle's up and forward from its shape.

Its mirror plane gives the side-to-side axis. Of the other two, it is longer than it is tall. Its
tail is the higher and wider end: a fin and a tailplane, swept wings, or a cabin behind a bonnet.
"""

import numpy as np

from viewer.arrays import Array
from viewer.geometry.basics import lengths
from viewer.scene.bounds import instances_of
from viewer.scene.model import Mesh, Model
from viewer.scene.nose import Guess
from viewer.scene.placed_model import AXES

_SAMPLES, _MOST_FACES, _MOST_MESHES = 30_000, 200_000, 2_000
_CELLS = 40
_SYMMETRIC, _ALIKE = 0.8, 0.04  # Shares of the surface that its mirror image lands on.
_CLEAR = 0.25  # Of half its height, by which the ends must differ.
_TALL = 1.25  # The file's own up is believed unless the model would be this much taller than long.


def guess_axes(model: Model) -> Guess | None:
    """None for a shape with no mirror plane along the file's axes, or with three."""
    points = _surface(model)
    if not len(points) or not (size := np.ptp(points, axis=0)).any():
        return None
    points = points - (points.min(axis=0) + size / 2)
    # Stretched toward a cube, or a wing's top and bottom would pass for mirror images.
    points /= np.maximum(size, 0.1 * size.max()) / 2
    scores = np.array([_symmetry(points, axis) for axis in range(3)])
    side, second, third = np.argsort(-scores).tolist()
    if scores[side] < _SYMMETRIC or scores[side] - scores[third] < _ALIKE:
        return None
    usual = "xyz".index(model.up[1])
    if scores[side] - scores[second] < _ALIKE:
        if size[third] > size.max() / _TALL and third != usual:  # A rocket, or a hull.
            return None
        return Guess(_named(third, _upward(points, third, model)), None)
    up, along = sorted((second, third), key=lambda axis: size[axis] / _TALL ** (axis == usual))
    upward = _upward(points, up, model)
    higher, wider = (
        _end_over_end(points[:, along], reach)
        for reach in (upward * points[:, up], np.abs(points[:, side]))
    )
    tailward = np.sign(higher + wider / 2)
    # Width alone proves little: a boat is wide at the stern, and a tricopter at the front.
    return Guess(_named(up, upward), _named(along, -tailward), bool(tailward * higher > _CLEAR))


def _named(axis: int, sign: float) -> str:
    return AXES[2 * axis + int(sign < 0)]


def _upward(points: Array, axis: int, model: Model) -> float:
    """Hardly anyone models upside down, so only an axis that is never up is judged by its bulk."""
    if model.up[1] == "xyz"[axis]:
        return 1 if model.up[0] == "+" else -1
    return -1 if points[:, axis].mean() > (0, 0.25, 0.25)[axis] else 1


def _end_over_end(along: Array, reach: Array) -> float:
    """How much further the positive end reaches than the negative one."""
    ends = along >= 0.8 * along.max(), along <= 0.8 * along.min()
    return float(np.subtract(*(np.quantile(reach[end], 0.98) for end in ends)))


def _symmetry(points: Array, axis: int) -> float:
    """The share of the points whose mirror images land on the surface, or in a cell beside it."""

    def cells(places: Array) -> tuple[Array, ...]:
        return tuple(((places.clip(-1.05, 1.05) + 1.1) * (_CELLS / 2.2)).astype(np.intp).T)

    filled = np.zeros((_CELLS,) * 3, bool)
    for nudge in np.vstack([np.eye(3), -np.eye(3)]) / _CELLS:
        filled[cells(points + nudge)] = True
    shares = []
    for middle in (0, points[:, axis].mean()):  # An aerial on one side moves the box's middle.
        mirrored = points.copy()
        mirrored[:, axis] = 2 * middle - points[:, axis]
        shares.append(filled[cells(mirrored)].mean())
    return float(max(shares))


def _surface(model: Model) -> Array:
    """Points spread evenly by area, so that how finely each part is meshed does not count."""
    random = np.random.default_rng(0)
    parts = [part for part in model.parts if not part.mesh.stray]
    parts = [part for part in parts if not part.mesh.is_points] or parts
    thinning = 1 + sum(part.mesh.primitives for part in parts) // _MOST_FACES
    corners = np.concatenate([
        (_some_corners(mesh, thinning, random) @ matrix[:3, :3].T + matrix[:3, 3])
        for mesh, matrices in instances_of(parts[:: 1 + len(parts) // _MOST_MESHES]).items()
        for matrix in matrices
    ])  # fmt: skip
    edges = corners[:, 1:] - corners[:, :1]
    areas = lengths(np.cross(edges[:, 0], edges[:, 1]))
    if not 0 < areas.sum() < np.inf:
        return corners[:: 1 + len(corners) // _SAMPLES, 0]
    chosen = corners[random.choice(len(areas), _SAMPLES, p=areas / areas.sum())]
    return np.einsum("nc,nci->ni", random.dirichlet((1, 1, 1), _SAMPLES), chosen)


def _some_corners(mesh: Mesh, thinning: int, random: np.random.Generator) -> Array:
    """(n, 3, 3). A point counts as a triangle with no area."""
    count = mesh.primitives
    rows = np.arange(count) if thinning == 1 else random.integers(count, size=count // thinning + 1)
    return mesh.positions[np.repeat(rows[:, None], 3, 1) if mesh.is_points else mesh.faces[rows]]
