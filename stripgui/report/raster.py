"""A report's figure as a PNG image, the same in both formats."""

import io
import warnings

from stripgui.report.document import Picture

DOTS_PER_INCH = 220


def png(picture: Picture) -> bytes:
    """The bytes of the picture's file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # Such a letter is drawn as a box, so it is seen; the tables give the id in full.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        picture.figure.savefig(buffer, format="png", dpi=DOTS_PER_INCH, metadata={"Software": None})
    return buffer.getvalue()
