"""The manual's commands run, its links lead somewhere, and its list of public names is whole."""

import importlib
import pkgutil
import re
import shlex

import pytest

import protsift
from support import EXAMPLE, ROOT, read

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
INTERNAL = {"arrays", "cli", "core", "study", "tools"}


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S))


@pytest.fixture
def checkout(cli, tmp_path):
    (tmp_path / "test-data").symlink_to(EXAMPLE)


@pytest.mark.parametrize(("page", "table"), [("guide.md", "ranking"), ("explaining.md", "evaluated")])
def test_a_pages_commands(cli, checkout, page, table):
    for line in blocks(page, "sh").replace("\\\n", "").splitlines():
        cli(*shlex.split(line)[1:])
    assert len(read(f"results/{table}.tsv")) > 10


def test_the_apis_example(checkout):
    exec(blocks("api.md", "python"), {})
    assert len(read("results/differential.tsv")) > 100


def test_every_public_name_is_listed():
    listed = dict(
        re.findall(r"^\| `protsift\.(\w+)` \| (.*) \|$", (ROOT / "docs" / "api.md").read_text(), re.M)
    )
    packages = {m.name for m in pkgutil.iter_modules(protsift.__path__) if m.ispkg} - INTERNAL
    exported = {name: set(importlib.import_module(f"protsift.{name}").__all__) for name in packages}
    assert {name: set(re.findall(r"`(\w+)`", row)) for name, row in listed.items()} == exported


def test_links_lead_to_files():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
