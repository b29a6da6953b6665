"""The recipe that a plain list of files stands for."""

from collections.abc import Sequence

from protsift.io.files.labels import with_file_names
from protsift.io.files.source import Source
from protsift.io.tiers.recipe import Location, RecipeFile
from protsift.tiers.recipe import Component, Recipe


def recipe_for_files(
    tiers: Sequence[Sequence[Source]], contaminants: Sequence[Source], variants: Sequence[Source]
) -> tuple[RecipeFile, dict[str, Source]]:
    """The recipe, and the files by their names in it. Contaminants join tier 1, and variants the mapping."""
    parts = [*tiers, contaminants, variants]
    files = dict(with_file_names([file for part in parts for file in part]))
    names = iter(files)
    *tier_names, contaminant_names, variant_names = (tuple(next(names) for _ in part) for part in parts)
    components = {}
    if contaminants:
        components["(contaminants)"] = Component(contaminant_names, contaminant=True)
        tier_names[0] += ("(contaminants)",)
    if variants:
        components["(variants)"] = Component(variant_names, variants=True)
    recipe = Recipe(tuple(tier_names), components, ("(variants)",) if variants else None)
    return RecipeFile(None, recipe, dict.fromkeys(files, Location())), files
