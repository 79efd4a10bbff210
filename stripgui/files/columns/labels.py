"""What a column heading means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from stripgui.files.columns.words import (
    AXES,
    BACKWARD,
    CODE,
    ELLIPSOIDAL,
    ENABLES,
    FILLER,
    FINAL,
    FRAMES,
    IDS,
    KINDS,
    LIKE_SIGMA,
    NOT_THE_VALUE,
    OF_A_POINT,
    OF_A_SIGMA,
    OF_A_TIME,
    ORTHOMETRIC,
    OTHER_THING,
    PLAN,
    SHORT_SIGMAS,
    SIGMA,
    TIMES,
    UNIT_HEADINGS,
    UNITS,
    VERTICAL,
    ZONE,
    Frame,
    unit_in,
    words_of,
)

STRIP = ("x", "y", "z")
GROUND = ("easting", "northing", "height", "longitude", "latitude")
COORDINATES = STRIP + GROUND
SIGMAS = ("sigma", "sigma_plan", "sigma_easting", "sigma_northing", "sigma_height")
FIELDS = ("id", *COORDINATES, "time", "kind", "enable", *SIGMAS)


# Single letters that name the plan only as a pair: Portuguese M and P, German Rechts and Hoch.
_LETTER_PAIRS = (("m", "p"), ("r", "h"))
_VALUE = re.compile(r"\d{5}[.,]\d")
_EITHER_H = "sigma_h"
# With these words, receivers write H for horizontal.
_OF_RECEIVERS = {"accuracy", "acc", "precision", "prec", "rms", "sdv"}


@dataclass(frozen=True)
class Label:
    """`meaning` is one of FIELDS, or None. Of two labels for one field the lower `rank` wins.

    `loose` labels hold a word that is not understood; `final` ones are called a mean or a result.
    `precise` ones look like a precision. `sense` is 1 for east or north, -1 for west or south.
    """

    text: str
    meaning: str | None = None
    frame: Frame | None = None
    unit: str | None = None
    rank: int = 0
    loose: bool = False
    final: bool = False
    precise: bool = False
    sense: int = 0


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
    return tuple(_with_h_settled(labels))


def _letter(text: str) -> str:
    """The one word of a heading, apart from its unit."""
    first, *rest = words_of(text) or [""]
    return first if all(word in UNITS for word in rest) else ""


def _label(text: str, group: str, french: bool) -> Label:
    if _VALUE.search(text):
        return Label(text)  # "N 4500200.456" is a coordinate, not a heading.
    words = words_of(ZONE.sub("UTM ", CODE.sub("", text[:200])))
    unit = unit_in(words)
    words = [word for word in words if word not in UNITS and word not in FILLER]
    if "est" in words and (words == ["est"] or (french and {*words} <= {"est", "x", "y", "e"})):
        words = ["east"]
    above = set(words_of(group))
    own = set(words)
    shown = f"{text} ({group})" if group and text else text
    if (own | above) & SIGMA or (len(words) == 1 and words[0] in SHORT_SIGMAS):
        meaning = None if unit in ("deg", "other") else _sigma(words)
        return Label(shown, meaning, unit=unit, precise=not own & OTHER_THING)
    if own & LIKE_SIGMA or "±" in text:
        return Label(shown, precise=not (own | above) & OTHER_THING)
    if own & UNIT_HEADINGS and not unit:
        return Label(shown)
    named = {AXES[word] for word in own if word in AXES}
    letters = own & set(STRIP)
    if not named and not letters:
        return _other(shown, words)
    if (own | above) & NOT_THE_VALUE or len(named or letters) > 1:
        return Label(shown)
    meaning = (named or letters).pop()
    frame = next((FRAMES[word] for word in (*words, *sorted(above)) if word in FRAMES), None)
    orthometric = {word for word in own if word.startswith(ORTHOMETRIC)}
    ellipsoidal = {word for word in own if word.startswith(ELLIPSOIDAL)}
    unknown = own - {*AXES, *STRIP, *FRAMES, *FINAL, "point", "punkt"} - orthometric - ellipsoidal
    if own & set(FRAMES) or orthometric:
        unknown = {word for word in unknown if not word.isdigit()}  # Lambert 93, NAVD 88
    rank = 0 if orthometric else 2 if ellipsoidal else 3 if unknown else 1
    final = bool((own | above) & FINAL)
    return Label(
        text=shown,
        meaning=meaning,
        frame=frame,
        unit=unit,
        rank=rank,
        loose=bool(unknown),
        final=final,
        sense=-1 if own & BACKWARD else int(bool(named)),
    )


def _sigma(words: Sequence[str]) -> str | None:
    """A lone H is left as `_EITHER_H`, for the other headings to settle."""
    if len(words) == 1 and words[0] in SHORT_SIGMAS:
        return SHORT_SIGMAS[words[0]]
    own = {word for word in words if not word.isdigit()} - SIGMA - OF_A_SIGMA - {"error"}
    if own & OTHER_THING:
        return None
    if own == {"h"}:
        return _EITHER_H
    axes = {AXES.get(word, word) for word in own}
    east, north = axes & {"easting", "x", "longitude"}, axes & {"northing", "y", "latitude"}
    plan = bool(own & PLAN or (east and north) or {"h", "v"} <= own)
    height = bool(own & VERTICAL or axes & {"height", "z"})
    if own <= {"xyz", "3d"} or (plan and height):
        return "sigma"
    if height or (plan and not (east or north)) or (east and north):
        return "sigma_height" if height else "sigma_plan"
    return "sigma_easting" if east else "sigma_northing" if north else None


def _with_h_settled(labels: Sequence[Label]) -> list[Label]:
    """H is horizontal beside a V, and the height beside any precision of the plan."""
    meanings = {label.meaning for label in labels}

    def meaning(label: Label) -> str:
        if "sigma_height" in meanings:
            return "sigma_plan"
        if meanings & {"sigma_plan", "sigma_easting", "sigma_northing"}:
            return "sigma_height"
        return "sigma_plan" if _OF_RECEIVERS & set(words_of(label.text)) else "sigma_height"

    return [
        replace(one, meaning=meaning(one)) if one.meaning == _EITHER_H else one for one in labels
    ]


def _other(text: str, words: Sequence[str]) -> Label:
    own = set(words)
    if own & ENABLES:
        return Label(text, "enable")
    if own & TIMES and own <= TIMES | OF_A_TIME:
        return Label(text, "time")
    if own & KINDS and own <= KINDS | IDS[0]:
        return Label(text, "kind")
    for rank, names in enumerate(IDS):
        if own & names and own <= OF_A_POINT.union(FRAMES, *IDS):
            return Label(text, "id", rank=rank)
    return Label(text)


def is_header(labels: Sequence[Label]) -> bool:
    """Whether they name two coordinates, or an id and a height."""
    meanings = {label.meaning for label in labels}
    return len(meanings & set(COORDINATES)) > 1 or {"id", "height"} <= meanings
