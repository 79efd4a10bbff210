"""Known points, and tables of them to read back."""

import csv

import numpy as np

from stripgui.bundled import bundled

IDS = ("G1", "G2", "G3", "G4")
POINTS = [
    [500100.123, 4500200.456, 101.25],
    [500350.789, 4500410.012, 99.87],
    [500720.345, 4500105.678, 110.42],
    [500910.901, 4500630.234, 95.06],
]
HEADER = "id,easting,northing,height"


def table(header=HEADER, row="{i},{e},{n},{h}", ids=IDS, foot=""):
    """Semicolons bring decimal commas, as in a spreadsheet. `k` counts the rows."""
    mark = "," if ";" in row else "."
    lines = [header] if header else []
    for k, (i, point) in enumerate(zip(ids, POINTS, strict=True), 1):
        e, n, h = (f"{value:.3f}".replace(".", mark) for value in point)
        lines.append(row.format(i=i, k=k, e=e, n=n, h=h))
    return "\n".join(lines) + "\n" + foot


def sample_rows(name):
    """The rows of a 1965 sample, by a reader other than ours."""
    text = bundled("sample_strips", f"el_salvador_{name}.csv").read_text(encoding="utf-8")
    return list(csv.reader(text.splitlines()))[1:]


def numbers(rows):
    return np.array([[float(cell or "nan") for cell in row[1:4]] for row in rows])


def said(reading):
    return " ".join(reading.warnings)


def position(document, name):
    """A point's three coordinates in the JSON of `adjust` or `inspect`."""
    point = next(point for point in document["points"] if point["id"] == name)
    return [point["easting"], point["northing"], point["height"]]
