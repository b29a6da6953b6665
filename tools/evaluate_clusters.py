#!/usr/bin/env python3
"""Judge whether clusters join proteins that belong together, by sequence and by function.

With a FASTA, each cluster gets a silhouette from global alignments: near 1 where its members are far
more like each other than like any other cluster. With an ontology and annotations, it gets its enriched
GO terms, and is coherent if one of them covers all its genes. With a table of differences too, the terms
enriched among the changed groups are listed.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import evaluation

    evaluation.evaluate_clusters(job)


TOOL = Tool(
    name="evaluate-clusters",
    purpose="judge clusters by sequence and GO terms",
    description=__doc__,
    options=(
        options.GROUPS,
        options.output("Table of clusters"),
        replace(options.FASTA, help="The FASTA that was searched, for the silhouettes and the genes."),
        Option("--obo", "input", "Ontology", "The Gene Ontology in OBO format.", formats=("obo", "txt")),
        Option(
            "--annotations",
            "input",
            "Annotations",
            "A GAF file, or a table of protein and GO ids.",
            formats=("tabular", "txt"),  # Galaxy's gaf is the Graph Alignment Format
        ),
        Option(
            "--differential",
            "input",
            "Differences",
            "From differentiate, for the terms enriched among the changed groups.",
            formats=options.TABLE,
        ),
        Option(
            "--enriched",
            "output",
            "Enriched terms",
            "A table of all those terms; the summary has the first ten.",
            only_with=("--differential", ""),
        ),
        replace(options.ALPHA, help="The adjusted p at which a term is enriched, and a group changed."),
    ),
    work=work,
    examples=(
        Example(
            "--groups test-data/clusters.tsv --fasta test-data/proteins.fasta --obo test-data/terms.obo "
            "--annotations test-data/annotations.tsv --output evaluated.tsv",
            {"evaluated.tsv": "made-up function"},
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
