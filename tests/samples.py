"""Small meshes and logs for tests, made with trimesh and SciPy."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation as SciPy

from tests import abilities


def write_model(name, mesh=None):
    """Write a trimesh mesh, or else a box, in the format of the extension. Return the path."""
    (trimesh.creation.box([1, 2, 3]) if mesh is None else mesh).export(name)
    return Path(name)


def write_px4(name, times, ypr):
    """Write rows of yaw, pitch and roll in degrees as PX4's CSV, and return the path."""
    wxyz = SciPy.from_euler("ZYX", ypr, degrees=True).as_quat(scalar_first=True)
    rows = np.column_stack([np.round(np.asarray(times) * 1e6) + 5e6, wxyz])
    header = "timestamp,q[0],q[1],q[2],q[3]"
    np.savetxt(name, rows, ["%d"] + ["%.9f"] * 4, ",", header=header, comments="")
    return Path(name)


def write_flight(name, offset=0.0, seconds=4.0):
    """Write a log that yaws at 20° a second from a heading of 10° plus `offset`, nose 5° up."""
    times = np.arange(round(seconds * 50) + 1) / 50
    return write_px4(name, times, [(10 + offset + 20 * time, 5, 0) for time in times])


def mesh_with_thin_parts():
    """Return a bumpy ball with fine rods and a thin plate, densely meshed: 560,000 triangles."""
    ball = trimesh.creation.icosphere(7, 0.4)
    x, y = ball.vertices[:, :1], ball.vertices[:, 1:2]
    ball.vertices *= 1 + 0.04 * np.sin(40 * x) * np.sin(35 * y)
    pieces = [ball]
    for rotation in SciPy.random(14, rng=3):
        profile = [[0, -1], *([0.008, height] for height in np.linspace(-1, 1, 600)), [0, 1]]
        rod = trimesh.creation.revolve(profile, sections=12)
        rod.vertices = rotation.apply(rod.vertices)
        pieces.append(rod)
    plate = trimesh.creation.box([1.5, 0.004, 0.3])
    for _ in range(6):
        plate = plate.subdivide()
    return trimesh.util.concatenate([*pieces, plate])


def colour_centroid(image, colour):
    """Return the mean (x, y) of the pixels that are clearly red or green, as the wing tips are."""
    red, green, blue = np.moveaxis(image[..., :3].astype(float), -1, 0)
    mask = {
        "red": (red > 90) & (red > 2 * green) & (red > 1.8 * blue) & (blue > 0.8 * green),
        "green": (green > 90) & (green > 1.6 * red) & (green > 1.3 * blue),
    }[colour]
    assert mask.sum() > 8, f"no {colour} to be seen"
    return np.argwhere(mask).mean(axis=0)[::-1]


def foreground_mask(image):
    """Return a mask of the pixels that differ from the background, which is the top left one."""
    return np.abs(image.astype(int) - image[0, 0]).max(axis=-1) > 6


def run_trackball(*arguments, stdin=None, **environment):
    """Run the command in a process of its own, with no screen unless one is given."""
    inherited = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    command = [sys.executable, "-m", "viewer", *map(str, arguments)]
    result = subprocess.run(
        command,
        input=stdin,
        capture_output=True,
        text=True,
        env=inherited | environment,
        timeout=120,
    )
    if "OpenGL 3.3 is not available" in result.stderr:
        abilities.need("opengl")
    return result
