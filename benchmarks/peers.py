"""Trackball against F3D, PyVista and polyscope, in one run: `python3 benchmarks/peers.py`.

Needs Linux, Mesa and Xvfb. Environments, models and each program's pictures go in --work.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

HERE = Path(__file__).resolve().parent
AIRPLANE = HERE.parent / "assets" / "airplane.glb"
PEERS = ("f3d", "pyvista", "polyscope")
SIZES = ("10k", "100k", "1M", "10M")
LAUNCHED = ("airplane", "1M.stl", "1M.obj", "1M.ply", "1M.glb", "10M.ply")
RUNS = [
    *((program, "launch", model) for model in LAUNCHED for program in ("trackball", "f3d")),
    ("trackball", "launch", "1M-parts.glb"),
    *((program, "frames", f"{size}.ply") for size in SIZES for program in ("trackball", *PEERS)),
    ("trackball", "frames", "airplane"),
    ("pyvista", "frames", "airplane"),
    ("trackball", "frames", "1M.glb"),
    ("trackball", "frames", "1M-parts.glb"),
    ("trackball", "first-drag", "10M.ply"),
    ("trackball", "launch", "flight.ulg"),
    ("trackball", "frames", "flight.ulg"),
]
TASKS = {"drag_ms": "frames", "full_ms": "frames", "slowest_ms": "first-drag"}
PEERS_HAVE = {"peak_mb": "peak_mb"} | dict.fromkeys(("shown_s", "usable_s", "whole_s"), "shown_s")
# The share of the picture that the model covers, with thin lines and text eroded away.
COVERAGE = """
import sys, numpy
from PIL import Image, ImageFilter
picture = numpy.asarray(Image.open(sys.argv[1]).convert("RGB"), int)
model = abs(picture - picture[-1, 0]).max(axis=2) > 14
model[:, 960:] = False
model[:110, :110] = False
print(numpy.mean(Image.fromarray(model).convert("L").filter(ImageFilter.MinFilter(5))) / 255)
"""

Samples = dict[tuple[str, str, str], list[dict[str, float]]]
"""The figures of each round, by program, task and model."""


def python_of(work: Path, program: str) -> str:
    return str(work / ("trackball" if program == "trackball" else "peers") / "bin" / "python")


def output_of(*command: str | Path, **environment: str) -> str:
    """Run from this folder, so that `viewer` is the installed one and not the checkout."""
    settings = os.environ | environment | {"PYTHONPATH": ""}
    done = subprocess.run(command, capture_output=True, text=True, env=settings, cwd=HERE)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))[:200]} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def prepare(work: Path) -> None:
    for name, packages in (("trackball", [str(HERE.parent)]), ("peers", list(PEERS))):
        if not Path(python_of(work, name)).exists():
            output_of(sys.executable, "-m", "venv", work / name)
        output_of(python_of(work, name), "-m", "pip", "install", *packages)
        frozen = output_of(python_of(work, name), "-m", "pip", "list", "--format=freeze").split()
        print(*(p for p in frozen if p.startswith((*PEERS, "vtk", "trackball", "moderngl="))))
    if not (work / "1M-parts.glb").exists():
        output_of(python_of(work, "trackball"), HERE / "meshes.py", work)
    output_of(python_of(work, "trackball"), HERE / "flight_log.py", work / "flight.ulg")


def measure(work: Path, display: str, program: str, task: str, model: str) -> dict[str, float]:
    path, picture = (
        AIRPLANE if model == "airplane" else work / model,
        f"{program}-{task}-{model}.png",
    )
    radius = "1"
    if model == "airplane":
        code = "from viewer.models.built_in import *; print(built_in('airplane').bounds.radius)"
        radius = output_of(python_of(work, "trackball"), "-I", "-c", code).strip()
    worker = python_of(work, program), "-m", f"workers.{program}_worker"
    began = time.time()
    printed = output_of(*worker, task, path, work / picture, DISPLAY=display, MODEL_RADIUS=radius)
    figures: dict[str, float] = json.loads(printed.splitlines()[-1])
    for moment in [name for name in figures if name.endswith("_at")]:
        figures[moment.replace("_at", "_s")] = figures.pop(moment) - began
    figures["coverage"] = float(
        output_of(python_of(work, "trackball"), "-c", COVERAGE, work / picture)
    )
    return figures


def print_table(samples: Samples) -> None:
    def median(program: str, model: str, figure: str) -> float:
        task = TASKS.get(figure, "launch")
        return statistics.median(each[figure] for each in samples[program, task, model])

    def row(measure: str, model: str, figure: str, *against: tuple[str, str]) -> None:
        """Against the best of some programs and models. A peer's every frame is a full one."""
        ours = median("trackball", model, figure)
        best, name = min(
            (median(p, m, figure), m)
            if p == "trackball"
            else (median(p, m, "full_ms" if figure in TASKS else PEERS_HAVE[figure]), p)
            for p, m in against
        )
        unit = figure.split("_")[1].replace("mb", "MB")
        ours_text, best_text = (f"{float(f'{each:.3g}'):g} {unit}" for each in (ours, best))
        print(f"| {measure} | {ours_text} | {best_text} ({name}) | {ours / best:.2g}× |")

    print("| measure | Trackball | against | ratio |\n|---|---|---|---|")
    frames = {"while dragging": "drag_ms", "at full detail": "full_ms"}
    for how, figure in frames.items():
        for size in SIZES:
            model = f"{size}.ply"
            row(f"frame {how}, {size}", model, figure, *((peer, model) for peer in PEERS))
    row("the airplane with rings and panel", "airplane", "drag_ms", ("pyvista", "airplane"))
    for model in LAUNCHED:
        row(f"launch to first picture, {model}", model, "shown_s", ("f3d", model))
    row("launch to full detail, 10M.ply", "10M.ply", "whole_s", ("f3d", "10M.ply"))
    row("launch until the panel is usable", "airplane", "usable_s", ("f3d", "airplane"))
    row("slowest frame of the first drag, 10M", "10M.ply", "slowest_ms", ("pyvista", "10M.ply"))
    row("flight log, launch until it plays", "flight.ulg", "usable_s", ("trackball", "airplane"))
    row("flight log, frame while it plays", "flight.ulg", "drag_ms", ("trackball", "airplane"))
    for model in LAUNCHED[1:]:
        row(f"peak memory, {model}", model, "peak_mb", ("f3d", model))
    for how, figure in frames.items():
        row(f"5,000 parts, frame {how}", "1M-parts.glb", figure, ("trackball", "1M.glb"))
    row("5,000 parts, launch", "1M-parts.glb", "shown_s", ("trackball", "1M.glb"))
    row("launch, 10M against 1M", "10M.ply", "shown_s", ("trackball", "1M.ply"))
    row("memory, 10M against 1M", "10M.ply", "peak_mb", ("trackball", "1M.ply"))
    drawn, cpu = (median("trackball", "airplane", f"idle_{each}") for each in ("frames", "cpu"))
    print(f"| idle | {drawn:.0f} frames, {cpu:.1f}% CPU | | |")


def check_fairness(samples: Samples) -> None:
    """Every picture must show as much of the model as Trackball's does."""
    for (program, task, model), runs in samples.items():
        like = "launch" if model == "airplane" else task  # That one is without the rings.
        ours, theirs = samples["trackball", like, model][0]["coverage"], runs[0]["coverage"]
        if theirs < 0.01 or (program != "trackball" and not 0.85 < theirs / ours < 1.15):
            sys.exit(f"Unfair: {model} covers {theirs:.1%} in {program}, and {ours:.1%} in ours.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=HERE / "work")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    work = arguments.work.resolve()
    prepare(work)
    samples: Samples = defaultdict(list)
    screen = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-noreset"]
    with subprocess.Popen(screen, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            display = f":{server.stdout.readline().strip()}"
            for run in RUNS[:2]:  # So that neither pays for a cold shader cache.
                measure(work, display, *run)
            for run in RUNS * arguments.rounds:
                samples[run].append(measure(work, display, *run))
                shown = {name: round(value, 3) for name, value in samples[run][-1].items()}
                print(*run, shown, file=sys.stderr)
        finally:
            server.terminate()
    print_table(samples)
    check_fairness(samples)


if __name__ == "__main__":
    main()
