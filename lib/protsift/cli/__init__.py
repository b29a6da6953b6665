"""How a tool is declared and run. Nothing here imports pandas until there is work to do."""

import atexit
import gc
import os

from protsift.cli import options
from protsift.cli.job import Job
from protsift.cli.option import Option
from protsift.cli.tool import Example, Tool

# Our matrices are small, so threads in linear algebra only cost start-up time and a cluster's other jobs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
atexit.register(gc.freeze)  # a last search for cycles among pandas' objects would free nothing that matters

__all__ = ["Example", "Job", "Option", "Tool", "options"]
