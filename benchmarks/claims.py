"""The figures of docs/claims.md and the real ones of docs/accuracy.md: `make claims DATA=folder`."""

import itertools
import logging
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from devtools import simulate
from devtools.simulate import redundant
from protsift import database, engines, evaluate, fdr, inference, io, quant
from protsift.psms import tidy_psms

POOLS = {"A": "_pool", "B": "_poolB", "C": "_poolA"}  # the runs, and the fragments that they hold


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells), "|")


def protein_lists(psms: pd.DataFrame, fasta: Path) -> None:
    tally: dict[str, list[tuple[int, int]]] = {}
    for runs, present in POOLS.items():
        mixture = psms[psms["run"].str.startswith(runs)]
        passed = fdr.filter_psms(mixture)
        lists = {
            method: inference.infer_groups(passed, method).groups
            for method in ("none", "subset", "greedy", "exact")
        }
        for name, settings in {
            "plain picking": {"plain": True},
            "picked": {},
            "inferencer": {"method": "inferencer"},
        }.items():
            lists[name] = inference.filter_groups(passed, lists["exact"], **settings)
        for enzyme in ("auto", "none"):
            mapped = fdr.filter_psms(database.map_peptides(mixture, io.read_fasta(fasta), enzyme=enzyme))
            groups = inference.infer_groups(mapped).groups
            lists[f"picked, FASTA, enzyme {enzyme}"] = inference.filter_groups(mapped, groups)
        for name, groups in lists.items():
            fragments = groups["proteins"][~groups["is_decoy"] & groups["proteins"].str.contains("HPRR")]
            true = fragments.str.contains(present)
            tally.setdefault(name, []).append((true.sum(), (~true).sum()))
    for name, counts in tally.items():
        true, false = np.sum(counts, axis=0)
        row(name, true, false, true / (true + false))


def redundant_database(folder: Path) -> None:
    full = [list(io.read_fasta(folder / f"human_subset_{name}.fasta.gz")) for name in ("all", "canonical")]
    for kind, (entries, canonical) in {
        "full": full,
        "bare": map(redundant.with_bare_accessions, full),
    }.items():
        names = {entry.accession for entry in canonical}
        for search in redundant.SEARCHES:
            for plain in (False, True) if kind == "full" else (False,):
                verdict = redundant.over_seeds(entries, names, search, range(30), plain=plain)
                row(search, kind, "plain picking" if plain else "picked", *verdict)


def combined(searches: dict[str, pd.DataFrame], design: pd.DataFrame) -> None:
    both, comparison = tidy_psms(pd.concat(searches.values())), quant.Comparison([("pool_a", "pool_b")])
    passed = fdr.filter_psms(both)
    groups = inference.infer_groups(passed).groups
    for name, psms in (searches | {"combine-psms": engines.combine_psms(both)}).items():
        own = fdr.filter_psms(psms, drop_decoys=True)
        changes = quant.differentiate(own, inference.infer_groups(own).groups, design, comparison)
        entrapped = own["proteins"].str.fullmatch(r"([^;]*_entrapment;?)+").mean()
        row(name, len(own), f"{entrapped:.1%}", changes["proteins"][:330].str.contains("_pool").sum())
    for model in ("vote", "count-sum", "stouffer", "rank-sum"):
        row(
            model,
            engines.combine_engines(passed, groups, design, model, comparison)["proteins"][:330]
            .str.contains("_pool")
            .sum(),
        )


def stages(psms: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = inference.infer_groups(psms, "subset").groups
    clusters = {
        "PAW": inference.paw_cluster(psms, groups).groups,
        "Scaffold-like": inference.scaffold_cluster(psms, groups).groups,
    }
    return {
        "no parsimony": inference.infer_groups(psms, "none").groups,
        "subsets dropped": groups,
        **clusters,
    }


def information(name: str, psms: pd.DataFrame) -> None:
    row(
        name,
        *(list(quant.information_content(psms, groups).values())[-1] for groups in stages(psms).values()),
    )


def databases(study: simulate.Study, psms: pd.DataFrame) -> None:
    """The same PSMs on ever larger databases: the first one, two, three and four proteins of each family."""
    place = pd.Series([entry.gene for entry in study.entries]).to_frame("gene").groupby("gene").cumcount()
    tables: dict[str, dict[str, pd.DataFrame]] = {}
    for most in range(1, 5):
        entries = [entry for entry, number in zip(study.entries, place, strict=True) if number < most]
        mapped = database.map_peptides(psms.assign(proteins=""), entries, max_unmapped=1)
        for stage, groups in stages(mapped[mapped["proteins"] != ""]).items():
            tables.setdefault(stage, {})[str(most)] = groups
    for stage, lists in tables.items():
        counts = evaluate.compare_lists(lists)
        row(stage, *counts["groups"], f"{evaluate.list_variation(counts)['cv'][0]:.1%}")


def shared_calls(seeds: Iterable[int]) -> None:
    """Of groups that did not change but share a peptide with one that did: how many are called."""
    tally: dict[str, list[tuple[int, ...]]] = {}
    for seed in seeds:
        study = simulate.make_study(simulate.Plan(seed, families=500, least_own=1, spectra=20_000))
        psms = fdr.filter_psms(simulate.search(study))
        groups = inference.filter_groups(psms, inference.infer_groups(psms).groups)
        changed = (study.truth["log2_fold_change"] != 0).to_numpy()
        moved, related = (
            set(study.truth["protein"][flags])
            for flags in (changed, (study.holders @ changed) @ study.holders > 0)
        )
        for level in ("protein", "peptide-group", "unique"):
            result = quant.differentiate(psms, groups, study.design, quant.Comparison(level=level))
            true, near = (
                result["proteins"].map(lambda cell, s=among: not s.isdisjoint(cell.split(";")))
                for among in (moved, related)
            )
            for name, calls in {
                f"{level}, significant": result["call"] != "none",
                f"{level}, up or down": result["call"].isin(["up", "down"]),
            }.items():
                tally.setdefault(name, []).append(
                    ((calls & true).sum(), true.sum(), (calls & near & ~true).sum(), (near & ~true).sum())
                )
    for name, counts in tally.items():
        row(name, *np.sum(counts, axis=0))


def spikes(folder: Path, psms: pd.DataFrame) -> None:
    design, amounts = (
        io.read_design(folder / "design.tsv"),
        pd.read_csv(folder / "spikes.tsv", sep="\t", index_col="protein"),
    )
    groups = inference.infer_groups(psms, "none").groups
    for settings in (
        {},
        {"level": "protein"},
        {"test": "fisher", "adjust": "peptide-groups", "normalise": "total"},
        {"test": "quasi-poisson", "level": "protein", "normalise": "total"},
    ):
        called = quant.differentiate(psms, groups, design, quant.Comparison(**settings)).query(
            "p_adjusted <= 0.05"
        )
        spiked = called[called["group"].isin(amounts.index)]
        truth = np.log2(
            [
                amounts.loc[g, b] / amounts.loc[g, a]
                for g, a, b in spiked[["group", "condition_a", "condition_b"]].to_numpy()
            ]
        )
        human = called["shared_driven"][called["group"].str.contains("ALBU_HUMAN")]
        is_found = (abs(truth) >= 1) & (truth * spiked["log2_fold_change"] > 0)
        found = is_found.sum(), (is_found & (spiked["call"] != "shared")).sum()
        row(settings, *found, called["proteins"].str.contains("_YEAST").sum(), len(human), human.sum())


def donors(folder: Path) -> None:
    counts, design = io.read_counts(folder / "counts.txt.gz"), io.read_design(folder / "design.tsv")

    def called(design: pd.DataFrame, *blocks: str) -> int:
        result = quant.differentiate_counts(counts, design, quant.Comparison(blocks=blocks))
        return int((result["call"] != "none").sum())

    other = design["condition"].map({"HCEC": "HREC", "HREC": "HCEC"})
    swapped = (
        design.assign(condition=other.where(design["donor"].isin(two), design["condition"]))
        for two in itertools.combinations(design["donor"].unique(), 2)
    )
    row(called(design), called(design, "none"), *map(called, swapped))


def main(data: Path) -> None:
    searches = {name: io.read_psms((data / "prest").glob(f"{name}_*")) for name in ("andromeda", "sage")}
    yeast = io.read_psms((data / "iprg2015").glob("*_peptide_results_8.txt.gz"))
    study = simulate.make_study(simulate.Plan(families=1000, spectra=20_000))
    simulated = fdr.filter_psms(simulate.search(study), drop_decoys=True)
    for name, psms in (searches | {"fragpipe": io.read_psms((data / "prest").glob("fragpipe_*"))}).items():
        print(f"\nProtein lists, {name}: true, false, precision")
        protein_lists(psms, data / "prest" / "prest.fasta")
    print("\nA redundant database:", ", ".join(redundant.Verdict._fields))
    redundant_database(data / "fasta")
    print("\nQIC: no parsimony, subsets dropped, PAW, Scaffold-like")
    for name, psms in {
        "iPRG": yeast,
        "PrEST": fdr.filter_psms(searches["andromeda"]),
        "simulated": simulated,
    }.items():
        information(name, psms)
    print("\nRows by size of database, and their CV")
    databases(study, simulated)
    print("\nChanges found, of; unchanged relatives called, of")
    shared_calls(range(5))
    print("\nSpikes significant, and called; yeast significant; human albumin significant, and called shared")
    spikes(data / "iprg2015", yeast)
    print("\nPaired cells: calls with the donors, without them, and with each two donors' labels swapped")
    donors(data / "paired")
    print("\nEngines: PSMs, entrapment, pool fragments in the first 330")
    combined(searches, io.read_design(data / "prest" / "design.tsv"))
    pin = io.read_psms([data / "formats" / "percolator.pin.gz"])
    print(
        "\n--learn, seeds 1 to 5:",
        *(len(fdr.filter_psms(fdr.learn_scores(pin, seed), drop_decoys=True)) for seed in range(1, 6)),
    )


if __name__ == "__main__":
    logging.disable()
    main(Path(sys.argv[1]))
