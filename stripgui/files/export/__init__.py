"""Adjusted points as CSV, a workbook, GeoJSON or DXF."""

from stripgui.files.export.options import COLUMNS, ExportOptions
from stripgui.files.export.write import FORMATS, check_export, export_points

__all__ = ["COLUMNS", "FORMATS", "ExportOptions", "check_export", "export_points"]
