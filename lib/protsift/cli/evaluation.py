"""`evaluate-clusters` and `compare`, from a job's options."""

from collections.abc import Mapping

import pandas as pd

from protsift import evaluate, io
from protsift.cli import steps
from protsift.cli.job import Job
from protsift.core.account import silenced
from protsift.core.errors import InputError, UsageError
from protsift.inference.table import targets
from protsift.io.files.source import Source
from protsift.io.tables.results import read_result


def evaluate_clusters(job: Job) -> None:
    given = job.options
    if bool(given.obo) != bool(given.annotations) or not (given.fasta or given.obo):
        raise UsageError("give --fasta, or --obo with --annotations, or all three.")
    if given.differential and not given.obo:
        raise UsageError("--differential needs --obo and --annotations.")
    groups = targets(steps.read_groups(job))
    proteins = [name for cell in groups["proteins"] for name in cell.split(";")]
    entries = steps.fasta_entries(job, proteins)
    tables, changes = [], pd.DataFrame(columns=["condition_a", "condition_b"])
    if given.fasta:
        tables.append(
            evaluate.cluster_silhouettes(groups, {name: entry.sequence for name, entry in entries.items()})
        )
    ontology, terms = evaluate.Ontology(), {}
    if given.obo:
        known = dict(zip(groups["group"], groups["gene"], strict=True)) if "gene" in groups else {}
        genes = {name: entries[name].gene if name in entries else known.get(name, "") for name in proteins}
        ontology = io.read_ontology(given.obo)
        terms = evaluate.annotate_proteins(genes, io.read_annotations(given.annotations), ontology)
        tables.append(evaluate.cluster_terms(groups, terms, genes, ontology, given.alpha))
    if given.differential:
        changes = io.read_differential(given.differential)
    job.write(given.output, tables[0].merge(tables[1], on="group") if len(tables) > 1 else tables[0])
    job.write(given.enriched, evaluate.enriched_terms(changes, terms, ontology, given.alpha))


def compare(job: Job) -> None:
    from protsift.report import comparison_chart

    given, settings = job.options, job.chosen("alpha", "top")
    if not (files := [*(given.groups or ()), *(given.results or ())]):
        raise UsageError("give the tables to compare, as --groups or --results.")
    tables = _lists(job, steps.by_name(job, files))
    truth = io.read_truth(given.truth) if given.truth else None
    counts, paired = evaluate.compare_lists(tables, truth, **settings), None
    if given.paired:
        with silenced():
            paired = evaluate.compare_lists(
                _lists(job, {str(n): f for n, f in enumerate(given.paired)}), **settings
            )
    job.write(given.output, counts)
    job.write(given.overlap, evaluate.list_overlap(tables, **settings))
    job.write(given.variation, evaluate.list_variation(counts, paired))
    if given.plot:
        with job.outputs.open(given.plot) as stream:
            stream.write(comparison_chart(counts).encode() + b"\n")


def _lists(job: Job, files: Mapping[str, Source]) -> dict[str, pd.DataFrame]:
    """Each table; of a table of differences, each contrast."""
    wanted, lists = [set(pair) for pair in job.options.contrast or ()], {}
    for name, file in files.items():
        table = read_result(file)
        if "condition_a" not in table or table.empty:
            lists[name] = table
            continue
        parts = {
            f"{name}: {b} against {a}": rows
            for (a, b), rows in table.groupby(["condition_a", "condition_b"], sort=False)
            if not wanted or {a, b} in wanted
        }
        if not parts:
            raise InputError(f"{file.name} has no such --contrast. Name two of its conditions.")
        lists |= parts if len(parts) > 1 else {name: next(iter(parts.values()))}
    return lists
