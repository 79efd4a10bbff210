"""The layout of a table that has a header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from stripgui.files.columns.labels import COORDINATES, SIGMAS, STRIP, Label
from stripgui.files.columns.layout import (
    IN_STRIP,
    ON_GROUND,
    PAIRS,
    Layout,
    as_names,
    incomplete,
    is_far,
    is_geocentric,
    is_ground,
    named_as_control,
    renamed,
)
from stripgui.files.columns.marks import MARKS
from stripgui.files.columns.order import lettered_order
from stripgui.files.columns.precision import add_sigmas
from stripgui.files.columns.table import Table
from stripgui.files.columns.words import CODE
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.options import AmbiguousError, Role, ask_columns, reread_columns
from stripgui.files.tables.remarks import Remarks

_TALLEST_POLE = 8.0


def header_layout(table: Table, role: Role | None, system: str | None, remarks: Remarks) -> Layout:
    """`system` is the coordinate system that the file is taken to be in."""
    labels = _framed(table, role, remarks)
    layout: Layout = {}
    # A receiver with no projection set leaves its grid columns empty, or zero.
    filled = {
        label.meaning for at, label in enumerate(labels) if any(map(_is_set, table.cells(at)))
    }
    projected = {"easting", "northing"} <= {label.meaning for label in labels}
    projected = projected and ("easting" in filled or "longitude" not in filled)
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
            "Name the columns in order.",
            [ask_columns(role, "id,x,y,z")],
        )
    _check_one_set(table, labels, layout, role)
    _add_id(table, labels, layout, remarks)
    _check_plan_found(table, layout, role, remarks)
    _check_not_shifted(table, layout, role)
    for field in MARKS:
        column = next((at for at, label in enumerate(labels) if label.meaning == field), None)
        if column is not None and not (field == "kind" and table.is_export):
            layout[field] = column
    add_sigmas(table, labels, layout, role, remarks)
    times = [at for at, label in enumerate(labels) if label.meaning == "time" and table.cells(at)]
    if times and "x" in layout:
        layout["time"] = next(filter(table.is_numeric, times), times[0])
    if "easting" in layout and table.labels[layout["easting"]].meaning == "x":
        layout = lettered_order(table, layout, role, system, remarks)
    _report_choices(table, labels, layout, role, remarks)
    return layout


def _is_set(cell: str) -> bool:
    return bool(cell.strip("0.,"))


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
        if is_geocentric([value for at in bare for value in table.values(at)[:1]]):
            rename(bare, {})
        elif role != "strip" and is_far(table, plan) and not columns("easting"):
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
    if "kind" in meanings and table.kinds(meanings["kind"]).has_principals:
        return False
    if is_ground(table, plan) or "enable" in meanings or table.has_format_line:
        return True
    placed = any(CODE.search(row.text) for row in table.above)
    if placed or named_as_control(table) or {*SIGMAS, "height"} & set(meanings):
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
    field = labels[found[0]].meaning

    def merit(column: int) -> tuple[bool, bool, bool, int]:
        pole = field in ("height", "z") and _is_pole(table, column)
        return not table.cells(column), pole, not labels[column].final, labels[column].rank

    merits = {column: merit(column) for column in found}
    best = [column for column in found if merits[column] == min(merits.values())]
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


def _is_pole(table: Table, column: int) -> bool:
    """Whether a column headed as a height holds that of the pole: low, and seldom changed."""
    values = table.values(column)
    low = all(0 <= value <= _TALLEST_POLE for value in values)
    return low and len(set(values)) <= len(values) / 2


def _check_plan_found(table: Table, layout: Layout, role: Role | None, remarks: Remarks) -> None:
    """Heights alone make control, but not if the plan stands beside them under strange headings."""
    if {"x", "easting", "longitude"} & set(layout):
        return
    free = [at for at in range(table.width) if at not in layout.values() and table.is_numeric(at)]
    pairs = [(at, at + 1) for at in free if at + 1 in free]
    if not pairs:
        return
    one, other = next((pair for pair in pairs if is_far(table, pair)), pairs[0])
    titles = f"{table.title(one)}, and {table.title(other)},"
    if role != "strip" and not is_far(table, (one, other)):
        remarks.doubt(
            f"only heights were read: {titles} were not taken for the position. "
            "If they are, name the columns.",
            ask_columns(role),
        )
        return
    ways = {
        "Easting is first": layout | {"easting": one, "northing": other},
        "Northing is first": layout | {"easting": other, "northing": one},
    }
    if role == "strip":
        ways = {"They are x and y": renamed(ways["Easting is first"], IN_STRIP)}
    raise AmbiguousError(
        f"{table.grid.name}: {titles} look like coordinates, but those headings are not known. "
        "Name the columns.",
        [reread_columns(label, role, as_names(way)) for label, way in ways.items()],
    )


def _check_not_shifted(table: Table, layout: Layout, role: Role | None) -> None:
    """Rows that lack the header's first column would give their eastings as ids."""
    if "id" not in layout or any(len(row.cells) >= table.width for row in table.sample):
        return
    if all(map(has_fraction, table.cells(layout["id"]))) and is_far(table, [layout["id"]]):
        row = table.sample[0]
        raise AmbiguousError(
            f"{table.grid.place(row.line)}: {row.shown} has fewer cells than the header, and a "
            f"coordinate where the id should be. Name the columns.",
            [ask_columns(role)],
        )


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

    return AmbiguousError(
        f"{table.grid.name}: the {field} could be {'; or '.join(map(table.title, rivals[:6]))}. "
        "Say which.",
        [reread_columns(f"Take {table.title(at)}", role, names) for at, names in choices.items()]
        or [ask_columns(role)],
    )


def _counts_rows(table: Table, column: int) -> bool:
    return table.values(column) == list(range(1, len(table.sample) + 1))


def _are_unique(table: Table, column: int) -> bool:
    return len(set(table.cells(column))) == len(table.sample)


def _add_id(table: Table, labels: Sequence[Label], layout: Layout, remarks: Remarks) -> None:
    named = [at for at, label in enumerate(labels) if label.meaning == "id" and table.cells(at)]
    if named:
        layout["id"] = min(named, key=lambda column: labels[column].rank)
        if len(named) > 1:
            tell = remarks.doubt if _counts_rows(table, layout["id"]) else remarks.warn
            tell(f"of the columns that name points, {table.title(layout['id'])}, was taken.")
        return
    # A serial number gives way to a name that stands after it.
    serial = min(layout.values()) > 1 and _counts_rows(table, 0) and _are_unique(table, 1)
    for column in [1, 0, *range(2, len(labels))] if serial else range(len(labels)):
        cells = table.cells(column)
        unused = labels[column].meaning in (None, "time") and len(cells) == len(table.sample)
        leads = column < min(layout.values())
        if unused and (leads or (not table.is_numeric(column) and _are_unique(table, column))):
            if (column, min(layout.values())) != (0, 1):
                remarks.doubt(f"{table.title(column)}, was taken for the ids.")
            layout["id"] = column
            return


def _report_choices(
    table: Table, labels: Sequence[Label], layout: Layout, role: Role | None, remarks: Remarks
) -> None:
    advice = "If that is wrong, name the columns."
    chosen = {field: layout[field] for field in COORDINATES if field in layout}
    meanings = [label.meaning for at, label in enumerate(labels) if table.cells(at)]
    for cause, fields in (
        ("more than one column could serve", [f for f in chosen if meanings.count(f) > 1]),
        ("not every word of the header is known", [f for f in chosen if labels[chosen[f]].loose]),
    ):
        if fields:
            taken = "; ".join(f"{field} from {table.title(chosen[field])}" for field in fields)
            remarks.doubt(f"{cause}, and these were taken: {taken}. {advice}", ask_columns(role))
    if "height" in layout and meanings.count("height") == 1 and _is_pole(table, layout["height"]):
        after = layout["height"] + 1
        if after < len(labels) and not labels[after].meaning and table.is_numeric(after):
            remarks.doubt(
                f"{table.title(layout['height'])}, may be that of the pole. {advice}",
                ask_columns(role),
            )
    for plan, height in (("x", "z"), ("easting", "height"), ("longitude", "height")):
        if plan in layout and height not in layout:
            after = max(layout[plan], layout[dict(PAIRS)[plan]]) + 1
            if after < len(labels) and not labels[after].meaning and table.is_numeric(after):
                remarks.doubt(
                    f"{table.title(after)}, was not taken for the {height}. {advice}",
                    ask_columns(role),
                )
