"""Every check that can warn of a finished adjustment, in the order in which they speak."""

from collections.abc import Callable

from stripgui.findings import Finding
from stripgui.strip.checks import layout, method, points, testability
from stripgui.strip.result import Result

CHECKS: tuple[Callable[[Result], list[Finding]], ...] = (
    method.better_method,
    method.control_aloft,
    method.flat_earth,
    layout.weak_layout,
    method.unseen_dome,
    testability.limits_of_testing,
    layout.rough_control,
    layout.extrapolation,
    method.poor_schut,
    points.missing_z,
    points.missing_time,
    layout.crooked_axes,
    points.failed_checks,
    points.loose_ties,
    method.flattering_residuals,
    method.choice_of_auto,
)
