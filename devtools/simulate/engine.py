"""A search engine's best target and best decoy hit for each spectrum of a study.

A spectrum has a few wrong candidates among the targets, as many among the decoys, and perhaps its true
peptide. Each has a hidden merit, which an engine sees through noise of its own. So two engines tend to
agree on a wrong target, and on a decoy only if they searched the same decoys.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from devtools.simulate.study import Study
from protsift import arrays
from protsift.arrays import Floats, Ints, Strings
from protsift.psms import tidy_psms

CANDIDATES = 4


@dataclass(frozen=True)
class Engine:
    name: str = "simulated"
    decoys: int = 0  # engines with the same number search the same decoys
    separation: float = 4.0  # of true from wrong matches, in standard deviations of merit
    noise: float = 0.5
    features: int = 0  # further scores, each with some evidence that the main one lacks


def search(study: Study, engine: Engine = Engine()) -> pd.DataFrame:
    """A PSM table. Its column `truth` says `correct` or `wrong`."""
    return tidy_psms(pd.concat(search_runs(study, engine), ignore_index=True))


def search_runs(study: Study, engine: Engine) -> Iterator[pd.DataFrame]:
    """The same, run by run and not yet tidied, so that a study of any size can be written out."""
    accessions = arrays.strings(study.truth["protein"])
    peptides = pa.concat_arrays([study.peptides, _decoys(study.peptides, engine.decoys)])
    names = (accessions, arrays.concatenate("DECOY_", accessions))
    proteins = pa.concat_arrays([arrays.join_lists(study.holders, side) for side in names])
    for number, run in enumerate(study.design["run"]):
        hit, columns = _run(study, engine, number)
        texts = {"peptide": peptides.take(hit), "proteins": proteins.take(hit)}
        fixed = {"run": run, "engine": engine.name, "score_name": "score"}
        yield pd.DataFrame({name: arrays.text(values) for name, values in texts.items()} | fixed | columns)


def _run(study: Study, engine: Engine, run: int) -> tuple[Ints, dict[str, Any]]:
    spectra, count = study.plan.spectra, len(study.peptides)
    keys = (0, 1 + engine.decoys, 2**32 + zlib.crc32(engine.name.encode()))
    nature, decoys, own = (np.random.default_rng([study.plan.seed, run, key]) for key in keys)

    def wrong(rng: np.random.Generator) -> tuple[Ints, Floats]:
        return rng.integers(count, size=(spectra, CANDIDATES)), rng.normal(size=(spectra, CANDIDATES))

    def best(candidates: Ints, merit: Floats) -> tuple[Ints, Floats]:
        score = merit + own.normal(0, engine.noise, merit.shape)
        return candidates[np.arange(spectra), score.argmax(axis=1)], score.max(axis=1)

    chance = study.holders @ study.abundance[:, run] * study.response
    true = np.where(
        nature.random(spectra) < study.plan.foreign,
        -1,
        nature.choice(count, spectra, p=chance / chance.sum()),
    )
    true_merit = np.where(true < 0, -np.inf, nature.normal(engine.separation, 1, spectra))
    candidates, merit = wrong(nature)
    target, target_score = best(np.column_stack([true, candidates]), np.column_stack([true_merit, merit]))
    decoy, decoy_score = best(*wrong(decoys))
    correct = np.concatenate([target == true, np.zeros(spectra, dtype=bool)])
    score = np.concatenate([target_score, decoy_score]).round(4)
    columns: dict[str, Any] = {
        "scan": np.tile(np.arange(1, spectra + 1), 2),
        "charge": np.tile(nature.choice([2, 2, 3], spectra), 2),
        "is_decoy": np.repeat([False, True], spectra),
        "score": score,
        "truth": np.where(correct, "correct", "wrong"),
    }
    for number in range(1, engine.features + 1):
        columns[f"feature_{number}"] = (correct + own.normal(size=len(correct))).round(4)
    return np.concatenate([target, decoy + count]), columns


def _decoys(peptides: Strings, variant: int) -> Strings:
    """Reversed but for the last residue, and rotated by the variant."""

    def decoy(peptide: str) -> str:
        body, turn = peptide[-2::-1], variant % (len(peptide) - 1)
        return body[turn:] + body[:turn] + peptide[-1]

    return arrays.apply_distinct(peptides, decoy)
