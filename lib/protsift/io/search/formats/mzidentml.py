"""mzIdentML 1.1 to 1.3.

Proteins, peptides and the evidence that links them come first, and hits refer to them by id. `isDecoy`
may be missing, and a target and its decoy may have one accession under two ids. `index=N` is a place in
the peak list and no scan. Location 0 is the N-terminus, and length + 1 the C-terminus. Ties share a rank.
Comet 2020 misspells an attribute and the ids of its one file and list, and counts ranks from 0. It and OMSSA
name the fixed modifications in the protocol only, and not on the peptides.

`passThreshold` is to be true for all where no threshold was set, but Comet and mzidLib write false for all.
So it is a verdict only where the file names a threshold, or where the first ranks differ in it.
"""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.io import xml
from protsift.io.search import convert
from protsift.io.search.hits import (
    Hits,
    RanksToRead,
    Records,
    Settings,
    description,
    walk,
    withdrawing,
    xml_format,
)
from protsift.io.source import Source
from protsift.io.xml import Element
from protsift.psms import modifications as mods
from protsift.psms.notation import with_declared
from protsift.psms.scores import PREFERRED

_SCAN_TERMS = ("MS:1001115", "MS:1000797", "MS:1003057")
_OPEN_RESIDUES = ("B", "X", "Z", "J")  # Mascot says which residue it took for one of these
_ANY_SOFTWARE = ("MS:1001456", "MS:1000799")  # for programs without a term. The value is the name
_UNKNOWN_MODIFICATION = "MS:1001460"  # its value may be a name
_TERMINI = {"MS:1001189": "n", "MS:1001190": "c"}  # of any peptide, and not only of a protein
_DESCRIPTION = "{*}cvParam[@accession='MS:1001088']"
_PASSES = convert.UNLESS_DECOYS + "prefiltered"
_TITLE_TERM = "MS:1000796"
_UNITS = {"UO:0000010": "sec", "UO:0000031": "min"}
_TIME_TERMS = ("MS:1000016", "MS:1000894", "MS:1001114")
_FIELDS = """spectrumID file scan title time rank=rank charge=chargeState experimentalMassToCharge
calculatedMassToCharge peptide=peptide peptidoform=peptidoform proteins=proteins is_decoy=isDecoy before=pre
after=post description=description passThreshold"""


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    if xml.root_name(source) == "mzIdentML":
        raise source.error("mzIdentML 1.0 is not read. Export version 1.1 or later")
    file = _File(source, settings)
    whole = {
        "SpectrumIdentificationResult": file.result,
        "PeptideEvidence": file.evidence,
        "Peptide": file.peptide,
        "DBSequence": file.protein,
        "SpectraData": file.spectra,
        "AnalysisSoftware": file.software,
        "SpectrumIdentification": file.search,
        "SpectrumIdentificationProtocol": file.protocol,
    }
    for name in walk(source, whole, {"SpectrumIdentificationList": file.start_list}):
        if file.records.full or (name not in whole and file.records):
            yield file.hits()
    if file.records:
        yield file.hits()
    if not file.has_threshold and len(file.verdicts) < 2:
        yield withdrawing(_PASSES)


FORMAT = xml_format("mzIdentML", ["MzIdentML", "mzIdentML"], _read)


class _File:
    """What has been read so far, by id."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.records = Records(source, _FIELDS, settings.score)
        self.decoy_tag = settings.tags.front
        self.ranks = RanksToRead(settings.chimeric)
        self.engine = "unknown"
        self.fixed: dict[str, float] = {}  # of the search that is being read, by site
        self.accessions: dict[str, str] = {}
        self.peptides: dict[str, tuple[str, tuple[tuple[int, mods.Shift], ...]]] = {}
        self.evidences: dict[str, tuple[str, bool, str, str, str]] = {}  # protein, decoy, pre, post, peptide
        self.paths: dict[str, str] = {}
        self.softwares: dict[str, str] = {}
        self.protocols: dict[str, tuple[str, dict[str, float]]] = {}  # software, fixed modifications
        self.lists: dict[str, str] = {}
        self.descriptions: dict[str, str] = {}
        self.has_threshold, self.verdicts = False, set[bool]()  # of the first ranks

    def software(self, element: Element) -> None:
        term = element.find("{*}SoftwareName/*")
        key = "value" if term is not None and term.get("accession") in _ANY_SOFTWARE else "name"
        name = (None if term is None else term.get(key)) or element.get("name") or "unknown"
        self.softwares[element.attrib["id"]] = name.replace("\\", "")

    def protocol(self, element: Element) -> None:
        self.protocols[element.get("id", "")] = (element.get("analysisSoftware_ref", ""), _fixed(element))
        names = (term.get("name", "").lower() for term in element.iterfind("{*}Threshold/*"))
        self.has_threshold |= any(not name.startswith("no ") for name in names)

    def search(self, element: Element) -> None:
        protocol = element.get("spectrumIdentificationProtocol_ref", "")
        self.lists[element.get("spectrumIdentificationList_ref", "")] = protocol

    def spectra(self, element: Element) -> None:
        self.paths[element.attrib["id"]] = element.get("location") or element.get("name", "")

    def start_list(self, element: Element) -> None:
        protocol = self.lists.get(element.get("id", ""), "")
        if len(self.protocols) == 1:
            [protocol] = self.protocols
        software, self.fixed = self.protocols.get(protocol, ("", {}))
        self.engine = self.softwares.get(software) or next(iter(self.softwares.values()), "unknown")

    def protein(self, element: Element) -> None:
        header, term = element.attrib["accession"], element.find(_DESCRIPTION)
        self.accessions[element.attrib["id"]] = accession = convert.accession(header)
        self.descriptions[element.attrib["id"]] = description(
            accession, header if term is None else term.get("value", "")
        )

    def evidence(self, element: Element) -> None:
        get = element.get
        protein = get("DBSequence_Ref") or element.attrib["dBSequence_ref"]
        is_decoy, peptide = _is_true(element, "isDecoy"), get("peptide_ref", "")
        self.evidences[element.attrib["id"]] = (protein, is_decoy, get("pre", ""), get("post", ""), peptide)

    def peptide(self, element: Element) -> None:
        sequence, found, resolved = "", [], {}
        for child in element:
            name = xml.local_name(child)
            if name == "PeptideSequence":
                sequence = child.text or ""
            elif child.get("originalResidue") in _OPEN_RESIDUES:
                resolved[int(child.get("location", 0))] = child.attrib["replacementResidue"]
            elif name.endswith("Modification"):
                found.append((int(child.get("location", mods.ANYWHERE)), _shift(child)))
        if resolved:
            sequence = "".join(resolved.get(at, residue) for at, residue in enumerate(sequence.strip(), 1))
        self.peptides[element.attrib["id"]] = (sequence, tuple(found))

    @cached_property
    def names_clash(self) -> bool:
        """Whether a decoy goes by the accession of a target."""
        decoys = {protein for protein, decoy, *_ in self.evidences.values() if decoy}
        names = {self.accessions.get(protein) for protein in decoys}
        return any(name in names for protein, name in self.accessions.items() if protein not in decoys)

    @cached_property
    def evidence_of(self) -> dict[str, list[str]]:
        """For hits that do not list their evidence."""
        found: dict[str, list[str]] = {}
        for name, (*_, peptide) in self.evidences.items():
            found.setdefault(peptide, []).append(name)
        return found

    def result(self, element: Element) -> None:
        items, scan, title, time = [], None, _title_in_name(element), None
        for child in element:
            if (stated := child.get("rank")) is not None or xml.local_name(child).endswith("Item"):
                items.append((int(stated or 1), child))
            elif (term := child.get("accession")) == _TITLE_TERM:
                title = child.get("value")
            elif term in _SCAN_TERMS:
                scan = child.get("value")
            elif term in _TIME_TERMS:
                time = _time(child)
        file = element.get("spectraData_ref", "")
        if self.paths and file not in self.paths:
            if len(self.paths) > 1:
                raise KeyError(file)
            [file] = self.paths
        for rank, item in self.ranks.of(items):
            self._item(item, (element.attrib["spectrumID"], file, scan, title), time, rank)

    def _item(self, item: Element, spectrum: tuple[str | None, ...], time: str | None, rank: str) -> None:
        references, scores = [], {}
        for child in item:
            if child.get("accession") in _TIME_TERMS:
                time = _time(child)
            elif (value := child.get("value")) is not None:
                scores[child.get("name") or child.get("accession", "")] = value
            elif reference := child.get("peptideEvidence_ref"):
                references.append(reference)
        peptide = item.get("peptide_ref") or self.evidences[references[0] if references else "peptide_ref"][4]
        evidences = [self.evidences[name] for name in references or self.evidence_of.get(peptide, [])]
        targets = [evidence for evidence in evidences if not evidence[1]]
        decoy = bool(evidences) and not targets
        evidences = targets or evidences
        tag = self.decoy_tag if decoy and self.names_clash else ""
        sequence, modifications = self.peptides[peptide]
        sequence = convert.checked_peptide(sequence)
        ion = map(item.get, ("chargeState", "experimentalMassToCharge", "calculatedMassToCharge"))
        proteins = ";".join([tag + self.accessions[evidence[0]] for evidence in evidences])
        hit = (sequence, mods.proforma(sequence, modifications), proteins, "true" if decoy else None)
        flanks = evidences[0][2:4] if evidences else ("", "")
        said = (self.descriptions[evidences[0][0]] if evidences else "", item.get("passThreshold"))
        self.records.add(xml.line_of(item), (*spectrum, time, rank, *ion, *hit, *flanks, *said), scores)

    def hits(self) -> Hits:
        batch, hits = self.records.take(self.engine, PREFERRED)
        columns, files, titled = hits.columns, batch.text("file"), convert.title_columns(batch.text("title"))
        columns |= convert.run_columns(arrays.apply_distinct(files, lambda file: self.paths.get(file, file)))
        columns[convert.TITLED_RUN] = titled["run"]
        columns[convert.POSSIBLE_RUN] = arrays.concatenate(columns["run"], files, between="_")
        columns |= convert.native_columns(batch.text("spectrumID"))
        stated = convert.whole_numbers(pc.replace_substring_regex(batch.text("scan"), r"^(\d+)\D.*", r"\1"))
        columns["scan"] = pc.coalesce(columns["scan"], stated, titled["scan"])
        seconds_per_unit = np.where(arrays.to_bools(pc.ends_with(batch.text("time"), "min")), 60, 1)
        columns["retention_time_sec"] = convert.lenient_numbers(batch.text("time")) * seconds_per_unit
        observed, calculated = "experimentalMassToCharge", "calculatedMassToCharge"
        columns["observed_mz"] = batch.numbers(observed)
        columns["mass_error_ppm"] = convert.mz_error_ppm(batch, observed, calculated, "chargeState")
        columns[_PASSES] = passes = batch.flags("passThreshold")
        self.verdicts.update(
            pc.unique(passes.filter(pc.equal(columns[convert.RANK], 1))).drop_null().to_pylist()
        )
        if self.fixed:
            mz, charge = batch.numbers(calculated), batch.numbers("chargeState")
            columns["peptidoform"] = with_declared(columns["peptidoform"], mz, charge, self.fixed)
        hits.scores = {name.replace("\\", ""): values for name, values in hits.scores.items()}  # X\!Tandem
        return hits


def _fixed(protocol: Element) -> dict[str, float]:
    """The shifts on every residue of a kind, or on every peptide's `n` or `c`."""
    shifts = {}
    for one in protocol.iterfind("{*}ModificationParams/{*}SearchModification"):
        mass, residues = one.get("massDelta", "").strip(), re.findall("[A-Z]", one.get("residues", ""))
        rules = [term.get("accession", "") for term in one.iterfind("{*}SpecificityRules/*")]
        if not (_is_true(one, "fixedMod") and mods.NUMBER.fullmatch(mass)) or (residues and rules):
            continue
        for site in residues or [_TERMINI[rule] for rule in rules if rule in _TERMINI]:
            shifts[site] = float(mass)
    return shifts


def _is_true(element: Element, attribute: str) -> bool:
    return element.get(attribute, "").strip().lower() in ("true", "1")


def _title_in_name(result: Element) -> str | None:
    """Converted pepXML has run.scan.scan there, which may be all that tells its runs apart."""
    name = result.get("name", "")
    return name + "." if re.search(r"\.(\d+)\.\1$", name) else None


def _time(term: Element) -> str | None:
    """In seconds, unless `min` stands behind it. Without a unit it may be either, and is not taken."""
    unit = _UNITS.get(term.get("unitAccession", "")) or term.get("unitName", "")[:3]
    return {"sec": term.get("value"), "min": f"{term.get('value')} min"}.get(unit)


def _shift(modification: Element) -> mods.Shift:
    """A substitution stays a shift on the residue of the database, so that the peptide still maps."""
    if mass := modification.get("monoisotopicMassDelta"):
        return float(mass)
    if replacement := modification.get("replacementResidue"):
        return mods.RESIDUE_MASS[replacement] - mods.RESIDUE_MASS[modification.attrib["originalResidue"]]
    names = [term.get(key, "") for term in modification for key in ("accession", "name")]
    known = [shift for shift in map(mods.named, names) if not isinstance(shift, str)]
    if average := modification.get("avgMassDelta"):
        known.append(float(average))
    remarks = (term.get("value") for term in modification if term.get("accession") == _UNKNOWN_MODIFICATION)
    names = [*(f"INFO:{remark}" for remark in remarks if remark), *names]
    return known[0] if known else mods.named(next((name for name in names if name), "unknown"))
