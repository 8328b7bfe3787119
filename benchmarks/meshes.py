"""Writes the benchmark's models: a closed, bumpy torus knot, in each size and format."""

import json
import struct
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
PARTS = 5000
GLTF_FLOAT = 5126
GLTF_UNSIGNED_INT = 5125


def knot(triangles: int) -> tuple[Array, Array]:
    """Return the (n, 3) vertices and faces of a knot with about so many triangles.

    It is centred, and of radius 1.
    """
    around = round(np.sqrt(triangles / 40))  # Vertices round the tube, and then along it.
    along = triangles // (2 * around)

    t = np.linspace(0, 2 * np.pi, along, endpoint=False)
    distance = 2 + np.cos(3 * t)
    curve = np.stack([distance * np.cos(2 * t), np.sin(3 * t), distance * np.sin(2 * t)], axis=-1)
    tangent = np.roll(curve, -1, axis=0) - np.roll(curve, 1, axis=0)
    normal = np.cross(tangent, [0, 1, 0])
    binormal = np.cross(tangent, normal)
    normal /= np.linalg.norm(normal, axis=1)[:, None]
    binormal /= np.linalg.norm(binormal, axis=1)[:, None]

    angle = np.linspace(0, 2 * np.pi, around, endpoint=False)[:, None]
    tube_radius = 0.5 + 0.05 * np.sin(60 * t)[:, None, None] * np.sin(6 * angle)
    offsets = np.cos(angle) * normal[:, None] + np.sin(angle) * binormal[:, None]
    points = (curve[:, None] + tube_radius * offsets).reshape(-1, 3)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    points /= np.linalg.norm(points, axis=1).max()

    # Two triangles for each cell of the grid of vertices, which wraps round in both directions.
    corner = np.arange(along * around, dtype=np.uint32).reshape(along, around)
    next_around = np.roll(corner, -1, axis=1)
    next_along = np.roll(corner, -1, axis=0)
    opposite = np.roll(next_around, -1, axis=0)
    faces = np.stack([corner, next_around, next_along, next_along, next_around, opposite], axis=-1)
    return points.astype(np.float32), faces.reshape(-1, 3)


def write_ply(path: Path, points: Array, faces: Array) -> None:
    """Write a binary PLY file."""
    rows = np.empty(len(faces), [("count", "u1"), ("corners", "<u4", 3)])
    rows["count"] = 3
    rows["corners"] = faces
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    path.write_bytes(header.encode() + points.tobytes() + rows.tobytes())


def write_stl(path: Path, points: Array, faces: Array) -> None:
    """Write a binary STL file, with normals of zero."""
    rows = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("pad", "<u2")])
    rows["corners"] = points[faces]
    path.write_bytes(bytes(80) + struct.pack("<I", len(faces)) + rows.tobytes())


def write_obj(path: Path, points: Array, faces: Array) -> None:
    """Write a Wavefront OBJ file."""
    with path.open("w") as file:
        np.savetxt(file, points, "v %.6f %.6f %.6f")
        np.savetxt(file, faces + 1, "f %d %d %d")


def write_glb(path: Path, points: Array, faces: Array, parts: int = 1) -> None:
    """Write a binary glTF file, with the faces shared out among so many meshes of one material."""
    data = bytearray()
    views: list[dict[str, Any]] = []
    accessors = []
    for part_faces in np.array_split(faces, parts):
        used, corners = np.unique(part_faces, return_inverse=True)
        part_points = points[used]
        box = {"min": part_points.min(axis=0).tolist(), "max": part_points.max(axis=0).tolist()}
        for array, accessor in (
            (part_points, {"componentType": GLTF_FLOAT, "type": "VEC3", **box}),
            (corners.ravel().astype("<u4"), {"componentType": GLTF_UNSIGNED_INT, "type": "SCALAR"}),
        ):
            accessors.append({"bufferView": len(views), "count": len(array), **accessor})
            views.append({"buffer": 0, "byteOffset": len(data), "byteLength": array.nbytes})
            data += array.tobytes()
    primitives = [
        {"attributes": {"POSITION": 2 * n}, "indices": 2 * n + 1, "material": 0}
        for n in range(parts)
    ]
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": list(range(parts))}],
        "nodes": [{"mesh": n, "name": f"part {n}"} for n in range(parts)],
        "meshes": [{"primitives": [primitive]} for primitive in primitives],
        "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.5}}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(data)}],
    }
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)  # A chunk is padded to a multiple of four bytes.
    header = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON")
    path.write_bytes(header + text + struct.pack("<I4s", len(data), b"BIN\0") + data)


def main(folder: Path) -> None:
    """Write every size as PLY, and a million triangles in the other formats too."""
    for name, triangles in (("10k", 10**4), ("100k", 10**5), ("10M", 10**7)):
        write_ply(folder / f"{name}.ply", *knot(triangles))
    mesh = knot(10**6)
    write_ply(folder / "1M.ply", *mesh)
    write_stl(folder / "1M.stl", *mesh)
    write_obj(folder / "1M.obj", *mesh)
    write_glb(folder / "1M.glb", *mesh)
    write_glb(folder / "1M-parts.glb", *mesh, PARTS)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
