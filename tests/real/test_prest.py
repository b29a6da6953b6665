"""Two pools of overlapping fragments, and absent ones for entrapment (The 2018)."""

import itertools
from collections import Counter

import pandas as pd
import pytest

from protsift import fdr, io
from protsift.engines import combine_engines, combine_psms
from protsift.inference import infer_groups
from protsift.psms import tidy_psms
from protsift.quant import Comparison
from support import read


@pytest.fixture(scope="module")
def engines(data):
    return {name: io.read_psms((data / "prest").glob(f"{name}_*")) for name in ("andromeda", "sage")}


@pytest.mark.parametrize(
    ("engine", "spectra", "targets"), [("andromeda", 72_158, 18_180), ("sage", 43_405, 23_215)]
)
def test_psms_at_one_percent(engines, engine, spectra, targets):
    assert len(fdr.compete(engines[engine])) == spectra
    assert len(fdr.filter_psms(engines[engine], drop_decoys=True)) == targets


def test_protein_lists_of_three_engines(engines, data, cli):
    """picked-group-fdr 0.9.2 has 2,176 true and 84 false groups."""
    searches = [*engines.values(), io.read_psms((data / "prest").glob("fragpipe_*"))]
    choices = {"default": [], "fasta": ["--fasta", data / "prest/prest.fasta"], "plain": ["--plain-picking"]}
    true, false = Counter(), Counter()
    for psms, (runs, present) in itertools.product(
        searches, {"A": "_pool", "B": "_poolB", "C": "_poolA"}.items()
    ):
        io.write_table(psms[psms["run"].str.startswith(runs)], "psms.tsv")
        for name, options in choices.items():
            cli("run", "--psms", "psms.tsv", *options, "--cluster", "none", "--output-dir", name)
            members = read(f"{name}/groups.tsv").query("not is_decoy")["proteins"]
            verdicts = members[members.str.contains("HPRR")].str.contains(present)
            true[name] += verdicts.sum()
            false[name] += (~verdicts).sum()
    assert true["default"] >= 2160
    assert false["default"] <= 84
    assert true["fasta"] >= true["default"] - 5
    assert (true["plain"], false["plain"]) == (2164, 95)


@pytest.fixture(scope="module")
def both(engines):
    return tidy_psms(pd.concat(engines.values()))


def test_two_engines_pass_more_than_either(both):
    passed = fdr.filter_psms(combine_psms(both), drop_decoys=True)
    assert len(passed) >= 25_000
    assert passed["proteins"].str.fullmatch(r"([^;]*_entrapment;?)+").mean() <= 0.021


@pytest.mark.parametrize("model", ["vote", "count-sum", "stouffer", "rank-sum"])
def test_pool_fragments_lead_the_ranking(both, data, model):
    psms, design = fdr.filter_psms(both), io.read_design(data / "prest" / "design.tsv")
    ranking = combine_engines(
        psms, infer_groups(psms).groups, design, model, Comparison([("pool_a", "pool_b")])
    )
    assert ranking["proteins"][:330].str.contains("_pool").sum() >= 310
