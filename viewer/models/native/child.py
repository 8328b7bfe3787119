"""The script that `process.py` runs in a child process, to call one native library.

It imports nothing from `viewer`, so that it starts quickly. Results are plain, picklable data.
"""

import pickle
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_STEP_LINEAR_TOLERANCE = 0.02
"""A fraction of each edge's length, so that it suits a screw and an airframe alike."""
_STEP_ANGULAR_TOLERANCE = 0.35
"""Radians."""


def import_scene(source: Path) -> dict[str, Any]:
    """Read a model with assimp, and return its "meshes", "materials" and "nodes".

    A mesh's arrays are the bytes of float32 values, or of uint32 for its faces. A node is
    (parent's index, name, 4×4 matrix, mesh indices), and comes after its parent.
    """
    import assimp_py

    flags = (
        assimp_py.Process_ValidateDataStructure
        | assimp_py.Process_Triangulate
        | assimp_py.Process_TransformUVCoords
        | assimp_py.Process_FlipUVs
    )
    scene = assimp_py.import_file(str(source), flags)
    meshes = [
        {
            "positions": bytes(mesh.vertices),
            "faces": bytes(mesh.indices),
            "normals": bytes(mesh.normals or b""),
            "colors": bytes(mesh.colors[0]) if mesh.colors else b"",
            "uvs": [bytes(channel) for channel in mesh.texcoords or []],
            "material": mesh.material_index,
        }
        for mesh in scene.meshes
    ]
    nodes = []
    queue = [(scene.root_node, -1)]
    for index, (node, parent_index) in enumerate(queue):  # Breadth first: the queue grows.
        nodes.append((parent_index, node.name, node.transformation, list(node.mesh_indices)))
        queue.extend((child, index) for child in node.children)
    return {"meshes": meshes, "materials": scene.materials, "nodes": nodes}


def decode_draco_buffers(source: Path) -> list[Any]:
    """Decode a pickled list of Draco buffers. Return each one's faces and its attributes by id."""
    import DracoPy

    results = []
    for buffer in pickle.loads(source.read_bytes()):
        mesh = DracoPy.decode(buffer)
        faces = getattr(mesh, "faces", None)  # A point cloud has none.
        attributes = {attribute["unique_id"]: attribute["data"] for attribute in mesh.attributes}
        results.append((faces, attributes))
    return results


def convert_step_to_glb(source: Path) -> bytes:
    """Tessellate a STEP file's surfaces with OpenCASCADE, and return them as a GLB file."""
    import cascadio

    return cascadio.load(
        source.read_bytes(),
        "step",
        _STEP_LINEAR_TOLERANCE,
        tol_angular=_STEP_ANGULAR_TOLERANCE,
        tol_relative=True,
        use_parallel=False,
    )


_JOBS = {"assimp": import_scene, "draco": decode_draco_buffers, "step": convert_step_to_glb}


def limit_resources(seconds: int, memory_bytes: int) -> None:
    """Limit this process's processor time and memory, and disable core dumps, except on Windows.

    The limit on time ends this process even if its parent has exited.
    """
    if sys.platform != "win32":
        import resource

        # The soft limit on time sends SIGXCPU, which tells the parent that this was no crash.
        soft_and_hard_limits = {
            resource.RLIMIT_CORE: (0, 0),
            resource.RLIMIT_CPU: (seconds, seconds + 1),
            resource.RLIMIT_AS: (memory_bytes, memory_bytes),
        }
        for kind, limits in soft_and_hard_limits.items():
            with suppress(ValueError, OSError):  # macOS refuses a limit on memory.
                resource.setrlimit(kind, limits)


def describe_error(error: Exception, job: str, source: Path) -> str:
    """Return why a job failed, worded to follow the model's name, without the temporary path."""
    if isinstance(error, ImportError):
        return f"its reader cannot be loaded: {error}"
    if isinstance(error, MemoryError):
        return "damaged or too large: its reader ran out of memory"
    detail = re.sub(r"Assimp error loading '.*?': ?", "", str(error)).replace(str(source), "")
    if job == "draco":
        return f"its Draco data is damaged: {detail:.150}"
    if not detail:
        return "it contains no triangles"
    return f"damaged, too large or not supported: {detail:.150}"


def main(job: str, source: str, output: str, seconds: str, memory_bytes: str) -> None:
    """Run a job on the file `source`, and pickle (error message or "", result) to `output`."""
    limit_resources(int(seconds), int(memory_bytes))
    message = ""
    result = None
    try:
        result = _JOBS[job](Path(source))
    except Exception as error:
        message = describe_error(error, job, Path(source))
    with Path(output).open("wb") as file:
        pickle.dump((message, result), file, protocol=5)


if __name__ == "__main__":
    main(*sys.argv[1:])
