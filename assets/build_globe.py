"""Builds globe.glb: `python assets/build_globe.py [OUT]`.

A unit sphere with the north pole toward +y, latitude 0 longitude 0 toward +z, and longitude
90° east toward +x.
"""

from __future__ import annotations

import io

import coastlines
import numpy as np
from glb_writer import Node, save
from lofting import Array, Paint, Patch, xyz
from PIL import Image, ImageDraw

OCEAN, LAND, ICE = "#3672ad", "#b5c99a", "#eef2f3"
WIDTH, HEIGHT = 2048, 1024
"""Of the map, in pixels."""
OVERSAMPLING = 3
"""The map is drawn this many times as large and then reduced, which anti-aliases it."""
ROWS, COLUMNS = 36, 72
"""Of the sphere's cells."""


def smooth_outline(outline: str) -> Array:
    """Return (n, 2) latitudes and longitudes on a smooth curve through an outline's points.

    The outline is text, as in `coastlines`. The method is four-point subdivision.
    """
    points = np.array([pair.split(",") for pair in outline.split()], float)
    for _ in range(3):
        before, after, beyond = (np.roll(points, shift, axis=0) for shift in (1, -1, -2))
        chord = np.linalg.norm(after - points, axis=1, keepdims=True)
        bulge = (points + after - before - beyond) / 16
        # A short side between two long ones would otherwise loop.
        bulge *= np.minimum(1, 0.2 * chord / (np.linalg.norm(bulge, axis=1, keepdims=True) + 1e-9))
        points = np.stack([points, (points + after) / 2 + bulge], axis=1).reshape(-1, 2)
    return points


def world_map() -> bytes:
    """Return a PNG file of the world in the equirectangular projection, with a graticule."""
    width, height = WIDTH * OVERSAMPLING, HEIGHT * OVERSAMPLING
    image = Image.new("RGB", (width, height), OCEAN)
    draw = ImageDraw.Draw(image, "RGBA")

    def to_pixels(latitude: Array, longitude: Array) -> list[float]:
        x, y = (longitude + 180) / 360 * width, (90 - latitude) / 180 * height
        return np.column_stack([x, y]).round().ravel().tolist()

    layers = [(coastlines.LAND, LAND), (coastlines.LAKES, OCEAN), (coastlines.ICE, ICE)]
    for outlines, color in layers:
        for outline in outlines:
            latitude, longitude = smooth_outline(outline).T
            for shift in (0, -360):  # Siberia reaches across the edge of the map.
                draw.polygon(to_pixels(latitude, longitude + shift), fill=color)

    meridians = [([-80, 80], [longitude] * 2) for longitude in range(-180, 181, 30)]
    parallels = [([latitude] * 2, [-180, 180]) for latitude in range(-60, 61, 30)]
    for latitudes, longitudes in meridians + parallels:
        is_equator = latitudes == [0, 0]
        white = (255, 255, 255, 110 if is_equator else 50)
        draw.line(to_pixels(np.array(latitudes), np.array(longitudes)), white, 2 * OVERSAMPLING)

    png = io.BytesIO()
    palette = image.reduce(OVERSAMPLING).quantize(64, dither=Image.Dither.NONE)
    palette.save(png, "PNG", optimize=True)
    return png.getvalue()


def globe() -> Node:
    """Return the whole model: a sphere with the map as its texture."""
    u_grid, v_grid = np.meshgrid(np.linspace(0, 1, COLUMNS + 1), np.linspace(0, 1, ROWS + 1))
    u, v = u_grid.ravel(), v_grid.ravel()
    latitude, longitude = np.pi * (0.5 - v), np.pi * (2 * u - 1)
    parallel_radius = np.cos(latitude)
    points = xyz(
        parallel_radius * np.sin(longitude), np.sin(latitude), parallel_radius * np.cos(longitude)
    )
    faces = []
    for row, column in np.ndindex(ROWS, COLUMNS):
        north = row * (COLUMNS + 1) + column
        south = north + COLUMNS + 1
        if row > 0:
            faces.append((north, south, north + 1))
        if row < ROWS - 1:
            faces.append((north + 1, south, south + 1))
    paint = Paint("earth", "#ffffff", roughness=0.7, png=world_map())
    return Node("globe", [Patch(paint, points, points, np.array(faces), np.column_stack([u, v]))])


if __name__ == "__main__":
    save(globe())
