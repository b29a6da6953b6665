"""setup.cfg declares what the code imports, and conda and the engines ask for that same package."""

import ast
import re
import sys
from importlib.metadata import packages_distributions
from xml.etree import ElementTree

import pytest

import protsift
from devtools import package
from support import ROOT

RECIPE = (ROOT / "conda/recipe.yaml").read_text()


def imported_modules():
    for path in (*(ROOT / "lib").rglob("*.py"), *(ROOT / "tools").glob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_the_dependencies_are_what_the_code_imports():
    foreign = {name.partition(".")[0] for name in imported_modules()} - {*sys.stdlib_module_names, "protsift"}
    providers = packages_distributions()
    needed = {providers[module][0].lower().replace("_", "-") for module in foreign}
    assert needed | {"psims"} == set(package.floors())  # of psims we read only the vocabularies


def test_a_dependency_without_a_floor_is_refused(tmp_path, monkeypatch):
    (tmp_path / "setup.cfg").write_text(
        "[options]\ninstall_requires =\n    numpy>=2.0\n    scipy\n[options.extras_require]\nh5ad =\n"
    )
    monkeypatch.setattr(package, "SETUP", tmp_path / "setup.cfg")
    with pytest.raises(ValueError, match="'scipy' as name>=version"):
        package.floors()


@pytest.mark.parametrize("file", ["recipe.yaml", "environment.yml"])
def test_conda_has_every_floor(file):
    text = (ROOT / "conda" / file).read_text().split("  run:\n")[-1]
    listed = dict(re.findall(r"- ([\w-]+?)(?:-base)? ?>=([\d.]+)", text))
    assert ">=" + listed.pop("python") == package.setting("options", "python_requires")
    assert listed == package.floors()


def test_the_recipe_has_every_command():
    assert re.findall(r"- (\S+ = \S+)", RECIPE) == package.commands()


def test_the_engines_ask_for_the_recipes_package_and_name_no_channel():
    name, version = re.search(r'package:\n  name: (.*)\n  version: "(.*)"', RECIPE).groups()
    assert version == protsift.__version__
    macros = ElementTree.parse(ROOT / "tool_xml/macros.xml")
    assert [(e.text, e.get("version")) for e in macros.iter("requirement")] == [(name, "@TOOL_VERSION@")]
    assert macros.findtext("token[@name='@TOOL_VERSION@']") == version
    modules = ROOT.glob("workflows/nextflow/modules/protsift/*/main.nf")
    assert {re.search(r"conda '(.*)'", path.read_text())[1] for path in modules} == {f"{name}={version}"}
