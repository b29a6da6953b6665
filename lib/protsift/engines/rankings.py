"""One ranking of changed groups from several engines (Chen 2012, section 2.4 and appendix C).

The engines' tables of differences are lined up by their accessions. Each model then takes tables of group
by engine, with NaN where an engine lacks a group.
"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.messages import InputError, listing, note, require_choice, warn
from protsift.core.names import as_spelled_in
from protsift.design import refuse_channels
from protsift.design.formula import CONDITION
from protsift.engines.psms import match_spectra, require_common_spectra
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.quant import Comparison, calls, differentiate_counts
from protsift.quant.calls import ContrastName, is_of_intensities
from protsift.quant.contrasts import Contrasts
from protsift.quant.counts import Counts
from protsift.quant.differential import Differences
from protsift.quant.quantities import require_groups
from protsift.stats import log_p_of, p_of, z_of
from protsift.study import Study

MODELS = ("vote", "count-sum", "stouffer", "rank-sum")
TESTED = ("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted")
STEP = 0.8  # from one threshold of the vote to the next


class Ranked(NamedTuple):
    columns: dict[str, Any]
    keys: tuple[Floats, ...]  # to sort by, least first
    # For a model that is a test: 1 where it finds a group higher in B, -1 where lower, else 0.
    verdict: Floats | None = None


@dataclass(frozen=True)
class Voting:
    """The settings of the vote model, in which an engine votes for a group at an adjusted p-value.

    That threshold starts at `alpha`, and is lowered for as long as `select` groups keep a vote and the
    votes exceed those of p-values that were shuffled `shuffles` times, from this `seed`.
    """

    alpha: float = 0.05
    select: int = 50
    shuffles: int = 1000
    seed: int = 1


def combine_engines(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    model: str = "vote",
    comparison: Comparison = Comparison(),
    *,
    voting: Voting = Voting(),
    weights: Mapping[str, float] | None = None,
    count_once: bool = False,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """One ranking of the `groups` by their change, from several engines' filtered `psms`.

    `model` is vote, count-sum, stouffer or rank-sum. `voting` is for vote; `weights`, by engine, for
    stouffer. `count_once` makes count-sum count a spectrum once, however many engines found it. The
    `comparison` must name one contrast, unless the `design` has only two conditions. `peptide_key` and `tags`
    are as in `fdr.filter_psms`.
    """
    study = Study(psms, design, peptide_key, tags)
    require_choice("model", model, MODELS)
    refuse_channels(study.design)
    names = [ContrastName.of(effect) for effect in Contrasts(study.samples, comparison).effects]
    contrast = _one_contrast(names, comparison.contrasts[0] if len(comparison.contrasts) == 1 else None)
    engines = {str(name): rows.reset_index(drop=True) for name, rows in study.psms.groupby("engine")}
    if len(engines) == 1:
        raise InputError(
            f"all PSMs are from one engine ({next(iter(engines))}). Give several engines' filtered PSMs, not "
            "combined. Where their files do not tell them apart, name each with import-psms --engine."
        )

    def tested(psms: pd.DataFrame) -> pd.DataFrame:
        table = Differences(Counts.of(replace(study, psms=psms), groups), comparison).of_groups()
        return calls.by_contrast(table).get(contrast, table.iloc[:0])

    results, pooled = {name: tested(rows) for name, rows in engines.items()}, None
    if model == "count-sum" and engines:
        if not count_once:
            _warn_of_double_counts("--count-once counts it once.")
        pooled = tested((_one_per_spectrum(study.psms) if count_once else study.psms).assign(engine="pooled"))
    return _rank(results, contrast, model, voting, weights or {}, pooled)


def combine_results(
    results: Mapping[str, pd.DataFrame],
    model: str = "vote",
    contrast: Sequence[str] | None = None,
    *,
    voting: Voting = Voting(),
    weights: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """The ranking of `combine_engines`, from `results`: each engine's own table of differences, by name.

    Groups are matched by their accessions. `contrast` names A and B, if the tables have several. These tables
    have no counts per sample, so count-sum can only use Fisher's test on the sums. `model`, `voting` and
    `weights` are as in `combine_engines`.
    """
    require_choice("model", model, MODELS)
    if len(results) < 2:
        raise InputError("there is only one result to combine. Give those of two engines or more.")
    tables = dict(sorted(results.items()))
    for table in tables.values():
        require_groups(table, "combine-engines")
    if model == "count-sum" and any(map(is_of_intensities, tables.values())):
        raise InputError(
            "count-sum is for spectral counts, but the results are of intensities. Choose another model."
        )
    given = sorted({name for table in tables.values() for name in calls.by_contrast(table)}, reverse=True)
    either_way = {(name.effect, frozenset(name[:2])): name for name in given}
    chosen = _one_contrast(sorted(either_way.values()), contrast)
    rows = {name: _rows_of(name, table, chosen) for name, table in tables.items()}
    return _rank(rows, chosen, model, voting, weights or {}, None)


def _one_contrast(names: Sequence[ContrastName], wanted: Sequence[str] | None) -> ContrastName:
    """The only one, or the only one that has the `wanted` conditions, which then say which is A."""
    if wanted is not None:
        a, b = (as_spelled_in({own for name in names for own in name[:2]}, one) for one in wanted)
        effects = [name.effect for name in names if {a, b} == {name.a, name.b}]
        names = [ContrastName(a, b, effect) for effect in effects or [CONDITION]]
    if len(names) > 1 and wanted is not None:
        raise InputError(
            f"a ranking is of one contrast, but the effects {listing(name.effect for name in names)} "
            "have these levels. Give each factor levels of its own."
        )
    if len(names) > 1:
        raise InputError(
            "a ranking is of one contrast. Choose with --contrast A B from: "
            f"{listing((shlex.join(name[:2]) for name in names), 10)}."
        )
    return names[0] if names else ContrastName("", "")


def _rows_of(name: str, table: pd.DataFrame, contrast: ContrastName) -> pd.DataFrame:
    """One contrast, turned round if the table has it the other way."""
    parts = calls.by_contrast(table)
    rows = parts.get(contrast, table.iloc[:0])
    if rows.empty:
        rows = parts.get(contrast._replace(a=contrast.b, b=contrast.a), rows)
        rows = rows.rename(
            columns={f"{kind}_{a}": f"{kind}_{b}" for kind in ("count", "samples") for a, b in ("ab", "ba")}
        )
        rows = rows.assign(
            **{column: -rows[column] for column in ("log2_fold_change", "z_score") if column in rows}
        )
        if "call" in rows:  # the others are made anew, from the direction
            rows = rows.assign(call=rows["call"].replace({"only_a": "only_b", "only_b": "only_a"}))
    if rows.empty and len(table):
        raise InputError(
            f"{name} has no contrast {contrast.title}. It has {listing(one.title for one in parts)}."
        )
    return rows


def _one_per_spectrum(psms: pd.DataFrame) -> pd.DataFrame:
    """One row per spectrum: the peptide that most engines found, and of those the one of least q-value."""
    spectrum = match_spectra(psms)
    require_common_spectra(psms, spectrum)
    hit = arrays.group_ids(spectrum, columns.peptide_codes(psms)[0])
    order = np.lexsort((hit, columns.numbers(psms, "q_value"), -np.bincount(hit)[hit], spectrum))
    return psms.take(np.sort(order[arrays.run_starts(spectrum[order])])).reset_index(drop=True)


def _warn_of_double_counts(remedy: str) -> None:
    warn(
        "count-sum counts a spectrum once for each engine that found it, so its p-values are too "
        f"small. {remedy}"
    )


def _rank(
    results: Mapping[str, pd.DataFrame],
    contrast: Sequence[str],
    model: str,
    voting: Voting,
    weights: Mapping[str, float],
    pooled: pd.DataFrame | None,
) -> pd.DataFrame:
    if not results:
        return pd.DataFrame(columns=["rank", "group", "proteins", "call"])
    if unknown := [name for name in weights if name not in results]:
        raise InputError(f"--weights: there is no engine {listing(unknown)}. There are {listing(results)}.")
    groups, values = line_up(results, voting.alpha)
    # In a stored table, a group that is in one condition only may have no p-value. It is ranked with 1.
    is_untested = values["call"].isin(calls.ONE_SIDED) & values["p_adjusted"].isna()
    p = values["p_adjusted"].mask(is_untested, 1).to_numpy()
    is_ranked = ~np.isnan(p).any(axis=1) | (model in ("vote", "count-sum"))
    table: pd.DataFrame = groups[is_ranked]
    p = p[is_ranked]
    values = {name: of_engines[is_ranked] for name, of_engines in values.items()}
    direction = values["direction"].fillna(0).to_numpy()

    if model == "stouffer":
        ranked = stouffer(p, direction, np.array([weights.get(name, 1.0) for name in results]), voting.alpha)
    elif model == "rank-sum":
        ranked = rank_sum(p)
    elif model == "vote":  # a change that only shared peptides carry gets no vote
        ranked = vote(np.where(values["call"] == calls.SHARED, 1, p), direction, voting)
    else:
        tested = _summed(table, values) if pooled is None else pooled
        ranked = count_sum(tested.set_index("group").reindex(table["group"]), voting.alpha)

    called = combined_calls(values["call"], p < 1, ranked.verdict)
    table = table.assign(**ranked.columns)
    for name in ("p_adjusted", "log2_fold_change"):
        table = table.join(values[name].add_prefix(f"{name}_"))
    table = table.assign(condition_a=contrast[0], condition_b=contrast[1], call=calls.as_words(called))
    table = table.join(values["call"].fillna("").add_prefix("call_"))
    unadjusted = np.nansum(np.log(np.maximum(values["p_value"].to_numpy(), np.finfo(float).tiny)), axis=1)
    is_shared = called == calls.CALLS.index(calls.SHARED)
    order = np.lexsort((is_shared, *ranked.keys, unadjusted, arrays.encode(table["group"])[0])[::-1])
    table = table.take(order).reset_index(drop=True)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    omitted = int((~is_ranked).sum())
    left = f"; left out {omitted:,} that an engine lacks." if omitted else "."
    message = f"Ranked {len(table):,} groups by {model}{left}"
    note("combine-engines", message, groups=len(table), omitted=omitted)
    return table


def _summed(table: pd.DataFrame, values: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Fisher's test of the engines' counts, added up."""
    if ((values["count_a"] + values["count_b"]).isna() & values["p_adjusted"].notna()).any(axis=None):
        raise InputError(
            "count-sum needs the columns count_a and count_b in every result. Choose another model."
        )
    _warn_of_double_counts("To count it once and to use the replicates, give PSMs in place of results.")
    counts = pd.DataFrame({side: values[f"count_{side}"].sum(axis=1) for side in "ab"})
    counts.insert(0, "group", np.arange(len(table)).astype(str))  # a name could be read as a list or a decoy
    design = pd.DataFrame({"run": ["a", "b"], "condition": ["A", "B"]})
    tested = differentiate_counts(counts, design, Comparison(test="fisher"))
    return tested.assign(group=table["group"].to_numpy()[tested["group"].astype(int)])


# The models


def count_sum(tested: pd.DataFrame, alpha: float) -> Ranked:
    """By the test of the summed counts."""
    z, is_significant = tested["z_score"].to_numpy(), tested["p_adjusted"].to_numpy() <= alpha
    statistics = {name: tested[name].to_numpy() for name in TESTED}
    return Ranked(statistics, (-np.abs(z),), np.where(is_significant, np.sign(z), 0))


def stouffer(p: Floats, direction: Floats, weights: Floats, alpha: float) -> Ranked:
    """z = Σ w · d · Φ⁻¹(1 − p/2) / sqrt(Σ w²)."""
    own_z = direction * z_of(np.log(np.maximum(p, np.finfo(float).tiny)))
    z = (own_z * weights).sum(axis=1) / np.sqrt((weights**2).sum())
    combined = p_of(log_p_of(z))
    return Ranked(
        {"z_score": z + 0.0, "p_combined": combined}, (-np.abs(z),), np.sign(z) * (combined <= alpha)
    )


def rank_sum(p: Floats) -> Ranked:
    """Tied p-values share the mean of their ranks."""
    total = pd.DataFrame(p).rank().to_numpy().sum(axis=1)
    return Ranked({"rank_sum": total}, (total,))


def vote(p: Floats, direction: Floats, voting: Voting) -> Ranked:
    """By votes at the smallest valid α, then by the least p."""
    trials = vote_trials(p, voting)
    valid = trials[trials["valid"]]
    chosen = valid.iloc[-1] if len(valid) else trials.iloc[0]
    facts = {"alpha": chosen["alpha"], "mfdr_min": chosen["mfdr_min"], "valid": bool(len(valid))}
    note(
        "combine-engines", f"An engine votes for a group at an adjusted p of {chosen['alpha']:.3g}.", **facts
    )
    if len(p) and not len(valid):
        warn(
            f"The engines agree on too few changes to tighten the threshold, so {voting.alpha:g} is used. "
            f"If you expect fewer than {voting.select} changes, lower --select."
        )
    votes, least = p <= chosen["alpha"], np.nanmin(p, axis=1, initial=1.0)
    mixed = (votes & (direction > 0)).any(axis=1) & (votes & (direction < 0)).any(axis=1)
    columns = {"votes": votes.sum(axis=1), "min_p": least, "votes_disagree": mixed}
    return Ranked(columns, (-votes.sum(axis=1), least))


def vote_trials(p: Floats, voting: Voting) -> pd.DataFrame:
    """Each α, 20% below the last, with mFDRmin = min (E_i + 1) / N_i and whether it is valid.

    N_i groups have i votes, and E_i on average once each engine's p-values are shuffled.
    """
    alphas = [voting.alpha]
    while alphas[-1] * STEP * len(p) > 1:  # mFDRmin is never below 1 / groups
        alphas.append(alphas[-1] * STEP)
    steps_with_vote = np.searchsorted(-np.array(alphas), -np.nan_to_num(p, nan=np.inf), side="right")

    def tally(steps: Any) -> Floats:
        """α by number of votes. A group has k votes for as long as its k-th longest one lasts."""
        ended = [
            np.bincount(column, minlength=len(alphas) + 1).cumsum()[:-1] for column in np.sort(steps).T[::-1]
        ]
        return np.asarray(np.diff(np.column_stack(ended), axis=1, prepend=0, append=len(p)), dtype=float)

    rng = np.random.default_rng(voting.seed)
    observed = tally(steps_with_vote)
    ordered = np.sort(steps_with_vote, axis=0)  # so that the order of the rows leaves no mark
    expected = np.mean([tally(rng.permuted(ordered, axis=0)) for _ in range(voting.shuffles)], axis=0)
    ratios = np.divide(expected + 1, observed, out=np.full(observed.shape, np.inf), where=observed > 0)
    mfdr = ratios.min(axis=1) if len(p) else np.ones(1)
    enough = (observed[:, 2:].sum(axis=1) > 0) & (observed[:, 1:].sum(axis=1) >= voting.select)
    return pd.DataFrame({"alpha": alphas, "mfdr_min": mfdr, "valid": (mfdr < np.array(alphas)) & enough})


# The engines' tables side by side


def match_groups(tables: Sequence[Strings]) -> tuple[list[Ints], Strings]:
    """From each table's `proteins`: the common row of each of its rows, and every common row's accessions.

    A row joins the one with which it shares the greatest part of their accessions. No two rows of one
    table join the same.
    """
    members, names = arrays.split_lists(pa.concat_arrays(list(tables)))
    common, places, start = sparse.csr_array((0, len(names)), dtype=np.int32), [], 0
    for table in tables:
        own, start = members[start : start + len(table)], start + len(table)
        shared = sparse.coo_array(own @ common.T)
        union = arrays.row_sizes(own)[shared.row] + arrays.row_sizes(common)[shared.col] - shared.data
        order = np.lexsort((shared.col, shared.row, -shared.data / union))
        place, taken = np.full(len(table), -1), set()
        for row, other in zip(shared.row[order].tolist(), shared.col[order].tolist(), strict=True):
            if place[row] < 0 and other not in taken:
                place[row] = other
                taken.add(other)
        new = int((place < 0).sum())
        place[place < 0] = common.shape[0] + np.arange(new)
        common = sparse.vstack([common, sparse.csr_array((new, len(names)), dtype=np.int32)])
        common = arrays.binary(
            common + arrays.incidence(place, np.arange(len(table)), (common.shape[0], len(table))) @ own
        )
        places.append(place)
    return places, arrays.join_lists(common, names)


def line_up(
    results: Mapping[str, pd.DataFrame], alpha: float
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The common groups, and each of their columns as a table of group by engine.

    Beside the TESTED columns there are `direction`, and `call` at `alpha`.
    """
    seen = {engine: _seen_groups(table, alpha) for engine, table in results.items()}
    places, proteins = match_groups([arrays.strings(table["proteins"]) for table in seen.values()])
    for table, place in zip(seen.values(), places, strict=True):
        table.index = pd.Index(place)
    _check_unmatched({engine: table["group"] for engine, table in seen.items()})

    names = pd.concat(table["group"] for table in seen.values()).groupby(level=0).first()
    earlier_uses = names.groupby(names).cumcount()  # two tables may give one name to two groups
    distinct = [f"{name} ({n + 1})" if n else name for name, n in zip(names, earlier_uses, strict=True)]
    groups = pd.DataFrame({"group": arrays.text(distinct), "proteins": arrays.text(proteins)})
    return groups, {
        column: pd.DataFrame({engine: table[column] for engine, table in seen.items()}, groups.index)
        for column in (*TESTED, "direction", "call")
    }


def _seen_groups(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """An engine lacks a group that has no quantity: no intensity in a table of those, and else no PSM."""
    kind = "samples" if is_of_intensities(table) else "count"
    is_seen = columns.numbers(table, f"{kind}_a") + columns.numbers(table, f"{kind}_b") != 0
    table = calls.with_calls(table[is_seen].sort_values("group"), alpha)
    tested = {name: columns.numbers(table, name) for name in TESTED}
    return table[["group", "proteins", "call"]].assign(direction=calls.direction_of(table), **tested)


def _check_unmatched(groups: Mapping[str, pd.Series]) -> None:
    """Each engine's `groups` have their common row as the index."""
    in_several = np.bincount(np.concatenate([own.index for own in groups.values()])) > 1
    for name, own in groups.items():
        alone = own[~in_several[own.index]]
        others = [group for other in groups.values() if other is not own for group in other.head(3)]
        if len(own) and len(alone) == len(own) and others:
            raise InputError(
                f"{name} has no group in common with the others: it has {listing(alone, 3)}, and they have "
                f"{listing(others)}. Search the same database, with the same accessions."
            )
        if len(alone):
            message = f"{len(alone):,} groups of {name} are in no other engine: {listing(alone)}."
            note("combine-engines", message, unmatched=[{"engine": name, "groups": list(alone)}])


def combined_calls(own_calls: pd.DataFrame, is_tested: Bools, verdict: Floats | None) -> Ints:
    """Each group's call, as its place in `calls.CALLS`, from the engines' own, which are group by engine.

    Engines see mostly the same spectra, so their agreement is no new evidence. A change therefore needs an
    engine that calls it, and none that opposes it. Where the model is a test, its `verdict` must agree too.
    A group is only in one condition if every engine that has it says so.
    """
    rises, falls = (own_calls.isin(kinds).to_numpy() for kinds in (calls.RISES, calls.FALLS))
    up, down = ((own & is_tested).any(axis=1) for own in (rises, falls))
    shared = (own_calls == calls.SHARED).any(axis=1).to_numpy()
    direction = (up & ~falls.any(axis=1)).astype(float) - (down & ~rises.any(axis=1))
    is_change = (direction != 0) & (verdict is None or verdict == direction)
    called = calls.call(is_change | (shared & ~up & ~down), direction, is_change)
    for call in calls.ONE_SIDED:
        called[(own_calls.fillna(call) == call).all(axis=1)] = calls.CALLS.index(call)
    return called
