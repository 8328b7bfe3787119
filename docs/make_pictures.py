"""Makes the manual's pictures with Trackball itself: `python docs/make_pictures.py [NAME ...]`."""

import argparse
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path

import imgui_bundle
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import viewer
from viewer.app import launch
from viewer.app.session import Session
from viewer.arrays import Array
from viewer.cli import main as run_trackball
from viewer.cli.arguments import parse_arguments
from viewer.cli.viewing import setup_from_arguments
from viewer.control.actions import clipboard, export, general, line_up, nose, playback, selection
from viewer.control.input.events import ButtonEvent, MoveEvent
from viewer.control.requests import ShowLogSettings
from viewer.rotation.frames import get_frame

DOCS = Path(__file__).resolve().parent
EXAMPLES = DOCS.parent / "examples"
FONT = Path(imgui_bundle.__file__).parent / "assets" / "fonts" / "Roboto" / "Roboto-Regular.ttf"
SETTLING_FRAMES = 4
HINT_HEIGHT = 28  # Pixels. The hint at the foot of the scene is cut off the small pictures.
CAPTION_HEIGHT = 84


@contextmanager
def window(arguments: str) -> Iterator[Session]:
    """Yield what `trackball ARGUMENTS` shows, in a session that needs no screen."""
    _, parsed = parse_arguments(shlex.split(arguments))
    with launch.offscreen(setup_from_arguments(parsed)) as session:
        session.jobs.opener.interactive = True
        session.state.scene.timeline.playing = False
        yield session


def settle(session: Session) -> Array:
    """Run frames until transitions and background work have ended, and return the picture."""
    target = session.make_framebuffer()
    for _ in range(SETTLING_FRAMES):
        while session.state.loading or session.interface().dialogs.is_busy:
            time.sleep(0.05)
            session.advance(0)
            session.draw(target)
        session.advance(0.3)
        session.draw(target)
    session.state.notices.clear()
    return session.pixels()


def save(picture: Array, path: Path) -> None:
    Image.fromarray(picture).save(path, optimize=True)


def command(arguments: str, path: Path) -> None:
    """Save what `trackball ARGUMENTS -o PATH` writes."""
    if run_trackball([*shlex.split(arguments), "-o", str(path)]):
        sys.exit(f"could not make {path.name}")


def trackball(path: Path) -> None:
    with window("") as session:
        general.toggle_trackball(session.state)
        settle(session)
        session.handle(MoveEvent(590, 330))
        session.handle(ButtonEvent("Left", True))
        for x, y in np.linspace((590, 330), (440, 190), 12):
            session.handle(MoveEvent(x, y))
        save(settle(session), path)


def frames(path: Path) -> None:
    """Draw one attitude in three frames, each above its own numbers."""
    attitude = viewer.Rotation.parse("ypr: 30 10 5", frame="ned")
    panels = []
    for name, users in (("ned", "aerospace, PX4"), ("enu", "ROS"), ("opengl", "OpenGL, three.js")):
        rotation = attitude.in_frame(name, source="ned")
        wxyz = " ".join(f"{part:.6f}" for part in rotation.as_quat("wxyz"))
        with window(f"--frame {name} --orientation 'wxyz: {wxyz}' --size 540x500") as session:
            session.state.show_panel = False
            scene = settle(session)[:-HINT_HEIGHT]
        caption = Image.new("RGB", (scene.shape[1], CAPTION_HEIGHT), tuple(scene[0, -1]))
        angles = np.degrees(get_frame(name).ypr.from_quaternion(rotation.as_quat("wxyz")))
        numbers = "yaw {:.0f}°, pitch {:.0f}°, roll {:.0f}°".format(*angles).replace("-", "−")
        ImageDraw.Draw(caption).text(
            (caption.width / 2, 8),
            f"{name} ({users})\n{numbers}",
            font=ImageFont.truetype(FONT, 24),
            anchor="ma",
            align="center",
        )
        panels.append(np.vstack([scene, np.asarray(caption)]))
    save(np.hstack(panels), path)


def flight(path: Path) -> None:
    with window("sample --scene follow") as session:
        playback.seek(session.state, 16)
        save(settle(session), path)


def import_dialog(path: Path) -> None:
    settings = "--layout xyzw --time-column tick --time-unit 1e-4 --log-frame ned"
    with window(f"logger.csv {settings} --size 1280x800") as session:
        _, track = session.state.scene.playbacks[0]
        session.state.requests.append(ShowLogSettings(track.source, track.loaded.header))
        save(settle(session), path)


def misaligned(path: Path) -> None:
    with window("sample --track attitude --track askew --scene attitude") as session:
        playback.seek(session.state, 8)
        save(settle(session), path)


def comparison(path: Path) -> None:
    with window("truth.txt estimate.txt") as session:
        line_up.line_up_now(session.state, "se3")
        playback.seek(session.state, 16)
        save(settle(session), path)


def nose_check(path: Path) -> None:
    with window("glider.stl") as session:
        nose.open_check(session.state)
        while not nose.is_guess_ready(session.state):
            settle(session)
        save(settle(session), path)


def live_sensor(path: Path) -> None:
    with subprocess.Popen([sys.executable, "sensor.py"], stdout=subprocess.PIPE) as sensor:
        assert sensor.stdout
        os.dup2(sensor.stdout.fileno(), sys.stdin.fileno())
        try:
            with window("-") as session:
                while session.state.scene.timeline.time < 8:
                    time.sleep(0.1)
                    session.advance(0.1)
                save(settle(session), path)
        finally:
            sensor.kill()


def identify(path: Path) -> None:
    with window("--frame ned --orientation 'ypr: 55 20 45'") as session:
        clipboard.identify_numbers(session.state, "0.3752 -0.11 0.3089 0.867")
        save(settle(session), path)


def export_dialog(path: Path) -> None:
    with window("sample --scene path") as session:
        selection.select_range(session.state, 23, 30)
        export.open_dialog(session.state)
        save(settle(session), path)


def attitude_cloud(path: Path) -> None:
    pose = viewer.Rotation.parse("ypr: 30 10 5", frame="ned")
    noise = viewer.Rotation.from_rotvec(np.random.default_rng(0).normal(0, 0.1, (500, 3)))
    save(viewer.render(pose * noise, frame="ned", view="front", ui=True), path)


PICTURES: dict[str, Callable[[Path], None]] = {
    "trackball.png": trackball,
    "gimbal-lock.gif": partial(command, "lesson gimbal-lock --size 760x450 --fps 8 --speed 2.5"),
    "euler.png": partial(command, "render --mode euler --orientation 'ypr: -15 30 15'"),
    "frames.png": frames,
    "flight.png": flight,
    "import.png": import_dialog,
    "misaligned.png": misaligned,
    "comparison.png": comparison,
    "nose.png": nose_check,
    "live.png": live_sensor,
    "identify.png": identify,
    "export.png": export_dialog,
    "cloud.png": attitude_cloud,
    "lesson.png": partial(command, "lesson order --theme light"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a picture; all if left out")
    parser.add_argument("--folder", type=Path, default=DOCS / "images")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - PICTURES.keys():
        parser.error(f"no picture {', '.join(unknown)}. There are {', '.join(PICTURES)}")
    folder = arguments.folder.resolve()
    with chdir(EXAMPLES):
        for name in arguments.names or PICTURES:
            PICTURES[name](folder / name)


if __name__ == "__main__":
    main()
