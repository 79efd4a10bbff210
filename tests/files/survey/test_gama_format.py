"""The parts of gama-local's format, each on a network whose answer is known."""

import cmath
import math

import pytest

from stripgui.errors import InputError
from stripgui.files.survey.gama import network_from_gama
from stripgui.survey.units import ARC_SECOND, CENTESIMAL_SECOND

POINTS = """<point id="A" x="0" y="0" z="5" fix="xyz"/><point id="B" x="0" y="100" fix="XY"/>
<point id="P" adj="xyz"/>"""
POLAR = """<obs from="A"><angle bs="B" fs="P" val="100" stdev="10"/>
<distance to="P" val="50" stdev="5"/></obs>"""
COMPASS = {"n": 1j, "e": 1, "s": -1j, "w": -1}


def document(body, network="", parameters="", section=""):
    return (
        f'<gama-local xmlns="http://www.gnu.org/software/gama/gama-local"><network {network}>\n'
        f"<parameters {parameters}/><points-observations {section}>\n{body}\n"
        "</points-observations></network></gama-local>"
    )


def read(*parts, **more):
    return network_from_gama(document(*parts, **more), "net.gkf")


@pytest.fixture
def run(cli, tmp_path):
    def adjust(text, encoding="utf-8"):
        (path := tmp_path / "net.gkf").write_bytes(text.encode(encoding))
        return cli("network", path, "--json")

    return adjust


@pytest.mark.parametrize("sense", ["left-handed", "right-handed"])
@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"])
def test_every_pair_of_axes_and_sense_of_angles(axes, sense, run):
    own = {"A": (100, 200), "B": (700, 350), "P": (300, 900), "Q": (820, 760)}
    at = {p: x * COMPASS[axes[0]] + y * COMPASS[axes[1]] for p, (x, y) in own.items()}
    turn = -1 if sense == "left-handed" else 1

    def gons(line):
        return turn * cmath.phase(line) * 200 / math.pi % 400

    body = f"""<point id="A" x="100" y="200" fix="xy"/><point id="B" x="700" y="350" fix="xy"/>
        <point id="P" adj="xy"/><point id="Q" adj="xy"/>
        <obs from="A"><direction to="B" val="{gons(at["B"] - at["A"])}"/>
        <direction to="P" val="{gons(at["P"] - at["A"])}"/>
        <azimuth to="Q" val="{gons((at["Q"] - at["A"]) / 1j)}"/></obs>
        <obs><distance from="P" to="A" val="{abs(at["P"] - at["A"])}"/>
        <angle from="B" bs="P" fs="Q" val="{gons((at["Q"] - at["B"]) / (at["P"] - at["B"]))}"/>
        </obs>"""
    sigmas = " ".join(f'{k}-stdev="5"' for k in ("direction", "azimuth", "distance", "angle"))
    for point in run(document(body, f'axes-xy="{axes}" angles="{sense}"', "", sigmas)).json[
        "points"
    ]:
        assert (point["x"], point["y"]) == pytest.approx(own[point["id"]], abs=1e-6)
        assert point["easting"] + 1j * point["northing"] == pytest.approx(at[point["id"]], abs=1e-6)


@pytest.mark.parametrize("axes", ["ne", "sw", "nw", "es"])
def test_correlated_coordinates_in_the_files_own_axes(axes, run):
    group = '<coordinates><point id="A" x="{}" y="0"/>'
    group += '<cov-mat dim="2" band="1">{}</cov-mat></coordinates>'
    body = '<point id="A" adj="xy"/>' + group.format(0, "2 1 2") + group.format(0.008, "1 0 1")
    (point,) = run(document(body, f'axes-xy="{axes}"', 'sigma-act="apriori"')).json["points"]
    # The inverse of the summed weights is [[5, 1], [1, 5]] / 8.
    assert (point["x"], point["y"]) == pytest.approx((0.005, 0.001))
    assert point["sigma_x"] == pytest.approx(math.sqrt(5 / 8) / 1000)


def test_the_table_keeps_the_files_own_axes(cli, tmp_path):
    (path := tmp_path / "net.gkf").write_text(document(POINTS + POLAR, 'axes-xy="sw"'))
    header, _, fixed, new = (row.split() for row in cli("network", path).out.splitlines()[:4])
    assert header[2:4] == ["x", "y"]
    assert (fixed[2:4], new[2:4]) == (["0.0000", "100.0000"], ["-50.0000", "0.0000"])


def test_standard_deviations_and_their_units():
    body = """<obs from="A"><distance to="P" val="4000"/><direction to="B" val="10"/>
        <direction to="P" val="9-00-00"/><direction to="P" val=" 10 " stdev=" 7 "/></obs>
        <height-differences><dh from="A" to="P" val="1" dist=" .25"/>
        <dh from="A" to="P" val="1" dist="9" stdev="2"/></height-differences>"""
    network = read(
        POINTS + body, "", 'sigma-apr="3"', 'distance-stdev="5 3 0.5" direction-stdev="4"'
    )
    assert [each.sigma for each in network.observations] == pytest.approx(
        [0.011, 4 * CENTESIMAL_SECOND, 4 * ARC_SECOND, 7 * CENTESIMAL_SECOND, 0.0015, 0.002]
    )


def test_sigma_act_and_sigma_apr(run):
    body = POINTS + '<height-differences><dh from="A" to="P" val="1" stdev="2"/>'
    body += '<dh from="A" to="P" val="1.008" stdev="2"/></height-differences>'
    for act, sigma in (("", 0.004), ('sigma-act="apriori"', 0.002 / math.sqrt(2))):
        found = run(document(body, "", act)).json
        assert (found["points"][-1]["z"], found["points"][-1]["sigma_z"]) == pytest.approx(
            (6.004, sigma)
        )
        assert found["sigma0"] == pytest.approx(10 * math.sqrt(8))


def test_one_observed_height_is_a_network(run):
    body = '<point id="A" adj="z"/><coordinates><point id="A" z="100"/>'
    body += '<cov-mat dim="1" band="0">4</cov-mat></coordinates>'
    (point,) = run(document(body)).json["points"]
    assert (point["z"], point["sigma_z"], point["x"]) == (100, pytest.approx(0.002), None)


def test_a_point_may_be_declared_in_pieces_and_late():
    pieces = '<point id="A" x="0" y="0"/><point id="A" fix="xyz"/><point id=" P " adj="xy"/>'
    network = read(POLAR + pieces + '<point id="B" x="0" y="100" xy="fixed"/>')
    roles = [(each.id, each.plan, each.level) for each in network.stations]
    assert roles == [("A", "fixed", None), ("P", "new", None), ("B", "fixed", None)]


def test_a_point_with_neither_fix_nor_adj_is_left_out_aloud(run):
    spare = '<point id="S" x="9" y="9"/><obs><distance from="S" to="A" val="7" stdev="1"/></obs>'
    found = run(document(POINTS + spare + POLAR)).json
    assert [each["key"] for each in found["observations"]] == [
        "2: angle at A from B to P",
        "3: distance A-P",
    ]
    assert "S (xy), which leaves out 1 observation: 1: distance S-A" in found["warnings"][0]


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("utf-8", "utf-8-sig"),
        ("utf-16", "utf-16"),
        ("iso-8859-2", "iso8859_2"),
        ("cp-1250", "cp1250"),
    ],
)
def test_marks_and_encodings(declared, encoding, run):
    head = (
        f'<?xml version="1.0" encoding="{declared}"?>\r\n<!DOCTYPE gama-local SYSTEM "a.dtd">\r\n'
    )
    point = run(head + document(POINTS + POLAR).replace('"P"', '"Žďár"'), encoding).json["points"][
        2
    ]
    assert (point["id"], point["x"], point["y"]) == (
        "Žďár",
        pytest.approx(-50),
        pytest.approx(0, abs=1e-9),
    )


@pytest.mark.parametrize(
    "element",
    [
        '<obs from="A"><s-distance to="P" val="50" stdev="5"/></obs>',
        '<obs from="A"><z-angle to="P" val="100" stdev="5"/></obs>',
        '<vectors><vec from="A" to="P" dx="1" dy="1" dz="1"/></vectors>',
    ],
)
def test_three_dimensional_observations_are_refused(element, run):
    outcome = run(document(f"{POINTS}{POLAR}\n{element}"))
    assert (outcome.status, outcome.out) == (1, "")
    assert "net.gkf, line 6" in outcome.err
    assert "not supported" in outcome.err


def test_entities_are_never_expanded(run, tmp_path):
    (other := tmp_path / "other.txt").write_text("private")
    (definitions := tmp_path / "other.dtd").write_text('<!ENTITY e "private">')
    nested = "".join(f'<!ENTITY e{n + 1} "&e{n};&e{n};">' for n in range(5))
    body = document(POINTS + POLAR).replace(
        "<parameters", "<description>&e;</description><parameters"
    )
    for doctype in (
        f'[<!ENTITY e SYSTEM "{other.as_uri()}">]',
        f'[<!ENTITY e0 "private">{nested}<!ENTITY e "&e5;">]',
        f'SYSTEM "{definitions.as_uri()}"',
    ):
        outcome = run(f"<!DOCTYPE gama-local {doctype}>{body}")
        assert (outcome.status, outcome.out) == (1, "")
        assert "entities are not read" in outcome.err
        assert "private" not in outcome.err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('to="P"', 'to="Q"', "line 5: .*unknown point Q"),
        ('val="100"', 'val="89-60-00"', "line 4: .*60 minutes"),
        ('val="50"', 'val="50,5"', "line 5: .*not a number"),
        ('val="50"', 'val="nan"', "line 5: .*not a number"),
        ('stdev="5"', "", "line 5: .*no standard deviation"),
        ('stdev="5"', 'stddev="5"', "line 5: .*attribute stddev"),
        ("<distance", "<distanse", "line 5: .*cannot hold <distanse>"),
        ('adj="xyz"', 'adj="x"', "line 4: adj is"),
        ('adj="xyz"', "", "line 4: .*position of P.*neither fixed nor"),
        ('x="0" y="100"', "", "B is fixed in plan but has no coordinates"),
        ("</obs>", '<cov-mat dim="3" band="0">1 1 1</cov-mat></obs>', "line 5: .*dim 2"),
        ("</obs>", '<cov-mat dim="2" band="1">1 1</cov-mat></obs>', "line 5: .*need 3"),
        ("</obs>", '<cov-mat dim="2" band="1">1 2 1</cov-mat></obs>', "not positive definite"),
        ("</obs>", "", "line 6: .*not well-formed"),
        ("</obs>", "<a>" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_a_fault_is_named_with_its_line(old, new, cause):
    with pytest.raises(InputError, match=f"^net.gkf.*{cause}"):
        read((POINTS + POLAR).replace(old, new))
