from .table import tidy_psms
from .tags import Tags

__all__ = ["Tags", "tidy_psms"]
