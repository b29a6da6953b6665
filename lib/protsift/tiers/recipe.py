"""What a tiered database is made of. Sources and components go by name, and share one set of names."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from protsift.core.errors import InputError, listing
from protsift.database.variants import FLANK


class RecipeError(InputError):
    """A mistake, and the keys that lead to it in a recipe."""

    def __init__(self, place: tuple[str | int, ...], problem: str) -> None:
        super().__init__(f"{'.'.join(map(str, place))}: {problem}")
        self.place = place


@dataclass(frozen=True)
class Component:
    """A named set of entries in a Recipe. The fields apply in this order.

    of: the sources or other components that it takes its entries from.
    match: a regular expression that the header must hold.
    exclude: one that it must not hold.
    not_in: drop the sequences that one of these sources or components has, letter for letter.
    contaminant: tag the entries as contaminants.
    variants: put each entry's substitutions in its place, as `database.variant_entries` makes them.
    flank: for the variants.
    skip_cosmic_only: for the variants.
    """

    of: tuple[str, ...]
    match: str | None = None
    exclude: str | None = None
    not_in: tuple[str, ...] = ()
    contaminant: bool = False
    variants: bool = False
    flank: int = FLANK
    skip_cosmic_only: bool = False


@dataclass(frozen=True)
class Recipe:
    """How to build nested databases from named sources.

    tiers: for each tier, the sources and components that it adds to the one before.
    components: the components by name.
    mapping: what the mapping database adds to the last tier; None builds no such database.
    merge_identical: a tier keeps only the first entry of each sequence.
    """

    tiers: tuple[tuple[str, ...], ...]
    components: Mapping[str, Component] = field(default_factory=dict)
    mapping: tuple[str, ...] | None = None
    merge_identical: bool = False

    def needs(self, names: Iterable[str] | None = None) -> set[str]:
        """These sources and components, by default all that are built, and all that they draw on."""
        waiting = list(sum(self.tiers, self.mapping or ()) if names is None else names)
        found: set[str] = set()
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                if component := self.components.get(name):
                    waiting += component.of + component.not_in
        return found

    def check(self, sources: Collection[str]) -> None:
        """Raise a RecipeError for the first mistake."""
        if not self.tiers:
            raise RecipeError(("tiers",), "there is no tier. Add [[tiers]] with a list of components")
        for name in self.components:
            if name in sources:
                raise RecipeError(("components", name), "a source has this name too. Rename one")
        known = [*sources, *self.components]
        for place, names in self._references():
            if unknown := [name for name in names if name not in known]:
                problem = f"{unknown[0]!r} is no source or component. Choose from {listing(known, 20)}"
                raise RecipeError(place, problem)
        try:
            TopologicalSorter({name: c.of + c.not_in for name, c in self.components.items()}).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            problem = f"these components need each other: {' -> '.join(cycle)}. Break the cycle"
            raise RecipeError(("components", cycle[0]), problem) from None
        for number, names in enumerate(self.tiers, 1):
            if varied := [name for name in names if self._holds_variants(name)]:
                problem = (
                    f"{varied[0]!r} holds variants, which are not for searching. List it under [mapping]"
                )
                raise RecipeError(("tiers", number, "components"), problem)

    def _references(self) -> Iterator[tuple[tuple[str | int, ...], tuple[str, ...]]]:
        for name, component in self.components.items():
            yield ("components", name, "from"), component.of
            yield ("components", name, "not_in"), component.not_in
        for number, names in enumerate(self.tiers, 1):
            yield ("tiers", number, "components"), names
        yield ("mapping", "components"), self.mapping or ()

    def _holds_variants(self, name: str) -> bool:
        waiting = {name}
        while found := [self.components[name] for name in waiting if name in self.components]:
            if any(component.variants for component in found):
                return True
            waiting = {name for component in found for name in component.of}
        return False
