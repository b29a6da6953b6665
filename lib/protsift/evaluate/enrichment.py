"""GO enrichment: Fisher's exact test for over-representation, adjusted by Benjamini-Hochberg."""

from collections import Counter
from collections.abc import Collection, Mapping, Set

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import note
from protsift.evaluate.ontology import Ontology
from protsift.evaluate.silhouette import cluster_members
from protsift.quant import calls

_COLUMNS = ["term", "in_set", "set_size", "in_background", "background_size", "p_value", "p_adjusted"]


def _enrichment(
    study: Collection[Set[str]], background: Counter[str], size: int, alpha: float
) -> pd.DataFrame:
    """The enriched terms, surest first. Those that the study set has at all are tested."""
    from scipy import stats

    hits = Counter(term for terms in study for term in terms)
    found, everywhere = (
        np.array([counts[term] for term in hits], dtype=np.int64) for counts in (hits, background)
    )
    p = np.clip(stats.hypergeom.sf(found - 1, size, everywhere, len(study)), 0, 1)
    values = (
        arrays.text(list(hits)),
        found,
        len(study),
        everywhere,
        size,
        p,
        stats.false_discovery_control(p),
    )
    table = pd.DataFrame(dict(zip(_COLUMNS, values, strict=True)))
    return table[table["p_adjusted"] <= alpha].sort_values(["p_value", "term"])


def cluster_terms(
    groups: pd.DataFrame,
    terms: Mapping[str, Set[str]],
    genes: Mapping[str, str],
    ontology: Ontology,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """For each cluster in `groups`: its genes, its enriched terms, and whether it is `coherent`.

    `terms` come from `annotate_proteins`, with the same `genes` and `ontology`, and are the background. A
    term is enriched at an adjusted p-value of `alpha`. A cluster of two or more genes is coherent when one
    enriched term covers them all. A protein whose gene is not known counts as a gene of its own.
    """
    background = Counter(term for own in terms.values() for term in own)
    proteins = dict(zip(groups["group"], groups["proteins"].str.split(";"), strict=True))
    rows = []
    for name in cluster_members(groups):
        by_gene: dict[str, set[str]] = {}
        for protein in proteins[name]:
            by_gene.setdefault(genes.get(protein) or protein, set()).update(terms.get(protein, ()))
        enriched = _enrichment(
            [terms.get(protein, set()) for protein in proteins[name]], background, len(terms), alpha
        )
        covering = enriched[enriched["term"].isin(set.intersection(*by_gene.values()))]
        best = next(iter([*covering.to_dict("records"), *enriched.to_dict("records")]), {})
        coherent = bool(len(covering)) if len(by_gene) > 1 else None
        about = (best.get("term", ""), ontology.names.get(best.get("term", ""), ""), best.get("p_adjusted"))
        rows.append((name, ";".join(sorted(by_gene)), ";".join(sorted(enriched["term"])), coherent, *about))
    names = ["group", "genes", "terms", "coherent", "best_term", "best_term_name", "p_adjusted"]
    table = pd.DataFrame(rows, columns=names).astype(
        {"group": "str", "coherent": "boolean", "p_adjusted": float}
    )
    facts = {
        "clusters_of_several_genes": int(table["coherent"].count()),
        "coherent": int(table["coherent"].sum()),
    }
    note(
        "evaluate-clusters",
        "{coherent:,} of {clusters_of_several_genes:,} clusters of several genes are coherent.".format(
            **facts
        ),
        **facts,
    )
    return table


def enriched_terms(
    differential: pd.DataFrame,
    terms: Mapping[str, Set[str]],
    ontology: Ontology,
    alpha: float = calls.AS_CALLED,
) -> pd.DataFrame:
    """The table of terms that are enriched among the changed groups of each contrast in `differential`.

    The background is all its groups. `terms` come from `annotate_proteins`, and their names from the
    `ontology`. A term is enriched at an adjusted p-value of `alpha`. The changed groups are those of the
    column `call`. If `alpha` is given, they are called anew at that value.
    """
    tables = []
    for (a, b), rows in calls.with_calls(differential, alpha).groupby(
        ["condition_a", "condition_b"], sort=False
    ):
        own = [
            {term for protein in cell.split(";") for term in terms.get(protein, ())}
            for cell in rows["proteins"]
        ]
        changed = {
            name: have
            for name, have, is_change in zip(rows["group"], own, calls.is_change(rows), strict=True)
            if is_change
        }
        table = _enrichment(
            list(changed.values()), Counter(term for have in own for term in have), len(own), alpha
        )
        holders = [
            ";".join(sorted(name for name, have in changed.items() if term in have)) for term in table["term"]
        ]
        table = table.assign(
            condition_a=str(a), condition_b=str(b), name=table["term"].map(ontology.names), groups=holders
        )
        best = table[["condition_a", "condition_b", "term", "name", "p_adjusted"]].head(10).to_dict("records")
        message = f"{b} versus {a}: {len(table):,} terms are enriched among {len(changed):,} changed groups"
        note(
            "evaluate-clusters",
            message + (f", first {best[0]['term']} {best[0]['name']}." if best else "."),
            enriched=best,
        )
        tables.append(table)
    names = ["condition_a", "condition_b", "term", "name", *_COLUMNS[1:], "groups"]
    return pd.concat(tables, ignore_index=True)[names] if tables else pd.DataFrame(columns=names)
