"""Skips the tests that need something which this machine lacks, such as OpenGL or X11.

On Linux everything is expected, so a broken driver fails the tests and does not skip them.
TRACKBALL_TEST_WITHOUT names what else a machine lacks, as in "opengl,x11".
"""

import os
import shutil
import sys

import pytest

_LINUX = sys.platform == "linux"
# For each ability, its description, and whether this system is expected to have it.
_ABILITIES = {
    "opengl": ("OpenGL 3.3", True),
    "x11": ("an X11 screen for the real window", _LINUX),
    "pty": ("Linux's pseudo-terminals", _LINUX),
    "glslang": ("glslangValidator", _LINUX or shutil.which("glslangValidator")),
}
_WITHOUT = set(os.getenv("TRACKBALL_TEST_WITHOUT", "").replace(",", " ").split())
if unknown := _WITHOUT - _ABILITIES.keys():
    raise pytest.UsageError(f"TRACKBALL_TEST_WITHOUT: {unknown} is none of {list(_ABILITIES)}")


def has(name):
    """Return True if the machine is expected to have this ability."""
    _, is_expected = _ABILITIES[name]
    return bool(is_expected) and name not in _WITHOUT


def need(*names):
    """Skip the running test unless the machine has all of these abilities."""
    __tracebackhide__ = True
    for name in names:
        if not has(name):
            description, _ = _ABILITIES[name]
            pytest.skip(f"{name}: needs {description}")
