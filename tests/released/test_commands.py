"""Each command of a release runs today, on the files that the release wrote for the commands before it."""

import itertools
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

from released.record import INPUTS, commands
from support import read

# Its results have been corrected since, so only the names of its files and columns still hold.
CORRECTED = "0.1.0-6645893"
# This column only carries notes from parsimony to protein-fdr. The result of protein-fdr is compared instead.
CARRIER = "sure_leads"
# The wording of these sentences may change.
WORDING = "explanation"
# The tests of differences have changed since, as the changelog says. With them go the ranks, and so the order
# of the rows. What was counted and measured must be the same, and the changes must be alike.
OF_THE_TESTS = (
    "^(p_|min_p|ci_|z_|log2_fold_change|rank|votes|call|change$|shared_driven|unique_peptides_agree)"
)
# Intensities are scaled and weighted otherwise since, as the changelog says too.
SCALED_ANEW = 0.05
# By output: the options that the changelog names for getting what the release gave by default.
_TMT_PAIRS = itertools.combinations(("pool", "control", "treated", "recovered"), 2)
UPGRADES = {"written/tmt": [word for pair in _TMT_PAIRS for word in ("--contrast", *pair)]}


def steps() -> Iterator[Any]:
    """Each command with its outputs, which are the paths in `written/` that no earlier command wrote."""
    for listing in sorted(INPUTS.parent.glob("*/commands.txt")):
        release, written = listing.parent, set[str]()
        for words in commands(release):
            paths = [word for word in words if word.startswith("written/")]
            outputs = [path for path in paths if not {path, Path(path).parent.as_posix()} & written]
            written.update(outputs)
            yield pytest.param(release, words, outputs, id=f"{release.name}-{Path(outputs[0]).name}")


def table(path: Path) -> pd.DataFrame:
    return read(path) if path.suffix == ".tsv" else pd.read_parquet(path)


def names_in(path: Path) -> set[str]:
    """A table's columns, or the keys of a summary or a manifest, and those of its options and inputs."""
    if path.suffix in (".tsv", ".parquet"):
        return set(table(path)) - {CARRIER}
    if path.suffix == ".json":
        content = json.loads(path.read_text())
        inner = (f"{part}.{key}" for part in ("options", "inputs") for key in content.get(part, ()))
        return {*content, *inner}
    return set()


def columns_of_abundances(path: Path, rows: pd.DataFrame) -> list[str]:
    beside = path if "abundances" in path.name else path.with_name("abundances.tsv")
    samples = list(table(beside).columns[1:]) if beside.exists() and "counts" not in path.name else []
    return [name for name in rows if name.startswith("abundance") or name in samples]


def assert_same_content(stored: Path, new: Path) -> None:
    if stored.suffix in (".tsv", ".parquet"):
        expected = table(stored).drop(columns=[CARRIER, WORDING], errors="ignore")
        found = table(new)[expected.columns]
        if len(expected.filter(regex="^p_adjusted").columns):
            keys = list(expected.filter(["condition_a", "condition_b", "group", "groups"]))
            found, expected = (rows.sort_values(keys, ignore_index=True) for rows in (found, expected))
            for name in expected.filter(regex="^log2_fold_change"):
                assert not (found[name].isna() & expected[name].notna()).any(), stored.name
                assert not (found[name] * expected[name] < -0.01).any(), stored.name
                assert not (found[name] - expected[name]).abs().median() > 0.05, stored.name
            for name in expected.filter(["highest", "lowest"]):  # without a difference, those are ties
                found[name] = found[name].where(expected["p_adjusted"] <= 0.05, expected[name])
            expected = expected.drop(columns=expected.filter(regex=OF_THE_TESTS).columns)
            found = found[expected.columns]
        scaled = columns_of_abundances(stored, expected)
        for names, rtol in ((scaled, SCALED_ANEW), (expected.columns.drop(scaled), 1e-5)):
            pd.testing.assert_frame_equal(
                found[names],
                expected[names],
                check_dtype=False,
                check_categorical=False,
                rtol=rtol,
                obj=stored.name,
            )
    elif stored.suffix in (".fasta", ".txt"):
        assert new.read_text() == stored.read_text(), stored.name


@pytest.mark.parametrize(("folder", "words", "outputs"), list(steps()))
def test_a_command_gives_what_the_release_wrote(
    folder: Path, words: list[str], outputs: list[str], cli: Callable[..., Any]
) -> None:
    Path("inputs").symlink_to(INPUTS)
    Path("written").symlink_to(folder / "written")
    cli(*(f"today/{word}" if word in outputs else word for word in words), *UPGRADES.get(outputs[0], ()))
    for output in map(Path, outputs):
        for stored in sorted(output.iterdir()) if output.is_dir() else [output]:
            new = "today" / stored
            assert new.is_file()
            assert names_in(stored) - names_in(new) == set(), stored.name
            if folder.name != CORRECTED:
                assert_same_content(stored, new)
