from stripgui.bundled import bundled
from tests.files.known_points import table


def test_json_of_control(cli):
    document = cli("inspect", bundled("sample_strips", "el_salvador_control.csv"), "--json").json
    assert document["points"][3] == {"id": "D", "easting": None, "northing": None, "height": 23.64}
    assert (document["crs"], document["warnings"]) == (None, [])


def test_json_of_a_strip(cli):
    document = cli("inspect", bundled("sample_strips", "el_salvador_strip.csv"), "--json").json
    assert document["points"][0] == {"id": "O1", "x": 362.92, "y": 574.07, "z": None}
    assert document["principal"] == ["O1", "O2"]


def test_the_table_says_how_the_file_was_read(cli, save):
    outcome = cli("inspect", save(table("", "{i};{e};{n};{h}")))
    assert "separated by semicolon, decimal comma" in outcome.out
    assert "G1  500100.123  4500200.456  101.250" in outcome.out
    assert "there is no header" in outcome.err


def test_options_overrule_the_file(cli, save):
    options = ["--columns", "id,northing,easting,-", "--unit", "ft", "--separator", "comma"]
    document = cli("inspect", save(table()), *options, "--json").json
    assert list(document["points"][0].values()) == ["G1", 4500200.456, 500100.123, None]
    assert document["unit"] == "ft"


def test_a_refusal_goes_to_standard_error(cli, save):
    outcome = cli("inspect", save(""), "--json")
    assert (outcome.status, outcome.out) == (1, "")
    assert "points.csv is empty" in outcome.err
