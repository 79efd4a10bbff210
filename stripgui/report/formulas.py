"""Each method in words and formulas, so that a reader can follow its coefficients."""

_AXIS = (
    "A reading becomes flight-axis x (along), y (across) and z by the constants 'per' and "
    "'offset' below. x and y keep the strip's own unit."
)
_HARRIS_PLAN = (
    "cx = a0 + a1 x + a2 x² + a3 x³ − (b1 + 2 b2 x) y",
    "cy = b0 + b1 x + b2 x² + (a1 + 2 a2 x + 3 a3 x²) y",
    "E + iN = origin + (scale × cos + i scale × sin) (x + cx + i (y + cy))",
)
_HARRIS_HEIGHT = "H = z + c0 + c1 x + c2 x² + c3 x y + c4 y"
_SIMILARITY = (
    "About the centre of the control, the strip is scaled, turned by the tilt, the tip and the "
    "azimuth, and moved to E0, N0 and H0."
)
_BENDING = (
    "The bending raises a point by about b X² + c X Y + d Y², with X along and Y across the strip "
    "from the centre of the control, in ground units."
)
FORMULAS: dict[str, tuple[str, ...]] = {
    "harris": (_AXIS, *_HARRIS_PLAN, _HARRIS_HEIGHT),
    "harris-cubic": (_AXIS, *_HARRIS_PLAN, f"{_HARRIS_HEIGHT} + c5 x³ + c6 x² y"),
    "similarity": (_SIMILARITY,),
    "schut-joint": (_SIMILARITY, _BENDING, "In plan, u = X + iY becomes u + k2 u²."),
    "schut": (
        "About the centre of the control, the matrix A scales and levels the strip.",
        _BENDING,
        "With u = X + iY, E + iN = k0 + k1 u + k2 u², and a is added to the height.",
    ),
    "collocation": (
        _AXIS,
        "The strip is placed by the origin and the scale below. With u = x + iy, the trend of its "
        "correction is k0 + k1 u + k2 u² in plan, and c0 + c1 x + c2 x² + c3 x y + c4 y "
        "in height.",
        "To it is added the random drift that the control predicts, which has no coefficients.",
    ),
}
