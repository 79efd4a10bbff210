"""The tables of a formation, for the window, the terminal and the report."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Indices
from stripgui.report.columns import Column, triple
from stripgui.strip.forming.result import Agreement, Formation

_UNIT = " In the unit of the focal length."
PARALLAX = "How far the point's two rays miss each other across the base."
MISCLOSURE = (
    "The point's height by the later model less that by the earlier, at the photograph's scale."
)
_RESIDUAL = "Measured minus where the intersected point falls on the photograph."


def model_columns(formed: Formation) -> list[Column]:
    """A row for each model, with the joint that hands the scale on to it."""
    first = Agreement(photos=(), points=0, rms=np.nan, largest=np.nan)

    def figures(some: Sequence[Agreement], count: str, name: str, about: str) -> list[Column]:
        values = np.array([(one.points or np.nan, one.rms, one.largest) for one in some])
        titles = f"{name}\nRMS", f"{name}\nlargest"
        return [
            Column(count, values[:, 0], 0, "How many are in use."),
            *triple(titles, values[:, 1:], formed.decimals, about + _UNIT),
        ]

    return [
        Column("Model", ["–".join(model.photos) for model in formed.models]),
        *figures(formed.models, "Points", "y-parallax", PARALLAX),
        *figures((first, *formed.joints), "Joint\npoints", "Misclosure", MISCLOSURE),
    ]


def states(formed: Formation, rays: Indices) -> list[str]:
    """Of each ray: "used", "kept", "rejected", "suspect", or "unused" for want of a partner."""
    decided = {key: "suspect" for one in formed.suspects for key in one.candidates}
    decided |= dict.fromkeys(formed.photos.kept, "kept")
    decided |= dict.fromkeys(formed.photos.rejected, "rejected")
    return [
        decided.get(formed.rays.named(ray), "used" if in_use else "unused")
        for ray, in_use in zip(rays.tolist(), (formed.used & (formed.count > 1))[rays], strict=True)
    ]


def doubted(formed: Formation) -> Indices:
    """The rays that are suspect or that the operator decided on, point by point."""
    every = states(formed, np.arange(len(formed.used)))
    rays = np.flatnonzero(np.isin(every, ("suspect", "rejected", "kept")))
    return rays[np.argsort(formed.rays.point[rays], kind="stable")]


def measurement_columns(formed: Formation, rays: Indices) -> list[Column]:
    """A row for each of these rays. The first two columns are its point and its photograph."""
    named, decimals = [formed.rays.named(ray) for ray in rays.tolist()], formed.decimals
    about_rays = "How many of the point's rays are in use. Two show no error along the base."
    about_test = "The residual over its standard deviation."
    limit = f"limit {formed.critical:.1f}" if np.isfinite(formed.critical) else ""
    about_test += " Above about its limit, the measurement is left out." * bool(limit)
    return [
        Column("Point", [point for point, _ in named]),
        Column("Photograph", [photo for _, photo in named]),
        Column("Use", states(formed, rays)),
        Column("Rays", formed.count[rays].astype(float), 0, about_rays),
        *triple(
            ("y-parallax\nbefore", "y-parallax\nafter"),
            formed.parallaxes[rays],
            decimals,
            f"{PARALLAX} In the model with the photograph before, or after.{_UNIT}",
        ),
        Column("Misclosure", formed.misclosure[rays], decimals, MISCLOSURE + _UNIT),
        Column("Test", formed.statistic[rays], 1, about_test, unit=limit),
        *triple(("vx", "vy"), formed.residuals[rays] * formed.sense, decimals, _RESIDUAL + _UNIT),
    ]


def mark_columns(formed: Formation) -> list[Column]:
    """A row for each measured fiducial mark."""
    measured, rays = formed.photos.measurements, formed.rays
    named = [(measured.ids[row], measured.photos[row]) for row in rays.mark_rows]
    about = "The mark after the affine fit, minus its calibrated place."
    return [
        Column("Mark", [mark for mark, _ in named]),
        Column("Photograph", [photo for _, photo in named]),
        Column("Use", ["rejected" if key in formed.photos.rejected else "used" for key in named]),
        *triple(("vx", "vy"), rays.mark_residuals, formed.decimals, about),
    ]
