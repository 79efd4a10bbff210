"""A report as PDF."""

from stripgui.report.pdf.pages import render_pdf

__all__ = ["render_pdf"]
