"""How a tool is declared and run. It holds no step, and imports no pandas until there is work to do."""

import atexit
import gc
import os

from protsift.cli import declare
from protsift.cli.declare import Option, ToolOptions
from protsift.cli.job import Job
from protsift.cli.tool import Example, Tool

# Our matrices are small, so threads in linear algebra only cost start-up time and a cluster's other jobs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Arrow's own allocator keeps what Arrow has freed, so that numpy cannot use it.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
atexit.register(gc.freeze)  # a last search for cycles among pandas' objects would free nothing that matters

__all__ = ["Example", "Job", "Option", "Tool", "ToolOptions", "declare"]
