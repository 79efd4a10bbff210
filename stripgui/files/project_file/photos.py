"""The photographs of a formed strip in a project file."""

from itertools import groupby
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.files.project_file.json_shapes import NUMBER, Default, Either, Row
from stripgui.files.project_file.point_rows import read_rows, written_rows
from stripgui.photos import Camera, Measurements, Photos

PHOTOS = Default(
    Either(
        {
            "focal": NUMBER,
            "principal_point": Row(NUMBER, NUMBER),
            "rows_down": bool,
            "distortion": [NUMBER],
            "fiducials": [Row(str, NUMBER, NUMBER)],
            "prefix": str,
            "rejected": [Row(str, str)],
            "kept": [Row(str, str)],
            "measurements": [{"photo": str, "points": list}],
        },
        None,
    ),
    None,
)


def plain_photos(photos: Photos) -> dict[str, Any]:
    """In the shape `PHOTOS`, with the measurements by photograph."""
    measured, camera = photos.measurements, photos.camera
    order = sorted(range(len(measured.ids)), key=measured.photos.__getitem__)
    groups = ((photo, list(rows)) for photo, rows in groupby(order, measured.photos.__getitem__))
    return {
        "focal": camera.focal,
        "principal_point": camera.principal_point,
        "rows_down": camera.rows_down,
        "distortion": camera.distortion,
        "fiducials": list(map(list, camera.fiducials)),
        "prefix": photos.prefix,
        "rejected": sorted(map(list, photos.rejected)),
        "kept": sorted(map(list, photos.kept)),
        "measurements": [
            {
                "photo": photo,
                "points": written_rows([measured.ids[row] for row in rows], measured.xy[rows]),
            }
            for photo, rows in groups
        ],
    }


def photos_from(data: dict[str, Any] | None) -> Photos | None:
    """From data that have the shape `PHOTOS`."""
    if data is None:
        return None
    names, ids, places = list[str](), list[str](), list[Floats]([np.empty((0, 2))])
    for one in data["measurements"]:
        points, xy = read_rows(one["points"], 2, f"photograph {one['photo']}: points")
        names += [one["photo"]] * len(points)
        ids += points
        places.append(xy)
    return Photos(
        measurements=Measurements(tuple(names), tuple(ids), np.vstack(places)),
        camera=Camera(
            focal=data["focal"],
            principal_point=data["principal_point"],
            rows_down=data["rows_down"],
            distortion=data["distortion"],
            fiducials=data["fiducials"],
        ),
        rejected=frozenset(map(tuple, data["rejected"])),
        kept=frozenset(map(tuple, data["kept"])),
        prefix=data["prefix"],
    )
