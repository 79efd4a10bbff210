"""The report's section on strips that were formed from photographs."""

from matplotlib.figure import Figure

from stripgui.phrases import counted, fixed, listing
from stripgui.plots.photograph import PhotoPlot
from stripgui.plots.style import LIGHT
from stripgui.project.model import Project
from stripgui.project.photos import formation_of, formed_strips
from stripgui.report.columns import as_table
from stripgui.report.document import Block, Facts, Heading, Paragraph, Picture
from stripgui.report.forming import columns
from stripgui.strip.forming.result import Formation

_MOST_ROWS, _MOST_PICTURES = 1000, 6
_METHOD = (
    "Each pair of neighbouring photographs was oriented by the coplanarity of its rays, the scale "
    "was carried from model to model by the points on three photographs, and each point was "
    "intersected from all its rays. Lengths here are on the photograph, in the unit of the focal "
    f"length. y-parallax: {columns.PARALLAX} Misclosure: {columns.MISCLOSURE}"
)


def formation_section(project: Project) -> list[Block]:
    """Nothing, unless a strip in use is formed from photographs."""
    strips = formed_strips(project)
    blocks: list[Block] = [Heading("Strip formation"), Paragraph(_METHOD)] if strips else []
    for number, strip in enumerate(strips):
        formed = formation_of(strip)
        blocks += [Heading(f"Photographs of strip {strip.name}", 2)] * (len(project.strips) > 1)
        blocks += [Facts(_facts(formed)), as_table(columns.model_columns(formed))]
        if len(rays := columns.doubted(formed)):
            caption = "Measurements that are suspect, or that the operator decided on"
            caption += f": the first {_MOST_ROWS:,} of {len(rays):,}" * (len(rays) > _MOST_ROWS)
            blocks.append(as_table(columns.measurement_columns(formed, rays), _MOST_ROWS, caption))
        if len(formed.rays.mark_rows):
            blocks.append(as_table(columns.mark_columns(formed), None, "Fiducial marks"))
        if number < _MOST_PICTURES:
            blocks.append(_picture(formed))
    return blocks


def _facts(formed: Formation) -> list[tuple[str, str]]:
    camera = formed.photos.camera
    facts = [
        ("Focal length", f"{camera.focal:.10g}"),
        ("Principal point", "{:.10g}, {:.10g}".format(*camera.principal_point)),
        ("y grows", "downward" if formed.sense[1] < 0 else "upward"),
        ("Radial distortion", ", ".join(f"{k:g}" for k in camera.distortion) or "none"),
        ("Fiducial marks", listing((name for name, _, _ in camera.fiducials), 12)),
        ("Photographs", f"{len(formed.order):,}, from {formed.order[0]} to {formed.order[-1]}"),
        ("Photographs left out", listing(formed.omitted, 40)),
        ("Formed", counted(len(formed.ids) - len(formed.centres), "point")),
        ("Projection centres", f"{formed.centres[0]} to {formed.centres[-1]}"),
        ("σ of a photo coordinate", fixed(formed.noise, formed.decimals, "cannot be estimated")),
    ]
    return [(name, text) for name, text in facts if text]


def _picture(formed: Formation) -> Picture:
    photo, figure = formed.worst_photo, Figure(figsize=(5.6, 4.6))
    plot = PhotoPlot(figure, LIGHT)
    plot.show(
        formed, photo, columns.states(formed, formed.rays.on[formed.rays.photos.index(photo)])
    )
    plot.redraw()
    caption = (
        f"Photograph {photo}, which has the largest error. y-parallaxes are drawn across the "
        "flight, and misclosures along it; very long bars are cut short."
    )
    return Picture(figure, caption)
