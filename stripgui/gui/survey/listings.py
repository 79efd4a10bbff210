"""The survey's tables, which the report writes as text, as listings that sort by number."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stripgui.gui.survey.entering import OBSERVED, SIGMA, sigma_text
from stripgui.gui.table.model import Listing
from stripgui.plots.network_layout import NetworkLayout
from stripgui.progress import step
from stripgui.report import survey_tables as tables
from stripgui.report.columns import Column, Written
from stripgui.report.document import Table
from stripgui.report.glossary import GLOSSARY, SURVEY_GLOSSARY
from stripgui.survey.network import KINDS, Network
from stripgui.survey.result import NetworkResult
from stripgui.survey.units import error_unit, value_text

IN_USE = "In use"
_NUMBER = re.compile(r"-?\d+\.?\d*")
_ABOUT = SURVEY_GLOSSARY | {
    "Redundancy": GLOSSARY["Redundancy number"],
    "Point error mm": SURVEY_GLOSSARY["Point error"],
    "Major mm": SURVEY_GLOSSARY["Error ellipse"],
    "Adopted": SURVEY_GLOSSARY["Adopted correction"],
}


def _amount(text: str) -> float:
    found = _NUMBER.match(text.replace(",", ""))
    return float(found[0]) if found else np.nan


def table_columns(table: Table, units: Mapping[str, str] | None = None) -> list[Column]:
    """A report's table as columns for the window. `units` are by header."""
    cells = zip(*table.rows, strict=True) if table.rows else [()] * len(table.header)
    return [
        Column(
            title,
            texts,
            about=_ABOUT.get(title, ""),
            unit=(units or {}).get(title, ""),
            amounts=np.array(list(map(_amount, texts))) if numeric else None,
        )
        for title, texts, numeric in zip(table.header, cells, table.numeric, strict=True)
    ]


def table_listing(table: Table | None) -> Listing:
    """A report's table, keyed by row number."""
    return Listing() if table is None else Listing(range(len(table.rows)), table_columns(table))


@dataclass(frozen=True, eq=False)
class Solved:
    """A result with its tables and its layout, which are best made off the interface thread too."""

    result: NetworkResult
    layout: NetworkLayout
    figures: list[Column]
    listings: dict[str, Listing]

    @classmethod
    def of(cls, result: NetworkResult) -> "Solved":
        step("Listing the results")
        units = tables.header_units(result)
        observations = table_columns(tables.observation_table(result), units)
        return cls(
            result,
            NetworkLayout(result),
            [
                column
                for column in observations[1:]
                if column.title not in ("State", OBSERVED, SIGMA)
            ],
            {
                "Points": _keyed(tables.coordinate_table(result), units),
                "Ellipses": _keyed(tables.ellipse_table(result), units),
                "Closures": table_listing(tables.closure_table(result)),
                "Misclosures": table_listing(tables.misclosure_table(result)),
            },
        )


def _observed(network: Network) -> list[Column]:
    """Written on demand, since they are also shown while there is no result."""
    each, about = network.observations, "Type over it to correct it."
    texts = Written(len(each), lambda row: value_text(network, each[row].kind, each[row].value))
    sigmas = Written(len(each), lambda row: sigma_text(network, each[row]))
    unit = tables.observed_units(network)
    values, errors = np.array([(one.value, one.sigma) for one in each]).T
    sizes = {kind: error_unit(network, kind)[0] for kind in KINDS}
    errors = errors / [sizes[one.kind] for one in each]
    columns = [Column(OBSERVED, texts, about=about, amounts=values, unit=unit)]
    return columns + [Column(SIGMA, sigmas, about=about, amounts=errors)] * any(sigmas)


def observation_listing(
    network: Network | None, rejected: frozenset[str], solved: Solved | None
) -> Listing:
    """A row for each observation, by its key, even while there is no result."""
    if network is None:
        return Listing()
    keys = network.keys
    suspects = {suspect.key for suspect in solved.result.suspects} if solved else set()
    tones = {
        row: "rejected" if key in rejected else "suspect"
        for row, key in enumerate(keys)
        if key in rejected or key in suspects
    }
    tick = Column(IN_USE, [""] * len(keys), about="Untick an observation to reject it.")
    columns = [Column("Observation", keys), tick, *_observed(network)]
    columns += solved.figures if solved else []
    ticks = {IN_USE: [key not in rejected for key in keys]}
    return Listing(
        keys=keys,
        columns=columns,
        ticks=ticks,
        editable=frozenset({OBSERVED, SIGMA}),
        tones={column.title: tones for column in columns},
    )


def _keyed(table: Table, units: Mapping[str, str]) -> Listing:
    """By its first column."""
    columns = table_columns(table, units)
    return Listing(tuple(columns[0].values), columns)
