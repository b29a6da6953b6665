"""One peptide and one score per spectrum, from several engines' hits.

Each engine's scores are put on one scale, and its spectra are matched with those of the others. Agreement
counts only where the engines searched the same decoys. Otherwise they can agree on a wrong target but never
on a decoy.
"""

import itertools

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import InputError, listing, note, require_choice, warn
from protsift.fdr.competition import winners, wins_outright
from protsift.fdr.qvalues import local_fdr, passing_targets
from protsift.psms import columns
from protsift.psms.table import drop_empty_columns, sort_psms

AGREEMENT = ("auto", "reward", "ignore")
CONFIDENT = 2  # −log10 of the chance of error
FEWEST_CASES = 20
SAME_DECOYS = 0.8  # decoys must agree at least this often, relative to targets that are as poor


def combine_psms(psms: pd.DataFrame, *, agreement: str = "auto", fdr: float = 0.01) -> pd.DataFrame:
    """Several engines' `psms` as one: each spectrum's best peptide, with the `engines` that found it.

    Its engine is `combined`, and its score is −log10 of its chance of error. The engines that agree on it add
    their scores up, or else the best one counts. With `agreement` as auto, they add up only if they searched
    the same decoys. `fdr` is only for the counts in the notes.
    """
    require_choice("agreement", agreement, AGREEMENT)
    names = arrays.encode(psms["engine"])[1].to_pylist()
    if len(names) == 1:
        raise InputError(
            f"all PSMs are from one engine ({names[0] or 'unnamed'}). Give the results of several; where "
            "their files do not tell them apart, name each with import-psms --engine."
        )
    if len(psms):
        require_common_spectra(psms, match_spectra(psms))
    psms = psms.drop(columns="chimeric", errors="ignore")
    competing = psms.drop(columns="prefiltered", errors="ignore")  # engines are compared on one hit each
    psms = psms[winners(competing, "drop", step="combine-psms")].reset_index(drop=True)
    if not len(psms):
        return psms
    engine, labels = arrays.encode(psms["engine"])
    is_decoy, spectrum = psms["is_decoy"].to_numpy(dtype=bool), match_spectra(psms)
    peptide, score = columns.peptide_codes(psms)[0], _calibrated(psms, is_decoy)
    share_decoys = []
    for a, b in itertools.permutations(range(len(labels)), 2):
        own, other = _on_common_spectra(spectrum, engine == a, engine == b)
        agree, least = peptide[own] == peptide[other], np.minimum(score[own], score[other])
        _require_agreement(f"{labels[a]} and {labels[b]}", agree[least >= CONFIDENT])
        share_decoys.append(_share_decoys(agree, score[own], is_decoy[own]))
    reward = agreement == "reward" or (agreement == "auto" and all(share_decoys))

    hit = arrays.group_ids(spectrum, peptide)
    combined = (np.bincount(hit, score).astype(float) if reward else arrays.group_max(hit, score)).round(9)
    order = np.lexsort((-score, hit))
    rows = order[arrays.run_starts(hit[order])]  # each hit as its most confident engine reports it
    kept = np.flatnonzero(wins_outright(spectrum[rows], combined))
    finders = arrays.incidence(hit, engine, (len(rows), len(labels)))[kept]
    result = _as_table(psms, spectrum, rows[kept], combined[kept])
    result["engines"] = arrays.categorical(*arrays.factorize(arrays.join_lists(finders, labels)))
    _describe(psms, result, reward, agreement, fdr)
    return drop_empty_columns(sort_psms(result))


def _on_common_spectra(spectrum: Ints, in_a: Bools, in_b: Bools) -> tuple[Ints, Ints]:
    """The rows of two engines for the spectra that both have, in one order."""
    row_of = np.full(int(spectrum.max()) + 1, -1)
    row_of[spectrum[in_b]] = np.flatnonzero(in_b)
    own = np.flatnonzero(in_a & (row_of[spectrum] >= 0))
    return own, row_of[spectrum[own]]


def _require_agreement(engines: str, agree: Bools) -> None:
    if len(agree) >= FEWEST_CASES and agree.mean() < 0.5:
        raise InputError(
            f"{engines} disagree on {(~agree).sum():,} of the {len(agree):,} spectra that both identify with "
            "high confidence, so their scan numbers do not mean the same spectra. Search one peak list with "
            "native ids, such as mzML, in both."
        )


def _share_decoys(agree: Bools, score: Floats, is_decoy: Bools) -> bool:
    """With the same decoys, engines agree on a decoy as often as on a target that is just as poor."""
    if agree[is_decoy].sum() < FEWEST_CASES:
        return False
    is_poor = score <= np.median(score[is_decoy])
    on_decoys, on_targets = agree[is_poor & is_decoy], agree[is_poor & ~is_decoy]
    are_enough = len(on_targets) >= FEWEST_CASES and on_decoys.any()
    return bool(are_enough and on_decoys.mean() >= SAME_DECOYS * on_targets.mean())


def _calibrated(psms: pd.DataFrame, is_decoy: Bools) -> Floats:
    if not is_decoy.any():
        warn(
            "No engine has decoys, so each PSM keeps its engine's own confidence. The FDR of the union is "
            "not known."
        )
        pep, probability, q = (columns.numbers(psms, name) for name in ("pep", "probability", "q_value"))
        errors = [pep, 1 - probability, q]
        error = np.select([~np.isnan(values) for values in errors], errors, 1.0)
        return np.asarray(-np.log10(np.maximum(error, 1e-12)) + 0.0)
    score, own = np.zeros(len(psms)), columns.numbers(psms, "score")
    for rows in arrays.split_by(columns.ranking_ids(psms)):
        if not is_decoy[rows].any():
            raise InputError(
                f"{psms['engine'].iloc[rows[0]]} has no decoys while another engine has, so its wrong hits "
                "would go uncounted. Give its unfiltered results with their decoys, or name their tag with "
                "--decoy-tag."
            )
        score[rows] = calibrate(own[rows], is_decoy[rows])
    return score


def _as_table(psms: pd.DataFrame, spectrum: Ints, rows: Ints, score: Floats) -> pd.DataFrame:
    """The chosen rows, each with the native id that any engine gave its spectrum."""
    stale = [name for name in psms.columns if name.startswith(columns.FEATURE)]
    if psms["is_decoy"].any():
        stale += ["q_value", "peptide_q_value", "pep", "probability", "prefiltered"]
    native, ids = arrays.encode(psms["spectrum"])
    native = arrays.group_max(spectrum, native.astype(float))[spectrum[rows]].astype(np.int64)
    chosen = psms.drop(columns=stale, errors="ignore").take(rows).reset_index(drop=True)
    fixed = {"engine": "combined", "score_name": "-log10(combined pep)"}
    names = {name: arrays.constant(value, len(rows)) for name, value in fixed.items()}
    return chosen.assign(spectrum=arrays.categorical(native, ids), score=score, **names)


def _describe(psms: pd.DataFrame, result: pd.DataFrame, reward: bool, agreement: str, fdr: float) -> None:
    def passing(table: pd.DataFrame) -> int:
        is_decoy, score = table["is_decoy"].to_numpy(dtype=bool), columns.numbers(table, "score")
        rankings = arrays.split_by(columns.ranking_ids(table))
        return sum(int(passing_targets(score[rows], is_decoy[rows], fdr).sum()) for rows in rankings)

    why = f"The engines {'searched' if reward else 'do not seem to have searched'} the same decoys"
    why = why if agreement == "auto" else "As asked"
    rule = (
        "a peptide scores higher when several engines agree on it"
        if reward
        else "each spectrum takes the score of its most confident engine, and agreement adds nothing"
    )
    note("combine-psms", f"{why}: {rule}.", agreement_rewarded=reward, combined_spectra=len(result))
    if psms["is_decoy"].any():
        counts = {
            str(name): passing(rows)
            for name, rows in psms[["engine", "score_name", "score", "is_decoy"]].groupby("engine")
        }
        counts["combined"] = passing(result)
        listed = ", ".join(f"{name} {count:,}" for name, count in counts.items())
        note("combine-psms", f"Target PSMs at {100 * fdr:g}%: {listed}.", targets=counts)
        if counts["combined"] < max(counts.values()):
            warn(
                f"{max(counts, key=counts.__getitem__)} alone passes more PSMs than the engines combined. "
                "Consider using it alone."
            )


def calibrate(scores: Floats, is_decoy: Bools) -> Floats:
    """−log10 of the chance that a hit is wrong, rising strictly with its score.

    The local FDR is a staircase. A line through the middle of its steps keeps the engine's own order,
    and does not place each step's edge where a decoy happens to stand.
    """
    finite = scores[np.isfinite(scores)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    scores = np.clip(np.nan_to_num(scores, nan=low), low, high)
    steps, step = np.unique(-np.log10(local_fdr(scores, is_decoy)), return_inverse=True)
    middles = np.bincount(step, scores) / np.bincount(step)
    # The ends: nothing at the worst score, and a tenth of the top step's error at the best.
    x, y = np.concatenate([[low], middles, [high]]), np.concatenate([[0], steps + 0.01, [steps[-1] + 1]])
    distinct = np.concatenate([[x[0] < x[1]], np.ones(len(middles), dtype=bool), [x[-1] > x[-2]]])
    return np.asarray(np.interp(scores, x[distinct], y[distinct]))


def match_spectra(psms: pd.DataFrame) -> Ints:
    """One number per spectrum. Rows join on run and native id, and on the scan where one has no such id.

    A scan may be an engine's own count, so the one within a native id is trusted before it.
    """
    runs, (native, ids) = arrays.encode(psms["run"])[0], arrays.encode(psms["spectrum"])
    named = arrays.lengths(ids)[native] > 0
    digits = pc.struct_field(pc.extract_regex(ids, r"\bscan=(?P<scan>\d{1,9})\b"), "scan")
    within = digits.cast(pa.int64()).fill_null(-1).to_numpy()[native]
    scan = np.where(within >= 0, within, columns.integers(psms, "scan", -1))

    def id_is(pattern: str) -> arrays.Bools:
        return arrays.to_bools(pc.match_substring_regex(ids, pattern))[native]

    # `scan=5` only repeats the scan, and `index=5` means nothing to an engine that read another peak list.
    by_scan = np.bincount(runs, within >= 0)[runs] > 0
    joinable = named & ~id_is(r"^scan=\d+$") & ~(id_is(r"^index=\d+$") & (scan >= 0) & by_scan)
    place = arrays.group_ids(runs, np.where(scan < 0, -1 - np.arange(len(psms)), scan))
    known = np.where(joinable, native, np.nan)
    low, high = arrays.group_min(place, known)[place], arrays.group_max(place, known)[place]
    # A scan that has only one id takes it.
    native = np.where(joinable, native, np.where(low == high, low, -1)).astype(np.int64)
    return arrays.group_ids(runs, np.where(native < 0, place, -1), native)


def require_common_spectra(psms: pd.DataFrame, spectrum: Ints) -> None:
    engine, labels = arrays.encode(psms["engine"])
    names = labels.to_pylist()
    seen = arrays.incidence(spectrum, engine, (int(spectrum.max()) + 1, len(names)))
    shared = arrays.row_sizes(seen)[spectrum] > 1
    for own in np.flatnonzero(np.bincount(engine, shared) == 0)[:1]:
        others = listing(name for name in names if name != names[own])
        raise InputError(
            f"{names[own]} and {others} have no spectrum in common: the first has "
            f"{_examples(psms[engine == own])}, the second {_examples(psms[engine != own])}. They must have "
            "searched the same runs, under the same names."
        )
    runs, run_names = arrays.encode(psms["run"])
    if (alone := np.bincount(runs, shared) == 0).any():
        warn(
            f"No two engines share a spectrum in the runs {listing(run_names.filter(alone).to_pylist())}. "
            "Check their names."
        )


def _examples(psms: pd.DataFrame) -> str:
    rows = psms.take(np.unique(np.linspace(0, len(psms) - 1, 2).astype(int))).to_dict("records")
    return " and ".join(f"run {row['run']} {row['spectrum'] or 'scan ' + str(row['scan'])}" for row in rows)
