"""Finds shaders/ and assets/, inside an installed package or beside a checked-out one."""

from pathlib import Path

SAMPLE_LOG = "assets/sample-flight.csv"
"""The bundled sample log, as a path relative to the resources."""


def resource_path(relative: str) -> Path:
    """Return the full path of a bundled file, given one such as "assets/globe.glb"."""
    package = Path(__file__).parent
    installed = package / relative
    return installed if installed.exists() else package.parent / relative
