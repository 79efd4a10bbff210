"""Points as GeoJSON (RFC 7946)."""

import json
import math
from functools import partial
from typing import BinaryIO

import numpy as np

from stripgui.files.coordinates.crs import axes
from stripgui.files.export.batches import batches
from stripgui.files.export.options import ExportOptions
from stripgui.files.export.unfit import Unfit, located, some_points
from stripgui.files.export.wgs84 import NAME_THE_GRID, route
from stripgui.points import AdjustedPoints

_json = partial(json.dumps, ensure_ascii=False, allow_nan=False)


def write_geojson(points: AdjustedPoints, stream: BinaryIO, options: ExportOptions) -> list[str]:
    """Positions have two elements. A third would claim to be metres above the WGS 84 ellipsoid,
    which surveyed heights are not, so the height is a property.
    """
    placed = located(points, "GeoJSON")
    way = route(points.crs, points.unit, points.coordinates[placed, :2])
    notes = list(way.notes)
    if not placed.all():
        notes.append(f"No position, and so a null geometry: {some_points(points, ~placed)}.")
    # Not under "crs": readers of the format's first edition would apply that to the geometry.
    about = {
        "grid": points.crs,
        "unit": points.unit,
        "height_unit": points.height_unit or points.unit,
        "transformation": way.transformer.description,
        "transformation_accuracy_m": way.accuracy,
        "notes": notes,
    }
    stream.write(
        f'{{"type": "FeatureCollection",\n"stripgui": {_json(about)},\n"features": ['.encode()
    )
    # A degree is about 10^5 m, so this keeps a digit more than the grid coordinates have.
    places = max(options.decimals, 3) + 6
    lead, headings = "\n", options.headings(points.crs)
    for batch in batches(points):
        ours = np.column_stack([batch.numbers["easting"], batch.numbers["northing"]])
        plan = axes(points.crs).to_proj(ours).T.tolist()
        rows = batch.rows(options.names, options.decimals)
        for name, row, easting, northing, longitude, latitude in zip(
            batch.ids, rows, *plan, *way.transformer.transform(*plan), strict=True
        ):
            geometry = None
            if math.isfinite(easting + northing):
                if not math.isfinite(longitude + latitude):
                    raise Unfit(
                        f"point {name} lies outside the area where {points.crs} can be turned "
                        "into longitude and latitude. Check the point and the system.",
                        [NAME_THE_GRID],
                    )
                position = [round(longitude, places), round(latitude, places)]
                geometry = {"type": "Point", "coordinates": position}
            properties = dict(zip(headings, row, strict=True))
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            stream.write((lead + _json(feature)).encode())
            lead = ",\n"
    stream.write(b"\n]}\n")
    return notes
