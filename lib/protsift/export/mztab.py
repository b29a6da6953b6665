"""mzTab 1.0, identifications in summary: a PRT row per group or cluster, a PSM row per PSM and protein."""

import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

import protsift
from protsift import arrays
from protsift.export import spectra
from protsift.psms.tags import Tags
from protsift.study import Study
from protsift.study.evidence import Evidence

_PROTEIN = (
    "accession description taxid species database database_version search_engine "
    "best_search_engine_score[1] ambiguity_members modifications protein_coverage "
    "opt_global_cv_PRIDE:0000303_decoy_hit opt_global_psms"
)
_PSM = (
    "sequence PSM_ID accession unique database database_version search_engine "
    "search_engine_score[1] search_engine_score[2] modifications retention_time charge exp_mass_to_charge "
    "calc_mass_to_charge spectra_ref pre post start end opt_global_cv_MS:1002217_decoy_peptide "
    "opt_global_PEP opt_global_scan"
)


def write_mztab(psms: pd.DataFrame, groups: pd.DataFrame, stream: IO[bytes], *, tags: Tags = Tags()) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as mzTab 1.0.

    The settings of the search are not in our tables, so they are `null`. `tags` tell the decoys and
    contaminants.
    """
    runs = {name: f"ms_run[{n}]" for n, name in enumerate(arrays.encode(psms["run"])[1].to_pylist(), 1)}
    sections = (
        _metadata(psms, runs),
        _proteins(groups, Study(psms, tags=tags).evidence),
        _psms(psms, runs),
    )
    for section in sections:
        stream.writelines(("\t".join(map(_cell, row)) + "\n").encode() for row in section)
        stream.write(b"\n")


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return "null" if pd.isna(value) else str(value)
    return ("'" if value[0] in "=+-@" else "") + spectra.clean(value) if value else "null"


def _parameter(name: str, value: str = "") -> str:
    name = re.sub(r'["\[\]|]', " ", name)
    return f'[, , "{name}", {value}]' if "," in name else f"[, , {name}, {value}]"


def _metadata(psms: pd.DataFrame, runs: dict[str, str]) -> Iterator[tuple[str, ...]]:
    fields = {
        "mzTab-version": "1.0.0",
        "mzTab-mode": "Summary",
        "mzTab-type": "Identification",
        "description": "PSMs and protein groups from protsift",
        "software[1]": _parameter("protsift", protsift.__version__),
        "protein_search_engine_score[1]": "[MS, MS:1002373, protein group-level q-value, ]",
        "psm_search_engine_score[1]": "[MS, MS:1001153, search engine specific score, ]",
        "psm_search_engine_score[2]": "[MS, MS:1002354, PSM-level q-value, ]",
        "fixed_mod[1]": "[MS, MS:1002453, No fixed modifications searched, ]",
    }
    # Which modifications were fixed is not known, so all that occur are listed as variable.
    seen = {
        one
        for form in arrays.encode(psms["peptidoform"])[1].to_pylist()
        for one in spectra.modifications(form)
    }
    terms = sorted(
        {f"[{_accession(one).partition(':')[0]}, {_accession(one)}, {one.name}, ]" for one in seen}
    )
    for number, term in enumerate(terms or ["[MS, MS:1002454, No variable modifications searched, ]"], 1):
        fields[f"variable_mod[{number}]"] = term
    fields |= {f"{key}-location": f"file:///{run}" for run, key in runs.items()} or {
        "ms_run[1]-location": "null"
    }
    return (("MTD", *field) for field in fields.items())


def _accession(one: spectra.Modification) -> str:
    if one.unimod:
        return f"UNIMOD:{one.unimod}"
    return "CHEMMOD:" + (re.sub(r"^INFO:|[,|]", "", one.name) if one.mass is None else f"{one.mass:+.4f}")


def _proteins(groups: pd.DataFrame, evidence: Evidence) -> Iterator[tuple[Any, ...]]:
    yield "PRH", *_PROTEIN.split()
    counts = evidence.group_peptides(groups) @ evidence.psm_counts
    for row, decoy, psms in zip(
        groups.to_dict("records"), evidence.flagged(groups)["is_decoy"], counts, strict=True
    ):
        others = ",".join(name for name in row["proteins"].split(";") if name != row["group"])
        names = (row["group"], row.get("description"), None, None, None, None, _parameter("protsift"))
        yield "PRT", *names, row.get("q_value"), others, None, row.get("coverage"), int(decoy), psms


def _psms(psms: pd.DataFrame, runs: dict[str, str]) -> Iterator[tuple[Any, ...]]:
    yield "PSH", *_PSM.split()
    for hit in spectra.records(psms):
        proteins = hit.proteins.split(";")
        found = spectra.modifications(hit.peptidoform)
        listed = ",".join(
            f"{'null' if one.position is None else one.position}-{_accession(one)}" for one in found
        )
        calculated, observed = spectra.mass_to_charge(
            hit.peptide, hit.peptidoform, hit.charge, hit.mass_error_ppm
        )
        scores = (
            _parameter(hit.engine or "unknown"),
            hit.score if np.isfinite(hit.score) else None,
            hit.q_value,
        )
        spectrum = (None, hit.charge or None, observed, calculated, f"{runs[hit.run]}:{hit.native}")
        rest = (
            int(len(proteins) == 1),
            None,
            None,
            *scores,
            listed,
            *spectrum,
            *[None] * 4,
            int(hit.is_decoy),
            hit.pep,
            hit.scan if hit.scan >= 0 else None,
        )
        for protein in proteins:
            yield "PSM", hit.peptide, hit.row + 1, protein, *rest
