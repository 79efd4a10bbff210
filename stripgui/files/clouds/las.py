"""LAS and LAZ, through laspy. Of each point only the coordinates change."""

import os
import struct
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import laspy
import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.clouds.las_records import Record, cut_short, read_records, system_record
from stripgui.grids import Axes, axes_of
from stripgui.points import METRES
from stripgui.progress import step
from stripgui.project.carrying import Carrier
from stripgui.strip.geometry.shape import CHUNK

SOFTWARE = "stripgui"
# Ten of LAZ's own chunks, which lazrs shares among the cores.
CHUNK_POINTS = 500_000
# numpy lets go of Python's lock only while it computes, so more threads would mostly wait for it.
_MOST_THREADS = 4
_LARGEST = 2**31 - 1
# A finer step than a millimetre must leave room for strays so many strip lengths away.
_ROOM = 1000
_UNCHANGED = "point_count", "number_of_points_by_return", "min_gps_time", "max_gps_time"
_NORMALS = {"nx", "normalx", "normal_x", "normal x"}


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # lazrs reports some damage as a Rust panic, which is no `Exception`.
        is_fault = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_fault or isinstance(error, MemoryError):
            raise
        raise cut_short(path, " ".join(str(error).split())[:200]) from None


def _steps(carrier: Carrier, scales: Floats) -> Floats:
    """A millimetre or less, and as fine as the file's own `scales` where there is room."""
    coarsest = np.floor(np.log10(0.001 / METRES[carrier.unit]) + 1e-9)
    wanted = np.floor(np.log10(np.abs(scales * carrier.scales).min()) + 0.5)
    finest = np.ceil(np.log10(_ROOM * carrier.length / _LARGEST))
    return np.full(3, float(f"1e{int(min(coarsest, max(wanted, finest)))}"))


def _on_the_grid(ground: Floats, axes: Axes) -> Floats:
    """A reader takes x and y in the order and the sense that PROJ gives the system."""
    if axes.crossed or axes.signs != (1, 1):
        ground[:, :2] = axes.to_proj(ground[:, :2])
    return ground


def carry_las(carrier: Carrier, source: Path, out: BinaryIO, compress: bool) -> list[str]:
    """Write the cloud to `out`. Returns notes on it."""
    with source.open("rb") as stream:
        before, after = read_records(stream, source)
        kept = [(record.heading, _data(stream, record)) for record in before if record.stays]
        stream.seek(0)
        with _reading(source):
            reader = laspy.LasReader(stream, closefd=False, read_evlrs=False)
        _check_header(reader.header, source, after)
        header, axes = reader.header.copy(), axes_of(carrier.crs)
        header.generating_software = SOFTWARE
        header.scales = _steps(carrier, reader.header.scales)
        header.offsets = _on_the_grid(np.round(carrier.middle)[None], axes)[0]
        header.start_of_waveform_data_packet_record = 0
        header.start_of_first_evlr = header.number_of_evlrs = 0
        if carrier.crs:
            heading, data, is_wkt = system_record(carrier.crs, header.version.minor >= 4)
            kept.append((heading, data))
            header.global_encoding.wkt = is_wkt and header.version.minor >= 4
        # laspy would parse and shorten records, so it gets blanks, and the headings follow below.
        header.vlrs[:] = [laspy.VLR("", 0, "", data) for _, data in kept]
        with laspy.LasWriter(out, header, compress, closefd=False, encoding_errors="ignore") as new:
            # laspy's own `write_points` would count all this anew, on one core.
            for name in _UNCHANGED:
                setattr(new.header, name, getattr(header, name))
            for points in _chunks(reader, source):
                _carry(carrier, points, new.header, axes, source)
                new.point_writer.write_points(points)
        _restore_headings(out, kept)
        _append(out, stream, [record for record in after if record.stays], header.version.minor)
    return _notes(carrier, header, [*before, *after], source)


def _data(stream: BinaryIO, record: Record) -> bytes:
    stream.seek(record.start)
    return stream.read(record.size)


def _check_header(header: Any, source: Path, after: list[Record]) -> None:
    if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
        raise cut_short(source, "its scales or offsets cannot be used")
    if not header.are_points_compressed:
        end = after[0].start - len(after[0].heading) if after else source.stat().st_size
        held = (end - header.offset_to_point_data) // header.point_format.size
        if held < header.point_count:
            raise cut_short(source, f"it has {held:,} of its {header.point_count:,} points")


def _chunks(reader: Any, source: Path) -> Iterator[Any]:
    total = reader.header.point_count
    for done in range(0, total, CHUNK_POINTS):
        step(f"Carrying {source.name}", done / total)
        with _reading(source):
            points = reader.read_points(CHUNK_POINTS)
        if len(points) < min(CHUNK_POINTS, total - done):
            raise cut_short(source, f"it has {done + len(points):,} of its {total:,} points")
        yield points


def _coordinates(rows: Any, points: Any) -> Floats:
    xyz = np.empty((3, len(rows))).T
    for column, name in enumerate("XYZ"):
        np.multiply(rows[name], points.scales[column], out=xyz[:, column])
    xyz += points.offsets
    return xyz


def _carry(carrier: Carrier, points: Any, header: Any, axes: Axes, source: Path) -> None:
    """In place. The new `header`'s bounds grow to hold them."""
    rows, time = points.array, None
    if carrier.is_route and "gps_time" in rows.dtype.names:
        time = carrier.credible(_coordinates(rows, points), rows["gps_time"])

    def carry(start: int) -> tuple[Floats, Floats | None]:
        """The least and greatest counts (2, 3), and the first point that LAS cannot hold."""
        part = slice(start, start + CHUNK)
        xyz = _coordinates(rows[part], points)
        counts = _on_the_grid(carrier.delivered(xyz, None if time is None else time[part]), axes)
        counts -= header.offsets
        counts /= header.scales
        np.rint(counts, out=counts)
        ends = np.array([counts.min(axis=0), counts.max(axis=0)])
        if not (np.abs(ends) <= _LARGEST).all():
            return ends, xyz[(np.abs(counts) <= _LARGEST).all(axis=1).argmin()]
        for column, name in enumerate("XYZ"):
            rows[name][part] = counts[:, column]
        return ends, None

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        parts = list(pool.map(carry, range(0, len(rows), CHUNK)))
    for ends, stray in parts:
        if stray is not None:
            carrier.refuse_foreign(source)
            raise InputError(
                f"{source}: the point at {', '.join(f'{value:.6g}' for value in stray)} would land "
                f"over {_LARGEST * header.scales[0]:,.0f} {carrier.unit} from the strip, which LAS "
                "cannot hold to a millimetre. Crop the cloud to the strip."
            )
        low, high = ends * header.scales + header.offsets
        header.mins, header.maxs = np.minimum(header.mins, low), np.maximum(header.maxs, high)


def _restore_headings(out: BinaryIO, records: list[tuple[bytes, bytes]]) -> None:
    out.seek(94)
    place = int.from_bytes(out.read(2), "little")
    for heading, data in records:
        out.seek(place)
        out.write(heading)
        place += len(heading) + len(data)


def _append(out: BinaryIO, stream: BinaryIO, records: list[Record], minor: int) -> None:
    """Extended records are copied in pieces: waveforms can be larger than the points."""
    first, waveforms = out.seek(0, 2), 0
    for record in records:
        waveforms = out.tell() if record.is_waveforms else waveforms
        out.write(record.heading)
        stream.seek(record.start)
        for left in range(record.size, 0, -(1 << 20)):
            step("Copying records")
            out.write(stream.read(min(left, 1 << 20)))
    if records:
        out.seek(227)
        # LAS 1.3 has one such record, of waveforms.
        places = struct.pack("<QQI", waveforms, first, len(records))
        out.write(places if minor >= 4 else struct.pack("<Q", first))


def _notes(carrier: Carrier, header: Any, records: list[Record], source: Path) -> list[str]:
    notes, axes = [], axes_of(carrier.crs)
    if any(record.is_index for record in records) or source.with_suffix(".lax").exists():
        notes.append(
            "The spatial index (COPC or LAX) is no longer true, and was dropped. Index the new "
            "file, if that is needed."
        )
    if not carrier.crs:
        dropped = any(record.is_system for record in records)
        notes.append(
            "The control names no coordinate system, so the file names none"
            f"{': its old one was dropped' * dropped}."
        )
    if axes.crossed or axes.signs != (1, 1):
        notes.append("x and y are in the order and the sense of the coordinate system's own axes.")
    if any(name.lower() in _NORMALS for name in header.point_format.extra_dimension_names):
        notes.append("The normals in the extra bytes were kept as they are, and not turned.")
    if header.point_format.has_waveform_packet:
        notes.append("The directions of the waveforms were kept as they are, and not turned.")
    return notes
