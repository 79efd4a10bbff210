"""The columns that state the control's precision. None is dropped without a word."""

from collections.abc import Sequence

from stripgui.files.columns.labels import GROUND, SIGMAS, Label
from stripgui.files.columns.layout import Layout
from stripgui.files.columns.table import Table
from stripgui.files.columns.words import words_of
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.numbers import is_number
from stripgui.files.tables.options import Role, ask_columns
from stripgui.files.tables.remarks import Remarks

_MILLIMETRES_FROM = 3.0
_CONFIDENCES = {"90", "95", "99"}
# Beside its parts, a receiver's lateral or 3D figure is only their root sum square.
_SUMS = (
    ("sigma_plan", {"sigma_easting", "sigma_northing"}),
    ("sigma", {"sigma_plan", "sigma_height"}),
    ("sigma", {"sigma_easting", "sigma_northing", "sigma_height"}),
)


def is_several(cell: str) -> bool:
    """Whether it is Metashape's plan/height, or x/y/z."""
    parts = [part.strip() for part in cell.split("/")]
    return 1 < len(parts) <= 3 and all(map(is_number, parts))


def holds_several(table: Table, column: int) -> bool:
    """Whether a column without a heading holds such accuracies, and not dates."""
    cells = table.cells(column)
    several = [cell for cell in cells if is_several(cell)]
    fractions = any(has_fraction(part) for cell in several for part in cell.split("/"))
    return fractions and len(several) + sum(map(is_number, cells)) == len(cells)


def add_sigmas(
    table: Table, labels: Sequence[Label], layout: Layout, role: Role | None, remarks: Remarks
) -> None:
    """Put the standard deviations into `layout`, and name any like column that is left out."""
    columns = [at for at, label in enumerate(labels) if label.precise and table.cells(at)]
    columns = [at for at in columns if not _is_something_else(table, at)]
    numeric = [at for at in columns if _holds_numbers(table, at, labels[at])]
    for at in numeric if set(GROUND) & set(layout) else ():
        field = labels[at].meaning
        # Under our own headings a negative value is a slip; under others it marks a residual.
        signed = min(table.values(at), default=0) < 0 and not _is_ours(labels[at])
        if field in SIGMAS and not signed:
            layout.setdefault(field or "", at)
    for at, label in enumerate(labels):
        if label.meaning in SIGMAS and not table.cells(at):
            layout.setdefault(label.meaning or "", at)  # Rows beyond the sample may fill it.
    filled = {field for field, at in layout.items() if len(table.cells(at)) == len(table.sample)}
    for field, parts in _SUMS:
        if field in layout and parts <= filled and not _is_ours(labels[layout[field]]):
            summed = layout.pop(field)
            columns = [at for at in columns if at != summed]
    numeric = [at for at in numeric if at in columns]
    for at in columns:
        if at not in numeric and labels[at].meaning:
            remarks.warn(f"{table.title(at)}, does not hold numbers, and was ignored.")
    _report_unused(table, labels, layout, numeric, role, remarks)
    for field in set(SIGMAS) & set(layout):
        _report_scale(table, labels[layout[field]], layout[field], remarks)


def _is_ours(label: Label) -> bool:
    return label.text in SIGMAS


def _is_something_else(table: Table, column: int) -> bool:
    """A total station's SD is the slope distance, and a quality in whole numbers is a code."""
    text = table.labels[column].text
    if text.lower() == "sd":
        return max(table.values(column), default=0) > 1
    coded = not any(map(has_fraction, table.cells(column))) and not table.labels[column].unit
    return coded and bool({"quality", "qlty"} & set(words_of(text)))


def _holds_numbers(table: Table, column: int, label: Label) -> bool:
    several = label.meaning == "sigma" and any(map(is_several, table.cells(column)))
    return several or table.is_numeric(column)


def _report_unused(
    table: Table,
    labels: Sequence[Label],
    layout: Layout,
    numeric: Sequence[int],
    role: Role | None,
    remarks: Remarks,
) -> None:
    unused = [at for at in numeric if at not in layout.values()]
    if any("est" in words_of(label.text)[1:] for label in labels):
        # Beside Metashape's estimates, an error is a residual of its own adjustment.
        unused = [at for at in unused if "error" not in words_of(labels[at].text)]
    if not unused:
        return
    titles = "; ".join(map(table.title, unused[:6]))
    if not set(GROUND) & set(layout):
        remarks.warn(f"a strip's readings all have one weight, so this was not used: {titles}.")
        return
    tell = (
        remarks.warn
        if any(table.cells(layout[f]) for f in SIGMAS if f in layout)
        else remarks.doubt
    )
    tell(
        f"this may state a precision, but was not used: {titles}. To weight the control by it, "
        "name the columns, with sigma_plan and sigma_height among them.",
        ask_columns(role),
    )


def _report_scale(table: Table, label: Label, column: int, remarks: Remarks) -> None:
    if _CONFIDENCES & set(words_of(label.text)):
        remarks.doubt(
            f"{table.title(column)}, gives a confidence limit, but was read as one standard "
            "deviation. Divide it first: at 95%, by 2.45 in plan and by 1.96 in height."
        )
    least = min(table.values(column), default=0)
    if not _is_ours(label) and not label.unit and least >= _MILLIMETRES_FROM:
        remarks.doubt(
            "the standard deviations are large, and were read in the unit of the coordinates. "
            "If they are millimetres, put (mm) in their headings."
        )
