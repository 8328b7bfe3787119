"""The parser for what `ros2 topic echo` prints keeps only so many levels of nesting."""

import pytest

from viewer.logs.readers.ros.echo_yaml import EchoYamlParser


@pytest.mark.parametrize(("depth", "is_kept"), [(32, True), (33, False)])
def test_a_value_that_is_nested_too_deeply_is_dropped_alone(depth, is_kept):
    parser = EchoYamlParser()
    for line in ("before: 1", "deep: " + "[" * depth + "2" + "]" * depth, "after: 3"):
        parser.feed(line)
    deep = {"deep" + ".0" * depth: 2} if is_kept else {}
    assert parser.finish() == {"before": 1, **deep, "after": 3}
