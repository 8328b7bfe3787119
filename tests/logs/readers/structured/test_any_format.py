"""What holds for every structured format: encodings, damage, and the cost of recognising it."""

import json
import random
import tracemalloc

import numpy as np
import pytest

from tests.logs.flight import CLEAN, assert_is_flight
from tests.logs.readers.structured import writers
from tests.logs.readers.structured.writers import read_tracks
from tests.logs.test_fuzz import NASTY, ROUNDS
from viewer.errors import FileError
from viewer.logs import LogOptions
from viewer.logs.readers import structured

pytestmark = pytest.mark.filterwarnings("error")

TEXTS = {
    name: getattr(writers, name)()
    for name in ("bvh", "stk", "aem", "aem_xml", "opensim", "colmap", "nerf", "echo", "tf_echo")
} | {
    "json": json.dumps({"samples": writers.RECORDS}, indent=1),
    "json lines": "\n".join(map(json.dumps, writers.RECORDS)),
}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "images.bin": writers.colmap_binary(),
    "xlsx": writers.xlsx(A=writers.SHEET),
}
DAMAGE = [*NASTY, b"{", b"}", b"]", b"[]", b"{}", b"null", b"- ", b"\n---\n", b"<", b"-1e999"]
OPTIONS = [{}, {}, {}, {"rate": 5, "invert": True}, {"layout": "xyzw"}, {"angle_unit": "rad"}]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", TEXTS)
def test_as_windows_saves_it(tmp_path, name, encoding):
    data = TEXTS[name].replace("\n", "\r\n").encode(encoding)
    assert_is_flight(read_tracks(tmp_path, data, rate=50)[0])


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_valid_tracks_or_a_short_refusal(tmp_path, name):
    for seed in range(ROUNDS // (50 if name == "xlsx" else 10)):
        rng, data = random.Random(seed), bytearray(FILES[name])
        if rng.random() < 0.3:
            del data[rng.randrange(len(data)) :]
        for _ in range(rng.choice([1, 3, 20])):
            offset = rng.randrange(min(len(data), rng.choice([400, 99_999])) + 1)
            data[offset : offset + rng.choice([0, 1, 9])] = rng.choice(
                [*DAMAGE, rng.randbytes(2), b""]
            )
        try:
            tracks = read_tracks(tmp_path, bytes(data), **rng.choice(OPTIONS))
        except FileError as error:
            texts = str(error).split("\n")
            assert len(texts) <= 2, seed
        else:
            texts = []
            for loaded in tracks:
                texts += [
                    loaded.track_name,
                    *loaded.header,
                    *loaded.warnings,
                    *(f.value for f in loaded.facts),
                ]
                lengths = np.linalg.norm(loaded.track.rotations.as_quat("wxyz"), axis=1)
                assert np.abs(lengths - 1).max() < 1e-12, seed
                assert np.isfinite([loaded.start, loaded.track.duration]).all(), seed
        assert all(text.isprintable() and len(text) < 2000 for text in texts), seed


@pytest.mark.parametrize(
    "text",
    [CLEAN, "w: 1\nx: 0\ny: 0\nz: 0\n", "[[1 0 0 0]\n"],
    ids=range(3),
)
def test_a_huge_table_is_left_to_the_table_reader_unread(tmp_path, text):
    path = tmp_path / "log.txt"
    path.write_text(text * (5_000_000 // len(text)))
    assert structured.read(path, LogOptions(), print) is None  # Imports cost memory too.
    tracemalloc.start()
    structured.read(path, LogOptions(), print)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000
