"""One HTML page that explains a result, and the chart of a comparison."""

from protsift.report.contents import Results
from protsift.report.figures.comparison import comparison_chart
from protsift.report.page import render_report

__all__ = ["Results", "comparison_chart", "render_report"]
