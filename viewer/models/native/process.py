"""Runs native readers in a child process, where a crash or a runaway costs only a message."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from viewer.models import limits
from viewer.models.context import BadModel

CHILD = Path(__file__).with_name("child.py")


def import_with_assimp(data: bytes, suffix: str) -> Any:
    """The scene as plain data: see `native_child.assimp`."""
    return _run("assimp", f"model{suffix}", data, len(data))


def decode_draco(buffers: list[bytes]) -> Any:
    """For each buffer, its faces and its attributes by id."""
    unpacked_about = 20 * sum(map(len, buffers))
    return _run("draco", "buffers", pickle.dumps(buffers), unpacked_about)


def mesh_step(data: bytes) -> bytes:
    """Its surfaces as GLB, which is empty if it has none."""
    return _run("step", "model.step", data, 20 * len(data))  # Meshing is far slower than reading.


def _run(job: str, name: str, data: bytes, size: int) -> Any:
    seconds = round(limits.NATIVE_SECONDS + limits.NATIVE_SECONDS_PER_MB * size / 1e6)
    memory = limits.NATIVE_MEMORY + limits.NATIVE_MEMORY_PER_BYTE * size
    # Alone in an empty folder under a plain name, the copy has no neighbours to refer to.
    with TemporaryDirectory(prefix="trackball-", ignore_cleanup_errors=True) as folder:
        source, result = Path(folder, name), Path(folder, "result")
        source.write_bytes(data)
        try:
            child = subprocess.run(
                [sys.executable, "-P", CHILD, job, source, result, str(seconds), str(memory)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Each one reserves memory.
                timeout=seconds,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except subprocess.TimeoutExpired:
            raise BadModel(f"probably damaged: its reader was stopped after {seconds} s") from None
        if child.returncode:
            raise BadModel("probably damaged: its reader crashed. Export it again")
        with result.open("rb") as file:
            error, value = pickle.load(file)
    if error:
        raise BadModel(error)
    return value
