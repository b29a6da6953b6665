"""`build-tiers`, from a job's options. This imports pandas, so the tool imports it only to work."""

from dataclasses import replace
from pathlib import Path

from protsift.cli import sequence_options
from protsift.cli.job import Job
from protsift.core.errors import UsageError
from protsift.database import ScrambleMap, make_decoys
from protsift.database.decoys import require_tag
from protsift.io.files.source import Source
from protsift.io.sequences.scramble_map import read_scramble_map
from protsift.io.tiers.folder import ORIGINS, SCRAMBLES, TierFolder, read_origins
from protsift.io.tiers.recipe import SHIPPED, Location, RecipeFile, read_recipe
from protsift.io.tiers.sources import Access, open_sources
from protsift.tiers import Component, Recipe, assemble_tiers, list_changes


def build(job: Job) -> None:
    given = job.options
    _check_usage(job)
    recipe = Source(SHIPPED / f"{given.builtin}.toml") if given.builtin else given.recipe
    plan, files = _from_recipe(job, recipe) if recipe else _from_files(job)
    folder = TierFolder(Path(given.output_dir), job.outputs, given.bag)
    map_in = given.map_in or (None if given.fresh else folder.earlier(SCRAMBLES))
    previous = given.previous or (None if given.fresh else folder.earlier(ORIGINS))
    access = Access(given.given_only, given.offline, given.cache and Path(given.cache))
    sources = open_sources(plan, files, recipe, access)
    for source in sources:
        job.outputs.protect(source.file.path)
        if source.name not in files:
            job.inputs["source"].append(source.file)

    tiers = assemble_tiers(plan.recipe, {s.name: s.records() for s in sources}, given.contaminant_tag)
    folder.write_targets(tiers)
    folder.write_table(
        "changes.tsv", list_changes(read_origins(previous) if previous else None, tiers.origins)
    )
    scrambles = read_scramble_map(map_in) if map_in else ScrambleMap()
    name = ", ".join(source.file.name for source in sources)
    decoys = make_decoys(tiers.entries, tag=given.decoy_tag, scrambles=scrambles, seed=given.seed, name=name)
    folder.write_decoys(tiers.sizes, decoys, given.order, scrambles)
    folder.finish(
        {
            "name": plan.name,
            "recipe": recipe and {"file": recipe.label, "sha256": recipe.checksum},
            "options": job.chosen("decoy_tag", "contaminant_tag", "order", "seed")
            | {"merge_identical": plan.recipe.merge_identical},
            "sources": [source.described() for source in sources],
            "tiers": [
                {"components": names, "entries": size}
                for names, size in zip(plan.recipe.tiers, tiers.sizes, strict=True)
            ],
        }
    )
    job.closing = f"Wrote {len(tiers.sizes)} tiers to {given.output_dir}."


def _check_usage(job: Job) -> None:
    given = job.options
    if sum(map(bool, (given.recipe, given.builtin, given.tier))) != 1:
        raise UsageError("Give one of --recipe, --builtin and --tier.")
    for name in ("source", "source_name", "set") if given.tier else ("contaminants", "variants", "file_name"):
        if getattr(given, name):
            raise UsageError(f"--{name.replace('_', '-')} needs {'a recipe' if given.tier else '--tier'}.")
    require_tag(given.decoy_tag)
    require_tag(given.contaminant_tag)
    if (
        given.bag
        and given.summary
        and Path(given.output_dir, "data").resolve() in Path(given.summary).resolve().parents
    ):
        raise UsageError("--summary would make the bag invalid there. Write it outside data/.")


def _from_recipe(job: Job, recipe: Source) -> tuple[RecipeFile, dict[str, Source]]:
    files, names = job.options.source or [], job.options.source_name or []
    if not len(files) == len(names) == len(set(names)):
        raise UsageError("Each --source needs a --source-name of its own.")
    pairs = [pair.partition("=") for pair in job.options.set or []]
    if bad := [name for name, _, value in pairs if not (name and value)]:
        raise UsageError(f"--set takes NAME=VALUE, such as taxon=10090, not {bad[0]!r}.")
    plan = read_recipe(recipe, {name: value for name, _, value in pairs})
    if job.options.merge_identical:
        plan = plan._replace(recipe=replace(plan.recipe, merge_identical=True))
    return plan, dict(zip(names, files, strict=True))


def _from_files(job: Job) -> tuple[RecipeFile, dict[str, Source]]:
    """The recipe that --tier, --contaminants and --variants stand for."""
    given = job.options
    groups = [*given.tier, given.contaminants or [], given.variants or []]
    files = dict(sequence_options.named([file for group in groups for file in group], given.file_name))
    names = iter(files)
    *tiers, contaminants, variants = (tuple(next(names) for _ in group) for group in groups)
    components = {}
    if contaminants:
        components["(contaminants)"] = Component(contaminants, contaminant=True)
        tiers[0] += ("(contaminants)",)
    if variants:
        components["(variants)"] = Component(variants, variants=True)
    recipe = Recipe(tuple(tiers), components, ("(variants)",) if variants else None, given.merge_identical)
    return RecipeFile(None, recipe, dict.fromkeys(files, Location())), files
