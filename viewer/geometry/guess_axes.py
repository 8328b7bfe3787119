"""Guesses a vehicle's up and forward axes from its shape.

Its mirror plane gives the lateral axis. Of the other two, it is longer than it is tall. Its tail is
the higher and wider end: a fin and a tailplane, swept wings, or a cabin behind a bonnet.

In this module an axis is 0, 1 or 2, for the file's x, y or z.
"""

import numpy as np

from viewer.arrays import Array
from viewer.geometry.mesh_math import lengths, subsample
from viewer.scene.bounds import group_instances
from viewer.scene.model import Mesh, Model
from viewer.scene.nose import AxesGuess
from viewer.scene.placed_model import AXES

_SURFACE_SAMPLES = 30_000
_MAX_FACES = 200_000  # A larger model is subsampled.
_MAX_PARTS = 2_000  # Likewise.
_GRID_CELLS = 40  # Along each side of the grid on which symmetry is judged.

_MIN_SYMMETRY = 0.8  # A mirror plane reflects at least this share of the surface onto the surface.
_SYMMETRY_TOLERANCE = 0.04  # Two planes whose shares are closer than this are equally good.
_CLEAR_TAIL_RISE = 0.25  # In half heights. A tail that is this much higher identifies the nose.
_TALL_RATIO = 1.25  # The file's up is believed unless the model is then this much taller than long.
# An axis points down if the centroid lies above this, in half heights. Only x, which is never the
# up axis by convention, is judged without a bias.
_MAX_CENTROID_HEIGHT = (0, 0.25, 0.25)


def guess_axes(model: Model) -> AxesGuess | None:
    """Return the file's axes along which the model probably stands and points.

    Returns None for a shape with no mirror plane along the file's axes, or with three.
    """
    points = _sample_surface(model)
    if not len(points):
        return None
    size = np.ptp(points, axis=0)
    if not size.any():
        return None
    points = points - (points.min(axis=0) + size / 2)
    # Stretched toward a cube, or a wing's top and bottom would pass for mirror images.
    points /= np.maximum(size, 0.1 * size.max()) / 2

    scores = np.array([_symmetry_score(points, axis) for axis in range(3)])
    best, second, worst = np.argsort(-scores).tolist()
    if scores[best] < _MIN_SYMMETRY or scores[best] - scores[worst] < _SYMMETRY_TOLERANCE:
        return None
    if scores[best] - scores[second] < _SYMMETRY_TOLERANCE:
        return _guess_up_only(model, points, size, up=worst)

    def weighted_size(axis: int) -> float:
        return size[axis] / _TALL_RATIO if axis == _file_up_axis(model) else size[axis]

    up, lengthwise = sorted((second, worst), key=weighted_size)
    return _guess_up_and_forward(model, points, lateral=best, up=up, lengthwise=lengthwise)


def _guess_up_only(model: Model, points: Array, size: Array, up: int) -> AxesGuess | None:
    """Return the guess for a shape with two mirror planes, whose one asymmetric axis is `up`."""
    is_long = size[up] > size.max() / _TALL_RATIO
    if is_long and up != _file_up_axis(model):  # It may be a rocket or a hull, lying down.
        return None
    return AxesGuess(_axis_name(up, _up_sign(points, up, model)), None)


def _guess_up_and_forward(
    model: Model, points: Array, lateral: int, up: int, lengthwise: int
) -> AxesGuess:
    """Return the guess for a shape whose axes are known, by finding which end is its tail."""
    up_sign = _up_sign(points, up, model)
    extra_height = _end_difference(points[:, lengthwise], up_sign * points[:, up])
    extra_width = _end_difference(points[:, lengthwise], np.abs(points[:, lateral]))
    tail_sign = np.sign(extra_height + extra_width / 2)
    # Width alone proves little: a boat is wide at the stern, and a tricopter at the front.
    is_clear = bool(tail_sign * extra_height > _CLEAR_TAIL_RISE)
    return AxesGuess(_axis_name(up, up_sign), _axis_name(lengthwise, -tail_sign), is_clear)


def _file_up_axis(model: Model) -> int:
    return "xyz".index(model.up[1])


def _axis_name(axis: int, sign: float) -> str:
    """Return a name such as "+x" or "-z"."""
    positive, negative = AXES[2 * axis : 2 * axis + 2]
    return negative if sign < 0 else positive


def _up_sign(points: Array, axis: int, model: Model) -> float:
    """Return 1 if up is the positive direction of the axis, or −1 if it is the negative one.

    Hardly anyone models upside down, so the file's own up is believed. Along any other axis, the
    bulk of the shape is taken to be at the bottom.
    """
    if axis == _file_up_axis(model):
        return 1 if model.up[0] == "+" else -1
    return -1 if points[:, axis].mean() > _MAX_CENTROID_HEIGHT[axis] else 1


def _end_difference(lengthwise: Array, extent: Array) -> float:
    """Return how much further `extent` reaches at the shape's positive end than at its negative.

    Both arguments have a value for each point. An end is the outer fifth of its half.
    """
    positive_end = extent[lengthwise >= 0.8 * lengthwise.max()]
    negative_end = extent[lengthwise <= 0.8 * lengthwise.min()]
    return float(np.quantile(positive_end, 0.98) - np.quantile(negative_end, 0.98))


def _symmetry_score(points: Array, axis: int) -> float:
    """Return the share of the points that, mirrored along the axis, land on or near the surface."""
    occupied = np.zeros((_GRID_CELLS,) * 3, bool)
    for offset in np.vstack([np.eye(3), -np.eye(3)]) / _GRID_CELLS:
        occupied[_grid_cells(points + offset)] = True
    shares = []
    # The centroid is tried too, since an aerial on one side moves the middle of the bounding box.
    for plane in (0, points[:, axis].mean()):
        mirrored = points.copy()
        mirrored[:, axis] = 2 * plane - points[:, axis]
        shares.append(occupied[_grid_cells(mirrored)].mean())
    return float(max(shares))


def _grid_cells(points: Array) -> tuple[Array, ...]:
    """Return the points' x, y and z indices in a grid that runs from −1.1 to 1.1."""
    return tuple(((points.clip(-1.05, 1.05) + 1.1) * (_GRID_CELLS / 2.2)).astype(np.intp).T)


def _sample_surface(model: Model) -> Array:
    """Return (n, 3) points spread evenly by area, so that the fineness of a mesh does not count."""
    random = np.random.default_rng(0)
    parts = [part for part in model.parts if not part.mesh.is_outliers]
    parts = [part for part in parts if not part.mesh.is_points] or parts
    thinning = 1 + sum(part.mesh.primitive_count for part in parts) // _MAX_FACES

    placed_triangles = []
    for mesh, matrices in group_instances(parts[:: 1 + len(parts) // _MAX_PARTS]).items():
        for matrix in matrices:
            local = _sample_triangles(mesh, thinning, random)
            placed_triangles.append(local @ matrix[:3, :3].T + matrix[:3, 3])
    triangles = np.concatenate(placed_triangles)

    edges = triangles[:, 1:] - triangles[:, :1]
    areas = lengths(np.cross(edges[:, 0], edges[:, 1]))
    if not 0 < areas.sum() < np.inf:  # A point cloud, for example.
        return subsample(triangles[:, 0], _SURFACE_SAMPLES)
    chosen = triangles[random.choice(len(areas), _SURFACE_SAMPLES, p=areas / areas.sum())]
    barycentric = random.dirichlet((1, 1, 1), _SURFACE_SAMPLES)
    return np.einsum("nc,nci->ni", barycentric, chosen)


def _sample_triangles(mesh: Mesh, thinning: int, random: np.random.Generator) -> Array:
    """Return the (n, 3, 3) corners of about one triangle in `thinning`, chosen at random.

    A point of a cloud counts as a triangle with no area.
    """
    count = mesh.primitive_count
    rows = np.arange(count) if thinning == 1 else random.integers(count, size=count // thinning + 1)
    if mesh.is_points:
        return mesh.positions[np.repeat(rows[:, None], 3, 1)]
    return mesh.positions[mesh.faces[rows]]
