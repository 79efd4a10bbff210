"""Equations as written, against closed forms and the normal equations."""

import math

import numpy as np
import pytest

from stripgui.errors import AdjustmentError, InputError
from stripgui.survey.equations.solve import solve_equations


def written(row, letter):
    return " ".join(f"{value:+.17g} {letter}{n}" for n, value in enumerate(row, 1))


def test_a_weighted_triangle():
    result = solve_equations("a + b + c = 7\nweight b 2\nweight c 4")
    assert result.corrections == pytest.approx({"a": 4, "b": 2, "c": 1})
    assert (result.normal[0, 0], *result.correlates) == pytest.approx((1.75, 4))
    assert result.probable_error == pytest.approx(0.6745 * math.sqrt(28))


def test_conditions_against_their_normal_equations():
    rng = np.random.default_rng(0)
    matrix, right, weights = rng.normal(size=(4, 11)), rng.normal(size=4), rng.uniform(1, 9, 11)
    rows = [f"{written(row, 'V')} = {w}" for row, w in zip(matrix, right, strict=True)]
    result = solve_equations(
        "\n".join(rows + [f"weight V{n} {p}" for n, p in enumerate(weights, 1)])
    )
    normal = matrix / weights @ matrix.T
    correlates = np.linalg.solve(normal, right)
    assert result.normal == pytest.approx(normal)
    assert result.correlates == pytest.approx(correlates)
    assert list(result.corrections.values()) == pytest.approx(correlates @ matrix / weights)
    assert result.sigma0 == pytest.approx(math.sqrt(correlates @ right / 4))


def test_adopted_corrections_close_where_plain_rounding_would_not():
    result = solve_equations("a + b + c = 1\nc + d + e + f = -0.5")
    a, b, c, d, e, f = (round(100 * value) for value in result.adopted.values())
    assert (a + b + c, c + d + e + f) == (100, -50)
    assert result.adopted == pytest.approx(result.corrections, abs=0.01)
    assert sorted(solve_equations("a + b + c = 1").adopted.values()) == [0.33, 0.33, 0.34]


def test_observation_equations_against_their_normal_equations():
    rng = np.random.default_rng(1)
    design, constants, weights = rng.normal(size=(9, 3)), rng.normal(size=9), rng.uniform(1, 9, 9)
    rows = [
        f"v{n} = {written(design[n], 'x')} {constants[n]:+} weight {weights[n]}" for n in range(9)
    ]
    result = solve_equations("\n".join([*rows, "function f = 2 x1 - x3 + 10"]))
    cofactors = np.linalg.inv(design.T * weights @ design)
    x = -cofactors @ (design.T * weights @ constants)
    residuals = design @ x + constants
    sigma0 = math.sqrt(weights @ residuals**2 / 6)
    assert (result.sigma0, result.degrees_of_freedom) == (pytest.approx(sigma0), 6)
    assert list(result.corrections.values()) == pytest.approx(residuals)
    for found, terms, added in (
        (result.unknowns, np.eye(3), 0),
        (result.adjusted, design, 0),
        (result.functions, np.array([[2, 0, -1]]), 10),
    ):
        sigmas = sigma0 * np.sqrt((terms @ cofactors @ terms.T).diagonal())
        expected = np.column_stack([terms @ x + added, sigmas])
        assert np.array(list(found.values())) == pytest.approx(expected)


def test_orthogonalisation_solves_what_normal_equations_cannot():
    """Läuchli's matrix, whose normal matrix is singular in doubles."""
    text = "v1 = x + y - 3\nv2 = 1e-8 x - 1e-8\nv3 = 1e-8 y - 2e-8"
    assert [each.value for each in solve_equations(text).unknowns.values()] == pytest.approx([1, 2])


def test_no_redundancy_means_no_precision():
    result = solve_equations("v1 = x - 2")
    assert result.unknowns["x"].value == pytest.approx(2)
    assert math.isnan(result.unknowns["x"].sigma)
    assert "nothing is checked" in result.findings[0].text


@pytest.mark.parametrize(
    "text",
    [
        "2 a - b = 5",
        "2a-b-5=0",
        "2*a − b = +5 # remark",
        "a + a = b + 5",
        "\ufeff2.0e+0 × a + -b = 5\r\n",
    ],
)
def test_ways_to_write_one_condition(text):
    assert solve_equations(text).corrections == pytest.approx({"a": 2, "b": -1})


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ("a - c = -1", "dependent: it follows from those on lines 1 and 2"),
        ("a - c = 4", "contradicts those on lines 1 and 2"),
        ("2 d + 2 e = 6", "dependent: it follows from the one on line 3"),
        ("a - a = 1", "no correction"),
        ("a * b = 1", "cannot be read"),
        ("a + 2 (b + c) = 1", "no brackets"),
        ("a + 0,5 e = 1", "decimal points"),
        ("a b = 1", "cannot be read"),
        ("a + 2e1 = 1", "power of ten or a product"),
        ("a + e", "one equals sign"),
        ("a + e =", "one side is empty"),
        ("weight z 2", "in no condition"),
        ("weight a 0", "not a positive number"),
    ],
)
def test_a_faulty_condition_is_named(last, cause):
    with pytest.raises(InputError, match=f"^sheet, line 4: .*{cause}"):
        solve_equations(f"a + b = 1\nb + c = 2\nd + e = 3\n{last}", "sheet")


def test_faulty_observation_equations_are_named():
    good = "v1 = x - 1\nv2 = x - 2\n"
    with pytest.raises(AdjustmentError, match="do not determine y and z"):
        solve_equations(good + "v3 = y - z\nv4 = z - y + 1")
    with pytest.raises(InputError, match=r"line 3: v1 is already defined on line 1"):
        solve_equations(good + "v1 = x")
    with pytest.raises(InputError, match=r"line 3: q is not an unknown"):
        solve_equations(good + "function f = x + q")


def test_the_text_is_never_run(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        solve_equations(f"v1 = open({str(tmp_path / 'ran')!r}, 'w')")
    assert not list(tmp_path.iterdir())


def test_a_letter_for_a_digit_is_questioned():
    (finding,) = solve_equations("V9 + V10 = 1\nV1O + V11 = 2").findings
    assert finding.ids == ("V1O",)
    assert not solve_equations("ao + bo = 1\nal + bl = 2").findings


@pytest.mark.parametrize(
    "row",
    [
        "V1 + V2 + nan = 0",
        "V1 + V2 = -NaN",
        "v1 = x + inf",
        "v1 = Infinity x",
        "V1 = 2*nan",
        "V1 = null",
    ],
)
def test_a_missing_number_is_not_taken_for_a_name(row):
    with pytest.raises(InputError, match=r"line 2: .*missing or endless number"):
        solve_equations(f"V1 + V3 = 1\n{row}")


def test_names_that_only_hold_such_a_word_are_names():
    assert solve_equations("nan1 + info + V_inf + a2nan = 4").corrections["info"] == pytest.approx(
        1
    )
