"""The parts of mzIdentML that say how the results were made: software, settings and inputs."""

from collections.abc import Iterator

import pandas as pd

import protsift
from protsift import arrays
from protsift.export import terms
from protsift.export.modifications import Modification, Searched
from protsift.export.peak_files import address
from protsift.export.submission import Submission
from protsift.export.tree import Element, cv, node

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


def run_ids(submission: Submission) -> dict[str, str]:
    return {run: f"RUN_{n}" for n, run in enumerate(submission.files)}


def vocabularies() -> Element:
    return node("cvList", *(node("cv", id=key, fullName=name, uri=uri) for key, name, uri in _VOCABULARIES))


def software(submission: Submission) -> Element:
    def program(key: str, name: str, version: str | None = None) -> Element:
        named = node("SoftwareName", cv(*terms.software(name)))
        return node("AnalysisSoftware", named, id=key, name=name or "unknown", version=version)

    engines = (program(f"ENGINE_{n}", name) for n, name in enumerate(submission.engines))
    return node("AnalysisSoftwareList", *engines, program("PROTSIFT", "protsift", protsift.__version__))


def analyses(submission: Submission) -> Element:
    runs = run_ids(submission)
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
    detection = node(
        "ProteinDetection",
        *(
            node("InputSpectrumIdentifications", spectrumIdentificationList_ref=f"LIST_{n}")
            for n in range(len(searches))
        ),
        id="DETECTION",
        proteinDetectionList_ref="GROUPS",
        proteinDetectionProtocol_ref="GROUPING",
    )
    return node("AnalysisCollection", *searches, detection)


def settings(submission: Submission) -> Element:
    searches = (
        node(
            "SpectrumIdentificationProtocol",
            node("SearchType", cv("MS:1001083", "ms-ms search")),
            node("AdditionalSearchParams", cv("MS:1002495", "no special processing"), *_score_names(psms)),
            *_if_any("ModificationParams", _search_modifications(submission.searched(psms))),
            node("Threshold", cv(*terms.psm_threshold(psms))),
            id=f"PROTOCOL_{n}",
            analysisSoftware_ref=f"ENGINE_{n}",
        )
        for n, psms in enumerate(_by_engine(submission))
    )
    grouping = node(
        "ProteinDetectionProtocol",
        node("Threshold", cv(*terms.group_threshold(submission.groups))),
        id="GROUPING",
        analysisSoftware_ref="PROTSIFT",
    )
    return node("AnalysisProtocolCollection", *searches, grouping)


def inputs(submission: Submission) -> Element:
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
        for key, file in zip(run_ids(submission).values(), submission.files.values(), strict=True)
    )
    return node("Inputs", database, *spectra)


def modification_term(one: Modification) -> Element:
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
            modification_term(one),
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
