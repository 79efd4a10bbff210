"""The surveys and the equations that ship with the program."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from stripgui.bundled import bundled
from stripgui.errors import InputError
from stripgui.phrases import listing

SampleKind = Literal["network", "equations"]


@dataclass(frozen=True)
class SurveySample:
    """`strip` names the strip sample whose control this survey can supply."""

    title: str
    about: str
    kind: SampleKind
    file: str
    strip: str | None = None

    @property
    def path(self) -> Path:
        return bundled("sample_strips", self.file)


SURVEY_SAMPLES = {
    "simulated-control": SurveySample(
        title="Simulated control survey",
        about="Directions, distances and levelling that give the 1965 strip its control",
        kind="network",
        file="survey_simulated_strip_control.txt",
        strip="el-salvador",
    ),
    "simulated-1989": SurveySample(
        "Simulated large network",
        "75 new points, reduced from the ellipsoid to the Gauss-Krüger plane",
        "network",
        "survey_simulated_1989.txt",
    ),
    "levelling": SurveySample(
        "Levelling",
        "Aquije's six lines between four points",
        "network",
        "survey_levelling.txt",
    ),
    "levelling-equations": SurveySample(
        "Levelling, as equations",
        "The same six lines as weighted observation equations",
        "equations",
        "survey_levelling_equations.txt",
    ),
    "triangulation-1962": SurveySample(
        "Triangulation, 1962",
        "Ystillarte's twelve conditions on 34 directions",
        "equations",
        "survey_conditions_1962.txt",
    ),
}


def sample_names(kind: SampleKind) -> list[str]:
    """The bundled samples of that kind."""
    return [name for name, sample in SURVEY_SAMPLES.items() if sample.kind == kind]


def sample_path(name: str, kind: SampleKind) -> Path:
    """The file of a bundled sample. Raises `InputError` for an unknown name."""
    if name not in (names := sample_names(kind)):
        raise InputError(f"There is no {kind} sample {name!r}. Choose {listing(names, last='or')}.")
    return SURVEY_SAMPLES[name].path
