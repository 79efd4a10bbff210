"""PLY, text or binary. Coordinates become doubles, normals are turned, and all else is copied."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.clouds.columns import NORMALS, TIMES, Columns, carried, carried_cells
from stripgui.files.clouds.ply_header import Element, read_header
from stripgui.files.coordinates.crs import crs_name
from stripgui.files.tables.text import quoted
from stripgui.progress import step
from stripgui.project.carrying import Carrier

CHUNK_ROWS = 50_000
# The lists of a face that go round it, and the values that each has for one corner.
_AROUND = {"vertex_indices": 1, "vertex_index": 1, "texcoord": 2}


def carry_ply(carrier: Carrier, source: Path, out: BinaryIO) -> list[str]:
    """Write the cloud or the mesh to `out`. Returns notes on it."""
    notes = []
    with source.open("rb") as stream:
        header, size = read_header(stream, source), source.stat().st_size
        system = [f"Coordinate system: {crs_name(carrier.crs)}"] if carrier.crs else []
        out.write(header.written(system))
        lines = (pair for pair in enumerate(stream, len(header.lines) + 1) if pair[1].strip())
        for element in header.elements:
            columns = _columns(element) if element.name == "vertex" else None
            if element.rows and element.places(*NORMALS) and not (columns and columns.normals):
                notes.append(f"The normals of each {element.name} were kept, and not turned.")
            pieces = (
                _binary(carrier, element, columns, header.order, stream, source)
                if header.order
                else _text(carrier, element, columns, lines, source)
            )
            for piece in pieces if element.properties else ():
                step(f"Carrying {source.name}", stream.tell() / size)
                out.write(piece)
        if stream.read(1 << 16).strip(b"\0\x1a \t\r\n"):
            raise InputError(
                f"{source} has more rows than its header counts. Correct the counts, or write the "
                "file again."
            )
    return notes


def _columns(element: Element) -> Columns:
    normals = element.places(*NORMALS)
    # Whole numbers are normals in some code of the writer's own.
    real = all(element.properties[place].kind[0] == "f" for place in normals)
    times = element.places(*((name,) for name in TIMES))
    return Columns(element.places(("x", "y", "z")), normals if real else [], times)


def _cut_short(source: Path, element: Element, done: int) -> InputError:
    return InputError(
        f"{source} is cut short or damaged: it has {done:,} of the {element.rows:,} rows of "
        f"{element.name} that its header counts. Copy it again."
    )


def _turned_round(values: Any, name: str) -> Any:
    """Lists (n, k) of faces. In a mirror image, their corners must go the other way round."""
    if name not in _AROUND or values.shape[1] % _AROUND[name]:
        return values
    corners = values.reshape(len(values), values.shape[1] // _AROUND[name], _AROUND[name])
    return corners[:, ::-1].reshape(values.shape).copy()


def _rows(element: Element, order: str, stream: BinaryIO, source: Path) -> Iterator[NDArray[Any]]:
    """Runs of rows whose lists are equally long. Property 3 is the field "3", after "count 3"."""
    done, run, size = 0, CHUNK_ROWS, source.stat().st_size
    while done < element.rows:
        start, fields, width = stream.tell(), list[Any](), 0
        for place, (_, kind, count) in enumerate(element.properties):
            if not count:
                fields.append((str(place), order + kind))
                width += int(kind[1])
                continue
            stream.seek(start + width)
            length = int.from_bytes(stream.read(int(count[1])), "big" if order == ">" else "little")
            width += int(count[1]) + length * int(kind[1])
            if width > min(size - start, 1 << 30):
                raise _cut_short(source, element, done)
            fields += [(f"count {place}", order + count), (str(place), order + kind, (length,))]
        stream.seek(start)
        data = stream.read(width * min(run, element.rows - done, (1 << 24) // width + 1))
        if not len(rows := np.frombuffer(data, fields, len(data) // width)):
            raise _cut_short(source, element, done)
        for name, *_ in fields:
            if name.startswith("count") and (other := rows[name] != rows[name][0]).any():
                rows = rows[: other.argmax()]
        stream.seek(start + rows.nbytes)
        done, run = done + len(rows), min(4 * len(rows), CHUNK_ROWS)
        yield rows


def _binary(
    carrier: Carrier,
    element: Element,
    columns: Columns | None,
    order: str,
    stream: BinaryIO,
    source: Path,
) -> Iterator[bytes]:
    mirrored = element.name == "face" and carrier.mirrors
    for rows in _rows(element, order, stream, source):
        if columns:
            doubles = [str(place) for place in columns.xyz]
            kinds = [
                (n, order + "f8" if n in doubles else rows.dtype[n]) for n in rows.dtype.names or ()
            ]
            with np.errstate(invalid="ignore"):
                rows = rows.astype(kinds)
                numbers: Floats = np.array([rows[str(p)] for p in columns.read], dtype=float).T
            for place, values in zip(
                columns.written, carried(carrier, columns, numbers).T, strict=True
            ):
                rows[str(place)] = values
        elif mirrored:
            rows = rows.copy()
            for place, one in enumerate(element.properties):
                if one.length:
                    rows[str(place)] = _turned_round(rows[str(place)], one.name)
        yield rows.tobytes()


def _grouped(cells: list[str], element: Element, mirrored: bool) -> list[str] | None:
    """One text for each property; None if the cells are too few or too many."""
    groups, place = [], 0
    for name, _, count in element.properties:
        if place >= len(cells) or (
            count and not (cells[place].isdecimal() and len(cells[place]) < 10)
        ):
            return None
        group = cells[place : (place := place + 1 + (int(cells[place]) if count else 0))]
        if count and mirrored:
            group[1:] = _turned_round(np.array([group[1:]]), name)[0].tolist()
        groups.append(" ".join(group))
    return groups if place == len(cells) else None


def _text(
    carrier: Carrier,
    element: Element,
    columns: Columns | None,
    lines: Iterator[tuple[int, bytes]],
    source: Path,
) -> Iterator[bytes]:
    mirrored = element.name == "face" and carrier.mirrors
    has_lists = any(one.length for one in element.properties)
    for done in range(0, element.rows, CHUNK_ROWS):
        chunk = list(islice(lines, wanted := min(CHUNK_ROWS, element.rows - done)))
        if len(chunk) < wanted:
            raise _cut_short(source, element, done + len(chunk))
        rows = []
        for number, line in chunk:
            cells = line.decode("latin-1").split()
            row = _grouped(cells, element, mirrored) if has_lists else cells
            if row is None or len(row) != len(element.properties):
                raise InputError(
                    f"{source}, line {number}: {quoted(' '.join(cells))} is no {element.name} as "
                    "the header declares it. The file may be cut short: copy it again."
                )
            rows.append(row)
        if columns:
            carried_cells(carrier, columns, rows, [number for number, _ in chunk], source)
        yield "".join(" ".join(row) + "\n" for row in rows).encode("latin-1")
