import pytest
from numpy.testing import assert_array_equal

from stripgui.bundled import bundled
from tests.files.known_points import numbers, said, sample_rows

DECK = bundled("sample_strips", "el_salvador.deck").read_text(encoding="ascii")


@pytest.mark.parametrize(
    "text",
    [
        DECK,
        DECK.replace("\n", "\r\n"),
        "".join(f"{card:<72}{n:08}\n" for n, card in enumerate(DECK.splitlines())),
    ],
    ids=["as shipped", "crlf", "sequence numbers"],
)
def test_the_deck_holds_the_sample(read, text):
    reading = read(text)
    assert (reading.form, reading.plain) == ("card deck", True)
    assert_array_equal(reading.strip.xyz, numbers(sample_rows("strip")))
    assert_array_equal(reading.control.coordinates, numbers(sample_rows("control")))
    assert reading.strip.principal == ("O1", "O2")
    assert reading.control.ids == reading.strip.ids[2:]


def test_pass_points_and_punched_decimal_points(read):
    strip = read(DECK + "0101100000 50000 -1250\n 102 999.5  12.5   -.5\n").strip
    assert strip.ids[-2:] == ("101", "102")
    assert strip.xyz[-2:].tolist() == [[1000, 500, -12.5], [999.5, 12.5, -0.5]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\n0016\n", "\n0017\n", "line 2: 17 control cards are announced"),
        ("\n0016\n", "\n0015\n", "line 19: a pass-point card ends at column 22"),
        ("152493031847", "15249 031847", "line 4: the x in columns 1-6"),
        ("152493031847", "1524930318A7", "line 4: the y in columns 7-12"),
    ],
)
def test_a_bad_card_is_named(refusal, old, new, words):
    assert words in str(refusal(DECK.replace(old, new)))


def test_the_distance_checks_the_principal_points(read):
    assert "gives 1239.99 between the principal points" in said(
        read(DECK.replace("122999", "123999"))
    )
