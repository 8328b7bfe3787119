"""The manual's examples run, its links lead somewhere, and its list of keys is the real one."""

import itertools
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from tests import samples
from tests.logs.flight import ulog
from viewer.cli import main
from viewer.control.input.bindings import BINDINGS
from viewer.media import pictures

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_blocks(language):
    """Return every code block of the manual in this language, as pytest parameters."""
    return [
        pytest.param(block, id=page.stem)
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]


@pytest.fixture(autouse=True)
def _example_files(_in_scratch_folder):
    samples.write_model("part.stl")
    samples.write_model("drone.glb")
    rows = [(time / 10, np.cos(time / 20), 0, 0, np.sin(time / 20)) for time in range(11)]
    np.savetxt("imu.csv", rows, delimiter=",", header="time,qw,qx,qy,qz", comments="")
    Path("flight.ulg").write_bytes(ulog())


@pytest.mark.parametrize("block", code_blocks("sh"))
def test_commands(block, monkeypatch):
    def write_first_frames(path, frames, fps, write=pictures.write_video):
        write(path, itertools.islice(frames, 5), fps)  # Whole videos have tests of their own.

    monkeypatch.setattr(pictures, "write_video", write_first_frames)
    for line in block.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "trackball" and main(arguments) == 0, line


@pytest.mark.parametrize("block", code_blocks("python"))
def test_python(block, request, monkeypatch):
    if "Window(" in block:
        monkeypatch.setenv("DISPLAY", request.getfixturevalue("display"))
    if "show(" not in block:
        exec(block, {})
        return
    real_window = request.getfixturevalue("window")(script=block)
    real_window.xdotool("key", "q")
    assert real_window.process.communicate(timeout=120)[0].startswith("[")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in linked.read_text("utf-8").lower()


def test_the_list_of_keys():
    listed = (ROOT / "docs" / "window.md").read_text("utf-8").partition("| Input | Action |")[2]
    assert listed.splitlines()[2:] == [
        f"| {' '.join(f'`{chord}`' for chord in binding.chords)} | {binding.description} |"
        for group in BINDINGS.values()
        for binding in group
    ]
