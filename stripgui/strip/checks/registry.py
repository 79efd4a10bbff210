"""Every check that can warn of a finished adjustment, in the order in which they speak."""

from collections.abc import Callable

from stripgui.findings import Finding
from stripgui.strip.checks import layout, points, testability
from stripgui.strip.result import Result

CHECKS: tuple[Callable[[Result], list[Finding]], ...] = (
    layout.weak_layout,
    testability.limits_of_testing,
    layout.rough_control,
    layout.extrapolation,
    points.poor_schut,
    points.missing_z,
    layout.crooked_axes,
    points.failed_checks,
    points.loose_ties,
)
