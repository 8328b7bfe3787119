"""The script that `native.py` runs. It imports nothing from the viewer, so it starts quickly."""

import pickle
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any


def assimp(source: Path) -> dict[str, Any]:
    """Meshes as packed float32 and uint32, materials, and nodes with each parent first."""
    import assimp_py

    flags = assimp_py.Process_ValidateDataStructure | assimp_py.Process_Triangulate
    flags |= assimp_py.Process_TransformUVCoords | assimp_py.Process_FlipUVs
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
    nodes, pending = [], [(scene.root_node, -1)]
    for index, (node, parent) in enumerate(pending):
        nodes.append((parent, node.name, node.transformation, list(node.mesh_indices)))
        pending += [(child, index) for child in node.children]
    return {"meshes": meshes, "materials": scene.materials, "nodes": nodes}


def draco(source: Path) -> list[Any]:
    import DracoPy

    return [
        (
            getattr(mesh, "faces", None),
            {each["unique_id"]: each["data"] for each in mesh.attributes},
        )
        for mesh in map(DracoPy.decode, pickle.loads(source.read_bytes()))
    ]


def step(source: Path) -> bytes:
    # If it finds trimesh, cascadio imports it to add a plug-in, which takes longer than a part.
    sys.modules["trimesh"] = None  # type: ignore[assignment]
    import cascadio

    # A tolerance relative to each edge suits a screw and an airframe alike.
    data = source.read_bytes()
    return cascadio.load(
        data, "step", 0.02, tol_angular=0.35, tol_relative=True, use_parallel=False
    )


def confine(seconds: int, memory: int) -> None:
    """The limit on processor time ends this process even if its parent has gone."""
    if sys.platform != "win32":
        import resource

        caps = {
            resource.RLIMIT_CORE: 0,
            resource.RLIMIT_CPU: seconds + 5,
            resource.RLIMIT_AS: memory,
        }
        for kind, most in caps.items():
            with suppress(ValueError, OSError):  # macOS refuses a limit on memory.
                resource.setrlimit(kind, (most, most))


def cause(error: Exception, job: str, source: Path) -> str:
    if isinstance(error, ImportError):
        return f"its reader cannot be loaded: {error}"
    if isinstance(error, MemoryError) or "bad_alloc" in str(error):
        return "damaged or too large: its reader ran out of memory"
    detail = re.sub(r"Assimp error loading '.*?': ?", "", str(error)).replace(str(source), "")
    if job == "draco":
        return f"its Draco data is damaged: {detail:.150}"
    return f"damaged or not supported: {detail:.150}" if detail else "it holds no triangles"


def main(job: str, source: str, result: str, seconds: str, memory: str) -> None:
    confine(int(seconds), int(memory))
    jobs = {"assimp": assimp, "draco": draco, "step": step}
    try:
        outcome: tuple[str, Any] = "", jobs[job](Path(source))
    except Exception as error:
        outcome = cause(error, job, Path(source)), None
    with Path(result).open("wb") as file:
        pickle.dump(outcome, file, protocol=5)


if __name__ == "__main__":
    main(*sys.argv[1:])
