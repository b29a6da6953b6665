#!/usr/bin/env python3
"""From search results to proteins, clusters and differences, in one step.

It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are
several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them,
and tests for differences if the design has conditions. The tables are the same, byte for byte, as those
of the single tools in a row. Open report.html first.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import pipeline

    pipeline.run(job)


TOOL = Tool(
    name="run",
    purpose="do the main job, from search results to differences",
    description=__doc__,
    options=(
        options.PSMS,
        options.OUTPUT_DIR,
        options.FASTA,
        options.DESIGN,
        *options.FILTERING,
        *options.LEARNING,
        options.AGREEMENT,
        Option(
            "--separate-engines",
            "flag",
            "Keep engines apart",
            "Filter each engine on its own, as when they searched different runs.",
            advanced=True,
        ),
        replace(options.FDR_LEVEL, flag="--fdr-level", advanced=True),
        replace(options.PARSIMONY, flag="--parsimony"),
        *options.MIN_PEPTIDES,
        replace(options.PROTEIN_FDR, flag="--protein-fdr"),
        replace(options.PROTEIN_METHOD, flag="--protein-method", advanced=True),
        options.PLAIN_PICKING,
        Option(
            "--cluster",
            "choice",
            "Clustering",
            "How to merge groups that share most of their evidence.",
            default="paw",
            choices=("paw", "scaffold", "none"),
        ),
        *(
            replace(option, advanced=True)
            for option in (options.PAW_PRESET, *options.SCAFFOLD, options.COUNT_MODE, options.TEST_LEVEL)
        ),
        *options.COMPARING,
        options.DROP_CONTAMINANTS,
        *options.IMPORTING,
        *options.MAPPING,
        options.TITLE,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    files={
        "report.html": "A page that explains the result",
        "psms.tsv": "The PSMs that passed",
        "groups.tsv": "The protein groups that passed",
        "fates.tsv": "What became of each protein",
        "clusters.tsv": "The groups after clustering",
        "merges.tsv": "Each merge, with its rule and counts",
        "peptides.tsv": "Each peptide's groups and clusters",
        "counts.tsv": "PSMs per cluster and sample",
        "differential.tsv": "Changes between conditions",
        "summary.json": "Options, checksums and what each step kept",
    },
    examples=(
        Example(
            "--psms test-data/target.psms test-data/decoy.psms --fasta test-data/proteins.fasta --design "
            "test-data/design.tsv --output-dir results",
            {"differential.tsv": "treated", "fates.tsv": "lead"},
        ),
        Example("--psms test-data/design.tsv --output-dir results", fails="unknown format"),
    ),
    citations=("zhang2007", "madhira2016", "chen2012"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
