import ast
import importlib
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import protsift
from protsift import database, io, psms

SLOW = """import time
from slowly import events
events.append("start")
time.sleep(0.05)
events.append("end")
{0} = "{0}"
"""


def test_names_first_used_on_two_threads_are_imported_in_turn(tmp_path, monkeypatch):
    (folder := tmp_path / "slowly").mkdir()
    (folder / "__init__.py").write_text(
        "from protsift.core import public_names\n"
        "events = []\n"
        "__getattr__, __dir__, __all__ = public_names(__name__, __file__)\n"
    )
    (folder / "__init__.pyi").write_text("from .first import a\nfrom .second import b\n")
    (folder / "first.py").write_text(SLOW.format("a"))
    (folder / "second.py").write_text(SLOW.format("b"))
    monkeypatch.syspath_prepend(tmp_path)
    package = importlib.import_module("slowly")
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda name: getattr(package, name), "ab")) == ["a", "b"]
    assert package.events == ["start", "end", "start", "end"]
    for name in ("slowly", "slowly.first", "slowly.second"):
        del sys.modules[name]


def test_what_the_names_import_does_not_use_them_as_it_loads():
    lazy = {package.__name__: package.__all__ for package in (io, database, psms)}
    root = Path(protsift.__file__).parent
    uses = [
        (str(path), alias.name)
        for path in root.rglob("*.py")
        if path.relative_to(root).parts[0] != "cli"  # no public name needs it
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.name in lazy.get(node.module, ()) or f"{node.module}.{alias.name}" in lazy
    ]
    assert uses == []
