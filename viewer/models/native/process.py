"""Runs native libraries in a child process, so that a crash or a hang is only an error message.

`child.py` is the script that the process runs.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from viewer.models import limits
from viewer.models.context import BadModel

_CHILD_SCRIPT = Path(__file__).with_name("child.py")
# Time and memory are allowed in proportion to the input's size, times these factors.
_DRACO_COST_FACTOR = 20  # About its compression ratio.
_STEP_COST_FACTOR = 20  # Tessellating is far slower than reading.
# The limit is on processor time, so a busy machine is given this many times as long by the clock.
# Windows has no such limit, and goes by the clock alone.
_CLOCK_ALLOWANCE = 1 if sys.platform == "win32" else 5


def import_with_assimp(data: bytes, suffix: str) -> Any:
    """Return the scene in a file with this extension, as `child.import_scene` describes it."""
    return _run_child("assimp", f"model{suffix}", data, len(data))


def decode_draco(buffers: list[bytes]) -> Any:
    """Decompress Draco buffers, and return each one's faces and its attributes by id."""
    cost_bytes = _DRACO_COST_FACTOR * sum(map(len, buffers))
    return _run_child("draco", "buffers", pickle.dumps(buffers), cost_bytes)


def tessellate_step(data: bytes) -> bytes:
    """Return a STEP file's surfaces as a GLB file, or empty bytes if it has none."""
    return _run_child("step", "model.step", data, _STEP_COST_FACTOR * len(data))


def _run_child(job: str, file_name: str, data: bytes, cost_bytes: int) -> Any:
    """Run one of `child.py`'s jobs on `data`, saved as `file_name`, and return its result.

    The limits on time and memory grow with `cost_bytes`. Raises `BadModel` if the job fails,
    crashes or times out.
    """
    seconds = round(limits.NATIVE_SECONDS + limits.NATIVE_SECONDS_PER_MB * cost_bytes / 1e6)
    memory_bytes = limits.NATIVE_MEMORY_BYTES + limits.NATIVE_MEMORY_PER_FILE_BYTE * cost_bytes
    # The library gets a copy in an empty folder, so that it cannot open the model's neighbours.
    with TemporaryDirectory(prefix="trackball-", ignore_cleanup_errors=True) as folder:
        source = Path(folder, file_name)
        output = Path(folder, "result")
        source.write_bytes(data)
        arguments = [job, str(source), str(output), str(seconds), str(memory_bytes)]
        try:
            child = subprocess.run(
                # -P keeps the script's folder off sys.path, where our modules could hide others.
                [sys.executable, "-P", _CHILD_SCRIPT, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Each thread reserves memory.
                timeout=_CLOCK_ALLOWANCE * seconds,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except subprocess.TimeoutExpired:
            raise _stopped_error(_CLOCK_ALLOWANCE * seconds) from None
        if sys.platform != "win32" and child.returncode == -signal.SIGXCPU:
            raise _stopped_error(seconds)
        if child.returncode:
            raise BadModel("probably damaged: its reader crashed. Export it again")
        with output.open("rb") as file:
            error_message, result = pickle.load(file)
    if error_message:
        raise BadModel(error_message)
    return result


def _stopped_error(seconds: int) -> BadModel:
    return BadModel(f"probably damaged: its reader was stopped after {seconds} s")
