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


def blocks(language):
    return [
        pytest.param(block, id=page.stem)
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]


@pytest.fixture(autouse=True)
def _the_files_that_examples_name(_in_scratch_folder):
    samples.write_model("part.stl")
    samples.write_model("drone.glb")
    rows = [(time / 10, np.cos(time / 20), 0, 0, np.sin(time / 20)) for time in range(11)]
    np.savetxt("imu.csv", rows, delimiter=",", header="time,qw,qx,qy,qz", comments="")
    Path("flight.ulg").write_bytes(ulog())


@pytest.mark.parametrize("block", blocks("sh"))
def test_commands(block, monkeypatch):
    def only_the_start(path, frames, fps, write=pictures.write_video):
        write(path, itertools.islice(frames, 5), fps)  # Whole videos have tests of their own.

    monkeypatch.setattr(pictures, "write_video", only_the_start)
    for line in block.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "trackball" and main(arguments) == 0, line


@pytest.mark.parametrize("block", blocks("python"))
def test_python(block, request, monkeypatch):
    if "Window(" in block:
        monkeypatch.setenv("DISPLAY", request.getfixturevalue("display"))
    if "show(" not in block:
        exec(block, {})
        return
    shown = request.getfixturevalue("window")(script=block)
    shown.xdotool("key", "q")
    assert shown.process.communicate(timeout=30)[0].startswith("[")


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
        f"| {' '.join(f'`{chord}`' for chord in each.chords)} | {each.description} |"
        for group in BINDINGS.values()
        for each in group
    ]
