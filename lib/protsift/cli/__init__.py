"""How a tool is declared and run. Nothing here imports pandas until there is work to do."""

from protsift.cli import options
from protsift.cli.job import Job
from protsift.cli.option import Option
from protsift.cli.tool import Example, Tool

__all__ = ["Example", "Job", "Option", "Tool", "options"]
