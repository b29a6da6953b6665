"""mzIdentML 1.2 with protein groups, written as a stream.

psims can write it too, but takes many times as long: see the manual's page on performance.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from lxml import etree

import protsift
from protsift import arrays
from protsift.core.messages import warn
from protsift.export.modifications import Modification, Searched, modifications
from protsift.export.submission import (
    NO_NUMBER,
    Group,
    Search,
    Submission,
    address,
    ambiguity_groups,
    clean,
    engine_score,
    group_threshold,
    psm_threshold,
    records,
    software,
)
from protsift.psms.tags import Tags

Element = etree._Element
_VOCABULARIES = (
    ("PSI-MS", "PSI-MS", "https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo"),
    ("UNIMOD", "UNIMOD", "http://www.unimod.org/obo/unimod.obo"),
    (
        "UO",
        "Units of Measurement Ontology",
        "https://raw.githubusercontent.com/bio-ontology-research-group/unit-ontology/master/unit.obo",
    ),
)
_SPECIFICITIES = {
    "n": ("MS:1001189", "modification specificity peptide N-term"),
    "c": ("MS:1001190", "modification specificity peptide C-term"),
}
_RELATIONS = {
    "same-set": ("MS:1001594", "sequence same-set protein"),
    "subset": ("MS:1001596", "sequence sub-set protein"),
    "subsumable": ("MS:1001598", "sequence subsumable protein"),
    "marginal": ("MS:1002409", "marginally distinguished protein"),
}
_SECONDS = {"unitCvRef": "UO", "unitAccession": "UO:0000010", "unitName": "second"}


class Branch(NamedTuple):
    """XML too large to hold. It is opened and closed around elements that are made one at a time."""

    tag: str
    attributes: dict[str, str]
    children: Iterable["Element | Branch"]


def write_mzidentml(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    stream: IO[bytes],
    *,
    tags: Tags = Tags(),
    search: Search = Search(),
) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as mzIdentML 1.2.

    It has every PSM, in one list per engine, and every group with the proteins that it explains. `tags` tell
    the decoys and contaminants, and `search` what the tables do not hold.
    """
    if not len(psms):
        warn("There are no PSMs. mzIdentML must hold at least one, so other software may refuse this file.")
    submission = Submission(psms, groups, tags, search)
    results, found = _Results(submission), ambiguity_groups(submission.evidence, groups)
    lists = [
        Branch("SpectrumIdentificationList", {"id": f"LIST_{n}"}, results.spectra(name))
        for n, name in enumerate(submission.engines)
    ]
    detections = Branch("ProteinDetectionList", {"id": "GROUPS"}, results.detections(found))
    analysis = Branch("AnalysisData", {}, [*lists, detections])
    parts: list[Element | Branch] = [
        _vocabularies(),
        _software_list(submission),
        Branch("SequenceCollection", {}, results.sequences(found)),
        _analyses(submission),
        _settings(submission),
        Branch("DataCollection", {}, [_inputs(submission), analysis]),
    ]
    root = {"xmlns": "http://psidev.info/psi/pi/mzIdentML/1.2", "id": "protsift", "version": "1.2.0"}
    write_tree(Branch("MzIdentML", root, parts), stream)


class _Results:
    """The large parts. A form is a peptide with its modifications, and a protein a row of the evidence."""

    def __init__(self, submission: Submission) -> None:
        self.submission, self.evidence = submission, submission.evidence
        self.accessions, self.runs = submission.accessions, _run_ids(submission)
        form_of_row = submission.matches["form"].to_numpy()
        self.first = np.unique(form_of_row, return_index=True)[1]  # each form's first row
        self.rows = [rows.tolist() for rows in arrays.split_by(form_of_row)]  # of each form
        peptide_of_form = self.evidence.peptide_of_row[self.first]
        self.forms = [forms.tolist() for forms in arrays.split_by(peptide_of_form)]  # of each peptide
        holders = arrays.row_lists(arrays.binary(self.evidence.matrix.T))
        self.proteins = [holders[peptide] for peptide in peptide_of_form]  # of each form

    def sequences(self, groups: list[Group]) -> Iterator[Element]:
        described = {group.row["group"]: group.row.get("description") for group in groups}
        for protein, name in enumerate(self.accessions):
            yield self._protein(protein, described.get(name))
        forms = self.submission.psms[["peptide", "peptidoform"]].take(self.first).to_numpy()
        for form, (peptide, written) in enumerate(forms):
            yield node(
                "Peptide", text_node("PeptideSequence", peptide), *_modifications(written), id=f"PEP_{form}"
            )
        for form, (peptide, _) in enumerate(forms):
            for protein in self.proteins[form]:
                yield node(
                    "PeptideEvidence",
                    id=f"PE_{form}_{protein}",
                    isDecoy=bool(self.evidence.is_decoy[protein]),
                    peptide_ref=f"PEP_{form}",
                    dBSequence_ref=f"DB_{protein}",
                    **self.submission.place(peptide, self.accessions[protein])._asdict(),
                )

    def _protein(self, protein: int, description: str | None) -> Element:
        name = self.accessions[protein]
        element = node("DBSequence", id=f"DB_{protein}", accession=name, searchDatabase_ref="DATABASE")
        if entry := self.submission.entries.get(name):
            element.set("length", str(len(entry.sequence)))
            description = description or entry.description
            if entry.sequence.isalpha():  # the schema has no sign for a stop
                element.append(text_node("Seq", entry.sequence))
        if description:
            element.append(cv("MS:1001088", "protein description", description))
        return element

    def spectra(self, engine: str) -> Iterator[Element]:
        matches = self.submission.matches
        hits = records(matches[matches["engine"] == engine])
        for (run, spectrum), same in itertools.groupby(hits, lambda hit: (hit.run, hit.spectrum)):
            first, *others = same
            result = node(
                "SpectrumIdentificationResult",
                *map(self._item, (first, *others)),
                id=f"SIR_{first.row}",
                spectrumID=spectrum,
                spectraData_ref=self.runs[run],
            )
            if first.scan >= 0:
                result.append(cv("MS:1000797", "peak list scans", first.scan))
            if not math.isnan(first.retention_time_sec):
                result.append(cv("MS:1000016", "scan start time", first.retention_time_sec, **_SECONDS))
            yield result

    def _item(self, hit: Any) -> Element:
        evidence = (f"PE_{hit.form}_{protein}" for protein in self.proteins[hit.form])
        return node(
            "SpectrumIdentificationItem",
            *(node("PeptideEvidenceRef", peptideEvidence_ref=key) for key in evidence),
            *_scores(hit),
            id=f"SII_{hit.row}",
            peptide_ref=f"PEP_{hit.form}",
            rank=1,
            passThreshold=True,
            chargeState=hit.charge,
            experimentalMassToCharge=NO_NUMBER if math.isnan(hit.observed_mz) else hit.observed_mz,
            calculatedMassToCharge=None if math.isnan(hit.calculated_mz) else hit.calculated_mz,
        )

    def detections(self, groups: list[Group]) -> Iterator[Element]:
        for number, group in enumerate(groups):
            lead = self.accessions[group.lead]
            hypotheses = [
                self._hypothesis(number, group.lead, True, cv("MS:1002403", "group representative"))
            ]
            hypotheses += [
                self._hypothesis(number, p, kind == "same-set", cv(*_RELATIONS[kind], lead))
                for p, kind in group.others.items()
            ]
            yield node(
                "ProteinAmbiguityGroup",
                *hypotheses,
                cv("MS:1002415", "protein group passes threshold", True),
                cv("MS:1002407", "cluster identifier", group.cluster),
                *_if_known("MS:1002373", "protein group-level q-value", group.row.get("q_value", math.nan)),
                id=f"PAG_{number}",
            )
        yield cv("MS:1002404", "count of identified proteins", len(groups))

    def _hypothesis(self, group: int, protein: int, leading: bool, relation: Element) -> Element:
        peptides = (
            node(
                "PeptideHypothesis",
                *(
                    node("SpectrumIdentificationItemRef", spectrumIdentificationItem_ref=f"SII_{row}")
                    for row in self.rows[form]
                ),
                peptideEvidence_ref=f"PE_{form}_{protein}",
            )
            for peptide in arrays.row_items(self.evidence.matrix, protein)
            for form in self.forms[peptide]
        )
        role = cv("MS:1002401", "leading protein") if leading else cv("MS:1002402", "non-leading protein")
        return node(
            "ProteinDetectionHypothesis",
            *peptides,
            role,
            relation,
            id=f"PDH_{group}_{protein}",
            dBSequence_ref=f"DB_{protein}",
            passThreshold=leading,
        )


def _scores(hit: Any) -> Iterator[Element]:
    """The general term stands even where there is no score, since OpenMS drops a PSM without any."""
    if own := engine_score(hit.engine, hit.score_name, hit.score):
        yield cv(*own)
    score = None if math.isnan(hit.score) else hit.score
    yield cv("MS:1001143", "PSM-level search engine specific statistic", score)
    yield from _if_known("MS:1002354", "PSM-level q-value", hit.q_value)
    if not math.isnan(hit.pep):
        yield node("userParam", name="posterior error probability", value=hit.pep)


def _if_known(accession: str, name: str, value: float) -> list[Element]:
    return [] if math.isnan(value) else [cv(accession, name, value)]


def _modifications(peptidoform: str) -> Iterator[Element]:
    for position, site, one in modifications(peptidoform):
        where = {"location": position, "residues": site.residue or None}
        yield node("Modification", _modification_term(one), **where, monoisotopicMassDelta=one.mass)


# How the results were made: software, settings and inputs


def _run_ids(submission: Submission) -> dict[str, str]:
    return {run: f"RUN_{n}" for n, run in enumerate(submission.files)}


def _vocabularies() -> Element:
    return node("cvList", *(node("cv", id=key, fullName=name, uri=uri) for key, name, uri in _VOCABULARIES))


def _software_list(submission: Submission) -> Element:
    def program(key: str, name: str, version: str | None = None) -> Element:
        named = node("SoftwareName", cv(*software(name)))
        return node("AnalysisSoftware", named, id=key, name=name or "unknown", version=version)

    engines = (program(f"ENGINE_{n}", name) for n, name in enumerate(submission.engines))
    return node("AnalysisSoftwareList", *engines, program("PROTSIFT", "protsift", protsift.__version__))


def _analyses(submission: Submission) -> Element:
    runs = _run_ids(submission)
    searches = [
        node(
            "SpectrumIdentification",
            *(node("InputSpectra", spectraData_ref=runs[run]) for run in psms["run"].unique()),
            node("SearchDatabaseRef", searchDatabase_ref="DATABASE"),
            id=f"SEARCH_{n}",
            spectrumIdentificationProtocol_ref=f"PROTOCOL_{n}",
            spectrumIdentificationList_ref=f"LIST_{n}",
        )
        for n, psms in enumerate(_by_engine(submission))
    ]
    lists = (f"LIST_{n}" for n in range(len(searches)))
    detection = node(
        "ProteinDetection",
        *(node("InputSpectrumIdentifications", spectrumIdentificationList_ref=key) for key in lists),
        id="DETECTION",
        proteinDetectionList_ref="GROUPS",
        proteinDetectionProtocol_ref="GROUPING",
    )
    return node("AnalysisCollection", *searches, detection)


def _settings(submission: Submission) -> Element:
    searches = (
        node(
            "SpectrumIdentificationProtocol",
            node("SearchType", cv("MS:1001083", "ms-ms search")),
            node("AdditionalSearchParams", cv("MS:1002495", "no special processing"), *_score_names(psms)),
            *_if_any("ModificationParams", _search_modifications(submission.searched(psms))),
            node("Threshold", cv(*psm_threshold(psms))),
            id=f"PROTOCOL_{n}",
            analysisSoftware_ref=f"ENGINE_{n}",
        )
        for n, psms in enumerate(_by_engine(submission))
    )
    grouping = node(
        "ProteinDetectionProtocol",
        node("Threshold", cv(*group_threshold(submission.groups))),
        id="GROUPING",
        analysisSoftware_ref="PROTSIFT",
    )
    return node("AnalysisProtocolCollection", *searches, grouping)


def _inputs(submission: Submission) -> Element:
    name = submission.database or "unknown"
    database = node(
        "SearchDatabase",
        node("FileFormat", cv("MS:1001348", "FASTA format")),
        node("DatabaseName", node("userParam", name=name)),
        id="DATABASE",
        location=_location(name),
    )
    spectra = (
        node(
            "SpectraData",
            node("FileFormat", cv(*file.likely_format)),
            node("SpectrumIDFormat", cv(*file.id_format)),
            id=key,
            location=_location(file.name),
            name=file.name,
        )
        for key, file in zip(_run_ids(submission).values(), submission.files.values(), strict=True)
    )
    return node("Inputs", database, *spectra)


def _modification_term(one: Modification) -> Element:
    if one.unimod:
        return cv(f"UNIMOD:{one.unimod}", one.name)
    return cv("MS:1001460", "unknown modification", one.name or None)


def _by_engine(submission: Submission) -> Iterator[pd.DataFrame]:
    """One at a time, because each is a copy."""
    return (submission.psms[submission.psms["engine"] == name] for name in submission.engines)


def _if_any(tag: str, children: list[Element]) -> list[Element]:
    return [node(tag, *children)] if children else []


def _score_names(psms: pd.DataFrame) -> list[Element]:
    """What the general term for a PSM's score stands for."""
    names = filter(None, arrays.encode(psms["score_name"])[1].to_pylist())
    return [node("userParam", name="score, of which higher is better", value=name) for name in names]


def _search_modifications(searched: list[Searched]) -> list[Element]:
    """The schema wants a mass, so a modification that has none is only with its peptides."""
    return [
        node(
            "SearchModification",
            *_if_any("SpecificityRules", [cv(*_SPECIFICITIES[site.terminus])] if site.terminus else []),
            _modification_term(one),
            fixedMod=is_fixed,
            massDelta=one.mass,
            residues=site.residue or ".",
        )
        for site, one, is_fixed in searched
        if one.mass is not None
    ]


def _location(name: str) -> str:
    """The bare name, unless that is no valid URI."""
    return name if address(name).endswith("/" + name) and ":" not in name else address(name)


# XML


def node(tag: str, /, *children: Element, **attributes: Any) -> Element:
    values = {
        name: str(v).lower() if isinstance(v, bool) else clean(v)
        for name, v in attributes.items()
        if v is not None
    }
    element = etree.Element(tag, values)
    element.extend(children)
    return element


def text_node(tag: str, text: str) -> Element:
    element = etree.Element(tag)
    element.text = text
    return element


def cv(accession: str, name: str, value: Any = None, **unit: str) -> Element:
    vocabulary = "PSI-MS" if accession.startswith("MS:") else "UNIMOD"
    return node("cvParam", cvRef=vocabulary, accession=accession, name=name, value=value, **unit)


def write_tree(root: Branch, stream: IO[bytes]) -> None:
    """A branch's attributes are our own, and need no escaping."""

    def write(part: Element | Branch) -> None:
        if not isinstance(part, Branch):
            stream.write(etree.tostring(part, encoding="utf-8", pretty_print=True))
            return
        attributes = "".join(f' {name}="{value}"' for name, value in part.attributes.items())
        stream.write(f"<{part.tag}{attributes}>\n".encode())
        for child in part.children:
            write(child)
        stream.write(f"</{part.tag}>\n".encode())

    stream.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    write(root)
