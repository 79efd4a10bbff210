"""Whatever the terminal is like, a command ends in correct output or in a message."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from stripgui.__main__ import main
from tests.places import ROOT

ADJUST = ["adjust", "--sample", "el-salvador"]
COMMANDS = [
    ADJUST,
    ["inspect", str(ROOT / "sample_strips" / "el_salvador_control.csv")],
    ["network", "--sample", "levelling"],
    ["equations", str(ROOT / "sample_strips" / "survey_levelling_equations.txt")],
]
needs_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def run(words, stderr=subprocess.PIPE, **more):
    command = [sys.executable, "-m", "stripgui", *words]
    return subprocess.run(command, stderr=stderr, text=True, cwd=ROOT, **more)


def assert_one_message(process, words):
    assert process.returncode == 1
    (line,) = process.stderr.splitlines()
    assert line.startswith("stripgui: ")
    assert words in line


@needs_full
@pytest.mark.parametrize(
    "words", [ADJUST, ["adjust", "--sample", "simulated-long", "--json"], ["-h"]]
)
def test_a_full_standard_output(words):
    with Path("/dev/full").open("w") as full:
        assert_one_message(run(words, stdout=full), os.strerror(errno.ENOSPC))


@needs_full
def test_a_full_standard_error_keeps_the_status():
    with Path("/dev/full").open("w") as full:
        assert run(["adjust", "--sample", "none"], stderr=full).returncode == 1


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        assert_one_message(run(ADJUST, stdout=pipe), "was closed")


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_closed_pipe_on_windows(capsys, monkeypatch, words):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(words) == 1
    assert capsys.readouterr().err.startswith("stripgui: Standard output was closed")


def test_no_streams_at_all(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(ADJUST) == 1


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        ImportError("libblas.so: failed to map segment from shared object"),
    ],
)
def test_a_lack_of_memory(cli, monkeypatch, error):
    def fail(project):
        raise error

    monkeypatch.setattr("stripgui.cli.adjust.adjust", fail)
    outcome = cli(*ADJUST)
    assert (outcome.status, outcome.out) == (1, "")
    assert outcome.err.startswith("stripgui: There is not enough memory")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp850"])
@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_console_without_greek(cli, monkeypatch, words, encoding):
    whole = cli(*words).out
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(console := io.BytesIO(), encoding))
    assert main(words) == 0
    shown = console.getvalue().decode(encoding)
    assert "\\" not in shown.replace(words[-1], "")
    assert shown.count("sigma") == whole.count("sigma") + whole.count("σ")
    assert len(shown.splitlines()) == len(whole.splitlines())


@pytest.mark.parametrize(
    "sign", ["\x1b[2J", "\x07", "\x08", "\x7f", "\x9b", "\u202e", "\n", "\r", "\t"]
)
def test_control_characters_in_an_id_are_shown_and_not_obeyed(cli, tmp_path, sign):
    path, name = tmp_path / "job.stripgui", f"M{sign}x"
    assert cli(*ADJUST, "--save", path).status == 0
    path.write_text(path.read_text("utf-8").replace('"M"', json.dumps(name)), "utf-8")
    listed, refused = cli("adjust", path), cli("adjust", path, "--reject", "none")
    for text in (listed.out, refused.err):
        assert ascii(name)[1:-1] in text
        assert name not in text
        assert text.replace("\n", "").isprintable()
    assert "--reject" not in listed.out
    assert name in [point["id"] for point in cli("adjust", path, "--json").json["points"]]


def test_every_command_escapes_them(cli, save):
    book = (ROOT / "sample_strips" / "survey_levelling.txt").read_text("utf-8")
    for words in (
        ("inspect", save("id,easting,northing,height\nB\u202e,1,2,3\n")),
        ("network", save(book.replace(" B ", " B\u202e "), "book.txt")),
        ("equations", save("B\u202e + V2 = 1\n", "equations.txt")),
    ):
        outcome = cli(*words)
        assert "\u202e" not in outcome.out + outcome.err
        assert "\\u202e" in outcome.out + outcome.err
