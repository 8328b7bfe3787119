"""Damaged logs give a sound track or a short refusal. TRACKBALL_FUZZ_ROUNDS makes a longer run."""

import os
import random

import numpy as np
import pytest

from tests.logs.flight import lines, read
from tests.logs.readers.text.test_text import SAVED
from tests.logs.test_export import VERSION_1
from tests.logs.test_layouts import LAYOUTS, POSE
from tests.logs.test_vendors import TABLES
from viewer.errors import FileError
from viewer.logs import LogOptions
from viewer.logs.live.line_parser import LineParser

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("TRACKBALL_FUZZ_ROUNDS", "300"))
SEEDS = [
    *(layout[-1] for layout in LAYOUTS), *SAVED.values(), VERSION_1.read_text(), lines(POSE),
    lines("{t} {yaw} {pitch} {roll}"), lines("2024-01-01T00:00:00.{cs},{w},{x},{y},{z}"),
    *(f"{header}\n{lines(row)}" for *_, header, row in TABLES),
    "t,id,qw,qx,qy,qz,GPS,Alt(ft)\n" + lines("{t},a,{w},{x},{y},{z},1.{i} 2.5,3\n{t},b,1,0,0,0,,"),
    "t,lat,lon,alt,yaw,pitch,roll,ax,ay,az,gx,gy,gz\n"
    + lines("{t},5.{cs},6,{i},{yaw},{pitch},{roll},0,0,9.8,{x},{y},{z}"),
    "a,b,c\n1,2,3\nObjects\n50\nFrame,Sub Frame,RX,RY,RZ\n" + lines("{i},0,{x},{y},{z}"),
    "t;pos;rot\n" + lines("{t};(1, 2, {i});({x}, {y}, {z}, {w})") * 2,
    'comment,"OptiTrack Export Data"\n' + lines("frame,{i},{t},1,7,1,2,3,{x},{y},{z},{w},0,0,0"),
    lines("{t},{x},{y},9.8,{w},{x},{y},{z}") * 2, lines("Yaw: {yaw}\nPitch: {pitch}\nRoll: {roll}"),
]  # fmt: skip
NASTY = [
    *(bytes([byte]) for byte in b'\0\n\r\t ",;:.#-[(=\x1b\xff'), b"nan", b"inf", b"1e308", b"qw",
    b"1e-320", b"9" * 400, "²٣\u2028".encode(), b"25:61", b"0000-00-00 0:0", b"rate 0 Hz",
]  # fmt: skip
OPTIONS = [
    {}, {}, {}, {"layout": "ypr"}, {"layout": "xyzw", "rate": 5}, {"layout": "pose"},
    {"columns": ("2", "3", "4", "5"), "layout": "wxyz"}, {"time_column": "2"}, {"invert": True},
]  # fmt: skip


def damaged(rng):
    seed = rng.choice(SEEDS)
    data = bytearray(seed if isinstance(seed, bytes) else seed.encode())
    if rng.random() < 0.4:
        del data[rng.randrange(400) :]
    for _ in range(rng.choice([1, 3, 30])):
        at = rng.randrange(min(len(data), rng.choice([150, 9999])) + 1)
        new = rng.choice([rng.choice(NASTY), rng.choice(NASTY), rng.randbytes(2), b""])
        data[at : at + rng.choice([0, 1, 9])] = new
    return bytes(data)


def test_files(tmp_path):
    opened = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        try:
            log = read(tmp_path, damaged(rng), **rng.choice(OPTIONS))
        except FileError as error:
            said = str(error).split("\n")
            assert len(said) <= 2, seed
        else:
            opened += 1
            said = [*log.header, *log.warnings, *(fact.value for fact in log.facts)]
            lengths = np.linalg.norm(log.track.rotations.as_quat("wxyz"), axis=1)
            assert np.abs(lengths - 1).max() < 1e-12, seed
            assert np.isfinite([log.start, log.track.duration]).all(), seed
        assert all(text.isprintable() and len(text) < 2000 for text in said), seed
    assert ROUNDS / 4 < opened < ROUNDS


def test_streams():
    samples = 0
    for seed in range(ROUNDS // 4):
        rng = random.Random(seed)
        parser = LineParser(LogOptions(**rng.choice(OPTIONS)))
        for _ in range(3):
            quaternions = parser.feed(damaged(rng).decode(errors="replace").splitlines()[:40])
            assert np.allclose(np.linalg.norm(quaternions, axis=1), 1), seed
            assert (parser.problem or "").isprintable(), seed
            samples += len(quaternions)
    assert samples > ROUNDS


@pytest.mark.parametrize("unit", ["1", "1,", "w,", "a ", '"', "(", "a=1 ", "1:", "# rate", "\n"])
def test_endless_repetition_is_refused(tmp_path, unit):
    with pytest.raises(FileError):
        read(tmp_path, unit * 200_000)
