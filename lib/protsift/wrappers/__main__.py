"""Write the generated files: `python -m protsift.wrappers .`."""

import sys
from pathlib import Path

from protsift.wrappers import generated_files

if __name__ == "__main__":
    for name, text in generated_files().items():
        path = Path(sys.argv[1], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
