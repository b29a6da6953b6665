"""Write the generated files: `python -m devtools.wrappers .`."""

import sys
from pathlib import Path

from devtools.wrappers import generated_files, knime_payload

if __name__ == "__main__":
    texts = {name: text.encode() for name, text in generated_files().items()}
    for name, content in (texts | knime_payload.archives()).items():
        path = Path(sys.argv[1], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists() or path.read_bytes() != content:  # a running Galaxy reloads what is touched
            path.write_bytes(content)
