"""Show that an XML file ten times as large takes about ten times as long to import.

    python benchmarks/xml_scaling.py [--megabytes 70]

`write_pepxml` and `write_mzidentml` make seeded files shaped like Comet's and MS-GF+'s, for any benchmark.
"""

import argparse
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from timing import PROTSIFT, side_by_side

RESIDUES = "ACDEFGHILMNPQSTVWY"
PROTEINS = 20_000
BARE_PASS = """import sys
from lxml import etree
tags = ["{*}" + tag for tag in sys.argv[2:]]
for _, element in etree.iterparse(sys.argv[1], tag=tags):
    element.clear()
    while element.getprevious() is not None:
        del element.getparent()[0]
"""


def _peptide(rng: random.Random) -> str:
    return "".join(rng.choices(RESIDUES, k=rng.randint(7, 20))) + rng.choice("KR")


def _accession(number: int) -> str:
    return f"{'DECOY_' * (number % 4 == 0)}sp|P{number:05d}|PROT{number}_HUMAN"


def _modifications(peptide: str) -> list[tuple[int, str]]:
    return [(at, residue) for at, residue in enumerate(peptide, 1) if residue in "CM"]


def _fill(path: Path, pieces: Iterator[str]) -> None:
    with path.open("w") as stream:
        stream.writelines(pieces)


def write_pepxml(path: Path, megabytes: float, ranks: int = 5, seed: int = 1) -> int:
    """Returns the number of spectra. Comet reports five ranks unless told otherwise."""
    spectra = round(megabytes * 1e6 / (285 + 710 * ranks))
    _fill(path, _pepxml(spectra, ranks, random.Random(seed)))
    return spectra


def _pepxml(spectra: int, ranks: int, rng: random.Random) -> Iterator[str]:
    totals = {"C": "160.030649", "M": "147.035385"}
    yield f"""<?xml version="1.0" encoding="UTF-8"?>
<msms_pipeline_analysis date="2024-01-01T00:00:00" summary_xml="run.pep.xml"
 xmlns="http://regis-web.systemsbiology.net/pepXML">
 <msms_run_summary base_name="run" raw_data_type="raw" raw_data=".mzML">
 <sample_enzyme name="Trypsin"><specificity cut="KR" no_cut="P" sense="C"/></sample_enzyme>
 <search_summary base_name="run" search_engine="Comet" search_engine_version="2024.01"
  precursor_mass_type="monoisotopic" fragment_mass_type="monoisotopic" search_id="1">
  <search_database local_path="db.fasta" type="AA"/>
  <aminoacid_modification aminoacid="M" massdiff="15.994900" mass="{totals["M"]}" variable="Y"/>
  <aminoacid_modification aminoacid="C" massdiff="57.021464" mass="{totals["C"]}" variable="N"/>
 </search_summary>
"""
    for scan in range(1, spectra + 1):
        mass = rng.uniform(800, 2500)
        yield (
            f' <spectrum_query spectrum="run.{scan}.{scan}.2" spectrumNativeID="controllerType=0 '
            f'controllerNumber=1 scan={scan}" start_scan="{scan}" end_scan="{scan}" assumed_charge="2" '
            f'precursor_neutral_mass="{mass:.6f}" index="{scan}" retention_time_sec="{scan / 10}">\n'
            "  <search_result>\n"
        )
        for rank in range(1, ranks + 1):
            peptide = _peptide(rng)
            yield (
                f'   <search_hit hit_rank="{rank}" peptide="{peptide}" peptide_prev_aa="K" '
                f'peptide_next_aa="A" protein="{_accession(rng.randrange(PROTEINS))}" num_tot_proteins="1" '
                f'num_matched_ions="8" tot_num_ions="16" calc_neutral_pep_mass="{mass - 0.001:.6f}" '
                'massdiff="0.001" num_tol_term="2" num_missed_cleavages="0" num_matched_peptides="622">\n'
            )
            if found := _modifications(peptide):
                yield "    <modification_info>\n"
                yield from (
                    f'     <mod_aminoacid_mass position="{at}" mass="{totals[r]}"/>\n' for at, r in found
                )
                yield "    </modification_info>\n"
            for name in ("xcorr", "deltacn", "deltacnstar", "spscore", "sprank", "expect"):
                yield f'    <search_score name="{name}" value="{rng.uniform(0.001, 5):.3f}"/>\n'
            yield "   </search_hit>\n"
        yield "  </search_result>\n </spectrum_query>\n"
    yield " </msms_run_summary>\n</msms_pipeline_analysis>\n"


def write_mzidentml(path: Path, megabytes: float, seed: int = 1) -> int:
    """Returns the number of spectra, each with one hit and a peptide of its own."""
    spectra = round(megabytes * 1e6 / 1640)
    _fill(path, _mzidentml(spectra, random.Random(seed)))
    return spectra


def _mzidentml(spectra: int, rng: random.Random) -> Iterator[str]:
    terms = {"C": ("57.021464", "UNIMOD:4", "Carbamidomethyl"), "M": ("15.994915", "UNIMOD:35", "Oxidation")}
    scores = {1002049: "RawScore", 1002050: "DeNovoScore", 1002052: "SpecEValue", 1002053: "EValue"}
    proteins = spectra // 5 + 1
    yield """<?xml version="1.0" encoding="UTF-8"?>
<MzIdentML id="MS-GF+" version="1.1.0" xmlns="http://psidev.info/psi/pi/mzIdentML/1.1">
<AnalysisSoftwareList><AnalysisSoftware name="MS-GF+" id="software"/></AnalysisSoftwareList>
<SequenceCollection>
"""
    for n in range(proteins):
        yield f'  <DBSequence accession="{_accession(n)}" searchDatabase_ref="db" length="500" id="D{n}"/>\n'
    for n in range(spectra):
        peptide = _peptide(rng)
        yield f'  <Peptide id="P{n}">\n    <PeptideSequence>{peptide}</PeptideSequence>\n'
        for at, residue in _modifications(peptide):
            mass, term, name = terms[residue]
            yield (
                f'    <Modification monoisotopicMassDelta="{mass}" location="{at}">\n'
                f'      <cvParam accession="{term}" cvRef="UNIMOD" name="{name}"/>\n    </Modification>\n'
            )
        yield "  </Peptide>\n"
    for n in range(spectra):
        protein = rng.randrange(proteins)
        yield (
            f'  <PeptideEvidence isDecoy="{str(protein % 4 == 0).lower()}" post="A" pre="K" end="30" '
            f'start="20" peptide_ref="P{n}" dBSequence_ref="D{protein}" id="E{n}"/>\n'
        )
    yield """</SequenceCollection>
<DataCollection><Inputs><SearchDatabase location="db.fasta" id="db"/>
<SpectraData location="run.mzML" id="spectra"/></Inputs>
<AnalysisData><SpectrumIdentificationList id="list">
"""
    for n in range(spectra):
        mz = rng.uniform(400, 1200)
        yield (
            '  <SpectrumIdentificationResult spectraData_ref="spectra" spectrumID="controllerType=0 '
            f'controllerNumber=1 scan={n + 1}" id="R{n}">\n'
            f'    <SpectrumIdentificationItem passThreshold="true" rank="1" peptide_ref="P{n}" id="I{n}" '
            f'calculatedMassToCharge="{mz:.8f}" experimentalMassToCharge="{mz + 0.001:.8f}" '
            'chargeState="2">\n'
            f'      <PeptideEvidenceRef peptideEvidence_ref="E{n}"/>\n'
        )
        for term, name in scores.items():
            yield (
                f'      <cvParam accession="MS:{term}" cvRef="PSI-MS" value="{rng.random():.8f}" '
                f'name="MS-GF:{name}"/>\n'
            )
        yield (
            '      <userParam value="0" name="IsotopeError"/>\n'
            '      <userParam value="HCD" name="AssumedDissociationMethod"/>\n'
            "    </SpectrumIdentificationItem>\n"
            f'    <cvParam accession="MS:1001115" cvRef="PSI-MS" value="{n + 1}" name="scan number(s)"/>\n'
            "  </SpectrumIdentificationResult>\n"
        )
    yield "</SpectrumIdentificationList></AnalysisData></DataCollection>\n</MzIdentML>\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--megabytes", type=float, default=70, help="the smaller size")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    formats: dict[str, tuple[Callable[[Path, float], int], list[str]]] = {
        "pepXML": (write_pepxml, ["spectrum_query"]),
        "mzIdentML": (
            write_mzidentml,
            ["DBSequence", "Peptide", "PeptideEvidence", "SpectrumIdentificationResult"],
        ),
    }
    print("format\tMB\tspectra\tseconds\tpeak_MB\ttimes_smaller\tbare_lxml_seconds")
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "search.xml"), Path(folder, "psms.tsv")
        command = (*PROTSIFT, "import-psms", "--psms", source, "--output", output, "--quiet")
        for name, (write, records) in formats.items():
            times = []
            for megabytes in (options.megabytes, 10 * options.megabytes):
                spectra = write(source, megabytes)
                passing = (sys.executable, "-c", BARE_PASS, source, *records)
                (seconds, _, memory, _), bare = side_by_side([command, passing], options.repeats)
                if output.read_bytes().count(b"\n") - 1 != spectra:
                    raise SystemExit(f"{name}: the table does not have one row per spectrum")
                times.append(seconds)
                size = source.stat().st_size / 1e6
                row = f"{name}\t{size:.0f}\t{spectra}\t{seconds:.2f}\t{memory:.0f}\t{seconds / times[0]:.1f}"
                print(f"{row}\t{bare.seconds:.2f}", flush=True)


if __name__ == "__main__":
    main()
