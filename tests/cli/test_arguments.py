"""CommandParser relies on two of argparse's private names. These tests fail if either changes."""

import pytest

from viewer.cli.arguments import CommandParser, parse_arguments


@pytest.mark.parametrize(
    ("option", "value", "expected"),
    [("--up", "-y", "-y"), ("--mounting", "-90,0,5", [(-90, 0, 5)])],
)
def test_a_value_may_start_with_a_minus_sign(option, value, expected):
    _, arguments = parse_arguments([option, value])
    assert getattr(arguments, option.removeprefix("--")) == expected


def test_the_option_names_include_those_of_groups():
    parser = CommandParser()
    parser.add_argument("file")
    parser.add_argument_group("group").add_argument("-o", "--output")
    assert parser.option_names == ["-h", "--help", "-o", "--output"]
