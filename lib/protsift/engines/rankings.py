"""One ranking of changed groups from several engines (Chen 2012, section 2.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.core.names import as_spelled_in
from protsift.engines import models
from protsift.engines.line_up import TESTED, engine_calls, engine_columns, line_up
from protsift.engines.spectra import match_spectra, require_common_spectra
from protsift.engines.verdicts import combined_calls
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.quant import Comparison, calls, differentiate_counts
from protsift.quant.differentiation import Differences
from protsift.quant.tables import is_of_intensities
from protsift.quant.tally import Tally
from protsift.study import Study
from protsift.study.plexes import refuse_channels

MODELS = ("vote", "count-sum", "stouffer", "rank-sum")


def combine_engines(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    model: str = "vote",
    comparison: Comparison = Comparison(),
    *,
    voting: models.Voting = models.Voting(),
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
    return rank_groups(
        study, groups, model, comparison, voting=voting, weights=weights or {}, count_once=count_once
    )


def rank_groups(
    study: Study,
    groups: pd.DataFrame,
    model: str,
    comparison: Comparison,
    *,
    voting: models.Voting,
    weights: Mapping[str, float],
    count_once: bool,
) -> pd.DataFrame:
    """Test each engine's PSMs on the same groups, and rank the groups by the model."""
    require_choice("model", model, MODELS)
    refuse_channels(study.design)
    contrast = _one_contrast(comparison.pairs(study.samples.conditions))
    comparison = replace(comparison, contrasts=[contrast])
    engines = {str(name): rows.reset_index(drop=True) for name, rows in study.psms.groupby("engine")}
    if len(engines) == 1:
        raise InputError(
            f"all PSMs are from one engine ({next(iter(engines))}). Give several engines' filtered PSMs, not "
            "combined. Where their files do not tell them apart, name each with import-psms --engine."
        )

    def tested(psms: pd.DataFrame) -> pd.DataFrame:
        return Differences(Tally.of(replace(study, psms=psms), groups), comparison).of_groups()

    results, pooled = {name: tested(rows) for name, rows in engines.items()}, None
    if model == "count-sum" and engines:
        if not count_once:
            _warn_of_double_counts("--count-once counts it once.")
        pooled = tested((_one_per_spectrum(study.psms) if count_once else study.psms).assign(engine="pooled"))
    return _rank(results, contrast, model, voting, weights, pooled)


def combine_results(
    results: Mapping[str, pd.DataFrame],
    model: str = "vote",
    contrast: Sequence[str] | None = None,
    *,
    voting: models.Voting = models.Voting(),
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
    if model == "count-sum" and any(map(is_of_intensities, tables.values())):
        raise InputError(
            "count-sum is for spectral counts, but the results are of intensities. Choose another model."
        )
    if contrast is None:
        given = (
            pair
            for table in tables.values()
            for pair in zip(table["condition_a"], table["condition_b"], strict=True)
        )
        found = sorted({frozenset(pair): pair for pair in sorted(set(given), reverse=True)}.values())
        contrast = _one_contrast(found) if found else ("", "")
    else:
        known = {name for table in tables.values() for name in (*table["condition_a"], *table["condition_b"])}
        contrast = [as_spelled_in(known, name) for name in contrast]
    chosen = {name: _rows_of(name, table, *contrast) for name, table in tables.items()}
    return _rank(chosen, contrast, model, voting, weights or {}, None)


def _one_contrast(pairs: Sequence[tuple[str, str]]) -> tuple[str, str]:
    if len(pairs) > 1:
        raise InputError(
            "a ranking is of one contrast. Choose with --contrast A B from: "
            f"{listing(map(' '.join, pairs), 10)}."
        )
    return pairs[0]


def _rows_of(name: str, table: pd.DataFrame, a: str, b: str) -> pd.DataFrame:
    """One contrast, turned round if the table has it the other way."""
    rows = table[(table["condition_a"] == a) & (table["condition_b"] == b)]
    if rows.empty:
        rows = table[(table["condition_a"] == b) & (table["condition_b"] == a)]
        rows = rows.rename(columns={"count_a": "count_b", "count_b": "count_a"})
        rows = rows.assign(
            **{column: -rows[column] for column in ("log2_fold_change", "z_score") if column in rows}
        )
        if "call" in rows:  # the others are made anew, from the direction
            rows = rows.assign(call=rows["call"].replace({"only_a": "only_b", "only_b": "only_a"}))
    if rows.empty and len(table):
        has = dict.fromkeys(table["condition_b"] + " versus " + table["condition_a"])
        raise InputError(f"{name} has no contrast {b} versus {a}. It has {listing(has)}.")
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
    voting: models.Voting,
    weights: Mapping[str, float],
    pooled: pd.DataFrame | None,
) -> pd.DataFrame:
    if not results:
        return pd.DataFrame(columns=["rank", "group", "proteins", "call"])
    if unknown := [name for name in weights if name not in results]:
        raise InputError(f"--weights: there is no engine {listing(unknown)}. There are {listing(results)}.")
    table, values = line_up(results, voting.alpha)
    needs_all = model in ("stouffer", "rank-sum")
    rows = np.flatnonzero(~np.isnan(_p_values(values)).any(axis=1) | (not needs_all))
    omitted = len(table) - len(rows)
    table, values = table.take(rows), {name: matrix[rows] for name, matrix in values.items()}
    ranked = _by_model(model, table, values, voting, [weights.get(name, 1.0) for name in results], pooled)
    called = combined_calls(values["call"], ranked.verdict)

    table = table.assign(**ranked.columns, **engine_columns(list(results), values))
    table = table.assign(condition_a=contrast[0], condition_b=contrast[1], call=calls.words_of(called).array)
    table = table.assign(**engine_calls(list(results), values))
    unadjusted = np.nansum(np.log(np.maximum(values["p_value"], np.finfo(float).tiny)), axis=1)
    keys = (called == calls.SHARED_PLACE, *ranked.keys, unadjusted, arrays.encode(table["group"])[0])
    table = table.take(np.lexsort(keys[::-1]))
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    left = f"; left out {omitted:,} that an engine lacks." if omitted else "."
    note(
        "combine-engines",
        f"Ranked {len(table):,} groups by {model}{left}",
        groups=len(table),
        omitted=omitted,
    )
    return table.reset_index(drop=True)


def _p_values(values: Mapping[str, arrays.Floats]) -> arrays.Floats:
    """The adjusted ones. A group that is in one condition only has none, but stays in the ranking with 1."""
    is_one_sided = np.isin(values["call"], [calls.CALLS.index(call) for call in calls.WITHOUT_TEST])
    return np.where(is_one_sided & np.isnan(values["p_adjusted"]), 1, values["p_adjusted"])


def _by_model(
    model: str,
    table: pd.DataFrame,
    values: Mapping[str, arrays.Floats],
    voting: models.Voting,
    weights: Sequence[float],
    pooled: pd.DataFrame | None,
) -> models.Ranked:
    p, direction = _p_values(values), values["direction"]
    if model == "stouffer":
        return models.stouffer(p, direction, np.array(weights), voting.alpha)
    if model == "rank-sum":
        return models.rank_sum(p)
    if model == "vote":  # a change that only shared peptides carry gets no vote
        return models.vote(np.where(values["call"] == calls.SHARED_PLACE, 1, p), direction, voting)
    tested = (_summed(table, values) if pooled is None else pooled).set_index("group").reindex(table["group"])
    z, is_significant = tested["z_score"].to_numpy(), tested["p_adjusted"].to_numpy() <= voting.alpha
    statistics = {name: tested[name].to_numpy() for name in TESTED}
    return models.Ranked(statistics, (-np.abs(z),), np.where(is_significant, np.sign(z), 0))


def _summed(table: pd.DataFrame, values: Mapping[str, arrays.Floats]) -> pd.DataFrame:
    if (np.isnan(values["count_a"] + values["count_b"]) & ~np.isnan(values["p_adjusted"])).any():
        raise InputError(
            "count-sum needs the columns count_a and count_b in every result. Choose another model."
        )
    _warn_of_double_counts("To count it once and to use the replicates, give PSMs in place of results.")
    numbers = np.arange(len(table)).astype(str)  # so that no name is read as a list or a decoy
    counts = pd.DataFrame(
        {"group": numbers, **{side: np.nansum(values[f"count_{side}"], axis=1) for side in "ab"}}
    )
    design = pd.DataFrame({"run": ["a", "b"], "condition": ["A", "B"]})
    tested = differentiate_counts(counts, design, Comparison(test="fisher"))
    return tested.assign(group=table["group"].to_numpy()[tested["group"].astype(int)])
