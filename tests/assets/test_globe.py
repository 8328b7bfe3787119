"""The built-in globe: its shape and its map."""

import io

import numpy as np
import pytest
from PIL import Image

from tests.assets.inspection import ASSETS, assert_same_shapes, load, rebuild


@pytest.fixture(scope="module")
def scene():
    return load(ASSETS / "globe.glb")


def map_pixels(scene):
    return np.asarray(scene.dump()[0].visual.material.baseColorTexture.convert("RGB"), float)


def test_the_committed_file_is_what_the_script_builds(scene, tmp_path):
    built = rebuild("globe", tmp_path)
    assert_same_shapes(built, scene)
    # Versions of Pillow may differ by a shade along a coast.
    assert (abs(map_pixels(built) - map_pixels(scene)).max(axis=2) > 40).mean() < 2e-5


def test_it_is_a_closed_unit_sphere_wound_outward(scene):
    (sphere,) = scene.dump()
    np.testing.assert_allclose(np.linalg.norm(sphere.vertices, axis=1), 1, atol=1e-5)
    assert sphere.volume == pytest.approx(4 / 3 * np.pi, rel=0.01)


def test_the_map_is_one_small_png():
    data = (ASSETS / "globe.glb").read_bytes()
    png = data[data.index(b"\x89PNG") : data.index(b"IEND") + 8]
    assert len(png) < 150_000
    assert Image.open(io.BytesIO(png)).size == (2048, 1024)


@pytest.mark.parametrize(
    ("latitude", "longitude", "is_land"),
    [
        pytest.param(40.44, -80.0, True, id="Pittsburgh"),
        pytest.param(-23.55, -46.63, True, id="Sao Paulo"),
        pytest.param(28.6, 77.2, True, id="Delhi"),
        pytest.param(-23.7, 133.9, True, id="Alice Springs"),
        pytest.param(48.9, 2.4, True, id="Paris"),
        pytest.param(25, -92, False, id="Gulf of Mexico"),
        pytest.param(-26, -41, False, id="off Brazil"),
        pytest.param(-40.44, -80, False, id="Pittsburgh with north and south swapped"),
        pytest.param(-23.7, -133.9, False, id="Alice Springs with east and west swapped"),
    ],
)
def test_places_are_where_the_axes_say(scene, latitude, longitude, is_land):
    (sphere,) = scene.dump()
    north, east = np.radians([latitude, longitude])
    point = [np.cos(north) * np.sin(east), np.sin(north), np.cos(north) * np.cos(east)]
    weights = np.linalg.solve(sphere.triangles.transpose(0, 2, 1), np.array(point))
    face = weights.min(axis=1).argmax()
    # trimesh counts v from the bottom of the picture.
    u, v = weights[face] @ sphere.visual.uv[sphere.faces[face]] / weights[face].sum()
    pixels = map_pixels(scene)
    _, green, blue = pixels[int((1 - v) * pixels.shape[0]), int(u * pixels.shape[1])]
    assert (green > blue) == is_land
