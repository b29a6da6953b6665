import re
import shlex
from pathlib import Path

from protsift import database, tiers
from protsift.io.recipe import read_recipe
from support import EXAMPLE, ROOT, read

PAGE = (ROOT / "docs/databases.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_the_pages_examples_run(cli, capsys):
    Path("test-data").symlink_to(EXAMPLE)
    for line in "".join(blocks("sh")).replace("\\\n", "").splitlines():
        cli(*shlex.split(line)[1:])
    assert list(read("database/stats.tsv")["entries"][:4]) == [4, 5, 6, 7]
    Path("recipe").write_text(blocks("toml")[0])
    assert len(read_recipe("recipe").recipe.tiers) == 2
    exec(blocks("python")[0], {})
    assert "entries=8" in capsys.readouterr().out


def test_the_page_names_the_whole_api():
    assert not [name for name in database.__all__ + tiers.__all__ if f"`{name}`" not in PAGE]
