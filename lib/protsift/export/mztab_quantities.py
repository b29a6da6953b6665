"""Quantities in mzTab's words: a sample is an assay, and a condition is a study variable."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from protsift.core.account import note
from protsift.core.errors import InputError, listing
from protsift.export.mztab_cells import parameter
from protsift.export.submission import Submission
from protsift.export.terms import Parameter
from protsift.findings.findings import Findings
from protsift.psms import columns, vocabulary
from protsift.quant.intensities.accepted import intensity_columns
from protsift.study import plexes
from protsift.study.channels import channel_key
from protsift.study.samples import design_of_runs, design_rows, sample_of_each_run

_SAMPLE_ATTRIBUTE = "MS:1000548"  # labels are among its descendants
_LABEL_FREE = Parameter("MS:1002038", "label free sample")
_SPECTRA = Parameter("", "number of spectra")
_RELATIVE = Parameter("PRIDE:0000393", "Relative quantification unit")
_LIGHT_TO_HEAVY = {"l", "m", "h"}
_STATISTICS = {"mean": "", "std": "_stdev", "sem": "_std_error"}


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
        self.values = pd.DataFrame(quantities.values, findings.proteins["group"], quantities.samples)
        self.variable_of = pd.Series(
            [one or sample for one, sample in zip(quantities.conditions, quantities.samples, strict=True)],
            quantities.samples,
        )
        runs = list(findings.study.psms["run"].unique())
        assays = _assays(runs, design_of_runs(design) if self.are_counts else design)
        if unknown := [sample for sample in quantities.samples if sample not in assays]:
            raise InputError(
                f"these samples of the quantities are no runs of the PSMs: {listing(unknown)}. Give the "
                "design, which says which runs they are."
            )
        self.assays = {sample: assays[sample] for sample in quantities.samples}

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
    if plexes.shares_runs(design):
        by_run = by_run[["run"]]
    called: dict[str, list[str]] = defaultdict(list)
    for run, row in zip(runs, design_rows(runs, by_run), strict=True):
        called[by_run["run"][row]].append(run)
    channels = design[plexes.CHANNEL] if plexes.shares_runs(design) else [""] * len(design)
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
