"""The layout of a table that has no header: PENZD, PNEZD, Pix4D, bare x y z."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

from stripgui.files.columns.layout import (
    ON_GROUND,
    Layout,
    as_names,
    is_far,
    is_ground,
    named_as_control,
    renamed,
)
from stripgui.files.columns.order import in_order
from stripgui.files.columns.precision import holds_several
from stripgui.files.columns.table import MOST_COLUMNS, Table
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.numbers import is_angle, is_number
from stripgui.files.tables.options import ASK_SEPARATOR, AmbiguousError, Role, ask_columns
from stripgui.files.tables.remarks import Remarks

_LARGEST_SIGMA = 5.0
_ID_STEP = 10  # Point numbers rise by less than this from row to row; coordinates seldom do.
_LONGEST_DOTTED_ID = 5  # Ids such as 12.10 are no longer; measurements mostly are.


def guess_layout(
    table: Table, role: Role | None, declared: str | None, working: str | None, remarks: Remarks
) -> Layout:
    """`declared` is the file's coordinate system, and `working` the operator's."""
    width = min(max(row.width for row in table.sample), MOST_COLUMNS)
    start = _first_coordinate(table, width)
    run = list(takewhile(table.is_numeric, range(start, width)))
    if start and len(run) > 3 and _is_whole(table, run[0]) and _are_far(table, run[1:3]):
        run = run[1:]  # A code, or a second number, between the id and the coordinates.
    layout = _by_count(table, run, role)
    if before := [column for column in range(start) if table.cells(column)]:
        layout["id"] = before[0]
    elif len(run) == 4 and len(layout) == 3 and _are_names(table, run[3]):
        layout["id"] = run[3]
    elif (after := run[-1] + 1) < width and _are_names(table, after):
        layout["id"] = after
    for column in range(run[-1] + 1, width):
        if column != layout.get("id") and table.kinds(column).has_principals:
            layout["kind"] = column
        elif holds_several(table, column):
            layout.setdefault("sigma", column)
    spelled = "kind" in layout and "principal" in map(str.lower, table.cells(layout["kind"]))
    if "easting" not in layout and "x" in layout:
        control = is_ground(table, run[:2]) or named_as_control(table) or declared is not None
        control = control or bool({"sigma", "sigma_height"} & set(layout))
        control = control and not (spelled or ("kind" in layout and not is_far(table, run[:2])))
        if role == "control" or (role is None and control):
            layout = renamed(layout, ON_GROUND)
    if "easting" in layout:
        layout = in_order(table, layout, role, declared, working, remarks)
    names = as_names(layout)
    names += ("-",) * (width - len(names))
    skipped = table.above[-1] if table.above and table.above[-1].width >= len(run) else None
    cause = f"{skipped.shown} is not a header that is known" if skipped else "there is no header"
    remarks.doubt(
        f"{cause}, so the columns were read as {','.join(names)}. If that is wrong, name them.",
        ask_columns(role),
    )
    return layout


def _is_whole(table: Table, column: int) -> bool:
    return not any(map(has_fraction, table.cells(column)))


def _are_far(table: Table, columns: Sequence[int]) -> bool:
    return all(is_far(table, [column]) for column in columns)


def _are_names(table: Table, column: int) -> bool:
    cells = table.cells(column)
    return len(set(cells)) == len(table.sample)


def _first_coordinate(table: Table, width: int) -> int:
    first = next((column for column in range(width) if table.cells(column)), 0)
    ids = table.cells(first)
    numeric = [column for column in range(first + 1, width) if table.is_numeric(column)]
    after = numeric[0] if numeric else width
    if any(map(is_angle, ids)):
        return first
    words = sum(not is_number(cell) for cell in ids)
    fractions = sum(map(has_fraction, ids))
    if after > first + 1 or (words and fractions <= len(ids) / 2):
        return after
    run = len(list(takewhile(table.is_numeric, range(first + 1, width))))
    if fractions:
        # Ids such as 1.1 and 1.2, or x y z and something more?
        ground = _are_far(table, numeric[:2]) and not is_far(table, [first])
        return first if run < 3 or (_are_measured(ids) and not ground) else after
    others = any(has_fraction(cell) for column in numeric[:2] for cell in table.cells(column))
    values = table.values(first)
    counted = all(0 < b - a < _ID_STEP for a, b in pairwise(values))
    if run > 2 or (run == 2 and (others or counted) and not is_far(table, [first])):
        return after
    return first


def _are_measured(cells: Sequence[str]) -> bool:
    return any(cell.startswith("-") or len(cell) > _LONGEST_DOTTED_ID for cell in cells)


def _by_count(table: Table, run: Sequence[int], role: Role | None) -> Layout:
    """What so many numbers in a row can be, with x, y and z for coordinates of either kind."""

    def small(columns: Sequence[int]) -> bool:
        return all(0 <= value <= _LARGEST_SIGMA for at in columns for value in table.values(at))

    def whole(column: int) -> bool:
        return _is_whole(table, column)

    count = len(run)
    names: tuple[str, ...] = ()
    # A whole number before numbers with decimals is more likely a code than a coordinate.
    if count > 3 and whole(run[0]) and not whole(run[1]):
        names = ()
    elif count > 3 and all(map(whole, run)) and table.grid.separator == ",":
        names = ("x", "y", "z") if count == 4 and is_far(table, run[1:2]) else ()
    elif count in (2, 3) or (count == 4 and whole(run[3]) and not whole(run[2])):
        names = ("x", "y", "z")
    elif count == 5 and small(run[3:]):
        names = ("x", "y", "z", "sigma_plan", "sigma_height")
    elif count == 6 and small(run[3:]):
        names = ("x", "y", "z", "sigma_easting", "sigma_northing", "sigma_height")
    elif count == 6 and is_far(table, run[:2]) and not is_far(table, run[3:5]):
        names = ("easting", "northing", "height", "x", "y", "z") if not whole(run[3]) else ()
    elif count == 6 and not is_far(table, run[:2]) and not all(map(whole, run[3:])):
        names = ("x", "y", "z", "easting", "northing", "height")
    if names:
        return dict(zip(names, run, strict=False))
    first = table.sample[0]
    found = f"{count} columns of numbers can be read in more than one way"
    example = "id,x,y,z" if role == "strip" else "id,easting,northing,height"
    raise AmbiguousError(
        f"{table.grid.place(first.line)}: there is no header, and "
        f"{found if count > 1 else 'no two columns of coordinates were found'}: {first.shown}. "
        "Name the columns in order, or check the separator.",
        [ask_columns(role, example), ASK_SEPARATOR],
    )
