"""Networks from GNU Gama's own tests, against what gama-local computes for them."""

import json

import pytest

from tests.places import SHARED

FOLDER = SHARED / "networks"
NAMES = sorted(path.stem for path in FOLDER.glob("*.gkf")) or ["absent"]


@pytest.mark.parametrize("name", NAMES)
def test_agrees_with_gama_local(name, shared, cli):
    expected = json.loads((shared / "networks" / f"{name}.expected.json").read_text())
    found = cli("network", shared / "networks" / f"{name}.gkf", "--json").json
    redundant = expected["degrees_of_freedom"] > 0
    assert found["degrees_of_freedom"] == expected["degrees_of_freedom"]
    if redundant:
        assert found["sigma0"] == pytest.approx(expected["sigma0"], rel=1e-3)
    points = {point["id"]: point for point in found["points"]}
    for point, values in expected["points"].items():
        for key, value in values.items():
            if not key.startswith("sigma"):
                assert abs(points[point][key] - value) <= 1e-4, (point, key)
            elif redundant:
                assert abs(points[point][key] - value) <= 1e-4 + 0.01 * value, (point, key)
    shares = [observation["redundancy"] for observation in found["observations"]]
    assert sum(shares) == pytest.approx(expected["degrees_of_freedom"], abs=1e-4)
