"""What a column heading means, in English, Spanish, Portuguese, French and German."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

Frame = Literal["strip", "ground"]

STRIP = ("x", "y", "z")
GROUND = ("easting", "northing", "height", "longitude", "latitude")
COORDINATES = STRIP + GROUND
SIGMAS = ("sigma", "sigma_plan", "sigma_easting", "sigma_northing", "sigma_height")
FIELDS = ("id", *COORDINATES, "time", "kind", "enable", *SIGMAS)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _meanings(**lists: str) -> dict[str, str]:
    return {word: meaning for meaning, words in lists.items() for word in words.split()}


_AXES = _meanings(
    easting="e easting eastings east este leste ost osten ostwert rechts rechtswert rw",
    northing="n northing northings north norte nord norden nordwert hoch hochwert hw",
    height="h height heights hgt ht elevation elev el altitude alt altitud altura cota cote rl "
    "elevacion elevacao hauteur hohe hoehe level levels elevations up quota msl msnm ahd odn",
    longitude="longitude longitud lon long lng lange laenge langengrad",
    latitude="latitude latitud lat breite breitengrad",
)
_FRAMES: dict[str, Frame] = {
    **dict.fromkeys(
        _words(
            "strip model machine source src pixel photo image modelo maquina autografo faja faixa "
            "modele bande modell streifen maschine"
        ),
        "strip",
    ),
    **dict.fromkeys(
        _words(
            "ground map world terrain utm geo grid gnss gps control gcp surveyed object terreno "
            "terrestre campo sol gelande gelaende lambert gk lv etrs sirgas wgs nad rgf osgb"
        ),
        "ground",
    ),
}
# In order of preference, where a file has more than one.
_IDS = (
    _words(
        "id point pt pnt p pid ptid pointid punto ponto pto punkt pkt punktnummer punktnr pktnr "
        "pnr gcp vertice marker target matricule identificador identifiant passpunkt"
    ),
    _words("name label pointname nombre nome nom etiqueta rotulo punktname bezeichnung"),
    _words("station estacion estacao"),
    _words("number num no nr numero nummer nro"),
    _words("fid objectid oid index"),
)
_KINDS = _words("kind type role use usage tipo typ art")
_ENABLES = _words("enable enabled active activo ativo actif aktiv")
_TIMES = _words("time timestamp gpstime t epoch tiempo tempo temps zeit zeitstempel время 时间")
_OF_A_TIME = _words(
    "gps gnss utc unix stamp adjusted standard elapsed of week s sec secs second seconds ms us ns"
)
_SIGMA = _words(
    "sigma sig σ sd std stdev stddev stdv deviation accuracy acc precision precisao desv "
    "desviacion desvio ecart genauigkeit standardabweichung stdabw"
)
_SHORT_SIGMAS = _meanings(
    sigma_easting="sx se sde sdx", sigma_northing="sy sn sdn sdy", sigma_height="sz sh sdh sdz sdu"
)
_PLAN = _words("plan xy horizontal horizontale horz horiz hor hz lage planimetrica planimetrique")
_VERTICAL = _words("vertical verticale vert v u altimetrica altimetrique")
# With one of these, a column is about a coordinate but is not the coordinate.
_NOT_THE_VALUE = _words(
    "rms rmse error err erro erreur fehler est estimated estimate residual residuals res residuo "
    "residu diff difference diferencia diferenca differenz delta δ d v var variance cov offset "
    "shift correction antenna antena antenne instrument instrumento target rod pole prism geoid "
    "geoide undulation separation base tilt ecef geocentric velocity min max dop sats "
    "qlty quality ant reflector prisma baston ziel antennen reflektor instrumenten"
)
_FILLER = _words("coord coords coordinate coordinates coordenada coordonnee koordinate de du do da")
_OF_A_POINT = _words("del d apoyo apoio appui visado vise")
_FINAL = _words("average avg mean final adjusted promedio media moyenne mittel mittelwert")
_UNITS = _meanings(
    m="m metre metres meter meters metro metros",
    ft="ft foot feet pies pes pieds fuss",
    intft="ift",
    usft="usft ftus sft usfeet",
    mm="mm millimetres millimeters",
    cm="cm",
    km="km",
    deg="deg degree degrees dd dms grados graus degres",
    other="gon grad rad radians yd yards links chains mi miles inches",
)
_RUN_TOGETHER = re.compile(
    r"\b((?:sigma|std|map|source|pixel|model|coord|utm)(?=[xyzenh]\b)|[xyzenh](?=coord|utm\b)"
    r"|(?:point|pt)(?=no\b|num)|\w+(?=h(?:ö|oe)he\b)|lage|h(?:ö|oe)hen(?=genau))",
    re.IGNORECASE,
)
_ABOVE_SEA = re.compile(r"\bm ?s ?n ?m(?: m)?\b")
_ORTHOMETRIC = ("ortho", "orto", "msl", "msnm", "ngf", "nhn", "dhhn", "normal", "navd", "ngvd")
_ELLIPSOIDAL = ("ell", "elip", "hae", "geometr")
# Single letters that name the plan only as a pair: Portuguese M and P, German Rechts and Hoch.
_LETTER_PAIRS = (("m", "p"), ("r", "h"))
_VALUE = re.compile(r"\d{5}[.,]\d")
_US_FOOT = re.compile(r"\b(?:u ?s (?:survey )?|survey )(?:ft|feet|foot)\b|\b(?:ft|feet|foot) us\b")
_INTERNATIONAL_FOOT = re.compile(r"\bint(?:l|ernational)? (?:ft|feet|foot)\b")


@dataclass(frozen=True)
class Label:
    """`meaning` is one of FIELDS, or None. Of two labels for one field the lower `rank` wins.

    `loose` labels hold a word that is not understood; `final` ones are called a mean or a result.
    """

    text: str
    meaning: str | None = None
    frame: Frame | None = None
    unit: str | None = None
    rank: int = 0
    loose: bool = False
    final: bool = False


def words_of(text: str) -> list[str]:
    """Lower-case words without accents; mapX and X1 are two words each."""
    text = re.sub(r"\b[Nn]\.?[°º]", "no ", text[:200])
    text = re.sub(r"(?<=[a-zσΔ])(?=[A-Z])", " ", text)
    text = _RUN_TOGETHER.sub(r"\1 ", text)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", text.casefold()))
    text = _ABOVE_SEA.sub("msnm", text).replace("hohen genau", "hohe genau")
    return _INTERNATIONAL_FOOT.sub("ift", _US_FOOT.sub("usft", text)).split()


def unit_in(words: Sequence[str]) -> str | None:
    """The first unit that these words name."""
    return next((_UNITS[word] for word in words if word in _UNITS), None)


def is_unit(text: str) -> bool:
    """Whether the cell names a unit and nothing else."""
    words = words_of(text)
    return all(word in _UNITS for word in words) and (bool(words) or "°" in text)


def names_heights(words: Sequence[str]) -> bool:
    """Whether any of these words means height."""
    return any(_AXES.get(word.removesuffix("s")) == "height" or word == "z" for word in words)


def read_labels(texts: Sequence[str], groups: Sequence[str] = ()) -> tuple[Label, ...]:
    """`groups` are the headings that stand above these, one for each."""
    french = any("nord" in words_of(text) for text in texts)
    groups = [*groups, *[""] * len(texts)]
    labels = [_label(text, group, french) for text, group in zip(texts, groups, strict=False)]
    if not {"easting", "x", "longitude"} & {label.meaning for label in labels}:
        letters = [_letter(text) for text in texts]
        for at, pair in enumerate(pairwise(letters)):
            if pair in _LETTER_PAIRS:
                for place, axis in ((at, "easting"), (at + 1, "northing")):
                    unit = unit_in(words_of(texts[place])[1:])
                    labels[place] = Label(texts[place], axis, unit=unit, rank=1)
    if not any(label.meaning == "northing" for label in labels):
        # With no north beside it, EST is short for a station.
        labels = [
            Label(label.text, "id", rank=2) if words_of(label.text) == ["est"] else label
            for label in labels
        ]
    if not any(label.meaning == "easting" for label in labels):
        # With no E beside it, N numbers the points.
        labels = [
            Label(label.text, "id", rank=3) if words_of(label.text) == ["n"] else label
            for label in labels
        ]
    return tuple(labels)


def _letter(text: str) -> str:
    """The one word of a heading, apart from its unit."""
    first, *rest = words_of(text) or [""]
    return first if all(word in _UNITS for word in rest) else ""


def _label(text: str, group: str, french: bool) -> Label:
    if _VALUE.search(text):
        return Label(text)  # "N 4500200.456" is a coordinate, not a heading.
    words = words_of(text)
    unit = unit_in(words)
    words = [word for word in words if word not in _UNITS and word not in _FILLER]
    if "est" in words and (words == ["est"] or (french and {*words} <= {"est", "x", "y", "e"})):
        words = ["east"]
    above = set(words_of(group))
    own = set(words)
    shown = f"{text} ({group})" if group and text else text
    if (own | above) & _SIGMA or (len(words) == 1 and words[0] in _SHORT_SIGMAS):
        return Label(shown, _sigma(words), unit=unit)
    named = {_AXES[word] for word in own if word in _AXES}
    letters = own & set(STRIP)
    if not named and not letters:
        return _other(shown, words)
    if (own | above) & _NOT_THE_VALUE or len(named or letters) > 1:
        return Label(shown)
    meaning = (named or letters).pop()
    frame = next((_FRAMES[word] for word in (*words, *sorted(above)) if word in _FRAMES), None)
    orthometric = {word for word in own if word.startswith(_ORTHOMETRIC)}
    ellipsoidal = {word for word in own if word.startswith(_ELLIPSOIDAL)}
    unknown = (
        own - {*_AXES, *STRIP, *_FRAMES, *_FINAL, "point", "punkt"} - orthometric - ellipsoidal
    )
    if own & set(_FRAMES) or orthometric:
        unknown = {word for word in unknown if not word.isdigit()}  # Lambert 93, NAVD 88
    rank = 0 if orthometric else 2 if ellipsoidal else 3 if unknown else 1
    final = bool((own | above) & _FINAL)
    return Label(
        text=shown,
        meaning=meaning,
        frame=frame,
        unit=unit,
        rank=rank,
        loose=bool(unknown),
        final=final,
    )


def _sigma(words: Sequence[str]) -> str | None:
    if len(words) == 1 and words[0] in _SHORT_SIGMAS:
        return _SHORT_SIGMAS[words[0]]
    own = set(words) - _SIGMA - {"dev", "standard", "type", "padrao", "estandar"}
    axes = {_AXES.get(word, word) for word in own}
    east, north = axes & {"easting", "x", "longitude"}, axes & {"northing", "y", "latitude"}
    if own == {"h"} and {"accuracy", "acc"} & set(words):
        return "sigma_plan"  # Receivers write "H accuracy" and "V accuracy".
    plan = bool(own & _PLAN or (east and north))
    height = bool(own & _VERTICAL or axes & {"height", "z"})
    if not own or own == {"xyz"} or (plan and height):
        return "sigma"
    if plan or height:
        return "sigma_plan" if plan else "sigma_height"
    return "sigma_easting" if east else "sigma_northing" if north else None


def _other(text: str, words: Sequence[str]) -> Label:
    own = set(words)
    if own & _ENABLES:
        return Label(text, "enable")
    if own & _TIMES and own <= _TIMES | _OF_A_TIME:
        return Label(text, "time")
    if own & _KINDS and own <= _KINDS | _IDS[0]:
        return Label(text, "kind")
    for rank, names in enumerate(_IDS):
        if own & names and own <= _OF_A_POINT.union(_FRAMES, *_IDS):
            return Label(text, "id", rank=rank)
    return Label(text)


def is_header(labels: Sequence[Label]) -> bool:
    """Whether they name two coordinates, or an id and a height."""
    meanings = {label.meaning for label in labels}
    return len(meanings & set(COORDINATES)) > 1 or {"id", "height"} <= meanings
