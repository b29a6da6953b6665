#!/usr/bin/env python3
"""Build nested search databases, each with and without decoys, from FASTA files or from a recipe.

Each tier holds the one before, and all share one scramble map. A recipe names sources, derives components
from them, and lists each tier's components. Variant peptides go into a mapping database, which is for
tier-gain and not for searching.

Building again into the same folder fetches only the sources that changed, keeps every scramble, and lists
the entries added, removed and changed. A build that fails leaves the earlier one whole.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options, sequence_options

SEQUENCES = ("fasta", "peff", "txt", "uniprotxml", "xml")


def work(job: Job) -> None:
    from protsift.cli import tier_build

    tier_build.build(job)


TOOL = Tool(
    name="build-tiers",
    purpose="build nested search databases with decoys",
    description=__doc__,
    options=(
        options.OUTPUT_DIR,
        Option(
            "--tier",
            "input",
            "Tier",
            "The files that one tier adds to the one before; once per tier. FASTA, PEFF, or UniProt text "
            "or XML.",
            values="+",
            repeat=True,
            formats=SEQUENCES,
        ),
        Option(
            "--contaminants",
            "input",
            "Contaminants",
            "With --tier: proteins to tag as contaminants and add to tier 1.",
            values="+",
            formats=SEQUENCES,
        ),
        Option(
            "--variants",
            "input",
            "Variants",
            "With --tier: PEFF, or UniProt text or XML, whose substitutions go into the mapping database.",
            values="+",
            formats=SEQUENCES,
        ),
        Option(
            "--recipe", "input", "Recipe", "A recipe in TOML, in place of --tier.", formats=("toml", "txt")
        ),
        Option(
            "--builtin",
            "choice",
            "Shipped recipe",
            "A recipe that comes with protsift, in place of --recipe.",
            choices=("human", "uniprot-proteome"),
            on_server="hidden",
        ),
        Option(
            "--set",
            "text",
            "Variable",
            "Values for the recipe's variables, as in proteome=UP000000589 taxon=10090.",
            values="+",
            metavar="NAME=VALUE",
            on_server="hidden",
        ),
        Option(
            "--source",
            "input",
            "Source of the recipe",
            "A file that takes the place of one source's path or URL. May be repeated.",
            repeat=True,
            formats=SEQUENCES,
            named_by="--source-name",
        ),
        Option(
            "--source-name",
            "text",
            "Its name in the recipe",
            "The source that a --source stands for; once for each, in order.",
            repeat=True,
            metavar="NAME",
        ),
        Option(
            "--given-only",
            "flag",
            "Given files only",
            "Follow no path or URL in the recipe: every source needs a --source. For a shared server.",
            on_server="always",
        ),
        Option(
            "--merge-identical",
            "flag",
            "Merge identical sequences",
            "Keep only the first entry of each sequence. The origins list every accession that is dropped.",
        ),
        Option(
            "--bag",
            "flag",
            "Bag",
            "Make the folder a BagIt bag, with the files in data/.",
            on_server="hidden",
        ),
        *(
            replace(option, advanced=True)
            for option in (
                sequence_options.DECOY_TAG,
                Option(
                    "--contaminant-tag",
                    "text",
                    "Contaminant tag",
                    "For contaminants that carry no tag yet.",
                    default="CONT_",
                ),
                replace(
                    sequence_options.ORDER,
                    help="Each decoy after its target, or all decoys after all targets.",
                    choices=("interleaved", "appended"),
                ),
                replace(sequence_options.MAP_IN, help="Scrambles to keep, in place of the folder's own."),
                Option(
                    "--previous",
                    "input",
                    "Earlier origins",
                    "The origins.tsv to list changes against, in place of the folder's own.",
                ),
                Option(
                    "--fresh",
                    "flag",
                    "Start anew",
                    "Take no scrambles or origins from an earlier build in the folder.",
                    on_server="hidden",
                ),
                Option(
                    "--cache",
                    "text",
                    "Cache",
                    "The folder for downloads, in place of protsift/ in $XDG_CACHE_HOME or ~/.cache.",
                    metavar="DIR",
                    on_server="hidden",
                ),
                Option("--offline", "flag", "Offline", "Take every URL from the cache.", on_server="hidden"),
                options.SEED,
                options.THREADS,
                replace(
                    sequence_options.FILE_NAME,
                    help="The real name of a file that a workflow engine has renamed; once for each of "
                    "--tier, then --contaminants, then --variants.",
                    names_of=("--tier", "--contaminants", "--variants"),
                ),
            )
        ),
    ),
    work=work,
    files={
        "tierN.fasta": "The targets of each tier, from tier1.fasta on",
        "tierN_decoy.fasta": "Each tier with its decoys, to search",
        "mapping.fasta": "Every entry, merged or not, and the variant peptides",
        "stats.tsv": "What db-stats says of each database of targets",
        "origins.tsv": "Each accession's first tier, source and component, and what was merged into it",
        "changes.tsv": "The entries added, removed and changed since the earlier build",
        "scrambles.txt": "The scramble map",
        "manifest.json": "Each source's checksum and release, the options, and each file's checksum",
    },
    examples=(
        Example(
            "--tier test-data/tiers/reviewed.fasta --tier test-data/tiers/unreviewed.fasta --contaminants "
            "test-data/tiers/contaminants.fasta --output-dir database",
            {"tier2_decoy.fasta": "DECOY_CONT_protease", "origins.tsv": "unreviewed.fasta"},
        ),
        Example(
            "--recipe test-data/tiers/recipe.toml --given-only --output-dir database "
            + " ".join(
                f"--source test-data/tiers/{file} --source-name {file.partition('.')[0]}"
                for file in (
                    *("reviewed.fasta", "unreviewed.fasta", "predicted.fasta"),
                    *("contaminants.fasta", "annotated.peff"),
                )
            ),
            {"tier4.fasta": "XP_000002.1", "mapping.fasta": "change=D"},
        ),
        Example(
            "--recipe test-data/tiers/recipe.toml --given-only --output-dir database",
            fails="only given files may be read",
        ),
    ),
    citations=("deutsch2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
