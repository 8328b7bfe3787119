"""A dart whose nose is its file's +x, where STL's usual one is -y."""

import time
from pathlib import Path

import numpy as np
import pytest
import trimesh

from tests import samples
from viewer.control.actions import navigation, nose
from viewer.staging.compose import stages

CORNERS = [[3, 0, 0], [-1, 1, 0], [-1, -1, 0], [0, 0, 0], [-1, 0, 0], [-1, 0, 1]]


@pytest.fixture
def dart():
    trimesh.Trimesh(CORNERS, [[0, 1, 2], [3, 4, 5]]).export("dart.stl")
    return Path("dart.stl")


@pytest.fixture
def log():
    return samples.write_px4("log.csv", [0, 1], [(40, 10, 20)] * 2)


@pytest.fixture
def asked(viewer, dart, log):
    driver = viewer()
    driver.drop(dart)
    assert not nose.is_asking(driver.state)
    driver.drop(log)
    for _ in range(3000):
        if nose.is_studied(driver.state):
            break
        time.sleep(0.01)
        driver.frame()
    return driver


def axes(driver):
    return driver.state.scene.subject.up, driver.state.scene.subject.forward


def in_the_body(driver, direction):
    body = driver.state.scene.subject.placement[:3, :3] @ direction
    return (body / np.linalg.norm(body)).round().tolist()


def test_a_suggestion_waits_for_a_click_and_is_then_remembered(asked, dart):
    assert nose.is_asking(asked.state)
    assert (axes(asked), asked.state.preferences.alignments) == (("+z", "-y"), {})
    asked.click("Use suggestion", "flags", "It is right")
    assert axes(asked) == ("+z", "+x")
    assert asked.clipboard == "--up=+z --forward=+x"
    assert asked.state.preferences.alignments == {str(dart.resolve()): ("+z", "+x")}
    asked.drop(dart)
    assert (axes(asked), nose.is_asking(asked.state)) == (("+z", "+x"), False)


def test_a_click_on_the_nose_puts_it_forward_but_only_while_asked(asked):
    def click_on(point):
        navigation.look_from(asked.state, "top")
        asked.settle()
        asked.frame(1)
        scene, (stage,) = asked.state.scene, stages(asked.state)
        world = scene.pose.apply((scene.subject.placement @ [*point, 1])[:3])
        asked.click(stage.viewport.from_ball(stage.camera.project(world)))

    click_on([2, 2, 0])  # Well wide of it.
    assert axes(asked) == ("+z", "-y")
    click_on([3.1, 0, 0])  # Just off the tip.
    assert axes(asked) == ("+z", "+x")
    asked.click("It is right")
    click_on([-0.8, 0.5, 0])
    assert axes(asked) == ("+z", "+x")


def test_quarter_turns_go_the_way_of_yaw_pitch_and_roll(asked):
    right, up, down = [1, 0, 0], [0, 1, 0], [0, -1, 0]
    asked.click("Yaw")
    assert in_the_body(asked, [0, -1, 0]) == right  # What was the nose.
    asked.click("Pitch")
    assert in_the_body(asked, [1, 0, 0]) == up
    asked.click("Roll")
    assert in_the_body(asked, [0, -1, 0]) == down


def test_the_model_page_asks_with_no_log(viewer, dart):
    driver = viewer()
    driver.drop(dart)
    driver.click("Model tab", "Check the nose…", "Yaw", "It is right")
    assert (axes(driver), nose.is_asking(driver.state)) == (("+z", "+x"), False)


def test_a_picture_made_by_a_script_is_never_asked(viewer, dart, log):
    assert not nose.is_asking(viewer(files=(dart, log)).state)


def test_the_flags_shown_are_accepted(asked, dart):
    done = samples.trackball("render", dart, *nose.flags(asked.state).split(), "-o", "a.png")
    assert done.returncode == 0, done.stderr
