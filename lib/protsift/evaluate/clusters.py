"""Judge clusters by their sequences and by their function (Madhira 2016, sections 2.8 and 2.9).

The silhouette says how much more alike a cluster's sequences are than those of its nearest other cluster. GO
terms are tested for over-representation by Fisher's exact test, adjusted by Benjamini-Hochberg.
"""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.core.messages import InputError, listing, note, progress, warn
from protsift.database.entries import Entry
from protsift.inference.groups import target_rows
from protsift.quant import calls
from protsift.quant.quantities import require_groups

GAP_OPEN, GAP_EXTEND = -11, -1  # the first residue of a gap, and each further one
NAMESPACES = {"biological_process": "process", "molecular_function": "function"}  # and their short names
# The columns of the table of `coherence`.
COHERENCE = "namespace clusters proteins proteins_with_gene genes eligible coherent share"
_VERDICT = ("terms", "coherent", "best_term", "best_term_name", "p_adjusted")  # of terms, about one cluster
_COLUMNS = ["term", "in_set", "set_size", "in_background", "background_size", "p_value", "p_adjusted"]


def cluster_members(groups: pd.DataFrame) -> dict[str, list[str]]:
    """The target rows of two or more members: the groups merged into them, or else their proteins."""
    rows = target_rows(groups)
    members = rows["merged" if "merged" in rows else "proteins"].str.split(";")
    lists = dict(zip(rows["group"], members, strict=True))
    return {name: members for name, members in lists.items() if len(members) > 1}


def cluster_silhouettes(groups: pd.DataFrame, sequences: Mapping[str, str]) -> pd.DataFrame:
    """How alike the members of each cluster in `groups` are, from the proteins' `sequences` by accession.

    The table has `group`, `members`, the mean `distance` within the cluster, and its mean `silhouette`.
    """
    clusters = cluster_members(groups)
    missing = [name for members in clusters.values() for name in members if name not in sequences]
    known = [(name, n) for n, own in enumerate(clusters.values()) for name in own if name in sequences]
    if missing and not known:
        raise InputError(
            f"no member of a cluster ({listing(missing)}) is in the FASTA. Give the database that was "
            "searched."
        )
    if missing:
        warn(
            f"{len(missing):,} members of clusters are not in the FASTA, and are left out: "
            f"{listing(missing)}."
        )
    labels = np.array([number for _, number in known], dtype=np.int64)
    within, values = silhouettes(alignment_distances([sequences[name] for name, _ in known]), labels)
    if len(set(labels.tolist())) > 1:
        mean = round(float(values.mean()), 6)
        message = f"Mean silhouette of {len(known):,} proteins in {len(clusters):,} clusters: {mean:.3f}."
        note("evaluate-clusters", message, mean_silhouette=mean)
    else:
        warn("No silhouette is given: that needs at least two clusters of two or more members.")
    means = pd.DataFrame({"distance": within, "silhouette": values}).groupby(labels).mean().round(6)
    members = [";".join(own) for own in clusters.values()]
    return pd.DataFrame({"group": arrays.text(list(clusters)), "members": arrays.text(members)}).join(means)


def alignment_distances(sequences: Sequence[str]) -> Floats:
    """1 − S(a, b) / sqrt(S(a, a) · S(b, b)), kept within 0 and 1, where S is the global BLOSUM62 score."""
    from Bio.Align import PairwiseAligner, substitution_matrices

    matrix = substitution_matrices.load("BLOSUM62")
    aligner = PairwiseAligner(
        mode="global", substitution_matrix=matrix, open_gap_score=GAP_OPEN, extend_gap_score=GAP_EXTEND
    )
    plain = [re.sub("[JOU]", "X", sequence) for sequence in sequences]
    own = [max(sum(matrix[residue, residue] for residue in sequence), 1) for sequence in plain]
    distances = np.zeros((len(plain), len(plain)))
    with progress("Aligning", len(plain) * (len(plain) - 1) // 2, "pair") as bar:
        for a, b in itertools.combinations(range(len(plain)), 2):
            # Where the gap for the difference in length costs more than can be won, the answer is known.
            hopeless = abs(len(plain[a]) - len(plain[b])) * -GAP_EXTEND >= min(
                own[a] + 2 * plain[a].count("X"), own[b] + 2 * plain[b].count("X")
            )
            score = 0 if hopeless else aligner.score(plain[a], plain[b])
            distances[a, b] = distances[b, a] = np.clip(1 - score / np.sqrt(own[a] * own[b]), 0, 1)
            bar.update()
    return distances


def silhouettes(distances: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Each point's mean distance a in its cluster, and (b − a) / max(a, b); b is that to the next one."""
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    own = labels[:, None] == np.arange(len(sizes))
    sums = distances @ own
    alone = sizes[labels] == 1
    within = np.divide(sums[own], sizes[labels] - 1, out=np.full(len(labels), np.nan), where=~alone)
    if len(sizes) < 2:
        return within, np.full(len(labels), np.nan)
    nearest = np.where(own, np.inf, sums / sizes).min(axis=1)
    larger = np.maximum(within, nearest)
    return within, np.divide(nearest - within, larger, out=np.zeros(len(labels)), where=~alone & (larger > 0))


# GO terms


@dataclass
class Ontology:
    """The terms of the Gene Ontology: their `names`, `namespaces` and `parents`, each by the term's id.

    Parents are by is_a and part_of. An old id has its successor as its parent.
    """

    names: dict[str, str] = field(default_factory=dict)
    namespaces: dict[str, str] = field(default_factory=dict)
    parents: dict[str, list[str]] = field(default_factory=dict)

    def closure(self, terms: Iterable[str]) -> set[str]:
        """The process and function terms among these and all above them."""
        seen, pending = set(), list(terms)
        while pending:
            if (term := pending.pop()) not in seen:
                seen.add(term)
                pending += self.parents.get(term, ())
        return {term for term in seen if self.namespaces.get(term) in NAMESPACES}


def genes_of_proteins(
    proteins: Iterable[str], entries: Mapping[str, Entry], groups: pd.DataFrame
) -> dict[str, str]:
    """Each protein's gene: from its entry in the FASTA, else from the row that it leads, else ""."""
    of_leads = dict(zip(groups["group"], groups["gene"], strict=True)) if "gene" in groups else {}
    return {name: entries[name].gene if name in entries else of_leads.get(name, "") for name in proteins}


def annotate_proteins(
    genes: Mapping[str, str], annotations: Mapping[str, Iterable[str]], ontology: Ontology
) -> dict[str, set[str]]:
    """The terms of each protein, with all above them in the `ontology`. `genes` gives each one's gene, or "".

    An id in the `annotations` may be the accession, a part of it between `|`, that without its isoform or
    version number, or the gene. The first of these that is annotated counts.
    """
    keys = {
        protein: next((key for key in _keys(protein, gene) if key in annotations), None)
        for protein, gene in genes.items()
    }
    matched = {key for key in keys.values() if key}
    if genes and not matched:
        raise InputError(
            "no annotation matches a protein: the annotations have ids such as "
            f"{listing(list(annotations)[:3])}, and the "
            f"groups such as {listing(list(genes)[:3])}. Give annotations of this database, or a FASTA "
            "that names the genes."
        )
    direct = {term for key in matched for term in annotations[key]}
    unknown = sorted(direct - ontology.names.keys() - ontology.parents.keys())
    if unknown and len(unknown) == len(direct):
        raise InputError(
            f"no annotated term ({listing(unknown, 3)}) is in the ontology "
            f"({listing(list(ontology.names)[:3])})."
        )
    if unknown:
        warn(
            f"{len(unknown):,} of {len(direct):,} annotated terms are not in the ontology, and are left "
            f"out: {listing(unknown)}."
        )
    terms = {key: ontology.closure(annotations[key]) for key in matched}
    found = sum(key is not None for key in keys.values())
    message = f"{found:,} of {len(genes):,} proteins have annotations."
    note("evaluate-clusters", message, annotated=found, proteins=len(genes))
    return {protein: terms[key] if key else set() for protein, key in keys.items()}


def _keys(accession: str, gene: str) -> Iterator[str]:
    parts = [part for part in accession.split("|") if len(part) > 3]
    yield from (accession, *parts, *(re.sub(r"[-.]\d+$", "", part) for part in parts))
    if gene:
        yield gene


def _enrichment(
    study: Collection[Set[str]], background: Counter[str], size: int, ontology: Ontology, alpha: float
) -> pd.DataFrame:
    """The enriched terms, most significant first. Those that the study set has at all are tested."""
    from scipy import stats

    hits = Counter(term for terms in study for term in terms)
    found = np.array(list(hits.values()), dtype=np.int64)
    everywhere = np.array([background[term] for term in hits], dtype=np.int64)
    p = np.clip(stats.hypergeom.sf(found - 1, size, everywhere, len(study)), 0, 1)
    values = arrays.text(list(hits)), found, len(study), everywhere, size, p, stats.false_discovery_control(p)
    table = pd.DataFrame(dict(zip(_COLUMNS, values, strict=True)))
    table = table[table["p_adjusted"] <= alpha].sort_values(["p_value", "term"])
    return table.assign(
        name=[ontology.names.get(term, "") for term in table["term"]],
        namespace=[ontology.namespaces.get(term, "") for term in table["term"]],
    )


def _verdict(enriched: pd.DataFrame, is_eligible: bool) -> list[object]:
    """The values of `_VERDICT`. The most significant term comes first, and `covers` if all genes have it."""
    coherent = bool(enriched["covers"].any()) if is_eligible else None
    if enriched.empty:
        return ["", coherent, "", "", np.nan]
    best = enriched.iloc[int(enriched["covers"].argmax())]
    return [";".join(sorted(enriched["term"])), coherent, best["term"], best["name"], best["p_adjusted"]]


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
    enriched term covers them all. A protein whose gene is not known counts as a gene of its own. The
    columns that start with `process_` and `function_` say the same of the terms of one namespace.
    """
    background = Counter(term for own in terms.values() for term in own)
    proteins = dict(zip(groups["group"], groups["proteins"].str.split(";"), strict=True))
    rows = []
    for name in cluster_members(groups):
        by_gene: dict[str, set[str]] = {}
        for protein in proteins[name]:
            by_gene.setdefault(genes.get(protein) or protein, set()).update(terms.get(protein, ()))
        study = [terms.get(protein, set()) for protein in proteins[name]]
        enriched = _enrichment(study, background, len(terms), ontology, alpha)
        enriched["covers"] = enriched["term"].isin(set.intersection(*by_gene.values()))
        row = [name, ";".join(sorted(by_gene)), *_verdict(enriched, len(by_gene) > 1)]
        row.append(enriched["namespace"].iloc[int(enriched["covers"].argmax())] if len(enriched) else "")
        for namespace in NAMESPACES:
            row += _verdict(enriched[enriched["namespace"] == namespace], len(by_gene) > 1)
        rows.append(row)
    names = ["group", "genes", *_VERDICT, "best_term_namespace"]
    names += [f"{short}_{column}" for short in NAMESPACES.values() for column in _VERDICT]
    table = pd.DataFrame(rows, columns=names).astype(
        {"group": "str"}
        | {name: "boolean" for name in names if name.endswith("coherent")}
        | {name: "float" for name in names if name.endswith("p_adjusted")}
    )
    eligible, coherent = int(table["coherent"].count()), int(table["coherent"].sum())
    message = f"{coherent:,} of {eligible:,} clusters of several genes are coherent."
    note("evaluate-clusters", message, clusters_of_several_genes=eligible, coherent=coherent)
    return table


def coherence(clusters: pd.DataFrame, groups: pd.DataFrame, genes: Mapping[str, str]) -> pd.DataFrame:
    """How many of the eligible clusters are coherent: by process, by function, and by either.

    This is table 3.7 of Madhira (2016). `clusters` is from `cluster_terms`, for these `groups` and `genes`.
    """
    cells = groups["proteins"][groups["group"].isin(clusters["group"])]
    proteins = {protein for cell in cells for protein in cell.split(";")}
    known_genes = [genes[protein] for protein in proteins if genes.get(protein)]
    verdicts = {namespace: clusters[f"{short}_coherent"] for namespace, short in NAMESPACES.items()}
    verdicts["either"] = clusters["coherent"]
    table = pd.DataFrame(
        {
            "namespace": list(verdicts),
            "clusters": len(clusters),
            "proteins": len(proteins),
            "proteins_with_gene": len(known_genes),
            "genes": len(set(known_genes)),
            "eligible": int(clusters["coherent"].count()),
            "coherent": [int(verdict.sum()) for verdict in verdicts.values()],
        }
    )
    return table.assign(share=(table["coherent"] / table["eligible"]).round(6))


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
    require_groups(differential, "the test for enriched terms")
    tables, differential = [], calls.with_calls(differential, alpha)
    for contrast, rows in calls.by_contrast(differential).items():
        own = [
            {term for name in cell.split(";") for term in terms.get(name, ())} for cell in rows["proteins"]
        ]
        changed = dict(itertools.compress(zip(rows["group"], own, strict=True), calls.is_change(rows)))
        table = _enrichment(list(changed.values()), Counter(itertools.chain(*own)), len(own), ontology, alpha)
        holders = [
            ";".join(sorted(name for name, have in changed.items() if term in have)) for term in table["term"]
        ]
        table = table.assign(**dict(zip(calls.CONTRAST_COLUMNS, contrast, strict=True)), groups=holders)
        best = table[["condition_a", "condition_b", "term", "name", "p_adjusted"]].head(10).to_dict("records")
        message = f"{contrast.title}: {len(table):,} terms are enriched among {len(changed):,} changed groups"
        message += f", first {best[0]['term']} {best[0]['name']}." if best else "."
        note("evaluate-clusters", message, enriched=best)
        tables.append(table)
    names = ["condition_a", "condition_b", "term", "name", *_COLUMNS[1:], "groups", "namespace", "effect"]
    return pd.concat(tables, ignore_index=True)[names] if tables else pd.DataFrame(columns=names)
