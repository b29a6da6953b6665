"""Which groups changed between conditions (Chen 2012, section 2.3). One driver serves counts and intensities.

`contrasts` chooses the samples and blocks of each test. `CountModel` or `IntensityModel` fits and tests it,
and they differ in nothing else. `calls` makes the calls. Here they become three tables, and the messages.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.messages import listing, note, require_choice, warn
from protsift.design import PLEX, Samples, is_fraction_name, named_conditions, refuse_channels
from protsift.design.formula import CONDITION
from protsift.quant import calls
from protsift.quant.abundances import Abundances
from protsift.quant.calls import CALLS, CONTRAST_COLUMNS, Changes, ContrastName, Tested
from protsift.quant.comparison import Comparison
from protsift.quant.contrasts import Contrast, Contrasts
from protsift.quant.count_model import CountModel, choose_test
from protsift.quant.counts import ABOUT, Counts
from protsift.quant.intensity_model import IntensityModel
from protsift.quant.proteome import BeyondProteins, Proteome
from protsift.quant.quantities import row_name
from protsift.stats import adjusted_p, p_of

_CONTRAST, _INTERVAL = ("condition_a", "condition_b"), ("ci_low", "ci_high")
_OF_SIDES = ("count_a", "count_b", "abundance_a", "abundance_b", "samples_a", "samples_b")
_TEST = ("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted")
_CALL = ("shared_driven", "z_score", "call")
_OF_GROUPS = (*_TEST, *_CALL, *_INTERVAL, "effect", "unique_peptides_agree")
_OF_PEPTIDE_GROUPS = ("groups", "occurrence", *_TEST, "change", *_INTERVAL, "effect")
_AMONG_ALL = ("count", "highest", "lowest", *_TEST[-2:], "shared_driven", "effect")
_MOST_LINES, _LINES_OF_MANY = 10, 3  # one for each contrast. Of more, only those with most changes get one


class _Result(NamedTuple):
    contrast: Contrast
    tested: Tested
    called: Ints  # per group, its place in CALLS


class Differences:
    """The tests of one study's counts or abundances. Each is done when a table first needs it."""

    def __init__(
        self, quantities: Counts | Abundances, comparison: Comparison, proteome: Proteome | None = None
    ) -> None:
        self._comparison = comparison
        self._model: CountModel | IntensityModel
        if isinstance(quantities, Counts):
            self._model = CountModel(quantities, comparison)
        elif proteome is None:
            self._model = IntensityModel(quantities, comparison)
        else:
            self._model = BeyondProteins(quantities, proteome, comparison)
        self._counts = self._model.counts  # of the groups that are tested
        self._noun, self._name = self._counts.noun, row_name(self._counts.groups)
        self._first = list(dict.fromkeys(["group", self._name, "proteins"]))
        self._last = [name for name in ABOUT if name in self._counts.groups and name not in self._first]
        self._contrasts = Contrasts(quantities.samples, comparison, self._model.has_values)

    @property
    def has_several_levels(self) -> bool:
        """Whether a test for any difference says more than the contrasts do."""
        return any(len(effect.weights) > 1 for effect in self._contrasts.overall())

    def table(self, name: str) -> pd.DataFrame:
        """One of the three tables, by the name that the public functions take."""
        tables = {
            "groups": self.of_groups,
            "peptide-groups": self.of_peptide_groups,
            "any-difference": self.among_all,
        }
        require_choice("table", name, list(tables))
        return tables[name]()

    def of_groups(self) -> pd.DataFrame:
        """One row per contrast and target group. The calls come first, and the most significant first.

        Among them the one-sided ones lead. Missing values cannot give as small a p-value as measured ones do,
        however large the change.
        """
        groups, parts = self._counts.groups, []
        by_name = arrays.encode(groups[self._name])[0]
        for contrast, tested, called in self._results:
            z, change = (
                np.nan_to_num(np.abs(v), nan=-1).round(9)
                for v in (tested.groups.z, tested.groups.log2_fold_change)
            )
            is_one_sided = np.isin(called, list(map(CALLS.index, calls.ONE_SIDED)))
            order = np.lexsort(
                (by_name, -change * (z < 0), -z, ~is_one_sided, called == CALLS.index(calls.NONE))
            )
            own = {
                "shared_driven": called == CALLS.index(calls.SHARED),
                "z_score": tested.groups.z + 0.0,
                "call": called,
                "unique_peptides_agree": tested.is_supported,
            }
            parts.append((order, _columns(contrast, tested.groups) | own))
        return self._stacked(
            groups, parts, "call", [*self._first, *_OF_GROUPS, *self._model.GROUP_COLUMNS, *self._last]
        )

    def of_peptide_groups(self) -> pd.DataFrame:
        """One row per contrast and peptide group, in the order of the groups that share them."""
        counts, parts = self._counts, []
        about = pd.DataFrame({"groups": arrays.text(counts.holders), "occurrence": counts.occurrence})
        order = counts.by_name
        if self._noun != "groups":
            note("differentiate", f"The rows are {self._noun}, so the table of peptide groups is empty.")
        for contrast, tested, _ in self._results if self._noun == "groups" else ():
            changes = tested.peptide_groups
            moves = calls.own_direction(changes.z, changes.log_p, self._comparison.own_alpha) != 0
            change = calls.call(moves, changes.z, np.ones_like(moves), changes.only_in)
            parts.append((order, _columns(contrast, changes) | {"change": change}))
        return self._stacked(
            about, parts, "change", [*_OF_PEPTIDE_GROUPS, *self._model.PEPTIDE_GROUP_COLUMNS]
        )

    def among_all(self) -> pd.DataFrame:
        """One row per effect and target group, with one test for any difference among the effect's levels.

        It has no direction, and so no call. The most significant comes first.
        """
        tables = list(
            map(self._among, self._contrasts.checked(self._contrasts.overall(), self._model.lacks_reference))
        )
        self._contrasts.warnings.give()
        return (
            pd.concat(tables, ignore_index=True)
            if tables
            else pd.DataFrame(columns=[*self._first, *_AMONG_ALL])
        )

    def _among(self, contrast: Contrast) -> pd.DataFrame:
        effect, (found, *rivals) = contrast.effect, self._model.test_among_all(contrast, self._contrasts)
        for rival in rivals:
            self._warn_of_two_scales(contrast)
            found = found._replace(log_p=np.maximum(found.log_p, rival.log_p))
        from_top, from_bottom = (np.nan_to_num(found.levels.round(9), nan=end) for end in (-np.inf, np.inf))
        names = np.array(effect.compared if effect.is_of_levels else [""] * found.levels.shape[1])
        differs = from_top.max(axis=1) > from_bottom.min(axis=1)
        alpha, p_adjusted = self._comparison.alpha, adjusted_p(found.log_p)
        table = self._counts.groups.assign(
            count=found.psms,
            highest=np.where(differs, names[from_top.argmax(axis=1)], ""),
            lowest=np.where(differs, names[from_bottom.argmin(axis=1)], ""),
            p_value=p_of(found.log_p),
            p_adjusted=p_adjusted,
            shared_driven=(p_adjusted <= alpha) & ~found.is_supported,
            effect=effect.term,
            **found.further,
        )
        if len(names) > 2 and not np.isnan(found.log_p).all():
            differing = int(((p_adjusted <= alpha) & found.is_supported).sum())
            among = f"among the {len(names)} conditions" if effect.term == CONDITION else f"by {effect.term}"
            message = (
                f"{differing:,} of {len(table):,} {self._noun} differ {among}, at an adjusted p of {alpha:g}."
            )
            facts = {"any_difference": differing} if effect.term == CONDITION else {}
            note("differentiate", message, **facts)
        order = np.lexsort((arrays.encode(table[self._name])[0], found.log_p.round(9)))
        return table[[*self._first, *_AMONG_ALL, *found.further, *self._last]].take(order)

    @cached_property
    def _results(self) -> list[_Result]:
        if not self._model.has_values.any():
            warn(f"There are no {self._model.QUANTITIES} to compare.")
            return []
        if aside := self._contrasts.aside:
            message = (
                f"These conditions are pools or empty channels, and are in no contrast: {listing(aside)}."
            )
            note("differentiate", f"{message} To compare one, give --contrast.", not_compared=aside)
        results = []
        for contrast in self._contrasts.checked(self._contrasts.effects, self._model.lacks_reference):
            tested, *rivals = self._model.test(contrast, self._contrasts)
            for rival in rivals:
                self._warn_of_two_scales(contrast)
                tested = tested._replace(
                    groups=tested.groups.also_under(rival.groups),
                    peptide_groups=tested.peptide_groups.also_under(rival.peptide_groups),
                )
            if tested.test == calls.NO_TEST:
                _warn_of_no_test(contrast, self._contrasts)
            is_significant = tested.groups.p_adjusted <= self._comparison.alpha
            called = calls.call(is_significant, tested.groups.z, tested.is_supported, tested.groups.only_in)
            results.append(_Result(contrast, tested, called))
        if results:
            _describe_design(self._contrasts, [result.contrast for result in results])
        self._contrasts.warnings.give()
        facts = [_facts(result, self._model.QUANTITIES) for result in results]
        _describe_changes(facts, self._comparison.alpha, self._noun)
        return results

    def _warn_of_two_scales(self, contrast: Contrast) -> None:
        self._contrasts.warnings.add(
            contrast.name,
            "Two sets of proteins could be the unchanged ones, so only what changes under both is called",
            "To settle it, name unchanged proteins with --reference. If the conditions had equal amounts of "
            "material, give --normalise within.",
        )

    def _stacked(
        self, about: pd.DataFrame, parts: Sequence[tuple[Ints, dict[str, Any]]], call: str, names: list[str]
    ) -> pd.DataFrame:
        """The contrasts below each other. A part is an order of the rows of `about`, and its own columns."""
        if not parts:
            return pd.DataFrame(columns=[*_CONTRAST, *names])
        tested = [name for name in names if name in parts[0][1]]
        columns = {name: np.concatenate([own[name][order] for order, own in parts]) for name in tested}
        columns |= {name: arrays.text(values) for name, values in columns.items() if values.dtype == object}
        columns[call] = calls.as_words(columns[call])
        contrast_of_row = np.repeat(np.arange(len(parts)), len(about))
        contrasts = [ContrastName.of(result.contrast.effect) for result in self._results]
        for name, values in zip(CONTRAST_COLUMNS, zip(*contrasts, strict=True), strict=True):
            columns[name] = arrays.text(arrays.strings(values).take(contrast_of_row))
        rows = about.take(np.concatenate([order for order, _ in parts])).reset_index(drop=True)
        return rows.assign(**columns)[[*_CONTRAST, *names]]


def default_differences(quantities: Counts | Abundances, comparison: Comparison) -> pd.DataFrame | None:
    """For a step that was given no table of differences. None unless there are conditions to compare."""
    conditions = len(named_conditions(quantities.samples.conditions))
    if conditions in (0, 1, len(quantities.samples)) and not comparison.design_formula:
        return None
    note(
        "differentiate", "The conditions are compared by the defaults. For other tests, give --differential."
    )
    return Differences(quantities, comparison).of_groups()


def check_design(design: pd.DataFrame, comparison: Comparison, of_intensities: bool) -> None:
    """Raise the InputError that these contrasts and blocks would meet, before the long work of a run."""
    if not of_intensities:
        refuse_channels(design)
    contrasts = Contrasts(Samples.of(design), comparison)
    for contrast in filter(None, map(contrasts.of, contrasts.effects)):
        if not of_intensities:
            choose_test(contrast, comparison.test, contrasts)


def _columns(contrast: Contrast, changes: Changes) -> dict[str, Any]:
    """Most fields are named as their columns. Adding 0 turns -0 into 0."""
    columns = {**changes._asdict(), **changes.further, "p_value": p_of(changes.log_p)}
    for name in columns.keys() & {"log2_fold_change", *_INTERVAL, calls.PROTEIN_CHANGE}:
        columns[name] = contrast.effect.scale * columns[name] + 0.0
    if not contrast.effect.is_of_levels:  # an interaction or a slope has no samples of A and of B
        columns |= {name: np.full(len(changes.z), np.nan) for name in _OF_SIDES}
    return columns


def _warn_of_no_test(contrast: Contrast, contrasts: Contrasts) -> None:
    why = ""
    if contrasts.donor and contrast.model.replicates.has_repeats:
        why = (
            f"The runs of one {contrasts.donor} are one replicate, since they do not show how donors "
            "differ. If that column names no donors, rename it, or give --block none."
        )
    fact = "There are no replicates, so there are fold changes but no p-values"
    contrasts.warnings.add(contrast.name, fact, why)


def _describe_design(contrasts: Contrasts, tested: Sequence[Contrast]) -> None:
    """Say which columns of the design the tests used, as what, and which not."""
    columns, blocks = contrasts.columns, {name for contrast in tested for name in contrast.blocks}
    if contrasts.terms.columns:
        note("differentiate", f"The formula takes {contrasts.terms.described}.")
    if contrasts.terms.blocks:
        message = f"Terms with {listing(contrasts.terms.blocks)} are not tested: that names donors or plexes."
        note("differentiate", f"{message} If it is a factor, rename it.")
    if contrasts.donor:
        message = f"The column {contrasts.donor} names the replicates."
        if any(contrast.model.replicates.has_repeats for contrast in tested):
            message += f" Samples of one {contrasts.donor} count once on each side of a contrast."
        note("differentiate", message, replicate_column=contrasts.donor)
    if used := [name for name in columns if name in blocks]:
        note("differentiate", f"The tests allow for these columns of the design: {listing(used, 20)}.")
    used += [contrasts.donor or "", *contrasts.terms.columns]
    unused = [name for name in columns if name not in used and not is_fraction_name(name)]
    if PLEX in unused and len(set(columns[PLEX])) == 1:
        unused.remove(PLEX)
    unused.sort(key=lambda name: len(set(columns[name])) == 1)  # only those that vary can be used
    if unused:
        message = (
            f"These columns of the design are not used: {listing(unused, 10)}. Give pairs or batches as "
            "--block, and factors or covariates in a --design-formula. If one names the replicates, call it "
            "donor."
        )
        note("differentiate", message, unused_columns=unused)


def _describe_changes(contrasts: Sequence[Mapping[str, Any]], alpha: float, noun: str) -> None:
    if len(contrasts) <= _MOST_LINES:
        for facts in contrasts:
            note("differentiate", _line(facts, alpha, noun), contrasts=[facts])
        return
    with_changes = sorted(
        (facts for facts in contrasts if facts["called"]), key=lambda facts: -facts["called"]
    )
    message = (
        f"Compared {len(contrasts):,} pairs of conditions, and {len(with_changes):,} of them have changes. "
        "Each pair has its own false discovery rate. To choose the pairs, give --control or --contrast."
    )
    note("differentiate", message, contrasts=contrasts)
    for facts in with_changes[:_LINES_OF_MANY]:
        note("differentiate", _line(facts, alpha, noun))


def _facts(result: _Result, quantities: str) -> dict[str, Any]:
    """What the summary says of one contrast."""
    found = dict(zip(CALLS, np.bincount(result.called, minlength=len(CALLS)).tolist(), strict=True))
    return {
        **dict(zip(CONTRAST_COLUMNS, ContrastName.of(result.contrast.effect), strict=True)),
        "quantities": quantities,
        "test": result.tested.test,
        "normalise": result.tested.normalisation,
        "blocks": list(result.contrast.blocks),
        "replicates": len(result.contrast.model.replicates),
        "groups": len(result.called),
        "called": sum(found[call] for call in calls.CHANGES),
        "up": found[calls.UP],
        "down": found[calls.DOWN],
        "shared_driven": found[calls.SHARED],
        **{call: found[call] for call in calls.ONE_SIDED if found[call]},
        **({"tests_missing_values": True} if quantities == IntensityModel.QUANTITIES else {}),
    }


def _line(facts: Mapping[str, Any], alpha: float, noun: str) -> str:
    blocks = f", allowing for {' and '.join(facts['blocks'])}" if facts["blocks"] else ""
    line = "{name} ({test} test{}): {called:,} of {groups:,} {noun} changed"
    kinds = ["{up:,} up", "{down:,} down"]
    kinds += [f"{{{call}:,}} only in {{condition_{call[-1]}}}" for call in calls.ONE_SIDED if call in facts]
    line += " at an adjusted p of {:g}" + (
        f", {', '.join(kinds[:-1])} and {kinds[-1]}." if facts["called"] else "."
    )
    if facts["test"] == calls.NO_TEST:
        line = "{name}: fold changes, but no test."
    if facts["shared_driven"]:
        line += " Significant only by shared peptides, and not counted: {shared_driven:,}."
    name = ContrastName(*(facts[column] for column in CONTRAST_COLUMNS))
    return line.format(blocks, alpha, name=name.title, noun=noun, **facts)
