"""Mutated files give either a valid model or a `BadModel` error, never another exception.

TRACKBALL_FUZZ_ROUNDS makes the run longer.
"""

import os
import random
import re

import pytest

from tests.models import samples
from tests.models.checks import assert_valid
from viewer.errors import FileError
from viewer.models import read_model
from viewer.models.context import BadModel

ROUNDS = int(os.environ.get("TRACKBALL_FUZZ_ROUNDS", "100"))
REPLACEMENT_NUMBERS = [
    b"0",
    b"-1",
    b"3",
    b"255",
    b"4294967295",
    b"9" * 40,
    b"1e308",
    b"nan",
    b"0.5",
    b"[]",
    b'""',
]
LIBRARY = b"newmtl a\nKd 1 0.5 0\nNs 10\nd 0.5\nPm 1\nmap_Kd -s 2 2 -o 1 a.png\nmap_d a.png\n"
RICH_OBJ = b"mtllib a.mtl\no b\nusemtl a\nvt 0 1\nvn 0 0 1\nf 1/1/1 2/1/1 -1/-1/-1 3/1/1 2/1/1\n"
SEEDS = (
    samples.FILES
    | samples.CLOUDS
    | {
        "posed.gltf": samples.Gltf().with_all_maps().with_skin().text().encode(),
        "splat.ply": samples.SPLAT.encode(),
        "rich.obj": samples.FILES["a.obj"] + RICH_OBJ,
        "a.mtl": LIBRARY,
        "a.png": samples.png(),
        "uneven.ply": samples.binary_ply(faces=[[0, 1, 2], [0, 1, 2, 3], [3, 1, 0, 2, 1]]),
        "part.3mf": samples.threemf_part().encode(),
    }
)


def mutate(data, rng):
    """Return `data` with a few random ranges overwritten, deleted, duplicated or renumbered."""
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([1, 2, 4, 30])
        match rng.randrange(6):
            case 0:
                data[start:end] = rng.randbytes(end - start)
            case 1:
                data[start:end] = rng.choice([b"\0", b"\xff"]) * (end - start)
            case 2:
                del data[start : rng.choice([end, None])]
            case 3:
                data[start:start] = data[rng.randrange(start + 1) :][:40]
            case _ if numbers := list(re.finditer(rb"[\d.]+", bytes(data))):
                data[slice(*rng.choice(numbers).span())] = rng.choice(REPLACEMENT_NUMBERS)
    return bytes(data)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_mutations(write, name):
    paths = {file: write(file, SEEDS[file]) for file in ("rich.obj", "a.mtl", "a.png", name)}
    opened = paths["rich.obj" if name in ("a.mtl", "a.png") else name]
    for seed in range(ROUNDS // 30 if name in samples.NATIVE else ROUNDS):
        data = mutate(SEEDS[name], random.Random(f"{name} {seed}"))
        # Damage to the archive itself rarely gets past its checksums.
        write(name, samples.threemf(data) if name == "part.3mf" else data)
        try:
            assert_valid(read_model(opened))
        except FileError as error:
            assert isinstance(error.__cause__, BadModel), f"seed {seed}: {error}"
            assert str(error).isprintable()
