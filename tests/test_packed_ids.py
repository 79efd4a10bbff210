"""Packed ids must behave as the tuple that they stand for."""

import numpy as np
import pytest

from stripgui.files.export.cells import are_cells, text_cell
from stripgui.ids import PackedIds, joined, kept, rows_of


def some_ids(seed, longest, letters="ab09 -=ñ'"):
    rng = np.random.default_rng(seed)
    words = ("".join(rng.choice(list(letters), rng.integers(1, longest + 1))) for _ in range(300))
    return tuple(dict.fromkeys(words))


@pytest.mark.parametrize("longest", [1, 4, 8, 9, 16])
def test_as_a_tuple(longest):
    plain = some_ids(longest, longest)
    packed = joined([plain[:3], [], plain[3:]])
    assert isinstance(packed, PackedIds)
    assert (tuple(packed), packed[-1], tuple(packed[1::2])) == (plain, plain[-1], plain[1::2])
    assert packed == plain != packed[1:]
    assert [packed.index(name) for name in plain[::7]] == list(range(0, len(plain), 7))
    # An id that only begins as another, even beyond the packed width, is not that one.
    strangers = {name + "z" * 40 for name in plain} | {plain[0] + "\0", "", 7}
    wanted = {*plain[::5], *strangers}
    assert list(rows_of(packed, wanted).items()) == list(rows_of(plain, wanted).items())
    assert not any(name in packed for name in list(strangers)[:20])
    keep = np.arange(len(plain)) % 3 > 0
    assert tuple(kept(packed, keep)) == tuple(np.array(plain, object)[keep])


@pytest.mark.parametrize("odd", ["x" * 33, "a\nb", "a\0"])
def test_an_id_that_cannot_be_packed_is_kept_whole(odd):
    assert joined([["A", "B"], [odd]]) == ("A", "B", odd)


@pytest.mark.parametrize("longest", [3, 8])
def test_only_harmless_ids_are_exported_as_they_lie(longest):
    for name in some_ids(1, longest, "ab1 -=',#/"):
        codes = joined([["first", name]]).codes
        assert not are_cells(codes.tobytes(), codes.itemsize) or text_cell(name) == name
    codes = joined([["PT 7", "12-034", "12345678"]]).codes
    assert are_cells(codes.tobytes(), codes.itemsize)
