"""What planemo packs into each repository of a Tool Shed."""

import re
from xml.etree import ElementTree

from support import ROOT

FOLDER = ROOT / "tool_xml"


def included_files():
    """planemo does not enter a linked folder, such as test-data, unless a pattern names it."""
    patterns = re.search(r"^include:\n((?:  - .*\n)+)", (FOLDER / ".shed.yml").read_text(), re.M)[1]
    globs = [pattern.replace("**", "**/*") for pattern in re.findall(r'- "?([^"\n]+)', patterns)]
    return {path.relative_to(FOLDER).as_posix() for pattern in globs for path in FOLDER.glob(pattern)}


def test_a_repository_holds_the_macros_and_the_files_of_its_tests():
    needed = set()
    for path in FOLDER.glob("*.xml"):
        wrapper = ElementTree.parse(path)
        needed |= {path.name, *(macros.text for macros in wrapper.iter("import"))}
        for files in wrapper.iterfind("tests//param[@ftype]"):
            needed |= {f"test-data/{name}" for name in files.get("value").split(",")}
    assert {"macros.xml", "test-data/tiers/reviewed.fasta"} < needed
    assert needed - included_files() == set()
