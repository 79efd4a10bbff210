"""The variable-length records of a LAS file, as bytes: which stay, which go, and which are new."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from stripgui.errors import InputError
from stripgui.files.coordinates.crs import parse_crs
from stripgui.grids import horizontal

_SHORT, _EXTENDED = struct.Struct("<2x16sHH32s"), struct.Struct("<2x16sHQ32s")
_PROJECTION, _WKT, _GEO_KEYS = b"LASF_Projection", 2112, 34735
_WAVEFORMS = b"LASF_Spec", 65535
# GeoTIFF's keys for the kind of model, the projected system and the vertical one.
_MODEL_KEY, _PROJECTED_KEY, _VERTICAL_KEY, _LARGEST_CODE = 1024, 3072, 4096, 32766


@dataclass(frozen=True)
class Record:
    """`heading` is as in the file. The `size` bytes of data lie there at `start`."""

    heading: bytes
    start: int
    size: int

    @property
    def key(self) -> tuple[bytes, int]:
        """Its owner and its number."""
        return self.heading[2:18].partition(b"\0")[0], int.from_bytes(self.heading[18:20], "little")

    @property
    def is_index(self) -> bool:
        """COPC's octree, or the quadtree of LAStools."""
        return self.key[0] in (b"copc", b"entwine") or self.key == (b"LAStools", 30)

    @property
    def is_system(self) -> bool:
        """Whether it names the coordinate system."""
        return self.key[0] == _PROJECTION or self.key == (b"liblas", _WKT)

    @property
    def is_waveforms(self) -> bool:
        """The header says where this one lies."""
        return self.key == _WAVEFORMS

    @property
    def stays(self) -> bool:
        """Whether it is still true of the points on the ground."""
        return not (self.is_index or self.is_system or self.key[0] == b"laszip encoded")


def cut_short(path: Path, cause: str = "") -> InputError:
    """The error for a file that is not whole."""
    return InputError(f"{path} is cut short or damaged{f': {cause}' * bool(cause)}. Copy it again.")


def read_records(stream: BinaryIO, path: Path) -> tuple[list[Record], list[Record]]:
    """Those before the points, and the extended ones after them."""
    size = stream.seek(0, 2)
    stream.seek(0)
    if len(header := stream.read(375)) < 227:
        raise cut_short(path, "its header is not whole")
    start, points_start, count = struct.unpack_from("<HII", header, 94)
    header = header.ljust(375, b"\0")
    minor, later, later_count = header[25], 0, 0
    if minor >= 4:
        later, later_count = struct.unpack_from("<QI", header, 235)
    elif minor == 3 and header[6] & 2 and (later := struct.unpack_from("<Q", header, 227)[0]):
        later_count = 1

    def walk(place: int, count: int, form: struct.Struct, end: int) -> list[Record]:
        records = []
        for _ in range(count):
            stream.seek(min(place, size))
            heading = stream.read(form.size)
            if len(heading) < form.size or place + form.size + form.unpack(heading)[2] > end:
                raise cut_short(path, "one of its records is not whole")
            records.append(Record(heading, place + form.size, form.unpack(heading)[2]))
            place += form.size + records[-1].size
        return records

    if points_start > size:
        raise cut_short(path, "it ends before its points begin")
    return walk(start, count, _SHORT, points_start), walk(later, later_count, _EXTENDED, size)


def system_record(crs: str, prefers_wkt: bool) -> tuple[bytes, bytes, bool]:
    """The heading and the data of a record that names the system, and whether it is WKT.

    Before LAS 1.4 it is GeoTIFF's keys, if EPSG has codes for the system.
    """
    from pyproj.exceptions import CRSError

    system = parse_crs(crs)
    parts = [horizontal(system), *system.sub_crs_list[1:]]
    codes = [] if prefers_wkt or system.is_bound else [part.to_epsg(100) for part in parts]
    if codes and all(code and code <= _LARGEST_CODE for code in codes):
        keys = [(_MODEL_KEY, 1), *zip((_PROJECTED_KEY, _VERTICAL_KEY), codes, strict=False)]
        data = struct.pack("<4H", 1, 1, 0, len(keys))
        data += b"".join(struct.pack("<4H", key, 0, 1, value) for key, value in keys)
        return _SHORT.pack(_PROJECTION, _GEO_KEYS, len(data), b"GeoTIFF keys"), data, False
    try:
        text = system.to_wkt("WKT1_GDAL")
    except CRSError:
        text = system.to_wkt()
    data = text.encode() + b"\0"
    return _SHORT.pack(_PROJECTION, _WKT, len(data), b"OGC WKT"), data, True
