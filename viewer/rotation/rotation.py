"""The public Rotation type."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, wraps
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.errors import UsageError
from viewer.rotation import alignment, bulk, checks, quaternion, type_checks
from viewer.rotation.euler import Convention

P = ParamSpec("P")
_known = cache(Convention)
_W_LAST = np.array([1, 2, 3, 0])
_WHICH_ORDER = (
    "say where w stands: from_quat(wxyz=...) if it is first, or from_quat(xyzw=...) if it is last, "
    "as in SciPy and ROS"
)


def _order_named(from_quat: Callable[P, Rotation]) -> Callable[P, Rotation]:
    """Python's own complaint about a positional argument would not say what to write."""

    @wraps(from_quat)
    def checked(*args: P.args, **kwargs: P.kwargs) -> Rotation:
        if len(args) > 1 or "scalar_first" in kwargs:
            raise TypeError(_WHICH_ORDER)
        return from_quat(*args, **kwargs)

    return checked


class Rotation:
    """One rotation or an array of them; immutable.

    A rotation takes body coordinates to world coordinates, and `a * b` applies `b` first.
    Rounded input is normalised, with a `UserWarning` if it was far off. Input that is no
    rotation at all raises `ValueError`.
    """

    __slots__ = ("_wxyz",)
    __array_ufunc__ = None
    _wxyz: Array

    def __init__(self) -> None:
        raise TypeError("make a Rotation with one of its from_* methods, identity() or parse()")

    @classmethod
    def identity(cls) -> Rotation:
        return from_unit_wxyz(quaternion.IDENTITY)

    @classmethod
    @_order_named
    def from_quat(cls, *, wxyz: ArrayLike | None = None, xyzw: ArrayLike | None = None) -> Rotation:
        """From a quaternion of shape (4,) or (n, 4), in exactly one of the two orders."""
        if (wxyz is None) == (xyzw is None):
            raise TypeError("give exactly one of wxyz= and xyzw=")
        q, notices = checks.unit_quaternion(xyzw if wxyz is None else wxyz, w_last=wxyz is None)
        _warn(notices, stacklevel=4)
        return from_unit_wxyz(q)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Rotation:
        """The nearest rotation to a matrix for column vectors, of shape (3, 3) or (n, 3, 3)."""
        q, notices = checks.quaternion_of_matrix(matrix)
        _warn(notices)
        return from_unit_wxyz(q)

    @classmethod
    def from_rotvec(cls, rotvec: ArrayLike, *, degrees: bool = False) -> Rotation:
        """The exponential map: turn about the vector by its length."""
        vector = checks.radians(checks.finite(rotvec, "a rotation vector", 3), degrees)
        return from_unit_wxyz(quaternion.normalise(quaternion.exp(vector)))

    @classmethod
    def from_axis_angle(cls, axis: ArrayLike, angle: ArrayLike, *, degrees: bool) -> Rotation:
        """Turn by `angle` about `axis`, which may have any length but zero."""
        turn = checks.finite(angle, "an angle")[..., None]
        rotvec = np.multiply(*checks.paired(checks.direction(axis, "the axis"), turn))
        return cls.from_rotvec(rotvec, degrees=type_checks.flag(degrees, "degrees"))

    @classmethod
    def from_euler(
        cls, axes: str, angles: ArrayLike, *, intrinsic: bool, degrees: bool
    ) -> Rotation:
        """From an angle for each of `axes`, such as "zyx", "zy" or "z". Case means nothing."""
        axes, given = checks.euler_angles(type_checks.text(axes, "axes").lower(), angles)
        radians = checks.radians(given, type_checks.flag(degrees, "degrees"))
        return from_unit_wxyz(_convention(axes, intrinsic).to_quaternion(radians))

    @classmethod
    def from_mrp(cls, mrp: ArrayLike) -> Rotation:
        """From modified Rodrigues parameters: the axis times tan(angle / 4)."""
        p = checks.finite(mrp, "modified Rodrigues parameters", 3)
        length = np.hypot.reduce(p, axis=-1, keepdims=True)
        return cls.from_rotvec(4 * np.arctan(length) * (p / np.where(length > 0, length, 1)))

    @classmethod
    def from_scipy(cls, rotation: Any) -> Rotation:
        """From a `scipy.spatial.transform.Rotation`."""
        return as_rotation(rotation, "the rotation")

    @classmethod
    def align_vectors(
        cls, world: ArrayLike, body: ArrayLike, weights: ArrayLike | None = None
    ) -> tuple[Rotation, float]:
        """The rotation that best turns the `body` vectors onto the `world` ones, as in SciPy.

        With it comes the root of the weighted sum of the squared distances that are left. One
        weight may be infinite, to lay that pair exactly. A single pair gives the shortest turn.
        """
        a = np.atleast_2d(checks.finite(world, "the world vectors", 3))
        b = np.atleast_2d(checks.finite(body, "the body vectors", 3))
        shares = np.ones(len(a)) if weights is None else checks.shaped(weights, "the weights")
        found = alignment.align(a, b, np.atleast_1d(shares))
        if len(a) > 1 and not found.unique:
            _warn(["the vectors leave a turn about one axis open, so other rotations fit as well"])
        return from_unit_wxyz(quaternion.canonical(found.wxyz)), found.residual

    @classmethod
    def between(cls, start: ArrayLike, end: ArrayLike) -> Rotation:
        """The shortest turn from one direction to another; for opposites, some half turn."""
        a, b = checks.paired(checks.direction(start, "start"), checks.direction(end, "end"))
        return cls.from_rotvec(alignment.shortest_turn(a, b))

    @classmethod
    def look_at(cls, direction: ArrayLike, up: ArrayLike | None = None, *, frame: str) -> Rotation:
        """Point the nose along `direction`, with the top as near to `up` as it can be.

        `frame` says which body axes are the nose and the top, and which way is up by default.
        With "unity" this is `Quaternion.LookRotation`. Where `direction` lies along `up`, the
        result is the shortest turn of the nose.
        """
        from viewer.rotation.frames import frame_named

        named = frame_named(frame)
        nose, top = named.body_vector("forward"), named.body_vector("up")
        ahead, above = checks.paired(
            checks.direction(direction, "the direction"),
            named.world_vector("up") if up is None else checks.direction(up, "the up vector"),
        )
        return cls.from_matrix(alignment.aimed(nose, top, ahead, above))

    @classmethod
    def parse(cls, text: str, *, frame: str = "opengl") -> Rotation:
        """Read text such as "wxyz: 1 0 0 0". `frame` gives `ypr` and `look-at` their axes."""
        from viewer.notation.text import parse
        from viewer.rotation.frames import frame_named

        parsed = parse(type_checks.text(text, "what is parsed"), frame_named(frame))
        _warn(parsed.notices)
        return parsed.rotation

    @classmethod
    def concatenate(cls, rotations: Iterable[Rotation]) -> Rotation:
        """Join single rotations and arrays of them into one array."""
        parts = (as_rotation(each, "each of the rotations")._wxyz for each in rotations)
        return from_unit_wxyz(np.vstack([np.empty((0, 4)), *parts]))

    def as_quat(self, order: str, *, canonical: bool = False) -> Array:
        """The unit quaternion as "wxyz" or "xyzw". `canonical` picks the sign with w ≥ 0."""
        if order not in ("wxyz", "xyzw"):
            raise UsageError(f"the order is 'wxyz' or 'xyzw', not {order!r}")
        q = self._wxyz
        if canonical is not False and type_checks.flag(canonical, "canonical", optional=True):
            q = quaternion.canonical(q)
        return q.copy() if order == "wxyz" else np.ascontiguousarray(q[..., _W_LAST])

    def as_matrix(self) -> Array:
        """The matrix for column vectors: its columns are the body's axes in the world."""
        many = len(self._wxyz) >= bulk.MANY
        return bulk.to_matrices(self._wxyz) if many else quaternion.to_matrix(self._wxyz)

    def as_rotvec(self, *, degrees: bool = False) -> Array:
        """The logarithm: the axis times an angle of 0 to 180°."""
        return _angle(quaternion.log(self._wxyz), degrees)

    def as_axis_angle(self, *, degrees: bool) -> tuple[Array, Array]:
        """A unit axis and an angle of 0 to 180°. With no turn at all, the axis is x."""
        axis = quaternion.axis(self._wxyz)
        angle = self.magnitude(degrees=type_checks.flag(degrees, "degrees"))
        return np.where(angle[..., None] > 1e-100, axis, [1.0, 0.0, 0.0]), angle

    def as_euler(self, axes: str, *, intrinsic: bool, degrees: bool) -> Array:
        """Three angles in the order of `axes`.

        The first and last lie in (−180°, 180°]. The middle one lies in [−90°, 90°], or in
        [0°, 180°] for orders like "zxz". At either end of that range is gimbal lock: only the
        sum or difference of the other two is defined, and the last is returned as 0.
        """
        radians = _convention(axes, intrinsic).from_quaternion(self._wxyz)
        return _angle(radians, type_checks.flag(degrees, "degrees"))

    def as_mrp(self) -> Array:
        """Modified Rodrigues parameters, the short way round: their length is at most 1."""
        q = np.where(self._wxyz[..., :1] < 0, -self._wxyz, self._wxyz)
        return q[..., 1:] / (1 + q[..., :1])

    def as_scipy(self) -> Any:
        """As a `scipy.spatial.transform.Rotation`. Only this method needs SciPy."""
        from scipy.spatial.transform import Rotation as SciPy

        return SciPy.from_quat(self.as_quat("xyzw"))

    def in_frame(self, name: str, *, source: str) -> Rotation:
        """The attitude that this stands for in the frame `source`, written in the frame `name`."""
        from viewer.rotation.frames import frame_named

        old, new = frame_named(source), frame_named(name)
        return self if old == new else new.from_opengl(old.to_opengl(self))

    def inv(self) -> Rotation:
        return from_unit_wxyz(quaternion.conjugate(self._wxyz))

    def apply(self, vectors: ArrayLike) -> Array:
        """Turn vectors of shape (3,) or (n, 3)."""
        points = type_checks.floats(vectors, "vectors")
        if points.shape[-1:] != (3,):
            raise UsageError(f"vectors need shape (3,) or (n, 3), not {points.shape}")
        if self._wxyz.ndim == 1:
            matrix = quaternion.to_matrix(self._wxyz)
            return points.dot(matrix.T) if points.ndim <= 2 else points @ matrix.T
        checks.paired(self._wxyz, points)
        if len(self._wxyz) >= bulk.MANY and points.ndim <= 2:
            return bulk.turned(self._wxyz, points)
        return np.einsum("...ij,...j->...i", self.as_matrix(), points)

    def magnitude(self, *, degrees: bool = False) -> Array:
        """The angle turned, 0 to 180°."""
        return _angle(quaternion.angle(self._wxyz), degrees)

    def angle_to(self, other: Rotation, *, degrees: bool = False) -> Array:
        """The angle of the shortest turn from this rotation to the other."""
        return (self.inv() * as_rotation(other, "other")).magnitude(degrees=degrees)

    def approx_equal(
        self, other: Rotation, atol: float | None = None, *, degrees: bool = False
    ) -> Array:
        """Whether the two are less than `atol` apart, or else 1e-8 radians. q is equal to −q."""
        limit = (
            _angle(np.array(1e-8), degrees) if atol is None else type_checks.number(atol, "atol")
        )
        if not limit >= 0:
            raise UsageError(f"atol must be an angle of 0 or more, not {limit}")
        return self.angle_to(other, degrees=degrees) < limit

    def mean(self, weights: ArrayLike | None = None) -> Rotation:
        """The rotation whose matrix is nearest to all of these, in the least-squares sense."""
        q = np.atleast_2d(self._wxyz)
        shares = np.ones(len(q)) if weights is None else checks.finite(weights, "the weights")
        if shares.shape != (len(q),) or np.any(shares < 0) or not shares.any():
            raise UsageError("a mean needs rotations, and one weight ≥ 0 for each, not all zero")
        return from_unit_wxyz(quaternion.canonical(np.linalg.eigh(q.T * shares @ q)[1][:, -1]))

    @property
    def single(self) -> bool:
        """Whether this is one rotation rather than an array."""
        return self._wxyz.ndim == 1

    def __mul__(self, other: Rotation) -> Rotation:
        """Compose, `other` first. The product is renormalised, so long chains do not drift."""
        if not isinstance(other, Rotation):
            return NotImplemented
        product = quaternion.multiply(*checks.paired(self._wxyz, other._wxyz))
        return from_unit_wxyz(quaternion.normalise(product))

    def __pow__(self, exponent: ArrayLike) -> Rotation:
        """The same axis, with the short-way angle multiplied."""
        times = checks.finite(exponent, "the exponent")[..., None]
        return self.from_rotvec(np.multiply(*checks.paired(self.as_rotvec(), times)))

    def __len__(self) -> int:
        if self.single:
            raise TypeError("a single rotation has no length")
        return len(self._wxyz)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: Any) -> Rotation:
        if self.single or isinstance(index, tuple) or (picked := self._wxyz[index]).ndim > 2:
            raise TypeError("only an array of rotations can be indexed, and along one axis")
        return from_unit_wxyz(picked)

    def __iter__(self) -> Iterator[Rotation]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        numbers = np.array2string(self._wxyz, separator=", ", precision=9, suppress_small=True)
        return f"Rotation.from_quat(wxyz={numbers})"

    def _repr_html_(self) -> str:
        from viewer.api.notebook import rotation_html

        return rotation_html(self)


def is_rotation(given: object) -> bool:
    """Ours or SciPy's, which is known without importing it."""
    return isinstance(given, Rotation) or (hasattr(given, "as_quat") and hasattr(given, "as_mrp"))


def as_rotation(given: Any, name: str) -> Rotation:
    if isinstance(given, Rotation):
        return given
    if not is_rotation(given):
        raise TypeError(
            f"{name} must be a Rotation, such as Rotation.from_quat(wxyz=...), or SciPy's, "
            f"not {type(given).__name__}: bare numbers could mean many things"
        )
    return Rotation.from_quat(xyzw=given.as_quat())


def from_unit_wxyz(wxyz: Array) -> Rotation:
    """Wrap quaternions that are known to be unit, with no check and no copy."""
    rotation = object.__new__(Rotation)
    rotation._wxyz = wxyz
    return rotation


def _convention(axes: str, intrinsic: bool) -> Convention:
    return _known(type_checks.text(axes, "axes").lower(), type_checks.flag(intrinsic, "intrinsic"))


def _warn(notices: Sequence[str], stacklevel: int = 3) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=stacklevel)


def _angle(radians: Array, degrees: bool) -> Array:
    return np.degrees(radians) if type_checks.flag(degrees, "degrees", optional=True) else radians
