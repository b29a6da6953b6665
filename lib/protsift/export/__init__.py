"""PSMs and groups in the community's formats. Each writer takes the two tables and a binary stream."""

from protsift.export.graphml import write_graphml
from protsift.export.mzidentml import write_mzidentml
from protsift.export.mztab import write_mztab
from protsift.export.submission import Search

__all__ = ["Search", "write_graphml", "write_mzidentml", "write_mztab"]
