import json
import os
from dataclasses import dataclass

import openpyxl
import pytest

from stripgui.__main__ import main
from tests.places import READING, SHARED

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture
def shared():
    """Other people's data files, which are kept beside the checkout and not in it."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, or rows as a workbook."""

    def write(contents, name="points.csv"):
        path = tmp_path / name
        if isinstance(contents, list):
            book = openpyxl.Workbook()
            for row in contents:
                book.active.append(row)
            book.save(path := path.with_suffix(".xlsx"))
        else:
            path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return write


@pytest.fixture
def adjust_case(cli):
    """Adjust the strip in a folder of `READING` on a control file there, by a similarity."""

    def run(control, *words):
        strip = (READING / control).with_name("strip.csv")
        words = ("--method", "similarity", *words)
        return cli("adjust", strip, "--control", READING / control, *words)

    return run
