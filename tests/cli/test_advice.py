"""Remedies become options on the command line, and nowhere below it."""

import ast
import re
import shlex
from argparse import Namespace
from pathlib import Path
from typing import get_args

import pytest

import stripgui
from stripgui.cli.advice import PLACEHOLDERS, advised
from stripgui.remedies import Ask, ChangeSetting, Reject, Setting, SwitchOff
from tests.files.known_points import table

PACKAGE = Path(stripgui.__file__).parent
DEGREES = "id,lon,lat,h\nA,-87,0,5.5\nB,-87.00125,0.00125,6.5\n"


def offered(text):
    return dict(line.strip().split(": ", 1) for line in text.splitlines() if ": --" in line)


def test_no_string_below_the_command_line_names_a_flag():
    named = []
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).as_posix()
        if place.startswith("cli/") or place == "gui/launch.py":
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        named += [
            f"{place}:{node.lineno}"
            for node in nodes
            if isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node not in docstrings
            # A style's variable is spelt like a flag.
            and re.search(r'(?<![\w!-])(?<!style=")--[a-z]|\s--$', node.value)
        ]
    assert named == []


def test_every_setting_can_be_asked_for():
    assert set(PLACEHOLDERS) == set(get_args(Setting))


@pytest.mark.parametrize(
    ("contents", "role", "label", "option"),
    [
        (DEGREES, "control", "Use UTM zone 16N (EPSG:32616)", "--crs EPSG:32616"),
        (table(ids="ABAC"), "control", "Keep the last", "--repeats last"),
        (table(), "strip", "Read it as a strip", "--strip-columns id,x,y,z"),
    ],
)
def test_the_option_that_an_error_offers_mends_it(cli, save, contents, role, label, option):
    words = "inspect", save(contents), "--role", role
    refused = cli(*words)
    assert refused.status == 1
    assert offered(refused.err)[label] == option
    assert cli(*words, *shlex.split(option)).status == 0


def test_a_suspect_offers_its_rejection(cli):
    words = "adjust", "--sample", "el-salvador"
    assert "--reject M:height" in offered(cli(*words).out).values()
    assert "--reject M:height" not in cli(*words, "--reject", "M:height").out


def test_a_readers_warning_keeps_its_option_in_an_adjustment(cli, save):
    samples = PACKAGE.parent / "sample_strips"
    rows = (samples / "el_salvador_control.csv").read_text().split("\n", 1)[1]
    words = "adjust", samples / "el_salvador_strip.csv", "--control", save(rows)
    assert offered(cli(*words).out)["Name the columns"].startswith("--control-columns LIST")
    warnings = " ".join(cli(*words, "--json").json["warnings"])
    assert "there is no header" in warnings
    assert "--control-columns" not in warnings


def test_an_export_asks_for_its_system(cli, tmp_path):
    refused = cli("adjust", "--sample", "el-salvador", "-o", tmp_path / "points.geojson")
    assert "--crs EPSG:32616" in refused.err


@pytest.mark.parametrize(
    ("remedy", "words"),
    [
        (ChangeSetting("", name="method", value="collocation"), ["--method", "collocation"]),
        (ChangeSetting("", name="earth", value="flat"), ["--earth", "flat"]),
        (ChangeSetting("", name="turn_over", value=True), ["--turn-over"]),
        (ChangeSetting("", name="turn_over", value=False), ["--no-turn-over"]),
        (
            Reject("", point="T 1", component="plan", tie=True, strips=("A", "B")),
            ["--reject", "T 1:plan@A,T 1:plan@B"],
        ),
        (Reject("", point="-1", component="plan"), ["--reject=-1:plan"]),
        (Reject("", point="1,2", component="plan"), []),
        (SwitchOff("", strips=("C",)), ["--without", "C"]),
        (Ask("", setting="separator"), []),
    ],
)
def test_only_options_that_the_command_can_take_are_offered(remedy, words):
    arguments = Namespace(method=None, reject=None, without=None, earth=None, turn_over=None)
    assert shlex.split(advised("", [remedy], arguments))[1:] == words
