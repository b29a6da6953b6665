"""protsift: from peptide-spectrum matches to proteins, clusters and differences.

The public API is what each stage's package exports; see docs/api.md.
"""

from protsift.core.messages import InputError

__version__ = "0.2.0"
__all__ = ["InputError", "__version__"]
