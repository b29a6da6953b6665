#!/usr/bin/env python3
"""Build nested search databases, each with and without decoys, from FASTA files or from a recipe.

Each tier holds the one before, and all share one scramble map. A recipe names sources, derives components
from them, and lists each tier's components. Variant peptides go into a mapping database, which is for
tier-gain and not for searching.

Building again into the same folder fetches only the sources that changed, keeps every scramble, and lists
the entries added, removed and changed. A build that fails leaves the earlier one whole.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, ToolOptions, common, declare
from protsift.cli.declare import name_value_pairs
from protsift.core.messages import UsageError

if TYPE_CHECKING:
    from protsift.io.recipe import RecipeFile
    from protsift.io.source import Source

SEQUENCES = ("fasta", "peff", "txt", "uniprotxml", "xml")


class Options(ToolOptions):
    output_dir = common.OUTPUT_DIR
    tier = declare.repeated_input_files(
        "Tier",
        "The files that one tier adds to the one before. Give it once per tier. FASTA, PEFF, and UniProt "
        "text or XML are read.",
        formats=SEQUENCES,
    )
    contaminants = declare.input_files(
        "Contaminants", "With --tier: proteins to tag as contaminants and add to tier 1.", formats=SEQUENCES
    )
    variants = declare.input_files(
        "Variants",
        "With --tier: PEFF, or UniProt text or XML, whose substitutions go into the mapping database.",
        formats=SEQUENCES,
    )
    recipe = declare.input_file("Recipe", "A recipe in TOML, in place of --tier.", formats=("toml", "txt"))
    builtin = declare.choice(
        "Shipped recipe",
        "A recipe that comes with protsift, in place of --recipe.",
        choices=("human", "uniprot-proteome"),
        default=None,
        on_server="hidden",
    )
    set = declare.texts(
        "Variable",
        "Values for the recipe's variables, as in proteome=UP000000589 taxon=10090.",
        metavar="NAME=VALUE",
        on_server="hidden",
    )
    source = declare.repeated_input_file(
        "Source of the recipe",
        "A file to use in place of one source's path or URL. May be repeated.",
        formats=SEQUENCES,
        named_by="--source-name",
    )
    source_name = declare.repeated_text(
        "Its name in the recipe",
        "The name that a --source has in the recipe. Give it once for each, in order.",
        metavar="NAME",
    )
    given_only = declare.flag(
        "Given files only",
        "Ignore the recipe's paths and URLs, as a shared server should. Every source then needs a --source.",
        on_server="always",
    )
    merge_identical = declare.flag(
        "Merge identical sequences",
        "Keep only the first entry of each sequence. origins.tsv lists every accession that is dropped.",
    )
    bag = declare.flag("Bag", "Make the folder a BagIt bag, with the files in data/.", on_server="hidden")
    decoy_tag = common.DECOY_TAG.but(advanced=True)
    contaminant_tag = declare.text(
        "Contaminant tag", "The tag for contaminants that have none yet.", default="CONT_", advanced=True
    )
    order = declare.choice(
        "Order",
        "interleaved writes each decoy after its target, and appended all decoys after all targets.",
        choices=("interleaved", "appended"),
        default="interleaved",
        advanced=True,
    )
    map_in = common.MAP_IN.but(
        help="A scramble map to keep, in place of the one in the output folder.", advanced=True
    )
    previous = declare.input_file(
        "Earlier origins",
        "An origins.tsv to list the changes against, in place of the one in the output folder.",
        advanced=True,
    )
    fresh = declare.flag(
        "Start anew",
        "Ignore the scrambles and origins of an earlier build in the output folder.",
        on_server="hidden",
        advanced=True,
    )
    cache = declare.text(
        "Cache",
        "The folder for downloads. Without it, protsift/ in $XDG_CACHE_HOME or ~/.cache is used.",
        default=None,
        metavar="DIR",
        on_server="hidden",
        advanced=True,
    )
    offline = declare.flag(
        "Offline", "Download nothing: take every URL from the cache.", on_server="hidden", advanced=True
    )
    seed = common.SEED
    threads = common.THREADS
    file_name = common.FILE_NAME.but(
        help="The real name of a file that a workflow engine has renamed. Give it once per file: first for "
        "--tier, then --contaminants, then --variants.",
        names_of=("--tier", "--contaminants", "--variants"),
    )


def work(options: Options, job: Job) -> None:
    from protsift.database import ScrambleMap, make_decoys
    from protsift.io.fasta import read_scramble_map
    from protsift.io.recipe import open_sources
    from protsift.io.tier_folder import ORIGINS, SCRAMBLES, TierFolder, read_origins
    from protsift.tiers import assemble_tiers, list_changes

    check_usage(options)
    plan, given = read_plan(options)
    folder = TierFolder(Path(options.output_dir), job.outputs, options.bag)
    map_in = options.map_in or (None if options.fresh else folder.earlier(SCRAMBLES))
    previous = options.previous or (None if options.fresh else folder.earlier(ORIGINS))
    cache = Path(options.cache) if options.cache else None
    sources = open_sources(plan, given, cache, given_only=options.given_only, offline=options.offline)
    for source in sources:
        if source.name not in given:
            job.add_input("source", source.file)

    records = {name: iter(()) for name in plan.locations} | {one.name: one.records() for one in sources}
    tiers = assemble_tiers(plan.recipe, records, options.contaminant_tag)
    folder.write_targets(tiers)
    folder.write_table(
        "changes.tsv", list_changes(read_origins(previous) if previous else None, tiers.origins)
    )

    scrambles = read_scramble_map(map_in) if map_in else ScrambleMap()
    name = ", ".join(source.file.name for source in sources)
    decoys = make_decoys(
        tiers.entries, tag=options.decoy_tag, scrambles=scrambles, seed=options.seed, name=name
    )
    folder.write_decoys(tiers.sizes, decoys, options.order, scrambles)

    settings = {
        "decoy_tag": options.decoy_tag,
        "contaminant_tag": options.contaminant_tag,
        "order": options.order,
        "seed": options.seed,
    }
    folder.finish(plan, sources, tiers.sizes, settings)
    job.closing = f"Wrote {len(tiers.sizes)} tiers to {options.output_dir}."


def read_plan(options: Options) -> "tuple[RecipeFile, dict[str, Source]]":
    """What to build, and the files that the user gave, by their names in it."""
    from protsift.io.recipe import SHIPPED, read_recipe, recipe_for_files

    if file := (SHIPPED / f"{options.builtin}.toml" if options.builtin else options.recipe):
        variables = name_value_pairs(options.set, "--set takes NAME=VALUE, such as taxon=10090")
        plan = read_recipe(file, variables)
        given = dict(zip(options.source_name, options.source, strict=True))
    else:
        plan, given = recipe_for_files(options.tier, options.contaminants, options.variants)
    if options.merge_identical:
        plan = plan._replace(recipe=replace(plan.recipe, merge_identical=True))
    return plan, given


def check_usage(options: Options) -> None:
    """Refuse options that cannot go together, before anything is downloaded."""
    from protsift.database.decoys import require_tag

    if sum(map(bool, (options.recipe, options.builtin, options.tier))) != 1:
        raise UsageError("give one of --recipe, --builtin and --tier.")
    if options.tier and (options.source or options.source_name or options.set):
        raise UsageError("--source, --source-name and --set need a recipe.")
    if not options.tier and (options.contaminants or options.variants or options.file_name):
        raise UsageError("--contaminants, --variants and --file-name need --tier.")
    if not len(options.source) == len(options.source_name) == len(set(options.source_name)):
        raise UsageError("each --source needs a --source-name of its own.")
    require_tag(options.decoy_tag)
    require_tag(options.contaminant_tag)
    payload = Path(options.output_dir, "data").resolve()
    if options.bag and options.summary and payload in Path(options.summary).resolve().parents:
        raise UsageError("--summary cannot go into data/, which may hold only the files of the build.")


TOOL = Tool(
    name="build-tiers",
    stage="Databases",
    purpose="build nested search databases with decoys",
    description=__doc__,
    options=Options,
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
