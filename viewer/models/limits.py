"""How much a model may hold. Each figure is well above real use, and listed in docs/formats.md."""

from typing import NamedTuple


class Limit(NamedTuple):
    most: int
    unit: str


PRIMITIVES = Limit(200_000_000, "triangles and points")
INSTANCES = Limit(1_000_000, "nodes or instances")
NESTING = Limit(256, "levels of nesting")
TEXTURE_SIDE = Limit(16_384, "pixels along a texture's side")
UNPACKED = Limit(4_000_000_000, "bytes of unpacked data")
FILE_SIZE = Limit(16_000_000_000, "bytes in one file")

# A native reader gets this much, and more in proportion to the file.
NATIVE_SECONDS, NATIVE_SECONDS_PER_MB = 15, 1
NATIVE_MEMORY, NATIVE_MEMORY_PER_BYTE = 2_000_000_000, 100
