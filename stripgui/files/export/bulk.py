"""The lines of a large CSV, through polars, byte for byte as `delimited` writes a small one."""

import io
from decimal import Decimal

import numpy as np
import polars as pl

from stripgui.arrays import Floats
from stripgui.files.export.batches import Batch
from stripgui.files.export.cells import text_cell, text_cells
from stripgui.files.export.options import ExportOptions
from stripgui.phrases import fixed

# Up to here a double holds every half exactly, which the rounding below relies on.
_EXACT = 2.0**51


def bulk_lines(batch: Batch, options: ExportOptions) -> memoryview | None:
    """None if a number has too many digits for this route."""
    columns = {}
    for name in options.names:
        if name not in batch.numbers:
            columns[name] = _words(batch, name)
        elif (column := _numbers(batch.numbers[name], options)) is not None:
            columns[name] = column
        else:
            return None
    # Into memory, because polars would bypass the stream and report a full disk in its own way.
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_csv(
        buffer, include_header=False, separator=options.delimiter, quote_style="never"
    )
    return buffer.getbuffer()


def _blank(count: int) -> pl.Series:
    return pl.Series(dtype=pl.Boolean).extend_constant(None, count)


def _words(batch: Batch, name: str) -> pl.Series:
    count = len(batch.ids)
    if name == "id":
        return pl.Series(text_cells(batch.ids), dtype=pl.String)
    if name == "role":
        roles = pl.repeat(text_cell(batch.default_role), count, dtype=pl.String, eager=True)
        if batch.roles:
            roles.scatter(list(batch.roles), [text_cell(role) for role in batch.roles.values()])
        return roles
    return _blank(count) if batch.extrapolated is None else pl.Series(batch.extrapolated)


def _numbers(values: Floats, options: ExportOptions) -> pl.Series | None:
    """Whole units of the last decimal: they print faster than floats, and have no minus zero."""
    missing = ~np.isfinite(values)
    if missing.all():
        return _blank(len(values))
    gaps = np.flatnonzero(missing)
    with np.errstate(over="ignore"):
        scaled = values * 10.0**options.decimals
    scaled[gaps] = 0
    if max(scaled.max(), -scaled.min()) >= _EXACT:
        return None
    units = np.rint(scaled)
    # Scaling can move a value onto a half, but never across one. There the exact value decides.
    for row in np.flatnonzero(np.abs(scaled - units) == 0.5):
        units[row] = int(fixed(float(values[row]), options.decimals).replace(".", ""))
    column = pl.Series(units.astype(np.int64))
    if len(gaps):
        column.scatter(gaps, None)
    if options.decimals:
        last_place = pl.Series([Decimal(1).scaleb(-options.decimals)])
        column = column.cast(pl.Decimal(38, 0)) * last_place
    if options.decimal_mark != ".":
        column = column.cast(pl.String).str.replace(".", options.decimal_mark, literal=True)
    return column
