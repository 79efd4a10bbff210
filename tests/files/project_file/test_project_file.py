import dataclasses
import errno
import json
import os
import random
import subprocess
import sys

import numpy as np
import pytest

import stripgui
from stripgui.errors import InputError, OutputError
from stripgui.files.survey.read import read_network
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.points import Control, Strip
from stripgui.project.edits import correct
from stripgui.project.model import Remark, Run
from stripgui.survey.adjust import adjust_network
from tests.files.mangling import mangle
from tests.places import FIXTURES

ODD = 'é "]], [nan\\\n名\udce9'


def full_project():
    """Every field differs from its default."""
    project = stripgui.open_sample("el-salvador")
    other = Strip(
        "second",
        ("A", ODD, "007"),
        [[0.1 + 0.2, -1e-7, np.nan], [1, 2, 3], [4, 5, 6]],
        ("A", "007"),
        {ODD: (0.1, 0.2, np.nan)},
        "C:\\strips\\second.csv",
    )
    sigmas = np.tile([0.02, np.nan], (16, 1))
    network = read_network(SURVEY_SAMPLES["levelling"].path)
    project = dataclasses.replace(
        project,
        strips=(*project.strips, other),
        control=Control(
            project.control.ids, project.control.coordinates, sigmas, frozenset("L"), "EPSG:5460"
        ),
        notes=(Remark("A note.", "second"),),
        network=network,
        rejected_observations=frozenset(network.keys[:1]),
        reduce_to="EPSG:32616",
        equations="V1 + V2 = 1\n",
        moved=frozenset({(other.source, str(FIXTURES.resolve() / "format_1_points.csv"))}),
    )
    project = project.with_settings(
        method="schut", heights="ground", axis=("O1", "O2"), sigma=(0.25, 0.2)
    )
    project = project.with_settings(earth="curved", turn_over=True)
    project = project.reject("M", "height").reject("A", "plan", "second").switch("second", False)
    project = project.with_details(operator=ODD, client="A client", date="1965-03-31")
    project = project.explain(project.subjects, ODD)
    rms = {"control": np.array([0.1, 0.1 + 0.2, 0.3]), "check": np.full(3, np.nan)}
    bare = dataclasses.replace(project, network=None, moved=frozenset())
    runs = (Run(bare, "Opening", "schut", (11, 15), rms),)
    return dataclasses.replace(correct(project, "D", "height", 23.7), runs=runs, reference=0)


def assert_same(one, other):
    if isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other)
    elif dataclasses.is_dataclass(one):
        for field in dataclasses.fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(one, other)


@pytest.fixture
def saved(tmp_path):
    stripgui.save_project(full_project(), tmp_path / "job.stripgui")
    return tmp_path / "job.stripgui"


def test_every_field_survives_to_the_last_digit(saved):
    project, blank = full_project(), stripgui.Project()
    names = [field.name for field in dataclasses.fields(project)]
    assert [name for name in names if getattr(project, name) == getattr(blank, name)] == []
    assert_same(project, stripgui.load_project(saved))


def test_an_empty_project_survives(tmp_path):
    stripgui.save_project(stripgui.Project(), tmp_path / "job.json")
    assert stripgui.load_project(tmp_path / "job.json").equals(stripgui.Project())


def test_format_1_opens_whole():
    project = stripgui.load_project(FIXTURES / "format_1.stripgui")
    assert (project.method, project.axis, project.sigma) == ("schut", ("O1", "O2"), (0.25, 0.2))
    assert (project.use("M", "height"), project.use("L", "plan")) == ("rejected", "check")
    assert (project.untied, project.off) == ({("second", "A", "plan")}, {"second"})
    assert (project.earth, project.turn_over) == ("flat", False)
    assert project.strips[1].ids[1] == ODD
    assert project.control.coordinates[3, 2] == 23.7
    assert (project.reduce_to, project.equations) == ("EPSG:32616", "V1 + V2 = 1\n")
    assert adjust_network(project.network, project.rejected_observations).degrees_of_freedom == 2
    assert len(stripgui.adjust(project).ids) == 16


def test_the_keys_that_format_2_added_may_be_absent(saved):
    old = json.loads((FIXTURES / "format_1.stripgui").read_bytes())
    saved.write_text(json.dumps(old | {"version": 2}))
    project = stripgui.load_project(saved)
    assert (project.earth, project.turn_over) == ("auto", False)


def test_settings_stay_as_saved_until_an_option_changes_them(cli, tmp_path):
    path = tmp_path / "job.stripgui"
    stripgui.save_project(stripgui.open_sample("el-salvador").with_settings(turn_over=True), path)
    assert cli("adjust", path, "--earth", "flat", "--no-turn-over", "--save", path).status == 0
    assert cli("adjust", path, "--save", path).status == 0
    project = stripgui.load_project(path)
    assert (project.earth, project.turn_over) == ("flat", False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again(saved, encoding):
    saved.write_text(saved.read_text("utf-8"), encoding, newline="\r\n")
    assert_same(full_project(), stripgui.load_project(saved))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 2', '"version": 3, "more": 0', "newer stripgui, in format 3"),
        ('"version": 2', '"version": true', "version, True should be 2"),
        ('"curved"', '"round"', "no shape of the earth 'round'"),
        ('"turn_over": true', '"turn_over": 1', "should be true or false"),
        ('"stripgui-project"', '"other"', "not a stripgui project"),
        ('"title"', '"title', "line 4"),
        ('"uses"', '"used"', "'used' is not known"),
        ('["M", "height"', '["m", "height"', "a decision on m"),
        ('"rejected"]', '"reject"]', "uses, item 1, item 3"),
        ("231742.69", '"231742.69"', "control: points, item 1, item 2"),
        ("231742.69", "NaN", "not valid JSON"),
        ("231742.69", "1e999", "beyond the limit"),
        ('"schut"', '"shut"', "no method 'shut'"),
    ],
)
def test_damage_is_named(saved, old, new, words):
    saved.write_text(saved.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=words) as caught:
        stripgui.load_project(saved)
    assert saved.name in str(caught.value)


def replace_a_value(data, chance):
    strange = [None, True, -1, 0.0, 1e308, 10**400, "", "x", [], {}, [[]], ["x"], [1, 2]]
    holder = data
    while True:
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (holder[key] and isinstance(holder[key], dict | list)) or chance.random() < 0.2:
            holder[key] = chance.choice(strange)
            return data
        holder = holder[key]


def test_mangled_projects_give_a_result_or_a_message(saved, cli):
    sound, chance, statuses = saved.read_bytes(), random.Random(2), []
    for trial in range(400):
        if trial % 4:
            saved.write_text(json.dumps(replace_a_value(json.loads(sound), chance)))
        else:
            saved.write_bytes(mangle(sound, chance))
        outcome = cli("adjust", saved, "--method", "harris", "--no-turn-over", "--json")
        assert outcome.err.startswith("stripgui: ") if outcome.status else outcome.json["points"]
        statuses.append(outcome.status)
    assert set(statuses) == {0, 1}


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_failed_save_leaves_the_old_file(saved, monkeypatch, code, call):
    def fail(*arguments):
        raise OSError(code, os.strerror(code))

    before = saved.read_bytes()
    monkeypatch.setattr(os, call, fail)
    with pytest.raises(OutputError, match=os.strerror(code)):
        stripgui.save_project(stripgui.open_sample("el-salvador"), saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def save_in_a_process(path, preparation):
    script = (
        "import os, sys, stripgui\nproject, save = stripgui.open_sample('simulated-long'), "
        f"stripgui.save_project\n{preparation}\nsave(project, sys.argv[1])"
    )
    return subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)


def test_a_kill_in_the_middle_of_a_save_leaves_the_old_file(saved):
    before = saved.read_bytes()
    assert save_in_a_process(saved, "os.fsync = lambda file: os._exit(9)").returncode == 9
    assert saved.read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs the limits and the modes of Unix")
@pytest.mark.parametrize(
    "preparation",
    [
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))",
        "os.chmod(os.path.dirname(sys.argv[1]), 0o555); os.getuid() or os.setuid(65534)",
    ],
    ids=["full disk", "read-only folder"],
)
def test_the_systems_refusal_leaves_the_old_file(saved, preparation):
    before = saved.read_bytes()
    run = save_in_a_process(saved, preparation)
    saved.parent.chmod(0o755)
    assert "cannot be written" in run.stderr
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_large_strip_survives_to_the_last_digit(tmp_path):
    rng = np.random.default_rng(5)
    xyz = rng.normal(size=(20_001, 3)) * 10.0 ** rng.integers(-12, 11, (20_001, 3))
    xyz[:3] = [[0, 1, np.nan], [-0.0, 1e11, 5e-324], [0.1, 100, 1 / 3]]
    ids = ('a"b', "ñ\n", "\\n", *map(str, range(19_998)))
    stripgui.save_project(stripgui.Project((Strip("A", ids, xyz),)), tmp_path / "a.stripgui")
    (strip,) = stripgui.load_project(tmp_path / "a.stripgui").strips
    assert strip.ids == ids
    np.testing.assert_array_equal(strip.xyz, xyz)


def test_the_short_strips_of_a_large_block_survive(tmp_path):
    rng, path = np.random.default_rng(6), tmp_path / "a.stripgui"
    strips = (
        Strip("long", tuple(map(str, range(20_000))), rng.normal(size=(20_000, 3))),
        Strip("one point", ("基準点",), rng.normal(size=(1, 3))),
        Strip("no z", ("", "b"), rng.normal(size=(2, 3)) * [1, 1, np.nan]),
    )
    stripgui.save_project(stripgui.Project(strips), path)
    for loaded, saved in zip(stripgui.load_project(path).strips, strips, strict=True):
        assert loaded.ids == saved.ids
        np.testing.assert_array_equal(loaded.xyz, saved.xyz)


@pytest.mark.parametrize("damage", ['["25000", 1.0, "x", 1.0]', '["25000", 1.0]', "7"])
def test_damage_far_into_a_large_strip_is_placed(tmp_path, damage):
    path, ids = tmp_path / "job.stripgui", tuple(map(str, range(1, 30_001)))
    stripgui.save_project(stripgui.Project((Strip("A", ids, np.ones((len(ids), 3))),)), path)
    path.write_text(path.read_text().replace('["25000", 1.0, 1.0, 1.0]', damage))
    with pytest.raises(InputError, match="strip A: points, item 25000,"):
        stripgui.load_project(path)
