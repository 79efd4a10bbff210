import pytest

from tests.gui.operator import Operator


@pytest.fixture
def open_window(qtbot, tmp_path):
    """Each window opened has the same home, as when the program is started again."""
    operators = []

    def opened(sample=None):
        operators.append(Operator(qtbot, tmp_path / "home", sample))
        return operators[-1]

    yield opened
    for operator in operators:
        operator.abandon()


@pytest.fixture
def operator(open_window):
    """At the 1965 strip."""
    return open_window("el-salvador")
