"""The layout of a table that has a header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from stripgui.files.tables.labels import COORDINATES, SIGMAS, STRIP, Label
from stripgui.files.tables.layout import (
    IN_STRIP,
    ON_GROUND,
    PAIRS,
    Layout,
    as_names,
    incomplete,
    is_far,
    is_ground,
    named_as_control,
    option_for,
)
from stripgui.files.tables.options import AmbiguousError, Role, reread
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.table import Table


def header_layout(table: Table, role: Role | None, remarks: Remarks) -> Layout:
    labels = _framed(table, role, remarks)
    layout: Layout = {}
    projected = {"easting", "northing"} <= {label.meaning for label in labels}
    for field in COORDINATES:
        wanted = not (projected and field in ("longitude", "latitude"))
        if wanted and (found := [at for at, label in enumerate(labels) if label.meaning == field]):
            layout[field] = _choose(table, labels, found, layout, role)
    if "longitude" in layout and "latitude" in layout:
        layout = {f: column for f, column in layout.items() if f not in ("easting", "northing")}
    if fault := incomplete(layout):
        assert table.header
        raise AmbiguousError(
            f"{table.grid.place(table.header.line)}: the headings {table.header.shown} {fault}. "
            f"Name the columns in order with {option_for(role)}, such as id,x,y,z."
        )
    _check_one_set(table, labels, layout, role)
    _add_id(table, labels, layout, remarks)
    for field in ("kind", "enable", *SIGMAS):
        column = next((at for at, label in enumerate(labels) if label.meaning == field), None)
        if column is None or (field == "kind" and table.is_export):
            continue
        if field in SIGMAS and table.cells(column) and not table.is_numeric(column):
            remarks.warn(f"{table.title(column)}, does not hold numbers, and was ignored.")
        else:
            layout[field] = column
    _report_choices(table, labels, layout, role, remarks)
    return layout


def _framed(table: Table, role: Role | None, remarks: Remarks) -> list[Label]:
    """The labels, with x, y and z renamed wherever they are ground coordinates."""
    labels = list(table.labels)

    def columns(*meanings: str) -> list[int]:
        return [at for at, label in enumerate(labels) if label.meaning in meanings]

    def rename(found: Sequence[int], names: Mapping[str, str]) -> None:
        for at in found:
            labels[at] = replace(labels[at], meaning=names.get(labels[at].meaning or ""))

    rename([at for at in columns(*STRIP) if labels[at].frame == "ground"], ON_GROUND)
    rename([at for at in columns(*IN_STRIP) if labels[at].frame == "strip"], IN_STRIP)
    bare = [at for at in columns(*STRIP) if labels[at].frame is None]
    capitals = [at for at in bare if re.search(r"\b[XYZ]\b", labels[at].text)]
    plan = [at for at in bare if labels[at].meaning != "z" and not labels[at].loose]
    plan = plan or [at for at in bare if labels[at].meaning != "z"]
    if len(plan) == 4 and len(set(plan) & set(capitals)) == 2:
        rename(capitals, ON_GROUND)  # x, y, z in the strip and X, Y, Z on the ground
    elif len(plan) > 1 and any(labels[at].frame == "strip" for at in columns("x")):
        rename(bare, ON_GROUND)
    elif len(plan) > 1 and columns("easting", "longitude"):
        if role != "strip" and is_far(table, plan) and not columns("easting"):
            rename(bare, ON_GROUND)
        elif role != "strip" and is_ground(table, plan):
            rename(plan, {})  # The same ground coordinates again, as a GIS adds them.
    elif len(plan) > 1:
        if role == "control" or (role is None and _holds_control(table, plan, remarks)):
            rename(bare, ON_GROUND)
        elif not columns("z"):
            rename(columns("height"), IN_STRIP)
        else:
            rename(columns("height"), {})
    # A bare z belongs with the pair of plan coordinates that it follows.
    for at in columns("z"):
        before = [other for other in columns(*sum(PAIRS, ())) if other < at]
        follows_ground = before and labels[before[-1]].meaning not in STRIP
        if not columns("x") or (follows_ground and not labels[at].frame and not columns("height")):
            rename([at], ON_GROUND)
    return labels


def _holds_control(table: Table, plan: Sequence[int], remarks: Remarks) -> bool:
    meanings = {label.meaning: column for column, label in enumerate(table.labels)}
    if "kind" in meanings and "principal" in map(str.lower, table.cells(meanings["kind"])):
        return False
    if is_ground(table, plan) or "enable" in meanings:
        return True
    if named_as_control(table) or {*SIGMAS, "height"} & set(meanings):
        remarks.doubt("x and y were taken for ground coordinates. If it is a strip, say so.")
        return True
    return False


def _choose(
    table: Table,
    labels: Sequence[Label],
    found: Sequence[int],
    layout: Layout,
    role: Role | None,
) -> int:
    def merit(column: int) -> tuple[bool, bool, int]:
        return not table.cells(column), not labels[column].final, labels[column].rank

    best = [column for column in found if merit(column) == min(map(merit, found))]
    field = labels[found[0]].meaning
    if len(best) > 1 and field == "height" and len({labels[at].text for at in best}) == len(best):
        # H is above the geoid and h above the ellipsoid; failing that, take the plan's neighbour.
        by_text = {labels[at].text: at for at in best}
        last = max(layout.get("easting", -2), layout.get("northing", -2))
        if {"H", "h"} == set(by_text):
            best = [by_text["H"]]
        elif last + 1 in best:
            best = [last + 1]
    if len(best) > 1:
        raise _which(table, labels, best, role)
    return best[0]


def _check_one_set(
    table: Table, labels: Sequence[Label], layout: Layout, role: Role | None
) -> None:
    """Of several sets of coordinates, an easting and a northing must come from the same."""
    for one, other in PAIRS:
        rivals = [at for at, label in enumerate(labels) if label.meaning == one]
        if one in layout and len(rivals) > 1:
            low, high = sorted((layout[one], layout[other]))
            if any(label.meaning in (one, other) for label in labels[low + 1 : high]):
                raise _which(table, labels, rivals, role)


def _which(
    table: Table, labels: Sequence[Label], rivals: Sequence[int], role: Role | None
) -> AmbiguousError:
    """The question of which set of coordinates to take, with a remedy for each."""
    field = labels[rivals[0]].meaning or ""
    choices: dict[int, tuple[str, ...]] = {}
    for rival in rivals:
        layout = {field: rival}
        for other in ("id", *COORDINATES):
            found = [at for at, label in enumerate(labels) if label.meaning == other]
            if found and other != field:
                # Of several sets, each field keeps its place: the second goes with the second.
                place = rivals.index(rival) * len(found) // len(rivals)
                layout[other] = found[0 if other == "id" else place]
        if not incomplete(layout):
            choices[rival] = as_names(layout)
    example = "".join(f" {','.join(names)}" for names in list(choices.values())[:1])
    return AmbiguousError(
        f"{table.grid.name}: the {field} could be {'; or '.join(map(table.title, rivals[:6]))}. "
        f"Say which, with {option_for(role)}{example}.",
        [reread(f"Take {table.title(at)}", columns=names) for at, names in choices.items()],
    )


def _add_id(table: Table, labels: Sequence[Label], layout: Layout, remarks: Remarks) -> None:
    named = [at for at, label in enumerate(labels) if label.meaning == "id" and table.cells(at)]
    if named:
        layout["id"] = min(named, key=lambda column: labels[column].rank)
        if len(named) > 1:
            remarks.warn(
                f"of the columns that name points, {table.title(layout['id'])}, was taken."
            )
        return
    for column, label in enumerate(labels):
        cells = table.cells(column)
        unused = label.meaning is None and len(cells) == len(table.sample)
        leads = column < min(layout.values())
        if unused and (leads or (not table.is_numeric(column) and len(set(cells)) == len(cells))):
            if (column, min(layout.values())) != (0, 1):
                remarks.doubt(f"{table.title(column)}, was taken for the ids.")
            layout["id"] = column
            return


def _report_choices(
    table: Table, labels: Sequence[Label], layout: Layout, role: Role | None, remarks: Remarks
) -> None:
    advice = f"If that is wrong, name the columns with {option_for(role)}."
    chosen = {field: layout[field] for field in COORDINATES if field in layout}
    meanings = [label.meaning for at, label in enumerate(labels) if table.cells(at)]
    for cause, fields in (
        ("more than one column could serve", [f for f in chosen if meanings.count(f) > 1]),
        ("not every word of the header is known", [f for f in chosen if labels[chosen[f]].loose]),
    ):
        if fields:
            taken = "; ".join(f"{field} from {table.title(chosen[field])}" for field in fields)
            remarks.doubt(f"{cause}, and these were taken: {taken}. {advice}")
    east, north = layout.get("easting", -1), layout.get("northing", -1)
    if north < east and table.labels[east].meaning == "x":
        remarks.doubt(f"X was read as easting, though Y comes first and may be east. {advice}")
    for plan, height in (("x", "z"), ("easting", "height"), ("longitude", "height")):
        if plan in layout and height not in layout:
            after = layout[plan] + 2
            if after < len(labels) and not labels[after].meaning and table.is_numeric(after):
                remarks.doubt(f"{table.title(after)}, was not taken for the {height}. {advice}")
