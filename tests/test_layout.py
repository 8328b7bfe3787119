"""The source stays easy to find one's way in."""

import ast
from collections import Counter
from pathlib import Path

SOURCES = sorted((Path(__file__).parents[1] / "viewer").rglob("*.py"))


def test_no_folder_holds_more_than_twenty_files():
    counts = Counter(path.parent for path in SOURCES)
    assert [folder for folder, count in counts.items() if count > 20] == []


def test_no_two_classes_have_one_name():
    modules = (ast.parse(path.read_text("utf-8")) for path in SOURCES)
    classes = (node for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes)
    assert [name for name, count in counts.items() if count > 1] == []
