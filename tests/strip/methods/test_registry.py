"""Each method's file, the report and the manual give the same equations."""

import pytest

from stripgui.strip.methods.registry import METHODS
from tests.places import ROOT


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_methods_equations_are_in_its_description_and_in_the_manual(method):
    equations = [line.strip() for line in method.about.splitlines() if line.startswith("    ")]
    manual = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    assert equations
    assert method.description[-1].startswith("Source: ")
    for equation in equations:
        assert equation in method.description
        assert f"\n    {equation}\n" in manual
