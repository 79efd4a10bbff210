"""Damaged input gives a result or a message, never a traceback."""

import io
import random
import zipfile

import numpy as np
import pytest

from stripgui.bundled import bundled
from stripgui.errors import StripguiError
from stripgui.files.points.reading import ReadOptions, read_points
from stripgui.files.points.summary import describe, point_table
from stripgui.remedies import Reread
from tests.files.known_points import HEADER, POINTS, table
from tests.files.mangling import mangle

SEEDS = {
    "strip": bundled("sample_strips", "el_salvador_strip.csv").read_text("utf-8"),
    "deck": bundled("sample_strips", "el_salvador.deck").read_text("utf-8"),
    "spanish": table("Obra 7;;;\nPunto;UTM;;Cota\n;X;Y;", "{i};{e};{n};{h}"),
    "aligned": table("Point  East  North  Level", "{i:<6}{e}  {n}  {h:>8}"),
    "no header": table("", "{k},{n},{e},{h},nail"),
    "degrees": table("#Label,lon,lat,alt,enable", "{i},-87.20{k}1,13.70{k}1,{h},1"),
    "opendronemap": table("EPSG:32616", "{e}\t{n}\t{h}\t10.5\t2{k}.5\ta.jpg\t{i}"),
}


def survive(path, role, options):
    """Read, and follow the first other way of reading that is offered."""
    try:
        reading = read_points(path, role, options)
    except StripguiError as error:
        assert path.name in str(error) or "coordinate system" in str(error)
        rereads = [remedy for remedy in error.remedies if isinstance(remedy, Reread)]
        if rereads and options == ReadOptions():
            survive(path, role, options.amended(rereads[0]))
        return
    values = reading.strip.xyz if reading.strip else reading.control.coordinates
    assert len(values)
    assert not np.isinf(values).any()
    assert describe(reading)
    assert point_table(reading, 5)[1]


@pytest.mark.parametrize("name", SEEDS)
def test_mangled_text(save, name):
    chance = random.Random(name)
    for _ in range(100):
        path = save(mangle(SEEDS[name].encode(), chance))
        survive(path, chance.choice([None, "strip", "control"]), ReadOptions())


def test_mangled_workbooks(save):
    chance = random.Random(0)
    whole = save([HEADER.split(","), *([n, *p] for n, p in enumerate(POINTS))]).read_bytes()
    with zipfile.ZipFile(io.BytesIO(whole)) as source:
        parts = {name: source.read(name) for name in source.namelist() if "docProps" not in name}
    for _ in range(60):
        victim = chance.choice([*parts, *["xl/worksheets/sheet1.xml"] * 8])
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
            for name, data in parts.items():
                target.writestr(
                    zipfile.ZipInfo(name), mangle(data, chance) if name == victim else data
                )
        survive(save(stream.getvalue()), None, ReadOptions())
        survive(save(stream.getvalue()[: chance.randrange(4, 5000)]), None, ReadOptions())
