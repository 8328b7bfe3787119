import pytest

from tests.models import samples
from tests.models.checks import only_mesh
from viewer.models.native import step


def test_a_colour_is_paint_and_not_metal(load):
    material = only_mesh(load("a.stp", samples.step())).material
    assert material.color == pytest.approx((1, 0.214, 0, 1), abs=1e-3)
    assert material.metallic == 0


def test_without_the_extra_it_says_how_to_get_it(load_error, monkeypatch):
    monkeypatch.setattr(step, "find_spec", lambda name: None)
    assert "pip install cascadio" in load_error("a.step", samples.step())


def test_an_assembly_of_other_files_says_what_to_export(load_error):
    text = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=DOCUMENT_FILE('arm.stp');ENDSEC;END-ISO-10303-21;"
    assert "as one file" in load_error("a.step", text)
