"""Builds closed, machined shapes: lathed parts, extrusions, bent rods and reliefs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from lofting import Array, Paint, Patch, frame_matrix, transform, unit, xyz
from numpy.typing import ArrayLike

Profile = Sequence[tuple[float, float, Paint]]
"""Steps of (radius or inset, height, paint). Each paint runs to the next step, or to the end."""

CREASE_COSINE = np.cos(np.radians(53))
"""Two faces keep a sharp edge if the cosine between their normals is no more than this."""
FACETED = 1 - 1e-6
"""A crease cosine that keeps every edge sharp."""
RELIEF_EXAGGERATION = 7
"""A relief is shaded as if it were this many times as high."""


def solid_from_rings(
    rings: Array, paints: Sequence[Paint], crease: float = CREASE_COSINE
) -> list[Patch]:
    """Return the closed surface over a stack of rings (rings, points, 3), with flat ends.

    Each ring has a paint, which runs to the next ring. Either winding will do. Normals are weighted
    by area, so that a broad face stays flat and its narrow bevel looks round.
    """
    points = rings.reshape(-1, 3)
    polygons, polygon_paints = _ring_polygons(rings, paints)
    areas = np.array([_area_vector(points[polygon]) for polygon in polygons])
    first_corners = points[[polygon[0] for polygon in polygons]]
    signed_volume = np.sum(areas * first_corners)
    if signed_volume < 0:  # It is inside out.
        polygons = [polygon[::-1] for polygon in polygons]
        areas = -areas

    visible = np.flatnonzero(np.linalg.norm(areas, axis=1) > 1e-9)
    areas_at_point = defaultdict(list)
    for index in visible:
        for point in polygons[index]:
            areas_at_point[point].append(areas[index])

    triangles_by_paint: dict[Paint, list[Array]] = defaultdict(list)
    for index in visible:
        normals = []
        for point in polygons[index]:
            neighbours = np.array(areas_at_point[point])
            smooth = unit(neighbours) @ unit(areas[index]) > crease
            normals.append(neighbours[smooth].sum(axis=0))
        corners = np.hstack([points[polygons[index]], unit(np.array(normals))])
        fan = [corners[[0, i, i + 1]] for i in range(1, len(corners) - 1)]
        triangles_by_paint[polygon_paints[index]] += fan
    return [
        _weld_triangles(paint, np.array(triangles))
        for paint, triangles in triangles_by_paint.items()
    ]


def _ring_polygons(rings: Array, paints: Sequence[Paint]) -> tuple[list[Array], list[Paint]]:
    """Return the point indices and paints of the first cap, the sides' quads and the last cap."""
    ring_count, points_per_ring, _ = rings.shape
    index = np.arange(ring_count * points_per_ring).reshape(ring_count, points_per_ring)
    following = np.roll(index, -1, axis=1)
    quads = np.stack([index[:-1], following[:-1], following[1:], index[1:]], axis=-1)
    quad_paints = [paint for paint in paints[:-1] for _ in range(points_per_ring)]
    return [index[0, ::-1], *quads.reshape(-1, 4), index[-1]], [paints[0], *quad_paints, paints[-1]]


def _area_vector(corners: Array) -> Array:
    """Return a polygon's normal times twice its area."""
    return np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)


def lathe(profile: Profile, sides: int = 16) -> list[Patch]:
    """Return the solid of revolution about y of a profile of (radius, height, paint)."""
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    rings = [xyz(r * np.cos(angle), y, r * np.sin(angle)) for r, y, _ in profile]
    return solid_from_rings(np.array(rings), [paint for *_, paint in profile])


def ball(radius: float, paint: Paint, sides: int = 16) -> list[Patch]:
    """Return a sphere about the origin."""
    angles = np.linspace(0, np.pi, sides // 2 + 1)
    return lathe([(radius * np.sin(a), radius * np.cos(a), paint) for a in angles], sides)


def rounded_rectangle(width: float, length: float, radius: ArrayLike, steps: int = 4) -> Array:
    """Return the (n, 3) outline of a rectangle in x and z, with `steps` segments to a corner.

    `radius` is one number, or four: for front left, front right, back right and back left.
    """
    corners = []
    for quadrant, corner_radius in enumerate(np.broadcast_to(radius, 4)):
        angle = (quadrant + np.linspace(0, 1, steps + 1)) * np.pi / 2
        x, z = np.sign([np.cos(angle.mean()), np.sin(angle.mean())])
        centre = xyz(x * (width / 2 - corner_radius), 0, z * (length / 2 - corner_radius))
        corners.append(centre + corner_radius * xyz(np.cos(angle), 0, np.sin(angle)))
    return np.concatenate(corners)


def extrude(outline: Array, profile: Profile) -> list[Patch]:
    """Return a convex outline in x and z, raised along y by a profile of (inset, y, paint)."""
    edge_directions = unit(np.roll(outline, -1, axis=0) - outline)
    inward = np.cross(edge_directions, (0, 1, 0))
    inward *= np.sign(np.sum(inward * (outline.mean(axis=0) - outline)))
    previous_inward = np.roll(inward, 1, axis=0)
    mitre = (inward + previous_inward) / (
        1 + np.sum(inward * previous_inward, axis=1, keepdims=True)
    )
    rings = [outline + inset * mitre + (0, y, 0) for inset, y, _ in profile]
    return solid_from_rings(np.array(rings), [paint for *_, paint in profile])


def pad(width: float, length: float, height: float, paint: Paint, steps: int = 4) -> list[Patch]:
    """Return a button or a panel on the plane y = 0, sunk as far into it as it stands out."""
    radius = min(width, length) * 0.3
    bevel = 0.8 * min(height, radius)
    profile = [(0, -height, paint), (0, height - bevel, paint), (bevel, height, paint)]
    return extrude(rounded_rectangle(width, length, radius, steps), profile)


def relief(outline: ArrayLike, peak: ArrayLike, paint: Paint) -> list[Patch]:
    """Return a low pyramid from an outline of (x, z) on the plane y = 0 up to the point `peak`.

    The outline may be concave, if its first corner and the peak both see all of it. It is shaded as
    if it were much higher, so that it shows even where all is of one colour.
    """
    x, z = np.transpose(outline)
    foot = xyz(x, 0, z)
    # A low wall, since facets that met the ground at a slant would speckle a ghost.
    wall = xyz(x, np.asarray(peak)[1] / 4, z)
    rings = np.array([foot, wall, np.broadcast_to(peak, foot.shape)]) * (1, RELIEF_EXAGGERATION, 1)
    patches = solid_from_rings(rings, [paint] * 3, crease=FACETED)
    return [
        replace(patch, positions=patch.positions / (1, RELIEF_EXAGGERATION, 1)) for patch in patches
    ]


def rod(path: ArrayLike, radius: float, paint: Paint, sides: int = 8) -> list[Patch]:
    """Return a round bar with domed ends, along an (n, 3) path that bends within one plane."""
    points = np.asarray(path, float)
    directions = unit(np.diff(points, axis=0))
    at_bends = directions[:-1] + directions[1:]
    tangents = unit(np.vstack([directions[[0, 0]], at_bends, directions[[-1, -1]]]))
    plane_normal = unit(np.cross(directions[0], directions[-1]))
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    in_plane = np.cross(tangents, plane_normal)[:, None]
    spokes = radius * (np.cos(angle) * plane_normal + np.sin(angle) * in_plane)
    spokes[[0, -1]] *= 0.55
    dome = 0.7 * radius
    centres = np.vstack(
        [points[0] - dome * directions[0], points, points[-1] + dome * directions[-1]]
    )
    return solid_from_rings(centres[:, None] + spokes, [paint] * len(centres))


def place(patches: list[Patch], origin: ArrayLike, toward: ArrayLike = (0, 1, 0)) -> list[Patch]:
    """Return the patches moved to `origin`, with their y axis rotated to point `toward`.

    The rotation is the shortest one; or if `toward` is straight down, a half turn about x.
    """
    y = unit(np.asarray(toward, float))
    axis = np.cross((0, 1, 0), y)
    x = np.array([1.0, 0, 0])
    if axis.any():  # Rodrigues' formula.
        x = x * y[1] + np.cross(axis, x) + axis * axis[0] / (1 + y[1])
    return transform(patches, frame_matrix(origin, x, y))


def scale(patches: list[Patch], factor: float) -> list[Patch]:
    """Return the patches scaled about the origin."""
    return transform(patches, np.diag([factor, factor, factor, 1]))


def _weld_triangles(paint: Paint, triangles: Array) -> Patch:
    """Return an indexed patch from (n, 3, 6) triangles whose corners are position and normal.

    Triangles with no area are dropped.
    """
    a, b, c = triangles[..., :3].transpose(1, 0, 2)
    corners = triangles[np.linalg.norm(np.cross(b - a, c - a), axis=1) > 1e-9].reshape(-1, 6)
    vertices, faces = np.unique(corners.round(7) + 0.0, axis=0, return_inverse=True)
    return Patch(paint, vertices[:, :3], vertices[:, 3:], faces.reshape(-1, 3))
