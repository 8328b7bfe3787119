"""Checks on the node tree as a whole, once a reader has built it."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from viewer.errors import printable
from viewer.models import limits
from viewer.models.context import BadModel, ReadContext, check_limit
from viewer.scene.model import IDENTITY, Model, Node

Key = TypeVar("Key", bound=Hashable)
Builder = TypeVar("Builder")
LARGEST_FACTOR = 1e100  # Leaves room to square a transformed coordinate in float64.


def linked(build: Callable[[Key], Node]) -> Callable[[Key], Node]:
    """Guard a recursive builder: each key is built once, and a cycle or deep nest is refused."""
    built: dict[Key, Node] = {}
    above: set[Key] = set()

    def guarded(key: Key) -> Node:
        if key in above:
            raise BadModel("its nodes form a cycle: one of them contains itself")
        if key not in built:
            above.add(key)
            check_limit(limits.NESTING, len(above))
            built[key] = build(key)
            above.remove(key)
        return built[key]

    return guarded


@contextmanager
def emptied_after(builder: Builder) -> Iterator[Builder]:
    """For an object that caches its own methods, a cycle that would keep large arrays alive."""
    try:
        yield builder
    finally:
        vars(builder).clear()


def finish_model(reading: ReadContext, model: Model) -> Model:
    check_limit(limits.INSTANCES, measure(model.root, {})[1])
    if not model.parts:
        detail = f" ({reading.warnings[0]})" if reading.warnings else ""
        raise BadModel(f"it holds no triangles or points{detail}")
    moved = [part.matrix for part in model.parts if part.matrix is not IDENTITY]
    if not np.abs(moved).max(initial=0) < LARGEST_FACTOR:
        raise BadModel("a node's transform holds NaN, infinity or an absurdly large number")
    check_limit(limits.PRIMITIVES, sum(part.mesh.primitives for part in model.parts))
    model.warnings, model.sources = reading.warnings, reading.sources
    return model


def measure(node: Node, known: dict[Node, tuple[int, int]]) -> tuple[int, int]:
    """Depth and size with shared nodes written out, found without writing them out."""
    if node not in known:
        name = node.name[:200]
        node.name = (name if name.isprintable() else printable(name)).strip()
        depth, size = 0, len(node.meshes) or 1
        if not node.children:
            return depth, size
        for child in node.children:
            child_depth, child_size = measure(child, known)
            depth, size = max(depth, child_depth + 1), size + child_size
        check_limit(limits.NESTING, depth)
        check_limit(limits.INSTANCES, size)
        known[node] = depth, size
    return known[node]
