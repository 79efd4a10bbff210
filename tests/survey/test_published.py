"""The worked examples of the papers, and the simulated samples against their truth."""

import json
import re
from collections import Counter

import numpy as np
import pytest

from benchmarks import simulate_survey
from stripgui.files.survey.read import read_equations, read_network
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.survey.adjust import adjust_network
from stripgui.survey.equations.syntax import parse_equations
from tests.survey.books import adjusted, errors

# Ystillarte's IBM 1620 output, V1 to V34.
CORRECTIONS_1962 = """
    -2.76488 1.49891 1.26596 1.69609 -1.69609 -0.54655 1.73540 0.62253 -0.77488 -1.03649 -0.05461
    -1.14424 1.35338 0.48973 -1.74502 -0.72045 1.97574 -0.91093 -0.99313 0.60530 1.29876 -1.83335
    0.67431 1.15903 -0.16204 1.55331 -0.84921 0.00974 -0.55179 -3.89889 1.74775 2.15113 1.55755
    -1.55755"""


def stated_truth(name):
    rows = re.findall(r"new (\S+) +# truly (.*)", SURVEY_SAMPLES[name].path.read_text("utf-8"))
    return {point: [float(word) for word in words.split()] for point, words in rows}


def test_the_triangulation_of_1962(cli):
    found = cli("equations", "--sample", "triangulation-1962", "--json").json
    published = {f"V{n}": float(v) for n, v in enumerate(CORRECTIONS_1962.split(), 1)}
    assert found["corrections"] == pytest.approx(published, abs=2e-4)
    assert found["probable_error"] == pytest.approx(1.67157, abs=2e-4)
    assert found["degrees_of_freedom"] == len(found["correlates"]) == 12
    assert found["adopted"] == pytest.approx(published, abs=0.0151)
    hundredths = {name: round(value * 100) for name, value in found["adopted"].items()}
    assert found["adopted"] == {name: value / 100 for name, value in hundredths.items()}
    text = read_equations(SURVEY_SAMPLES["triangulation-1962"].path)
    for angle in parse_equations(text, "").equations[:9]:
        total = sum(sign * hundredths[name] for name, sign in angle.left.terms.items())
        assert total == round(-100 * angle.left.constant)


def test_the_levelling_as_equations(cli):
    found = cli("equations", "--sample", "levelling-equations", "--json").json
    assert found["sigma0"] == pytest.approx(5.1169, abs=1e-3)
    published = {"x1": (-0.1843, 0.3843), "x2": (0.4808, 0.3669), "x3": (-0.7422, 0.4498)}
    for name, (value, sigma) in published.items():
        assert found["unknowns"][name] == pytest.approx({"value": value, "sigma": sigma}, abs=1e-3)
    corrections = [-0.1836, 0.4812, -0.7422, 0.2551, 0.1266, 0.4415]
    assert list(found["corrections"].values()) == pytest.approx(corrections, abs=1e-3)
    assert found["functions"]["rise_BD"]["value"] == pytest.approx(-0.7422 + 0.1843, abs=1e-3)


@pytest.mark.parametrize("name", ["levelling", "triangulation_1962"])
def test_the_reference_transcriptions(name, shared, cli):
    expected = json.loads((shared / "equations" / f"{name}.expected.json").read_text())
    found = cli("equations", shared / "equations" / f"{name}.txt", "--json").json
    tolerance = expected.pop("tolerance")
    for unknown, estimate in expected.pop("unknowns", {}).items():
        assert found["unknowns"][unknown] == pytest.approx(estimate, abs=tolerance)
    for key, value in expected.items():
        assert found[key] == pytest.approx(value, abs=tolerance)


def test_the_levelling_as_a_network(cli):
    found = cli("network", "--sample", "levelling", "--rise", "B", "D", "--json").json
    heights = [(point["height"], point["sigma_height"]) for point in found["points"]]
    published = [(50, 0), (60.8820, 0.0038), (54.6831, 0.0037), (68.5521, 0.0045)]
    np.testing.assert_allclose(heights, published, rtol=0, atol=5e-5)
    assert found["kilometre_error"] == pytest.approx(0.0016, abs=5e-5)
    assert found["rises"][0]["rise"] == pytest.approx(68.5521 - 60.8820, abs=1e-4)
    loops = {"".join(sorted(set(c["points"]))): abs(c["misclosure"]) for c in found["closures"]}
    assert loops == pytest.approx(
        {
            "ABC": 10.8838 - 4.6783 - 6.1963,
            "ABD": 18.5595 - 10.8838 - 7.6657,
            "ACD": 18.5595 - 4.6783 - 13.8677,
        }
    )


def test_the_sample_of_1989_recovers_its_truth():
    network, truth = (
        read_network(SURVEY_SAMPLES["simulated-1989"].path),
        stated_truth("simulated-1989"),
    )
    kinds = Counter(each.kind for each in network.observations)
    assert (len(truth), kinds) == (75, {"azimuth": 215, "distance": 215, "angle": 297})
    result = adjust_network(network)
    rows = [result.rows[point] for point in truth]
    misses = result.points.coordinates[rows, :2] - list(truth.values())
    scores = np.abs(misses / result.points.sigmas[rows, :2])
    assert scores.max() < 3.5
    assert np.mean(scores < 1.96) >= 0.9
    assert result.point_errors.max() < 0.03
    assert result.parts[0].test.passed
    assert not result.findings


def test_stated_precision_and_false_alarms_over_many_surveys():
    inside, alarms, failures = [], 0, 0
    for seed in range(100):
        book = simulate_survey.of_strip_control(seed).add("precision apriori")
        result = adjusted(book)
        new = result.point_errors > 0
        east, north = errors(result, book.truth)[new].T
        major, minor, bearing = result.ellipses[new].T
        turned = (north + 1j * east) * np.exp(-1j * bearing)
        inside += list(np.hypot(turned.real / major, turned.imag / minor) < 1)
        alarms += bool(result.suspects)
        failures += not result.parts[0].test.passed
    assert np.mean(inside) == pytest.approx(1 - np.exp(-0.5), abs=0.07)
    # Five in a hundred are expected, and more than twelve would come once in 700 tries.
    assert alarms <= 12
    assert failures <= 12


def test_the_control_sample_recovers_its_truth():
    result = adjust_network(read_network(SURVEY_SAMPLES["simulated-control"].path))
    for point, truth in stated_truth("simulated-control").items():
        figures = result.rows[point], slice(-len(truth), None)
        misses = result.points.coordinates[figures] - truth
        assert (np.abs(misses) < 3.5 * result.points.sigmas[figures]).all(), point
    assert {finding.severity for finding in result.findings} <= {"note"}


def test_simulated_samples_say_so():
    for name, sample in SURVEY_SAMPLES.items():
        marked = sample.path.read_text("utf-8").startswith("# SIMULATED")
        assert marked == name.startswith("simulated") == sample.title.startswith("Simulated")
