"""`--strict` in each command that reads logs, and the settings in the commands that diff prints."""

import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.logs.flight import lines
from viewer import Track
from viewer.cli import main
from viewer.logs import pipeline
from viewer.tracks.loaded_track import Doubt, DoubtSubject

TWO_TRACKS = "time,qw,qx,qy,qz,true_qw,true_qx,true_qy,true_qz\n" + lines(
    "{t},{w},{x},{y},{z},{w},{x},{y},{z}"
)


@pytest.mark.parametrize(
    "command",
    ["info log.csv", "diff log.csv", "diff log.csv log.csv -o out.csv", "export log.csv -o out.csv",
     "render log.csv -o out.png"],
)  # fmt: skip
def test_a_doubt_fails_a_strict_command_which_writes_nothing(command, monkeypatch, capsys):
    Path("log.csv").write_text(TWO_TRACKS)
    doubts = (Doubt(DoubtSubject.CLOCK, "The clock is odd.", ()),)
    monkeypatch.setattr(
        pipeline,
        "with_distinct_names",
        lambda tracks: [replace(loaded, doubts=doubts) for loaded in tracks],
    )
    assert main([*command.split(), "--strict"]) == 1
    assert "The clock is odd." in "".join(capsys.readouterr())
    assert not list(Path().glob("out.*"))
    assert main(command.split()) == 0


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_command_that_diff_prints_reads_the_log_as_diff_did(capsys):
    Path("a.txt").write_text(lines("$Q,{us},{w},{x},{y},{z},{i},2,3\n$R,1,2,3,4,5,6,7,8"))
    flags = "--match $Q --columns 3,4,5,6 --layout wxyz --time-column 2 --time-unit 1e-6"
    flags += " --position-columns -7,8,9 --position-unit cm --log-frame enu"
    assert main(["diff", "a.txt", "a.txt", *flags.split(), "--invert=no", "--invert"]) == 0
    printed = next(
        line for line in capsys.readouterr().out.splitlines() if "trackball export" in line
    )
    words = shlex.split(printed)
    assert main(words[1:]) == 0
    track = Track.load(words[-1])
    assert (len(track), track.duration) == (30, pytest.approx(0.58))
    assert np.allclose(track.positions[-1], [-0.29, 0.02, 0.03])
