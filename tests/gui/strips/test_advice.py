"""The advice, and the judgement that follows a larger job's coordinates."""

import csv
import threading

from benchmarks import simulate
from stripgui.gui.strips import workspace


def test_a_drifting_strip_is_not_clear_until_the_advice_is_taken(open_window):
    operator = open_window("simulated-long")
    operator.work.use_method("harris")
    operator.settle()
    assert any("times better" in card for card in operator.cards())
    assert not any("none is suspect" in card for card in operator.cards())
    operator.press(next(f for f in operator.work.result.findings if f.remedies).remedies[0].label)
    assert operator.project.method == "collocation"
    assert any("none is suspect" in card for card in operator.cards())


def test_coordinates_come_first_and_an_export_waits_for_the_judgement(
    open_window, qtbot, monkeypatch, tmp_path
):
    held, judged = threading.Event(), workspace.judged
    monkeypatch.setattr(workspace, "judged", lambda *both: held.wait() and judged(*both))
    operator = open_window()
    operator.window.session.start(simulate.strip(0, 30, 1).project)
    qtbot.waitUntil(lambda: operator.work.result is not None, timeout=30_000)
    assert operator.work.result.judgement is None
    assert any("Testing the control" in card for card in operator.cards())
    assert not any("none is suspect" in card for card in operator.cards())
    threading.Timer(0.3, held.set).start()
    assert operator.work.outputs().points is operator.work.result.points
    assert operator.work.result.advice.method == "collocation"
    assert not any("Testing the control" in card for card in operator.cards())
    operator.export(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as stream:
        assert len(list(csv.DictReader(stream))) == 62 + 300


def test_the_global_test_does_not_repeat_the_advice(open_window):
    operator = open_window("simulated-tutorial")
    (card,) = [card for card in operator.cards() if "global test" in card]
    assert card.startswith("Collocation predicts")
    for test, noun in zip(operator.work.result.global_tests, ("position", "height"), strict=True):
        assert f"{test.ratio:.1f} times in {noun}" in card
