"""Makes up the logs and the model that the manual's guides use: `build_examples.py [FOLDER]`."""

import sys
from pathlib import Path

import numpy as np

from viewer import Track
from viewer.arrays import Array

HERE = Path(__file__).resolve().parent
SAMPLE_FLIGHT = HERE.parent / "assets" / "sample-flight.csv"
TICKS_PER_SECOND = 10_000
ESTIMATE_DELAY = 0.08  # Seconds.

# Each part of the glider: the corners of its outline as x, y, z, and half of its thickness along
# each axis. The nose is along +x, which is not where an STL's is taken to be.
GLIDER_PARTS = (
    ([(40, 0, 0), (26, 0, 4), (-50, 0, 2), (-50, 0, 0), (22, 0, -4)], (0, 2, 0)),
    ([(18, 0, 3), (10, 70, 7), (2, 70, 7), (0, 0, 3)], (0, 0, 0.7)),
    ([(18, 0, 3), (0, 0, 3), (2, -70, 7), (10, -70, 7)], (0, 0, 0.7)),
    ([(-36, 0, 1), (-46, 0, 20), (-52, 0, 20), (-50, 0, 1)], (0, 0.6, 0)),
    ([(-43, 0, 20), (-48, 18, 20), (-53, 18, 20), (-53, -18, 20), (-48, -18, 20)], (0, 0, 0.5)),
)


def write_logger_table(path: Path, flight: Track) -> None:
    """Write a table whose names say nothing: a tick count, a battery and x, y, z, w."""
    ticks = np.round((flight.times + 3) * TICKS_PER_SECOND)
    volts = 4.1 - flight.times / 400
    rows = np.column_stack([ticks, volts, flight.rotations.as_quat("xyzw")])
    formats = ["%d", "%.2f", *["%.4f"] * 4]
    np.savetxt(path, rows, formats, ",", header="tick,batt,a,b,c,d", comments="")


def write_tum(path: Path, times: Array, positions: Array, xyzw: Array) -> None:
    formats = [*["%.2f"] * 4, *["%.5f"] * 4]
    rows = np.column_stack([times, positions, xyzw])
    np.savetxt(path, rows, formats, header="frame: enu\ntimestamp tx ty tz qx qy qz qw")


def write_truth_and_estimate(folder: Path, flight: Track) -> None:
    """Write the flight, and an odometry of it that starts from its own first pose and drifts."""
    truth = flight.in_frame("enu")
    assert truth.positions is not None
    write_tum(folder / "truth.txt", truth.times, truth.positions, truth.rotations.as_quat("xyzw"))

    random = np.random.RandomState(2)
    to_start = truth.rotations[0].inv()
    drift = np.cumsum(random.normal(0, 0.25, truth.positions.shape), axis=0)
    positions = to_start.apply(truth.positions) + drift
    xyzw = (to_start * truth.rotations).as_quat("xyzw") + random.normal(0, 0.002, (len(truth), 4))
    xyzw /= np.linalg.norm(xyzw, axis=1, keepdims=True)
    write_tum(folder / "estimate.txt", truth.times + ESTIMATE_DELAY, positions, xyzw)


def slab_triangles(outline: Array, half_thickness: Array) -> list[Array]:
    """Return the (3, 3) triangles of a convex outline that is thickened to both sides."""
    top, bottom = outline + half_thickness, outline - half_thickness
    triangles = []
    for index in range(1, len(outline) - 1):
        triangles += [top[[0, index, index + 1]], bottom[[0, index + 1, index]]]
    for index in range(len(outline)):
        triangles.append(np.array([top[index], top[index - 1], bottom[index - 1]]))
        triangles.append(np.array([top[index], bottom[index - 1], bottom[index]]))
    return triangles


def write_glider(path: Path) -> None:
    lines = ["solid glider"]
    for outline, half_thickness in GLIDER_PARTS:
        for triangle in slab_triangles(np.array(outline), np.array(half_thickness)):
            corners = [f"vertex {x:g} {y:g} {z:g}" for x, y, z in triangle]
            lines += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    path.write_text("\n".join([*lines, "endsolid glider", ""]), encoding="ascii", newline="")


def main(folder: Path) -> None:
    flight = Track.load(SAMPLE_FLIGHT).resample(rate=12.5)
    write_logger_table(folder / "logger.csv", flight)
    write_truth_and_estimate(folder, flight)
    write_glider(folder / "glider.stl")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE)
