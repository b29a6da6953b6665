"""mzTab 1.0 in summary: a PRT row per group or cluster, and a PSM row per PSM and protein.

In mzTab's words, a sample is an assay and a condition is a study variable.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import IO, Any

import numpy as np
import pandas as pd

import protsift
from protsift.core.errors import InputError, listing
from protsift.core.messages import note
from protsift.design import (
    CHANNEL_COLUMN,
    channel_key,
    design_of_runs,
    design_rows,
    sample_of_each_run,
    shares_runs,
)
from protsift.export.modifications import Modification, modifications
from protsift.export.submission import (
    NO_NUMBER,
    ROWS_AT_ONCE,
    Parameter,
    Search,
    Submission,
    address,
    clean,
    group_threshold,
    psm_threshold,
    records,
    software,
)
from protsift.findings import Findings
from protsift.psms import columns, vocabulary
from protsift.psms.tags import Tags
from protsift.quant.ions import intensity_columns

_UNKNOWN_MODIFICATION = ("MS:1001460", "unknown modification")
_SAMPLE_ATTRIBUTE = "MS:1000548"  # labels are among its descendants
_LABEL_FREE = Parameter("MS:1002038", "label free sample")
_SPECTRA = Parameter("", "number of spectra")
_RELATIVE = Parameter("PRIDE:0000393", "Relative quantification unit")
_LIGHT_TO_HEAVY = {"l", "m", "h"}
_STATISTICS = {"mean": "", "std": "_stdev", "sem": "_std_error"}
_PSM = (
    "sequence PSM_ID accession unique database database_version search_engine "
    "search_engine_score[1] search_engine_score[2] modifications retention_time charge exp_mass_to_charge "
    "calc_mass_to_charge spectra_ref pre post start end opt_global_cv_MS:1002217_decoy_peptide "
    "opt_global_PEP opt_global_scan"
)
_SPECIES, _TAXON = r"\bOS=(.+?)(?: [A-Z]{2}=|$)", r"\bOX=(\d+)"  # in UniProt's headers


def write_mztab(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    stream: IO[bytes],
    *,
    tags: Tags = Tags(),
    search: Search = Search(),
    design: pd.DataFrame | None = None,
    counts: pd.DataFrame | None = None,
    abundances: pd.DataFrame | None = None,
) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as mzTab 1.0.

    `tags` tell the decoys and contaminants, and `search` what the tables do not hold. The proteins get their
    `abundances`, or else their `counts`, in each sample and condition of the `design`. With a design alone,
    a shared PSM counts for each of its groups.
    """
    submission = Submission(psms, groups, tags, search)
    quantities = quantification(submission, design, counts, abundances)
    quantified = [run for assay in quantities.assays.values() for run in assay.runs] if quantities else []
    runs = {run: f"ms_run[{n}]" for n, run in enumerate(dict.fromkeys([*submission.files, *quantified]), 1)}
    sections = (
        (("MTD", *field) for field in _metadata(submission, runs, quantities)),
        _proteins(submission, runs, quantities),
        _psms(submission, runs),
    )
    for section in sections:
        stream.writelines(("\t".join(map(cell, row)) + "\n").encode() for row in section)
        stream.write(b"\n")


def _metadata(
    submission: Submission, runs: dict[str, str], quantities: "Quantification | None"
) -> Iterator[tuple[str, str]]:
    yield "mzTab-version", "1.0.0"
    yield "mzTab-mode", "Summary"
    yield "mzTab-type", "Quantification" if quantities else "Identification"
    yield "description", "PSMs and protein groups from protsift"
    yield "software[1]", parameter(Parameter("", "protsift", protsift.__version__))
    for n, engine in enumerate(filter(None, submission.engines), 2):
        yield f"software[{n}]", _engine(engine)
    yield "protein_search_engine_score[1]", "[MS, MS:1002373, protein group-level q-value, ]"
    yield "psm_search_engine_score[1]", "[MS, MS:1001153, search engine specific score, ]"
    yield "psm_search_engine_score[2]", "[MS, MS:1002354, PSM-level q-value, ]"
    thresholds = (psm_threshold(submission.psms), group_threshold(submission.groups))
    if known := [parameter(one) for one in thresholds if one.value != NO_NUMBER]:
        yield "false_discovery_rate", "|".join(known)
    yield from _modifications(submission)
    for run, key in runs.items():
        file = submission.files.get(run)
        if file and file.format:
            yield f"{key}-format", parameter(file.format)
        yield f"{key}-location", address(file.name if file else run)
        if file:
            yield f"{key}-id_format", parameter(file.id_format)
    if not runs:
        yield "ms_run[1]-location", "null"
    if quantities:
        yield from quantities.metadata(runs)


def _modifications(submission: Submission) -> Iterator[tuple[str, str]]:
    """Both lists need an entry. That none was found does not show that none was searched."""
    searched = submission.searched(submission.psms)
    for kind in ("fixed", "variable"):
        own = [one for one in searched if one.is_fixed == (kind == "fixed")]
        for n, (site, modification, _) in enumerate(own, 1):
            yield f"{kind}_mod[{n}]", parameter(modification_term(modification))
            if str(site):
                yield f"{kind}_mod[{n}]-site", str(site)
        if kind == "fixed" and submission.fixed == {}:
            yield "fixed_mod[1]", "[MS, MS:1002453, No fixed modifications searched, ]"
        elif not own:
            yield f"{kind}_mod[1]", parameter(Parameter("", "not known"))


@lru_cache(maxsize=100)
def _engine(name: str) -> str:
    """A program without a term of its own goes by its name."""
    term = software(name)
    return parameter(term if term.value is None else Parameter("", str(term.value)))


def _proteins(
    submission: Submission, runs: dict[str, str], quantities: "Quantification | None"
) -> Iterator[tuple[Any, ...]]:
    groups = submission.groups.reset_index(drop=True)
    entries = (submission.entries.get(name) for name in groups["group"])
    from_fasta = pd.Series([entry and entry.description for entry in entries], dtype="str")
    description = from_fasta.fillna(groups["description"].astype("str") if "description" in groups else "")
    others = [
        ",".join(name for name in members.split(";") if name != lead)
        for lead, members in zip(groups["group"], groups["proteins"], strict=True)
    ]
    stable = {
        "accession": groups["group"],
        "description": description,
        "taxid": description.str.extract(_TAXON)[0],
        "species": description.str.extract(_SPECIES)[0],
        "database": submission.database,
        "database_version": None,
        "search_engine": _engine("protsift"),
        "best_search_engine_score[1]": columns.numbers(groups, "q_value"),
        "ambiguity_members": others,
        "modifications": None,
        "protein_coverage": columns.numbers(groups, "coverage"),
    }
    optional = {
        "opt_global_cv_PRIDE:0000303_decoy_hit": groups["is_decoy"].astype(int),
        "opt_global_psms": submission.group_peptides @ submission.evidence.psm_counts,
    }
    parts = [pd.DataFrame(stable), _psms_per_run(submission, runs)]
    parts += [quantities.columns(groups["group"])] if quantities else []
    table = pd.concat([*parts, pd.DataFrame(optional)], axis=1)
    yield "PRH", *table.columns
    for row in table.itertuples(index=False, name=None):
        yield "PRT", *row


def _psms_per_run(submission: Submission, runs: dict[str, str]) -> pd.DataFrame:
    """Without columns if the rows are precursors or peptides, and not spectra."""
    if columns.flags(submission.psms, "spectra_unknown").any():
        return pd.DataFrame()
    names = [f"num_psms_{runs[run]}" for run in submission.study.samples.names]
    return pd.DataFrame((submission.group_peptides @ submission.study.counts).toarray(), columns=names)


def _psms(submission: Submission, runs: dict[str, str]) -> Iterator[tuple[Any, ...]]:
    measured = intensity_columns(submission.psms)
    yield "PSH", *_PSM.split(), *(f"opt_global_{re.sub('[^A-Za-z0-9]', '_', name)}" for name in measured)
    intensities = submission.psms[measured].to_numpy(dtype=float, na_value=np.nan)
    listed = lru_cache(maxsize=ROWS_AT_ONCE)(listed_modifications)
    for hit in records(submission.matches):
        proteins = hit.proteins.split(";")
        match = (
            *(int(len(proteins) == 1) if hit.proteins else None, submission.database, None),
            *(_engine(hit.engine), hit.score, hit.q_value, listed(hit.peptidoform)),
            *(hit.retention_time_sec, hit.charge or None, hit.observed_mz, hit.calculated_mz),
            f"{runs[hit.run]}:{hit.spectrum.replace('|', '%7C')}",  # a bar would start a second reference
        )
        optional = (int(hit.is_decoy), hit.pep, hit.scan if hit.scan >= 0 else None, *intensities[hit.row])
        for protein in proteins:
            place = submission.place(hit.peptide, protein)
            yield "PSM", hit.peptide, hit.row + 1, protein, *match, *place, *optional


# Quantities


@dataclass
class Assay:
    runs: list[str] = field(default_factory=list)
    channels: list[str] = field(default_factory=list)  # a pool may have another one in each plex


def quantification(
    submission: Submission,
    design: pd.DataFrame | None,
    counts: pd.DataFrame | None,
    abundances: pd.DataFrame | None,
) -> "Quantification | None":
    """The abundances, or else the counts. With only a design, the PSMs are counted. Else None."""
    psms = submission.psms
    if abundances is None and intensity_columns(psms):
        note("export", "The PSMs have intensities. For the proteins' abundances too, give --abundances.")
    can_count = design is not None and not columns.flags(psms, "spectra_unknown").any()
    if abundances is None and counts is None and not can_count:
        return None
    study = replace(submission.study, design=design)
    return Quantification(Findings(study, submission.groups, counts=counts, abundances=abundances))


class Quantification:
    def __init__(self, findings: Findings) -> None:
        quantities, design = findings.quantities, findings.study.design
        self.are_counts = quantities.are_counts
        samples, conditions = quantities.samples.names, quantities.samples.conditions
        self.values = pd.DataFrame(quantities.values, findings.proteins["group"], samples)
        self.variable_of = pd.Series(
            [one or name for one, name in zip(conditions, samples, strict=True)], samples
        )
        runs = list(findings.study.psms["run"].unique())
        assays = _assays(runs, design_of_runs(design) if self.are_counts else design)
        if unknown := [sample for sample in samples if sample not in assays]:
            raise InputError(
                f"these samples of the quantities are no runs of the PSMs: {listing(unknown)}. Give the "
                "design, which says which runs they are."
            )
        self.assays = {sample: assays[sample] for sample in samples}

    def metadata(self, run_keys: dict[str, str]) -> Iterator[tuple[str, str]]:
        yield "quantification_method", parameter(self._method())
        yield "protein-quantification_unit", parameter(_SPECTRA if self.are_counts else _RELATIVE)
        number = {sample: n for n, sample in enumerate(self.assays, 1)}
        for sample, n in number.items():
            yield f"sample[{n}]-description", sample
        for sample, n in number.items():
            assay = self.assays[sample]
            yield f"assay[{n}]-quantification_reagent", parameter(_reagent(assay.channels))
            yield f"assay[{n}]-sample_ref", f"sample[{n}]"
            yield f"assay[{n}]-ms_run_ref", ",".join(run_keys[run] for run in assay.runs)
        for n, (name, own) in enumerate(self.variable_of.groupby(self.variable_of, sort=False), 1):
            yield f"study_variable[{n}]-assay_refs", ",".join(f"assay[{number[one]}]" for one in own.index)
            yield f"study_variable[{n}]-description", str(name)

    def columns(self, groups: pd.Series) -> pd.DataFrame:
        """A row for each of these groups. A study variable has the statistics of the measured values."""
        values = self.values.reindex(groups).reset_index(drop=True)
        found = {f"protein_abundance_assay[{n}]": values[sample] for n, sample in enumerate(self.assays, 1)}
        for n, (_, own) in enumerate(self.variable_of.groupby(self.variable_of, sort=False), 1):
            for statistic, suffix in _STATISTICS.items():
                name = f"protein_abundance{suffix}_study_variable[{n}]"
                found[name] = getattr(values[own.index], statistic)(axis=1)
        return pd.DataFrame(found)

    def _method(self) -> Parameter:
        keys = {channel_key(channel) for assay in self.assays.values() for channel in assay.channels}
        if self.are_counts:
            return Parameter("MS:1001836", "spectral counting quantitation analysis")
        if not keys:
            return Parameter("MS:1001834", "LC-MS label-free quantitation analysis")
        if keys <= _LIGHT_TO_HEAVY:
            return Parameter("MS:1002018", "MS1 label-based analysis")
        if all(key[:3].isdecimal() and len(key) >= 3 for key in keys):
            return Parameter("MS:1002009", "isobaric label quantitation analysis")
        return Parameter("", "quantitation with labels")


def _assays(runs: list[str], design: pd.DataFrame | None) -> dict[str, Assay]:
    """By sample. A run has the name that it has among the PSMs, or else that in the design."""
    if design is None:
        return {run: Assay([run]) for run in runs}
    by_run = design.drop_duplicates("run").reset_index(drop=True)
    if shares_runs(design):
        by_run = by_run[["run"]]
    called: dict[str, list[str]] = defaultdict(list)
    for run, row in zip(runs, design_rows(runs, by_run), strict=True):
        called[by_run["run"][row]].append(run)
    channels = design[CHANNEL_COLUMN] if shares_runs(design) else [""] * len(design)
    assays: dict[str, Assay] = defaultdict(Assay)
    for sample, run, channel in zip(sample_of_each_run(design), design["run"], channels, strict=True):
        assay = assays[sample]
        assay.runs += [name for name in called.get(run, [run]) if name not in assay.runs]
        if channel and channel not in assay.channels:
            assay.channels.append(channel)
    return dict(assays)


def _reagent(channels: list[str]) -> Parameter:
    """PSI-MS has terms for the reporters of iTRAQ, and of TMT up to 131."""
    if not channels:
        return _LABEL_FREE
    for kit in ("TMT", "iTRAQ") if len(channels) == 1 else ():
        if term := vocabulary.term_below(_SAMPLE_ATTRIBUTE, f"{kit} reagent {channel_key(channels[0])}"):
            return Parameter(*term)
    return Parameter("", "channel", " ".join(channels))


# How a value, a parameter and a modification are spelled


def cell(value: Any) -> str:
    if isinstance(value, str):
        # As in our tables, an apostrophe keeps a spreadsheet from running a formula. A lone - is a terminus.
        return ("'" if value[:1] in "=+-@" and len(value) > 1 else "") + clean(value).strip() or "null"
    return "null" if pd.isna(value) or math.isinf(value) else str(value)


def parameter(one: Parameter) -> str:
    name, value = (_field(part) for part in (one.name, "" if one.value is None else one.value))
    return f"[{one.accession.partition(':')[0]}, {one.accession}, {name}, {value}]"


def _field(value: str | float) -> str:
    text = re.sub(r'["\[\]|]', " ", str(value))
    return f'"{text}"' if "," in text else text


def modification_term(one: Modification) -> Parameter:
    if one.unimod:
        return Parameter(f"UNIMOD:{one.unimod}", one.name)
    if one.mass is not None:
        return Parameter(f"CHEMMOD:{one.mass:+.4f}", "unknown modification")
    return Parameter(*_UNKNOWN_MODIFICATION, one.name.replace(",", " "))


def listed_modifications(peptidoform: str) -> str:
    """CHEMMOD is for masses and formulas, so a modification that has only a name stands as a parameter."""
    items = []
    for position, _, one in modifications(peptidoform):
        term = modification_term(one)
        identifier = parameter(term) if one.mass is None else term.accession
        items.append(f"{'null' if position is None else position}-{identifier}")
    return ",".join(items)
