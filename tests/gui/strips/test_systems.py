"""The window on grids and units that are not the usual ones."""

import pytest

from tests.places import READING


def test_a_grid_that_counts_west_and_south(open_window):
    operator = open_window()
    operator.drop(READING / "krovak/strip.csv", READING / "krovak/native.csv")
    assert {"vW", "vS"} <= set(operator.row("P0"))
    operator.press("Coordinates")
    operator.click_cell("P0", title="Westing", twice=True)
    operator.type("703011.9")
    operator.key("Return")
    assert operator.row("P0")["Southing"] == "1058147.274"
    assert "westing was corrected from 703011.882 to 703011.9" in operator.project.changes[0].text


def test_a_height_is_shown_and_typed_in_its_own_unit(open_window, save):
    folder, operator = READING / "compound_system", open_window()
    control = save("EPSG:26911+6360\n" + (folder / "grid.csv").read_text())
    operator.drop(folder / "strip.csv", control)
    operator.press("Coordinates")
    assert operator.headers()[2:] == ["Northing (m)", "Surveyed height (us-ft)"]
    assert operator.row("P0")["Surveyed height"] == "150.580"
    operator.click_cell("P0", title="Surveyed height", twice=True)
    operator.type("150.5")
    operator.key("Return")
    assert operator.project.control.coordinates[0, 2] == pytest.approx(150.5 * 1200 / 3937)
    assert "from 150.58 to 150.5" in operator.project.changes[0].text


@pytest.mark.parametrize("on_import", [True, False])
def test_zero_heights_are_blanked_by_one_button(open_window, on_import):
    def answer(dialog):
        if on_import:
            dialog.notice.buttons[0].click()
        dialog.import_button.click()

    folder, operator = READING / "odm_zero_height", open_window()
    with operator.answering(answer):
        operator.drop(folder / "strip.csv", folder / "gcp_list.txt")
    if not on_import:
        operator.press("Take as not surveyed")
    uses = [operator.project.use(name, "height") for name in ("P2", "P3", "P8", "P10")]
    assert uses == ["control", None, None, None]
