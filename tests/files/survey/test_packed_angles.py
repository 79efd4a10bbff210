"""Angles as a calculator holds them: D.MMSS."""

import math

import pytest

from stripgui.errors import InputError
from tests.survey.books import adjusted, case, read, said

PACKED = case("packed_angles.txt")
START = "sigma azimuth 3\nfixed A 0 0\nnew B\n"


def test_the_row_that_is_offered_reads_them():
    with pytest.raises(InputError, match=r"line 7: .*means 45-00-02.*'angles d\.mmss'"):
        read(PACKED)
    result = adjusted("angles d.mmss\n" + PACKED)
    assert result.points.coordinates[2, :2] == pytest.approx((1500.003, 1500), abs=0.001)
    assert result.network.angle_unit == "dms"


@pytest.mark.parametrize("word", ["d.mmss", "D.MMSS", "ddd.mmsss"])
@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("45.3", (45, 30, 0)),
        ("45.301", (45, 30, 10)),
        ("57.32284", (57, 32, 28.4)),
        ("44.595699999999994", (44, 59, 57)),
        ("-0.0030", (0, 0, -30)),
        ("90", (90, 0, 0)),
        ("12-05-30", (12, 5, 30)),
    ],
)
def test_values(word, text, parts):
    (azimuth,) = read(f"angles {word}\n{START}azimuth A B {text}").observations
    assert math.degrees(azimuth.value) == pytest.approx(
        parts[0] + parts[1] / 60 + parts[2] / 3600, abs=1e-11
    )


@pytest.mark.parametrize(("text", "cause"), [("45.7", "70 minutes"), ("45.1075", "75 seconds")])
def test_decimals_that_are_no_minutes_and_seconds(text, cause):
    with pytest.raises(InputError, match=f"line 5: .*{cause}"):
        read(f"angles d.mmss\n{START}azimuth A B {text}")


def test_it_is_not_offered_where_another_angle_rules_it_out():
    with pytest.raises(InputError, match=r"'angles degrees'.*line 8 rules out D\.MMSS"):
        read(PACKED.replace("44.5957", "44.9992"))


def test_packed_angles_declared_as_degrees_are_questioned():
    rows = [f"azimuth A B 45.{digits}" for digits in ("0002", "0011", "0007", "0015", "0009")]
    book = f"angles degrees\n{START}distance A B 100 3\n" + "\n".join(rows)
    assert "angles d.mmss" in said(adjusted(book))
    assert "angles d.mmss" not in said(adjusted(book.replace("0015", "0075")))
