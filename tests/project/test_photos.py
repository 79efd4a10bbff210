from stripgui import open_sample, reject_measurement
from stripgui.project.edits import correct, rename_readings

STRIP = "simulated_photos"


def test_a_new_id_outlasts_forming_again():
    project = rename_readings(open_sample("simulated-photos"), STRIP, {"T47": "Church"})
    project = reject_measurement(project, "Church", "P04")
    assert "Church" in project.strips[0].ids and "T47" not in project.strips[0].ids
    assert len(project.changes) == 2 and not project.warnings


def test_a_typed_reading_does_not_and_the_loss_is_told():
    project = correct(open_sample("simulated-photos"), "T20", "x", 1.0, STRIP)
    project = reject_measurement(project, "T47", "P04")
    strip = project.strips[0]
    assert strip.xyz[strip.ids.index("T20"), 0] != 1.0 and "undid" in project.warnings[0]
    assert [change.text for change in project.changes] == ["T47 on photograph P04 was rejected."]
