"""What is typed over an observation or its standard deviation, in the field book's units."""

from collections.abc import Sequence

from stripgui.errors import InputError
from stripgui.files.survey.angles import parse_dms
from stripgui.gui.table.model import Cell
from stripgui.gui.widgets.forms import has_decimal_commas, number
from stripgui.project.survey_edits import Figure
from stripgui.survey.network import ANGULAR, Network, Observation
from stripgui.survey.units import error_text, error_unit, value_text, value_unit

OBSERVED, SIGMA = "Observed", "σ"


def sigma_text(network: Network, one: Observation) -> str:
    """Blank where it is only a weight."""
    relative = one.kind == "rise" and network.relative_rises
    return "" if relative else error_text(network, one.kind, one.sigma)


def typed_figures(network: Network, cells: Sequence[Cell]) -> dict[tuple[str, Figure], float]:
    """For `correct_observations`. A cell that reads as it did is left with all its digits."""
    observations = dict(zip(network.keys, network.observations, strict=True))
    commas = has_decimal_commas(text for _, _, text in cells)
    figures: dict[tuple[str, Figure], float] = {}
    for key, title, text in cells:
        one, text = observations[str(key)], text.strip()
        if title == OBSERVED and text != value_text(network, one.kind, one.value):
            figures[one.key, "value"] = _value(network, one, text, commas)
        elif title == SIGMA and text != (was := sigma_text(network, one)):
            if not was:
                raise InputError(
                    f"Observation {one.key} has only a weight, and no σ. Correct it in the file."
                )
            size, unit = error_unit(network, one.kind)
            what = f"The σ of observation {one.key}, in {unit},"
            figures[one.key, "sigma"] = size * number(text.removesuffix(unit), what, commas)
    return figures


def _value(network: Network, one: Observation, text: str, commas: bool) -> float:
    what = f"Observation {one.key}"
    if one.kind not in ANGULAR or network.angle_unit != "dms":
        return value_unit(network, one.kind)[0] * number(text, what, commas)
    if (angle := parse_dms(text, what)) is None:
        # 57.3228 could be degrees, or a calculator's 57-32-28.
        raise InputError(
            f'{what} cannot be "{text}". Type its degrees, minutes and seconds, as 57-32-28.4.'
        )
    return angle
