"""A wheel and a git install each work away from the checkout, shaders and assets included."""

import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests import abilities

CHECKOUT = Path(__file__).parents[1]
PACKAGED = ["pyproject.toml", "README.md", ".gitignore", "viewer", "shaders", "assets"]


def run(*command, cwd):
    """Run a command that must succeed, with no sight of the checkout, and return its output."""
    env = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHONPATH", "GIT_"))
    }
    result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


def wheel(folder):
    """Build a wheel in the folder, and return its path."""
    # By way of the source distribution, so that a file missing from either one shows.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=CHECKOUT)
    (built,) = folder.glob("*.whl")
    return built


def git_url(folder):
    """Commit the files as they are now to a repository in the folder, and return its URL."""
    for name in PACKAGED:
        copy = shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy
        copy(CHECKOUT / name, folder / name)
    settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Snapshot"]):
        run("git", *settings, *command, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_renders_outside_the_checkout(source, tmp_path):
    environment, staging = tmp_path / "venv", tmp_path / "source"
    staging.mkdir()
    venv.create(environment, symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", vars={"base": environment, "platbase": environment})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    # Borrows the dependencies. Their own .pth files go unread, so the checkout stays hidden.
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()), encoding="utf-8")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    offline += ["--no-compile"]
    run(scripts / "python", "-m", "pip", "install", *offline, source(staging), cwd=tmp_path)
    staging.rename(tmp_path / "gone")

    location = run(scripts / "python", "-c", "import viewer; print(viewer.__file__)", cwd=tmp_path)
    assert Path(location).parent.samefile(packages / "viewer")
    for file in [*CHECKOUT.glob("shaders/**/*.*"), *CHECKOUT.glob("assets/*.glb")]:
        assert (packages / "viewer" / file.relative_to(CHECKOUT)).is_file()

    abilities.need("opengl")
    # The panel has amber in it too, so only the second picture proves the airplane.
    for options in ([], ["--no-ui"]):
        command = ["render", "-o", "a.png", "--size", "320x240", *options]
        run(scripts / "trackball", *command, cwd=tmp_path)
        pixels = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"), int)
        assert pixels.shape == (240, 320, 3)
        red, green, blue = pixels.transpose(2, 0, 1)
        amber = (red > green + 25) & (green > blue + 25)
        assert amber.sum() > 30
