#!/usr/bin/env python3
"""Judge whether clusters join proteins that belong together, by sequence and by function.

With a FASTA, each cluster gets a silhouette from global alignments: near 1 where its members are far
more like each other than like any other cluster. With an ontology and annotations, it gets its enriched
GO terms, and is coherent if one of them covers all its genes. That is also given for process terms and for
function terms separately. With a table of differences too, the terms enriched among the changed groups are
listed.
"""

from protsift.cli import Example, Job, Tool, ToolOptions, common, declare
from protsift.core.messages import UsageError


class Options(ToolOptions):
    groups = common.GROUPS.as_required()
    output = common.output("Table of clusters")
    fasta = common.FASTA.but(help="The FASTA that was searched, for the silhouettes and the genes.")
    obo = declare.input_file("Ontology", "The Gene Ontology in OBO format.", formats=("obo", "txt"))
    # Galaxy's datatype gaf is the Graph Alignment Format, so it is not listed.
    annotations = declare.input_file(
        "Annotations", "A GAF file, or a table of proteins and their GO ids.", formats=("tabular", "txt")
    )
    differential = declare.input_file(
        "Differences",
        "The table from differentiate, to find the terms enriched among the changed groups.",
        formats=common.TABLE,
    )
    enriched = declare.output_file(
        "Enriched terms",
        "A table of the terms enriched among the changed groups. The summary has the first ten.",
        only_with=("--differential", ""),
    )
    coherence = declare.output_file(
        "Coherence",
        "A table of the share of clusters of several genes that are coherent, by process and by function.",
        only_with=("--obo", ""),
    )
    coherence_plot = declare.output_file(
        "Coherence plot", "A chart of those shares, as SVG.", formats=("svg",), only_with=("--obo", "")
    )
    alpha = common.Comparing.alpha.but(
        help="A term is enriched if its adjusted p-value is at most this. If you give it, the changed groups "
        "are called anew at this value too. Otherwise the column call of the differences is used.",
        default_gives_way=True,
    )


def work(options: Options, job: Job) -> None:
    import pandas as pd

    from protsift import evaluate, io
    from protsift.database.entries import entries_named
    from protsift.evaluate.clusters import COHERENCE, coherence, genes_of_proteins
    from protsift.inference.groups import target_rows

    if bool(options.obo) != bool(options.annotations) or not (options.fasta or options.obo):
        raise UsageError("give --fasta, or --obo with --annotations, or all three.")
    if options.differential and not options.obo:
        raise UsageError("--differential needs --obo and --annotations.")
    groups = target_rows(io.read_groups(options.groups))
    proteins = [name for cell in groups["proteins"] for name in cell.split(";")]
    entries = entries_named(io.read_fasta(options.fasta), proteins) if options.fasta else {}
    changes = pd.DataFrame(columns=["condition_a", "condition_b"])
    if options.differential:
        changes = io.read_differential(options.differential)

    tables, ontology, terms = [], evaluate.Ontology(), {}
    shares = pd.DataFrame(columns=COHERENCE.split())
    if options.fasta:
        tables.append(
            evaluate.cluster_silhouettes(groups, {name: entry.sequence for name, entry in entries.items()})
        )
    if options.obo and options.annotations:
        ontology, genes = io.read_ontology(options.obo), genes_of_proteins(proteins, entries, groups)
        terms = evaluate.annotate_proteins(genes, io.read_annotations(options.annotations), ontology)
        tables.append(evaluate.cluster_terms(groups, terms, genes, ontology, options.alpha))
        shares = coherence(tables[-1], groups, genes)

    job.write(options.output, tables[0].merge(tables[1], on="group") if len(tables) > 1 else tables[0])
    job.write(options.enriched, evaluate.enriched_terms(changes, terms, ontology, options.alpha))
    job.write(options.coherence, shares)
    if options.coherence_plot:
        from protsift.report.figures.evaluation import coherence_chart  # matplotlib is slow to import

        job.write_text(options.coherence_plot, coherence_chart(shares) + "\n")


TOOL = Tool(
    name="evaluate-clusters",
    stage="Results",
    purpose="judge clusters by sequence and GO terms",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--groups test-data/clusters.tsv --fasta test-data/proteins.fasta --obo test-data/terms.obo "
            "--annotations test-data/annotations.tsv --output evaluated.tsv --coherence coherence.tsv",
            {"evaluated.tsv": "made-up function", "coherence.tsv": "biological_process"},
        ),
        Example(
            "--groups test-data/clusters.tsv --obo test-data/design.tsv --annotations "
            "test-data/annotations.tsv --output evaluated.tsv",
            fails="no ontology",
        ),
    ),
    citations=("madhira2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
