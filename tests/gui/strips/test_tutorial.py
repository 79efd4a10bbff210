"""The second tutorial, step by step, against the truth of its simulation."""

import csv

import numpy as np

from benchmarks import simulate
from tests.gui.operator import typing


def test_from_the_advice_to_the_pass_points(open_window, tmp_path):
    operator = open_window("simulated-tutorial")
    operator.key("Ctrl+K")
    operator.press("Use Collocation")
    assert [(one.id, one.component) for one in operator.work.result.suspects] == [("C12", "plan")]
    operator.press("Reject position")
    operator.key("Ctrl+R")
    operator.type("Target moved")
    operator.key("Return")
    assert not operator.work.result.suspects
    operator.qtbot.waitUntil(lambda: operator.work.reference.contrast is not None)
    operator.tab("Compare")
    check = operator.row("RMS check (m)")
    assert float(check["Present plan"]) < float(check["Reference plan"]) / 2.5

    operator.export(tmp_path / "points.csv")
    truth = simulate.strip(3, 30, 3, heading=32).truth
    with (tmp_path / "points.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["role"] == "pass"]
    found = np.array([[row[name] for name in ("easting", "northing", "height")] for row in rows])
    errors = found.astype(float) - [truth[row["id"]] for row in rows]
    assert len(rows) == 290
    assert (np.sqrt((errors**2).mean(axis=0)) < 0.15).all()
    with operator.answering(typing(tmp_path / "report.html")):
        operator.key("Ctrl+P")
    text = (tmp_path / "report.html").read_text("utf-8")
    for words in ("Target moved", "ONLY 10 check points", "Compared with run 1, Harris"):
        assert words in text
