"""Each statistic in a sentence: for the window's help and tooltips, and for the report."""

GLOSSARY = {
    "Control point": "A surveyed point that the strip is fitted to.",
    "Check point": "A surveyed point that is kept out of the fit, so that it tests the result.",
    "Rejected point": "A surveyed value or a tie that is left out as wrong. The point is still "
    "adjusted like a pass point, and its discrepancy is shown but enters no RMS. The size of a "
    "rejection is that discrepancy.",
    "Pass point": "A point read in the strip alone, whose ground coordinates the adjustment gives.",
    "Tie": "A point with one id in several strips, which joins them.",
    "Centre line": "The line that a strip follows: its flight axis if it is straight, and a curve "
    "through its points if it bends. Distances along the strip are measured on it.",
    "Drift model": "Collocation: small random errors that add up from model to model along the "
    "centre line. Where it predicts the control better than the chosen method, it tests the "
    "control, so that drift is not taken for a blunder.",
    "Advice": "Another method has a leave-one-out error that is clearly smaller.",
    "Earth": "Taken as curved, the strip's flat frame is reduced to the grid and to heights above "
    "the curved surface before the fit. Taken as flat, it is not.",
    "Reference": "A run that is pinned to be compared with. A point's movement is its present "
    "place minus its place in the reference.",
    "Residual": "Adjusted minus surveyed: vE in easting, vN in northing, vH in height.",
    "Discrepancy": "Where one strip puts a tie, minus the adjusted point.",
    "RMS": "The root mean square, √(Σv² / n), over the n residuals of one coordinate. The "
    "control's RMS flatters the fit; that of check points does not.",
    "RMSE": "The RMS at check points, with the error of their own survey added in quadrature: "
    "horizontal (H), vertical (V), and both together (3D).",
    "Leave-one-out error": "The residual that a value would have if it alone were left out: v / r. "
    "It estimates a blunder's size, and its RMS estimates the true accuracy.",
    "Redundancy number": "The share r of a value's error that shows in its own residual, from 0 "
    "(unchecked) to 1.",
    "Redundancy": "The number of values beyond those that the method needs: Σr, for plan and for "
    "height.",
    "Test statistic": "The leave-one-out error over its standard deviation; for a position, of the "
    "pair. Above the critical value, the value is suspect, unless a worse one explains it: a "
    "blunder raises the statistics of its neighbours too.",
    "Critical value": "The test statistic that clean control passes in about 95 strips of 100.",
    "Smallest detectable error": "The blunder that the test would find four times in five. A "
    "smaller one may go unnoticed.",
    "Reading precision": "The standard deviation of one strip reading on the ground: the one "
    "expected, or else √(Σv² / redundancy) from the residuals.",
    "Standard deviation": "σ of an adjusted point against its true position: √(σ² of the fit there "
    "+ σ² of its own reading).",
    "Global test": "The scatter found over the scatter expected, √(Σ(v/σ)² / redundancy), against "
    "the range that holds it 95 times in 100.",
    "Extrapolated": "So far outside the control that nothing checks the correction there.",
    "Expected error": "The spatial standard deviation, √(σE² + σN² + σH²), that a pass point would "
    "have at that place.",
}

SURVEY_GLOSSARY = {
    "Residual": "Adjusted minus observed; for a rejected observation, what the rest imply minus "
    "what was observed.",
    "Test": "The residual over its own standard deviation. Above the critical value, the "
    "observation is suspect.",
    "Sigma0": "The standard deviation of unit weight: √(Σpv² / degrees of freedom).",
    "Degrees of freedom": "Observations less unknowns, or the number of conditions.",
    "Point error": "√(σE² + σN²).",
    "Error ellipse": "One standard deviation in every direction; it holds the true position 39 "
    "times in 100.",
    "Misclosure": "What a triangle or a loop fails to close by, before any adjustment.",
    "Error for one kilometre": "The standard deviation of a rise levelled over one kilometre.",
    "Correlate": "The multiplier of one condition, from which the corrections follow.",
    "Adopted correction": "A correction rounded so that every angle condition still closes.",
    "Probable error": "0.6745 times sigma0: half of all errors are smaller.",
}
