"""The manual's links lead somewhere, and its tables agree with the program."""

import re

import pytest

from tests.docs.manual import DOCS, PAGES, ROOT, code_spans, page_id, sections, table_rows
from viewer import Rotation
from viewer.cli import arguments
from viewer.control.input.bindings import BINDINGS
from viewer.logs import vendors
from viewer.logs.readers import binary, structured
from viewer.logs.readers.text import firmware

PUBLIC_SURFACE = (ROOT / "tests" / "public_surface.txt").read_text("utf-8").splitlines()
COMMAND_LINE = sections("reference/command-line.md")


def links(page):
    """Return the file and the anchor of each link that stays inside the project."""
    found = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / target).resolve() if target else page, to) for target, to in found]


def anchors(page):
    """Return the anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_every_page_and_picture_is_linked():
    linked = {target for page in PAGES for target, _ in links(page)}
    assert {*PAGES, *(DOCS / "images").iterdir()} - linked == set()


@pytest.mark.parametrize("command", arguments.COMMANDS)
def test_a_commands_options_are_those_of_its_help(command):
    listed = []
    for heading, text in COMMAND_LINE.items():
        _, *commands = re.split(r"\b[Ff]or |, | and ", heading)
        if {command, "every command"} & {*commands}:
            listed += [span.split()[0] for row in table_rows(text) for span in code_spans(row[0])]
    assert sorted(listed) == sorted(arguments.build_parser(command).option_names)


def test_the_json_keys_are_those_that_are_printed():
    printed = {}
    for line in PUBLIC_SURFACE:
        if match := re.fullmatch(r"json (.*) (\S+)", line):
            printed.setdefault(f"JSON from {match[1]}", set()).add(match[2])
    printed["JSON from convert"].add("applied")  # It comes only with --apply.
    assert printed.keys() == {name for name in COMMAND_LINE if name.startswith("JSON from")}
    for heading, keys in printed.items():
        rows = table_rows(COMMAND_LINE[heading])
        nested = {key for key in keys if "[]." in key}
        assert {span for row in rows for span in code_spans(row[0])} == keys - nested
        assert {key.partition("[].")[2] for key in nested} <= {*code_spans(COMMAND_LINE[heading])}


def test_every_public_method_is_described():
    text = (DOCS / "reference" / "python.md").read_text("utf-8")
    methods = (re.match(r"(?:Rotation|Track|Window)\.([a-z]\w*)", line) for line in PUBLIC_SURFACE)
    assert [match[0] for match in methods if match and f"`{match[1]}" not in text] == []


def test_the_list_of_keys():
    assert table_rows(sections("reference/window.md")["Keys and mouse"]) == [
        [" ".join(f"`{chord}`" for chord in binding.chords), binding.description]
        for group in BINDINGS.values()
        for binding in group
    ]


def test_every_source_of_logs_is_listed():
    tables = (vendors.SAVED, *vendors.VENDORS, vendors.KITTI)
    expected = set()
    for vendor in (*tables, *binary.VENDORS, *structured.VENDORS, *firmware.VENDORS):
        frame = f"`{vendor.frame}`" if vendor.frame else "as any other"
        if vendor.frame and not vendor.fixes_frame:
            frame += ", assumed"
        expected.add((vendor.name, vendor.known_by, frame))
    rows = table_rows((DOCS / "reference" / "log-formats.md").read_text("utf-8"))
    assert {tuple(row[:3]) for row in rows if len(row) == 4} == expected


@pytest.mark.filterwarnings("ignore:.*translation")
def test_the_labelled_forms_are_read():
    rows = table_rows(sections("reference/pasted-forms.md")["Labelled forms"])
    examples = [example for _, cell in rows for example in code_spans(cell)]
    assert len(examples) > 10
    assert all(Rotation.parse(example).single for example in examples)


def test_the_table_of_frames_holds_one_attitude():
    attitude = Rotation.parse("ypr: 30 10 5", frame="ned")
    for name, *_, angles in table_rows(sections("reference/conventions.md")["Frames"]):
        frame = code_spans(name)[0]
        in_frame = Rotation.parse(f"ypr: {angles}", frame=frame)
        assert in_frame.in_frame("ned", source=frame).approx_equal(attitude), frame
