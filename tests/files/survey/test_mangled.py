"""Whatever is done to a file, the outcome is sound JSON or a message that names the file."""

import random
import re

import pytest

from benchmarks.network import as_gama
from benchmarks.simulate_survey import grid, of_strip_control
from stripgui.files.survey.samples import SURVEY_SAMPLES

JUNK = ["", "0", "-1", "1e308", "1e-300", "nan", "inf", "99999999999", "1e9", "1e-9", "0.001", "A"]
JUNK += [
    "P1",
    "-",
    "#",
    '"',
    "<",
    "=",
    "ñ",
    "\0",
    "1,5",
    "359-59-60",
    "datum",
    "new",
    "fixed",
    "\n",
]
GAMA_EXTRAS = """<point id="H" adj="Z"/><point id="P1" z="3" adj="Z"/><height-differences>
<dh from="P1" to="H" val="1.5" dist="2"/><dh from="H" to="P1" val="-1.49" dist="2"/>
<cov-mat dim="2" band="1">4 1 4</cov-mat></height-differences></points-observations>"""
TEXTS = {
    "book": ("network", of_strip_control().text),
    "levelling": ("network", SURVEY_SAMPLES["levelling"].path.read_text("utf-8")),
    "reduced": ("network", "reduce-to EPSG:32616\n" + grid(2).text),
    "gama": ("network", as_gama(grid(2)).replace("</points-observations>", GAMA_EXTRAS)),
    "conditions": ("equations", SURVEY_SAMPLES["triangulation-1962"].path.read_text("utf-8")),
    "observations": ("equations", SURVEY_SAMPLES["levelling-equations"].path.read_text("utf-8")),
}


def mangled(text, rng):
    for _ in range(rng.randint(1, 2)):
        lines, words = text.split("\n"), list(re.finditer(r"[\w.+-]+", text))
        if not words:
            break
        word, line = rng.choice(words), rng.randrange(len(lines))
        numbers = [each for each in words if each[0][-1].isdigit()] or words
        match rng.randrange(8):
            case 0:
                text = "\n".join(lines[:line] + lines[line + rng.randint(1, 5) :])
            case 1:
                text = "\n".join([*lines[:line], rng.choice(lines), *lines[line:]])
            case 2:
                text = text[: word.end()]
            case 3:
                text = text[: word.start()] + rng.choice(words)[0] + text[word.end() :]
            case action:
                word = word if action == 4 else rng.choice(numbers)
                text = text[: word.start()] + rng.choice(JUNK) + text[word.end() :]
    return text


@pytest.mark.parametrize("name", TEXTS)
def test_mangled_files(name, cli, tmp_path):
    (command, text), path = TEXTS[name], tmp_path / "mangled"
    rng, statuses = random.Random(name), set()
    for _ in range(60):
        path.write_text(mangled(text, rng), encoding="utf-8")
        outcome = cli(command, path, "--json")
        statuses.add(outcome.status)
        if outcome.status:
            assert not outcome.out
            assert str(path) in outcome.err
        elif command == "network":
            found = outcome.json
            shares = sum(each["redundancy"] for each in found["observations"])
            assert shares == pytest.approx(found["degrees_of_freedom"], abs=0.01)
        else:
            assert None not in outcome.json["corrections"].values()
    assert statuses == {0, 1}
