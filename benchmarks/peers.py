"""Trackball against F3D, PyVista, polyscope, pyulog and evo: `python3 benchmarks/peers.py`.

Needs Linux, Mesa and Xvfb. Environments, models and each program's pictures go in --work.
`diff` is timed only if --trajectories names two TUM files.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
AIRPLANE = HERE.parent / "assets" / "airplane.glb"
PEERS = ("f3d", "pyvista", "polyscope")
SIZES = ("10k", "100k", "1M", "10M")
LAUNCH_MODELS = ("airplane", "1M.stl", "1M.obj", "1M.ply", "1M.glb", "10M.ply")
RUNS = [
    *((program, "launch", model) for model in LAUNCH_MODELS for program in ("trackball", "f3d")),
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
"""Each run's program, task and model, in the order in which they take turns."""
FRAME_TASKS = {"drag_ms": "frames", "full_ms": "frames", "slowest_ms": "first-drag"}
"""The task that measures each frame time. All other figures come from "launch"."""
PEER_FIGURES = {
    "drag_ms": "full_ms",
    "full_ms": "full_ms",
    "slowest_ms": "full_ms",
    "shown_s": "shown_s",
    "usable_s": "shown_s",
    "whole_s": "shown_s",
    "peak_mb": "peak_mb",
}
"""The peers' figure that each of ours is set against. Their every frame is at full detail."""
PYULOG_SCRIPT = "import sys, pyulog; pyulog.ULog(sys.argv[1], ['vehicle_attitude'])"
UNITS = {"ms": "ms", "s": "s", "mb": "MB"}
MIN_COVERAGE = 0.003  # The airplane of a flight log, which is the smallest, covers twice this.
COVERAGE_TOLERANCE = 0.15  # Of a peer's coverage, relative to Trackball's.

# Prints the fraction of a picture that the model covers. Trackball's panel and corner axes are
# masked, and thin lines and text are eroded away.
COVERAGE_SCRIPT = """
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


class CommandPair(NamedTuple):
    """One of Trackball's commands, and another program's command for the same job."""

    title: str
    ours: list[str | Path]
    peer: str
    theirs: list[str | Path]


def python_of(work: Path, program: str) -> str:
    """Return the path of the Python that runs a program. The peers share one environment."""
    return str(work / ("trackball" if program == "trackball" else "peers") / "bin" / "python")


def output_of(*command: str | Path, **environment: str) -> str:
    """Run a command and return its output, or exit if it fails.

    It runs in this folder, so that `viewer` is the installed one and not the checkout.
    """
    settings = os.environ | environment | {"PYTHONPATH": ""}
    result = subprocess.run(command, capture_output=True, text=True, env=settings, cwd=HERE)
    if result.returncode:
        sys.exit(f"{' '.join(map(str, command))[:200]} failed:\n{result.stderr[-2000:]}")
    return result.stdout


def prepare(work: Path) -> None:
    """Install Trackball and the peers in two environments, and write the models and the log."""
    reported = (*PEERS, "vtk", "trackball", "moderngl=", "pyulog", "evo=")
    for name, packages in (("trackball", [str(HERE.parent)]), ("peers", [*PEERS, "evo"])):
        python = python_of(work, name)
        if not Path(python).exists():
            output_of(sys.executable, "-m", "venv", work / name)
        output_of(python, "-m", "pip", "install", *packages)
        versions = output_of(python, "-m", "pip", "list", "--format=freeze").split()
        print(*(version for version in versions if version.startswith(reported)))
    if not (work / "1M-parts.glb").exists():
        output_of(python_of(work, "trackball"), HERE / "meshes.py", work)
    output_of(python_of(work, "trackball"), HERE / "flight_log.py", work / "flight.ulg")
    output_of(python_of(work, "trackball"), HERE / "flight_log.py", work / "1M.ulg", "1000000")


def command_pairs(work: Path, trajectories: list[Path]) -> list[CommandPair]:
    """Return the commands that are timed from start to exit."""
    trackball = work / "trackball" / "bin" / "trackball"
    log = work / "1M.ulg"
    pyulog = [python_of(work, "trackball"), "-c", PYULOG_SCRIPT]
    title = "`info` on a ULog of a million messages"
    pairs = [CommandPair(title, [trackball, "info", log], "pyulog", [*pyulog, log])]
    if trajectories:
        ours: list[str | Path] = [trackball, "diff", *trajectories]
        evo: list[str | Path] = [work / "peers" / "bin" / "evo_ape", "tum", *trajectories, "-a"]
        pairs.append(CommandPair("`diff` on two TUM files", ours, "evo_ape", evo))
    return pairs


def print_command_row(pair: CommandPair, rounds: int) -> None:
    """Time two commands in turn, after one run of each to warm the caches, and print their row."""

    def seconds_for(command: list[str | Path]) -> float:
        start = time.perf_counter()
        output_of(*command)
        return time.perf_counter() - start

    times = [(seconds_for(pair.ours), seconds_for(pair.theirs)) for _ in range(1 + rounds)]
    ours, theirs = map(statistics.median, zip(*times[1:], strict=True))
    print(f"| {pair.title} | {ours:.3g} s | {theirs:.3g} s ({pair.peer}) | {ours / theirs:.2g}× |")


def measure(work: Path, display: str, program: str, task: str, model: str) -> dict[str, float]:
    """Run one program's worker once, and return its figures, with its picture's coverage."""
    our_python = python_of(work, "trackball")
    picture = work / f"{program}-{task}-{model}.png"
    if model == "airplane":
        path = AIRPLANE
        code = (
            "from viewer.models.built_in import built_in_model; "
            "print(built_in_model('airplane').bounds.radius)"
        )
        radius = output_of(our_python, "-I", "-c", code).strip()
    else:
        path = work / model
        radius = "1"
    worker = (python_of(work, program), "-m", f"workers.{program}_worker")
    start = time.time()
    output = output_of(*worker, task, path, picture, DISPLAY=display, MODEL_RADIUS=radius)
    figures: dict[str, float] = json.loads(output.splitlines()[-1])
    # A worker gives the clock's time for a milestone, which becomes the seconds since its launch.
    for milestone in [name for name in figures if name.endswith("_at")]:
        figures[milestone.replace("_at", "_s")] = figures.pop(milestone) - start
    figures["coverage"] = float(output_of(our_python, "-c", COVERAGE_SCRIPT, picture))
    return figures


def median_figure(samples: Samples, program: str, model: str, figure: str) -> float:
    """Return the median of a figure over the rounds."""
    task = FRAME_TASKS.get(figure, "launch")
    return statistics.median(figures[figure] for figures in samples[program, task, model])


def print_row(
    samples: Samples, title: str, model: str, figure: str, *baselines: tuple[str, str]
) -> None:
    """Print one of Trackball's figures against the best of some (program, model) baselines."""
    ours = median_figure(samples, "trackball", model, figure)
    candidates = []
    for program, other_model in baselines:
        if program == "trackball":
            candidates.append((median_figure(samples, program, other_model, figure), other_model))
        else:
            peer_figure = PEER_FIGURES[figure]
            candidates.append((median_figure(samples, program, other_model, peer_figure), program))
    best, best_name = min(candidates)

    def with_unit(value: float) -> str:
        rounded = float(f"{value:.3g}")  # To three digits, but printed without an exponent.
        return f"{rounded:g} {UNITS[figure.split('_')[1]]}"

    print(f"| {title} | {with_unit(ours)} | {with_unit(best)} ({best_name}) | {ours / best:.2g}× |")


def print_table(samples: Samples) -> None:
    """Print the table of docs/development/benchmarks.md."""
    row = partial(print_row, samples)
    print("| measure | Trackball | against | ratio |\n|---|---|---|---|")
    frames = {"while dragging": "drag_ms", "at full detail": "full_ms"}
    for when, figure in frames.items():
        for size in SIZES:
            model = f"{size}.ply"
            row(f"frame {when}, {size}", model, figure, *((peer, model) for peer in PEERS))
    row("the airplane with rings and panel", "airplane", "drag_ms", ("pyvista", "airplane"))
    for model in LAUNCH_MODELS:
        row(f"launch to first picture, {model}", model, "shown_s", ("f3d", model))
    row("launch to full detail, 10M.ply", "10M.ply", "whole_s", ("f3d", "10M.ply"))
    row("launch until the panel is usable", "airplane", "usable_s", ("f3d", "airplane"))
    row("slowest frame of the first drag, 10M", "10M.ply", "slowest_ms", ("pyvista", "10M.ply"))
    row("flight log, launch until it plays", "flight.ulg", "usable_s", ("trackball", "airplane"))
    row("flight log, frame while it plays", "flight.ulg", "drag_ms", ("trackball", "airplane"))
    for model in LAUNCH_MODELS[1:]:
        row(f"peak memory, {model}", model, "peak_mb", ("f3d", model))
    for when, figure in frames.items():
        row(f"5,000 parts, frame {when}", "1M-parts.glb", figure, ("trackball", "1M.glb"))
    row("5,000 parts, launch", "1M-parts.glb", "shown_s", ("trackball", "1M.glb"))
    row("launch, 10M against 1M", "10M.ply", "shown_s", ("trackball", "1M.ply"))
    row("memory, 10M against 1M", "10M.ply", "peak_mb", ("trackball", "1M.ply"))
    idle_frames = median_figure(samples, "trackball", "airplane", "idle_frames")
    idle_cpu = median_figure(samples, "trackball", "airplane", "idle_cpu")
    print(f"| idle | {idle_frames:.0f} frames, {idle_cpu:.1f}% CPU | | |")


def check_fairness(samples: Samples) -> None:
    """Exit with a message unless every picture shows as much of the model as Trackball's does."""
    for (program, task, model), rounds in samples.items():
        our_task = "launch" if model == "airplane" else task  # That picture is without the rings.
        ours = samples["trackball", our_task, model][0]["coverage"]
        theirs = rounds[0]["coverage"]
        differs = program != "trackball" and abs(theirs / ours - 1) >= COVERAGE_TOLERANCE
        if theirs < MIN_COVERAGE or differs:
            sys.exit(f"Unfair: {model} covers {theirs:.1%} in {program}, and {ours:.1%} in ours.")


def main() -> None:
    """Run every measurement for some rounds on a virtual screen, and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=HERE / "work")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--trajectories", type=Path, nargs=2, metavar=("TRUTH", "ESTIMATE"))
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
                rounded = {name: round(value, 3) for name, value in samples[run][-1].items()}
                print(*run, rounded, file=sys.stderr)
        finally:
            server.terminate()
    print_table(samples)
    trajectories = [path.resolve() for path in arguments.trajectories or ()]
    for pair in command_pairs(work, trajectories):
        print_command_row(pair, arguments.rounds)
    check_fairness(samples)


if __name__ == "__main__":
    main()
