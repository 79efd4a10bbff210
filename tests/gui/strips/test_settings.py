from stripgui.gui.strips.settings import SettingsDialog
from tests.gui.operator import press


def test_the_earth_and_the_turn_are_read_and_shown_again(operator):
    dialog = SettingsDialog(operator.window, operator.project)
    dialog.show()
    assert dialog.read().equals(operator.project)
    dialog.earth.setCurrentText("Curved")
    press(dialog, "z points down: turn the strip over")
    changed = dialog.read()
    assert (changed.earth, changed.turn_over) == ("curved", True)
    assert SettingsDialog(operator.window, changed).read().equals(changed)
