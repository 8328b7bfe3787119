"""The manual's pages, and the code blocks and tables in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]


def page_id(page):
    return page.relative_to(ROOT).with_suffix("").as_posix()


def code_blocks(page):
    """Return the language and the text of each fenced block on a page."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", page.read_text("utf-8"))


def blocks_in(page, language):
    return [text for kind, text in code_blocks(page) if kind == language]


def sections(name):
    """Return the text under each heading of a page in docs/, by heading."""
    _, *parts = re.split(r"(?m)^#+ (.*)\n", (DOCS / name).read_text("utf-8"))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def table_rows(text):
    """Return the cells of each row of the tables in some text, without their headers."""
    tables = re.findall(r"(?m)^\|---.*\n((?:\|.*\n)+)", text)
    return [row[1:-1].strip().split(" | ") for table in tables for row in table.splitlines()]


def code_spans(text):
    return re.findall(r"`([^`]+)`", text)
