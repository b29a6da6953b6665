"""One small search, written as each engine would. Tests vary these, and the fuzzer starts from them.

Run r1. Scan 10 is acetyl-SAM(ox)PLC(cam)K of P1 and P2, at charge 2, 863.3881 Da; where the format has
ranks, a decoy is second. Scan 11 is the decoy PEPTIDER of DECOY_P3, at charge 3, 955.4611 Da.
"""

import io

import pandas as pd

FORM = "[+42.0106]-SAM[+15.9949]PLC[+57.0215]K"


def table(*rows):
    """Tab-separated text from rows with ` | ` between their cells."""
    return "".join("\t".join(cell.strip() for cell in f" {row} ".split(" |")) + "\n" for row in rows)


PEPXML = r"""<?xml version="1.0" encoding="UTF-8"?>
<msms_pipeline_analysis xmlns="http://regis-web.systemsbiology.net/pepXML">
<msms_run_summary base_name="C:\data\r1">
<search_summary search_engine="Comet" search_engine_version="2024">
<aminoacid_modification aminoacid="C" massdiff="57.021464" mass="160.030649" variable="N"/>
<aminoacid_modification aminoacid="M" massdiff="15.9949" mass="147.035385" variable="Y"/>
</search_summary>
<spectrum_query spectrum="r1.00010.00010.2" start_scan="10" assumed_charge="2"
 precursor_neutral_mass="863.3881"><search_result>
<search_hit hit_rank="1" peptide="SAMPLCK" peptide_prev_aa="K" peptide_next_aa="A" protein="P1 one"
 calc_neutral_pep_mass="863.3881">
<alternative_protein protein="P2"/>
<modification_info mod_nterm_mass="43.0184"><mod_aminoacid_mass position="3" mass="147.035385"/>
<mod_aminoacid_mass position="6" mass="160.030649"/></modification_info>
<search_score name="xcorr" value="3.5"/><search_score name="expect" value="0.001"/>
</search_hit>
<search_hit hit_rank="2" peptide="AAAAK" protein="DECOY_P9">
<search_score name="xcorr" value="1.0"/><search_score name="expect" value="5"/></search_hit>
</search_result></spectrum_query>
<spectrum_query spectrum="r1.00011.00011.3" start_scan="11" assumed_charge="3"><search_result>
<search_hit hit_rank="1" peptide="PEPTIDER" protein="DECOY_P3">
<search_score name="xcorr" value="1.5"/><search_score name="expect" value="0.1"/>
</search_hit>
</search_result></spectrum_query>
</msms_run_summary>
</msms_pipeline_analysis>
"""

MZIDENTML = """<?xml version="1.0" encoding="UTF-8"?>
<MzIdentML xmlns="http://psidev.info/psi/pi/mzIdentML/1.2" version="1.2.0">
<AnalysisSoftwareList><AnalysisSoftware id="sw"><SoftwareName><cvParam name="MS-GF+"/></SoftwareName>
</AnalysisSoftware></AnalysisSoftwareList>
<SequenceCollection>
<DBSequence id="d1" accession="P1"/><DBSequence id="d2" accession="P2"/>
<DBSequence id="d3" accession="DECOY_P3"/>
<Peptide id="p1"><PeptideSequence>SAMPLCK</PeptideSequence>
<Modification location="0" monoisotopicMassDelta="42.010565"/>
<Modification location="3"><cvParam accession="UNIMOD:35" name="Oxidation"/></Modification>
<Modification location="6" monoisotopicMassDelta="57.021464"/></Peptide>
<Peptide id="p2"><PeptideSequence>PEPTIDER</PeptideSequence></Peptide>
<PeptideEvidence id="e1" peptide_ref="p1" dBSequence_ref="d1" pre="K" post="A" isDecoy="false"/>
<PeptideEvidence id="e2" peptide_ref="p1" dBSequence_ref="d2"/>
<PeptideEvidence id="e3" peptide_ref="p2" dBSequence_ref="d3" isDecoy="true"/>
</SequenceCollection>
<DataCollection><Inputs><SpectraData id="s" location="file:///data/r1.mgf"/></Inputs>
<AnalysisData><SpectrumIdentificationList id="l">
<SpectrumIdentificationResult id="a" spectraData_ref="s" spectrumID="index=0">
<SpectrumIdentificationItem rank="1" peptide_ref="p1" chargeState="2" experimentalMassToCharge="432.7013"
 calculatedMassToCharge="432.7013">
<PeptideEvidenceRef peptideEvidence_ref="e1"/><PeptideEvidenceRef peptideEvidence_ref="e2"/>
<cvParam accession="MS:1002052" name="MS-GF:SpecEValue" value="0.001"/>
<cvParam accession="MS:1002049" name="MS-GF:RawScore" value="70"/><userParam name="Method" value="HCD"/>
</SpectrumIdentificationItem>
<SpectrumIdentificationItem rank="2" peptide_ref="p2" chargeState="2">
<PeptideEvidenceRef peptideEvidence_ref="e3"/></SpectrumIdentificationItem>
<cvParam accession="MS:1001115" name="scan number(s)" value="10"/>
</SpectrumIdentificationResult>
<SpectrumIdentificationResult id="b" spectraData_ref="s" spectrumID="index=1">
<SpectrumIdentificationItem rank="1" peptide_ref="p2" chargeState="3">
<PeptideEvidenceRef peptideEvidence_ref="e3"/>
<cvParam accession="MS:1002052" name="MS-GF:SpecEValue" value="0.1"/>
</SpectrumIdentificationItem>
<cvParam accession="MS:1000796" name="spectrum title" value="r1.11.11.3"/>
</SpectrumIdentificationResult>
</SpectrumIdentificationList></AnalysisData></DataCollection>
</MzIdentML>
"""

_DOMAIN = """<domain start="{0}" expect="0.001" hyperscore="40" mh="864.3954" pre="GGGK" post="AGGG"
 seq="SAMPLCK"><aa type="S" at="{0}" modified="42.01057"/><aa type="M" at="{1}" modified="15.99492"/>
<aa type="C" at="{2}" modified="57.02200"/></domain>"""

TANDEM = f"""<?xml version="1.0"?>
<bioml label="models from '/data/r1.mgf'">
<group id="1" z="2" mh="864.3954" type="model">
<protein label="P..."><note label="description">P1 one</note>
<peptide>{_DOMAIN.format(21, 23, 26)}</peptide></protein>
<protein label="P2"><peptide>{_DOMAIN.format(101, 103, 106)}</peptide></protein>
<group type="support"><note label="Description">r1.10.10.2 RTINSECONDS=5</note></group>
</group>
<group id="2" z="3" type="model">
<protein label="P3 thr..."><note label="description">P3 three:reversed</note>
<peptide><domain start="1" expect="0.1" hyperscore="20" seq="PEPTIDER"/></peptide></protein>
<group type="support"><note label="Description">r1.11.11.3</note></group>
</group>
<group label="input parameters" type="parameters"><note label="spectrum, path">r1.mgf</note></group>
</bioml>
"""

IDXML = """<?xml version="1.0" encoding="UTF-8"?>
<IdXML version="1.5"><IdentificationRun search_engine="Comet">
<ProteinIdentification>
<ProteinHit id="PH_0" accession="P1"/><ProteinHit id="PH_1" accession="P2"/>
<ProteinHit id="PH_2" accession="DECOY_P3"><UserParam name="target_decoy" value="decoy"/></ProteinHit>
<UserParam type="stringList" name="spectra_data" value="[/data/r1.mzML]"/>
</ProteinIdentification>
<PeptideIdentification score_type="expect" higher_score_better="false" spectrum_reference="scan=10">
<PeptideHit score="5" sequence="AAAAK" charge="2" protein_refs="PH_2"/>
<PeptideHit score="0.001" sequence=".(Acetyl)SAM(Oxidation)PLC(Carbamidomethyl)K" charge="2"
 aa_before="K K" aa_after="A A" protein_refs="PH_0 PH_1">
<UserParam type="string" name="target_decoy" value="target"/>
<UserParam type="float" name="xcorr" value="3.5"/></PeptideHit>
</PeptideIdentification>
<PeptideIdentification score_type="expect" higher_score_better="false" spectrum_reference="scan=11">
<PeptideHit score="0.1" sequence="PEPTIDER" charge="3" protein_refs="PH_2"/>
</PeptideIdentification>
</IdentificationRun></IdXML>
"""

_MODS = "0-UNIMOD:1,3-UNIMOD:35,3-[MS, MS:1001524, fragment neutral loss, 63.99],6-CHEMMOD:+57.0215"
MZTAB = table(
    "MTD | mzTab-version | 1.0.0",
    "MTD | psm_search_engine_score[1] | [MS, MS:1001330, X!Tandem:expect, ]",
    "MTD | ms_run[1]-location | file:///data/r1.mzML",
    "",
    "PSH | sequence | PSM_ID | accession | search_engine | search_engine_score[1] | modifications | charge"
    " | spectra_ref | opt_global_cv_MS:1002217_decoy_peptide",
    f"PSM | SAMPLCK | 1 | P1 | [MS, MS:1001476, X!Tandem, ] | 0.001 | {_MODS} | 2 | ms_run[1]:scan=10 | 0",
    f"PSM | SAMPLCK | 1 | P2 | [MS, MS:1001476, X!Tandem, ] | 0.001 | {_MODS} | 2 | ms_run[1]:scan=10 | 0",
    "COM | a remark",
    "PSM | PEPTIDER | 2 | DECOY_P3 | [MS, MS:1001476, X!Tandem, ] | 0.1 | null | 3 | ms_run[1]:scan=11 | 1",
)

SQT = table(
    "H | SQTGenerator Comet",
    "H | StaticMod | C=160.030649",
    "H | DiffMod | M*=+15.994900",
    "S | 9 | 9 | 2 | 0 | host | 500.1 | 1 | 0 | 0",
    "S | 10 | 10 | 2 | 0 | host | 864.3954 | 1 | 0 | 2",
    "M | 1 | 1 | 864.3954 | 0.5 | 3.5 | 200.1 | 9 | 12 | K.n[42.0106]SAM*PLCK.A | U",
    "L | P1",
    "L | P2",
    "M | 2 | 2 | 864.3 | 0.0 | 1.0 | 20.1 | 2 | 12 | K.AAAAK.A | U",
    "L | DECOY_P9",
    "S | 11 | 11 | 3 | 0 | host | 956.4684 | 1 | 0 | 1",
    "M | 1 | 1 | 956.4684 | 0.1 | 1.5 | 50.1 | 4 | 14 | K.PEPTIDER.- | U",
    "L | DECOY_P3",
)

PIN = table(
    "SpecId | Label | ScanNr | ExpMass | CalcMass | Xcorr | flag | Charge2 | Charge3 | Peptide | Proteins",
    "DefaultDirection | - | - | - | - | 1.1 | -0.5 | 0 | 0",
    "r1_10_2_1 | 1 | 10 | 864.3954 | 864.3954 | 3.5 | 0 | 1 | 0 | K.n[42.0106]SAM[16]PLCK.A | P1 | P2",
    "r1_10_2_2 | -1 | 10 | 864.3954 | 864.3 | 1.0 | 1 | 1 | 0 | K.AAAAK.A | DECOY_P9",
    "r1_11_3_1 | -1 | 11 | 956.4684 | 956.4684 | 1.5 | 1 | 0 | 1 | K.PEPTIDER.- | DECOY_P3",
)

PERCOLATOR = table(
    "PSMId | score | q-value | posterior_error_prob | peptide | proteinIds",
    "r1_10_2_1 | 3.5 | 0.001 | 0.002 | K.n[UNIMOD:1]SAM[UNIMOD:35]PLC[UNIMOD:4]K.A | P1 | P2",
    "r1_11_3_1 | 1.5 | 0.5 | 0.9 | _.PEPTIDER._ | DECOY_P3",
)

MOKAPOT = table(
    "spectrum_id | peptide | is_target | run | charge | mokapot score | mokapot q-value | protein_list",
    "scan=10 | [Acetyl]-SAM[Oxidation]PLC[+57.02]K | True | r1 | 2 | 3.5 | 0.001 | ['P1', 'P2']",
    "scan=11 | PEPTIDER | False | r1 | 3 | 1.5 | 0.5 | ['DECOY_P3']",
)

_LISTED = "1_V_42.010565_n,3_V_15.994900,6_S_57.021464"
COMET = table(
    "CometVersion 2024.01 rev. 0 | /data/r1 | 01/02/2024 | db.fasta",
    "scan | num | charge | e-value | xcorr | plain_peptide | modified_peptide | protein | modifications",
    f"10 | 1 | 2 | 1.00E-03 | 3.5 | SAMPLCK | K.n[42.0106]SAM[15.9949]PLCK.A | P1,P2 | {_LISTED} |",
    "10 | 2 | 2 | 5.00E+00 | 1.0 | AAAAK | K.AAAAK.A | DECOY_P9 | - |",
    "11 | 1 | 3 | 1.00E-01 | 1.5 | PEPTIDER | K.PEPTIDER.- | DECOY_P3 | - |",
)

CRUX = table(
    "file | scan | charge | xcorr score | xcorr rank | sequence | modifications | protein id | flanking aa"
    " | target/decoy",
    "/d/r1.mzML.gz | 10 | 2 | 3.5 | 1 | SAM[15.99]PLCK | 1_V_42.01_n,3_V_15.99,6_S_57.02 | P1(21),P2(101)"
    " | KA,KA | target",
    "/d/r1.mzML.gz | 10 | 2 | 1.0 | 2 | AAAAK | | DECOY_P9(3) | KA | decoy",
    "/d/r1.mzML.gz | 11 | 3 | 1.5 | 1 | PEPTIDER | | DECOY_P3(1) | K- | decoy",
)

SAGE = table(
    "peptide | proteins | num_proteins | filename | scannr | rank | label | charge | hyperscore"
    " | sage_discriminant_score | posterior_error | spectrum_q",
    "[+42.0106]-SAM[+15.9949]PLC[+57.0215]K | P1;P2 | 2 | r1.mzML | scan=10 | 1 | 1 | 2 | 40 | 3.5 | -3 | "
    "0.01",
    "AAAAK | DECOY_P9 | 1 | r1.mzML | scan=10 | 2 | -1 | 2 | 10 | 1.0 | 0 | 1",
    "PEPTIDER | DECOY_P3 | 1 | r1.mzML | scan=11 | 1 | -1 | 3 | 20 | 1.5 | -1 | 0.5",
)

FRAGPIPE = table(
    "Spectrum | Spectrum File | Peptide | Charge | Hyperscore | PeptideProphet Probability"
    " | Assigned Modifications | Protein | Mapped Proteins",
    "r1.00010.00010.2 | interact.pep.xml | SAMPLCK | 2 | 40 | 0.99"
    " | 3M(15.9949), 6C(57.0214), N-term(42.0106) | P1 | P2",
    "r1.00011.00011.3 | interact.pep.xml | PEPTIDER | 3 | 20 | 0.8 | | DECOY_P3 |",
)

MAXQUANT = table(
    "Raw file | Scan number | Sequence | Modified sequence | Proteins | Charge | Mass | PEP | Score | "
    "Reverse",
    "r1 | 10 | SAMPLCK | _(Acetyl (Protein N-term))SAM(Oxidation (M))PLCK_ | P1;P2 | 2 | 863.3881 | 0.001 "
    "| 90 |",
    "r1 | 11 | PEPTIDER | _PEPTIDER_ | DECOY_P3 | 3 | 955.4611 | 0.1 | 30 | +",
)

DTASELECT = table(
    "DTASelect v2.1.13",
    "Locus | Sequence Count | Spectrum Count | Descriptive Name",
    "Unique | FileName | XCorr | CalcM+H+ | Prob Score | Redundancy | Sequence",
    "P1 | 1 | 4 | one",
    "P2 | 1 | 4 | two",
    "| r1.10.10.2 | 3.5 | 864.3954 | 9.5 | 4 | K.(42.0106)SAM(15.9949)PLCK.A",
    "DECOY_P3 | 1 | 1 | three",
    "* | r1.11.11.3 | 1.5 | 956.4684 | 2.5 | 1 | K.PEPTIDER.-",
    "| Proteins | Peptide IDs | Spectra",
    "Unfiltered | 3 | 2 | 5",
)

PAW = table(
    "Peptide results of one sample",
    "ProtGroup | Accession | Sequence | NewDisc | XCorr | DTA_filename",
    f"1 | P1 | K.{FORM}.A | 5.5 | 3.5 | r1.10.10.2",
    f"2 | P2 | K.{FORM}.A | 5.5 | 3.5 | r1.10.10.2",
    "3 | DECOY_P3 | K.PEPTIDER.- | 0.5 | 1.5 | r1.11.11.3",
    "Total of 3 rows",
)

PEPTIDES = table(
    "Run | Scan | Charge | Sequence | Protein | Score",
    f"r1.raw | 10 | 2 | {FORM} | P1;P2 | 3.5",
    "r1.raw | 11 | 3 | PEPTIDER | DECOY_P3 | 1.5",
)

PSM_TABLE = table(
    "run | scan | charge | peptide | peptidoform | proteins | is_decoy | engine | score_name | score | gene",
    f"r1 | 10 | 2 | SAMPLCK | {FORM} | P1;P2 | false | e | s | 3.5 | NA",
    "r1 | 11 | 3 | PEPTIDER | PEPTIDER | DECOY_P3 | true | e | s | 1.5 | Müller",
)

MSGF = table(
    "#SpecFile | SpecID | ScanNum | ScanTime(Min) | Precursor | Charge | Peptide | Protein | SpecEValue | "
    "QValue",
    "r1.mzML | index=0 | 10 | 2.5 | 432.7013 | 2 | +42.011SAM+15.995PLC+57.021K"
    " | P1(pre=K,post=A);P2(pre=K,post=-) | 1.0E-3 | 0.0",
    "r1.mzML | index=1 | 11 | 3 | 319.4943 | 3 | PEPTIDER | DECOY_P3(pre=K,post=-) | 0.1 | 0.5",
)

MSFRAGGER = table(
    "scannum | precursor_neutral_mass | retention_time | charge | hit_rank | peptide | proteins"
    " | modification_info | hyperscore | expectscore",
    "10 | 863.3881 | 2.5 | 2 | 1 | SAMPLCK | P1 one; and more;P2 two"
    " | N-term(42.0106), 3M(15.9949), 6C(57.02146) | 40 | 1.0e-03",
    "10 | 863.3881 | 2.5 | 2 | 2 | AAAAK | DECOY_P9 | | 10 | 5",
    "11 | 955.4611 | 3 | 3 | 1 | PEPTIDER | DECOY_P3 | | 20 | 0.1",
)

DISCOVERER = table(
    "Confidence | Annotated Sequence | Modifications | # Proteins | Master Protein Accessions"
    " | Protein Accessions | Charge | Rank | m/z [Da] | RT [min] | First Scan | Spectrum File | File ID"
    " | Abundance: 126 | Abundance: 127N | XCorr | Percolator PEP",
    "High | [KR].sAmPLcK.[A] | N-Term(Prot)(Acetyl); M3(Oxidation); C6(Carbamidomethyl) | 2 | P1 | P1; P2"
    " | 2 | 1 | 432.7013 | 2.5 | 10 | r1.raw | F1 | 100.5 | 200 | 3.5 | 0.001",
    "High | [K].PEPTIDER.[-] | | 1 | DECOY_P3 | | 3 | 1 | 319.4943 | 3 | 11 | r1.raw | F1 | | 5 | 1.5 | 0.1",
)

PEPTIDESHAKER = table(
    "| Protein(s) | Sequence | Position | Variable Modifications | Fixed Modifications | Spectrum File"
    " | Spectrum Title | RT | m/z | Identification Charge | Confidence [%] | Validation",
    "1 | P1, P2 | SAMPLCK | 21; 101 | Acetylation of protein N-term(1), Oxidation of M(3)"
    " | Carbamidomethylation of C(6) | r1.mgf | r1.10.10.2 | 150 | 432.7013 | 2+ | 99 | Confident",
    "2 | DECOY_P3 | PEPTIDER | 1 | | | r1.mgf | r1.11.11.3 | 180 | 319.4943 | 3+ | 80 | Not Validated",
)

METAMORPHEUS = table(
    "File Name | Scan Number | Scan Retention Time | Precursor Charge | Precursor MZ | Score | Full Sequence"
    " | Protein Accession | Decoy/Contaminant/Target | QValue",
    "r1 | 10 | 2.5 | 2.00000 | 432.7013 | 3.5 | [Common Biological:Acetylation on X]SAM[Common Variable:"
    "Oxidation on M]PLC[Common Fixed:Carbamidomethyl on C]K | P1|P2 | T | 0",
    "r1 | 11 | 3 | 3.00000 | 319.4943 | 1.5 | PEPTIDER | DECOY_P3 | D | 0.5",
)

PEAKS = table(
    "Peptide | -10lgP | m/z | Z | RT | Area | Scan | Source File | Accession",
    "S(+42.01)AM(+15.99)PLC(+57.02)K | 90 | 432.7013 | 2 | 2.5 | 1.5E3 | F1:10 | r1.raw | P1:P2",
    "PEPTIDER | 30 | 319.4943 | 3 | 3 | 0 | F1:11 | r1.raw | DECOY_P3",
)

_MASCOT_HIT = (
    "10 | 1 | 432.7013 | 2 | 90 | SAMPLCK | Acetyl (N-term); Oxidation (M) | 2.0010000.0 | r1.10.10.2"
)
MASCOT = table(
    "Header | --------",
    "Peak list data path | /data/peaks.mgf",
    *["Another setting | 1"] * 50,
    "Fixed modifications | --------",
    "Identifier | Name | Delta",
    "1 | Carbamidomethyl (C) | 57.021464",
    "Variable modifications | --------",
    "1 | Oxidation (M) | 15.994915 | 0",
    "2 | Acetyl (N-term) | 42.010565",
    "Protein hits | --------",
    "prot_hit_num | prot_acc | pep_query | pep_rank | pep_exp_mz | pep_exp_z | pep_score | pep_seq"
    " | pep_var_mod | pep_var_mod_pos | pep_scan_title",
    f"1 | P1 | {_MASCOT_HIT} | emPAI | 0.5",
    "1 | | 12 | 2 | 400 | 2 | 9 | AAAAK | | | r1.12.12.2",
    f"2 | P2 | {_MASCOT_HIT}",
    "3 | DECOY_P3 | 11 | 1 | 319.4943 | 3 | 30 | PEPTIDER | | | r1.11.11.3",
)

PSM_UTILS = table(
    "peptidoform | spectrum_id | run | is_decoy | score | precursor_mz | protein_list | source",
    "<[Carbamidomethyl]@C>[Acetyl]-SAM[UNIMOD:35]PLCK/2 | scan=10 | r1 | False | 3.5 | 432.7013"
    """ | ['P1 one, two', "P2 5'-end"] | sage""",
    "PEPTIDER/3 | scan=11 | r1 | True | 1.5 | 319.4943 | ['DECOY_P3'] | sage",
)

PERCOLATOR_XML = """<?xml version="1.0" encoding="UTF-8"?>
<percolator_output xmlns="http://per-colator.com/percolator_out/15"
 xmlns:p="http://per-colator.com/percolator_out/15"><psms>
<psm p:psm_id="r1_10_2_1" p:decoy="false"><svm_score>3.5</svm_score><q_value>1e-3</q_value><pep>2e-3</pep>
<peptide_seq n="K" c="A" seq="[UNIMOD:1]SAM[UNIMOD:35]PLC[UNIMOD:4]K"/>
<protein_id>P1</protein_id><protein_id>P2</protein_id></psm>
<psm p:psm_id="r1_11_3_1" p:decoy="true"><svm_score>1.5</svm_score><q_value>0.5</q_value><pep>0.9</pep>
<peptide_seq seq="PEPTIDER"/><protein_id>DECOY_P3</protein_id></psm>
</psms><peptides><peptide p:peptide_id="AAAAK"><svm_score>9</svm_score>
<psm_ids><psm_id>r1_10_2_1</psm_id></psm_ids></peptide></peptides></percolator_output>
"""

EVIDENCE = table(
    "Sequence | Modified sequence | Proteins | Leading proteins | Type | Raw file | Charge | m/z | Mass"
    " | Retention time | MS/MS count | MS/MS scan number | Score | Intensity | Reverse | id",
    "SAMPLCK | _(ac)SAM(ox)PLCK_ | P1;P2 | P1 | MULTI-MSMS | r1 | 2 | 432.7013 | 863.3881 | 2.5 | 3 | 10 | 90"
    " | 1500 | | 0",
    "PEPTIDER | _PEPTIDER_ | | DECOY_P3 | MSMS | r1 | 3 | 319.4943 | 955.4611 | 3 | 1 | 11 | 30 | | + | 1",
)

# The formats below have no spectra. The first peptide has an intensity of 1500.
MAXQUANT_PEPTIDES = table(
    "Sequence | Mass | Proteins | Leading razor protein | Score | Identification type r1 | Experiment r1"
    " | Intensity | Intensity r1 | Reverse | MS/MS Count",
    "SAMPLCK | 805.3826 | P1;P2 | P1 | 90 | By MS/MS | 2 | 1500 | 1500 | | 7",
    "PEPTIDER | 955.4611 | | DECOY_P3 | 30 | By MS/MS | 1 | 0 | 0 | + | 1",
)

FRAGPIPE_IONS = table(
    "Peptide Sequence | Modified Sequence | Charge | Assigned Modifications | Protein | Mapped Proteins"
    " | r1 Spectral Count | r1 Intensity | r1 MaxLFQ Intensity | r1 Match Type",
    "SAMPLCK | n[43]SAM[147]PLCK | 2 | N-term(42.0106),3M(15.9949),6C(57.0215) | P1 | P2 | 3 | 1500 | 9 | "
    "MS/MS",
    "PEPTIDER | PEPTIDER | 3 | | DECOY_P3 | | 1 | 0.0 | 0 | MS/MS",
)

DISCOVERER_PEPTIDES = table(
    "Confidence | Annotated Sequence | Modifications | # Proteins | # PSMs | Master Protein Accessions"
    " | Abundances (Scaled): F1: Sample | Abundance: F1: Sample | Found in Sample: [S1] F1: Sample"
    " | XCorr (by Search Engine): Sequest HT",
    "High | [K].SAMPLCK.[A] | 1xAcetyl [N-Term]; 1xCarbamidomethyl [C6]; 1xOxidation [M3(99.5)] | 2 | 7"
    " | P1; P2 | 100 | 1500 | High | 3.5",
    "High | [K].PEPTIDER.[-] | | 1 | 1 | DECOY_P3 | | | High | 1.5",
)

SAGE_LFQ = table(
    "peptide | charge | proteins | q_value | score | spectral_angle | r1.mzML.gz",
    f"{FORM} | 2 | P1;P2 | 0.001 | 0.9 | 0.9 | 1500",
    "PEPTIDER | 3 | DECOY_P3 | 0.1 | 0.5 | 0.5 | 20",
)

DIANN = table(
    "File.Name | Run | Protein.Group | Protein.Ids | Modified.Sequence | Precursor.Charge | Q.Value | PEP"
    " | Precursor.Quantity | Precursor.Normalised | RT",
    "D:/a/r1.raw | r1 | P1 | P1;P2 | (UniMod:1)SAM(UniMod:35)PLC(UniMod:4)K | 2 | 0.0005 | 0.001 | 9 | "
    "1500 | 2.5",
    "D:/a/r1.raw | r1 | DECOY_P3 | | PEPTIDER | 3 | 0.009 | 0.1 | 9 | 20 | 3",
)

_PRECURSOR = (
    "r1 | P1;P2 | _[Acetyl (Protein N-term)]SAM[Oxidation (M)]PLC[+C2+H3+N+O]K_.2 | 0.001 | 2.5 | 1500"
)
SPECTRONAUT = table(
    "R.FileName | PG.ProteinAccessions | EG.PrecursorId | EG.Qvalue | EG.ApexRT | FG.Quantity | F.FrgIon",
    f"{_PRECURSOR} | y4",
    f"{_PRECURSOR} | y5",
    "r1 | DECOY_P3 | _PEPTIDER_.3 | 0.1 | 3 | 20 | y4",
)

SKYLINE = table(
    "FileName | ProteinName | PrecursorCharge | ModifiedSequence | TotalArea | DetectionQValue | "
    "BestRetentionTime",
    "r1.raw | 2/P1/P2 | 2 | S[+42]AM[+16]PLC[+57]K | 1500 | 0.001 | 2.5",
    "r1.raw | 1/P4 | 2 | AAAAK | #N/A | #N/A | #N/A",
    "r1.raw | DECOY_1/P3 | 3 | PEPTIDER | 20 | 0.1 | 3",
)

# By the name of the format.
WITHOUT_SPECTRA = {
    "MaxQuant peptides.txt": MAXQUANT_PEPTIDES,
    "FragPipe ions or peptides": FRAGPIPE_IONS,
    "Sage lfq": SAGE_LFQ,
    "Proteome Discoverer peptide groups": DISCOVERER_PEPTIDES,
    "DIA-NN report": DIANN,
    "Spectronaut report": SPECTRONAUT,
    "Skyline report": SKYLINE,
}
SEARCHES = {
    "pepXML": PEPXML,
    "mzIdentML": MZIDENTML,
    "X!Tandem XML": TANDEM,
    "idXML": IDXML,
    "mzTab": MZTAB,
    "SQT": SQT,
    "Percolator input": PIN,
    "Percolator results": PERCOLATOR,
    "Percolator XML": PERCOLATOR_XML,
    "mokapot results": MOKAPOT,
    "Comet text": COMET,
    "Crux text": CRUX,
    "Sage results": SAGE,
    "FragPipe psm.tsv": FRAGPIPE,
    "MaxQuant msms.txt": MAXQUANT,
    "MaxQuant evidence.txt": EVIDENCE,
    "DTASelect-filter": DTASELECT,
    "PAW peptide results": PAW,
    "table of peptides": PEPTIDES,
    "protsift PSM table": PSM_TABLE,
    "MS-GF+ table": MSGF,
    "MSFragger table": MSFRAGGER,
    "Proteome Discoverer PSMs": DISCOVERER,
    "PeptideShaker PSM report": PEPTIDESHAKER,
    "MetaMorpheus psmtsv": METAMORPHEUS,
    "PEAKS export": PEAKS,
    "Mascot CSV": MASCOT,
    "psm_utils table": PSM_UTILS,
    **WITHOUT_SPECTRA,
}

GROUPS = table(
    "group | proteins | is_decoy | psms | score | gene",
    "P1 | P1;P2 | false | 12 | 3.25 | NA",
    "DECOY_P3 | DECOY_P3 | true | 1 | 0.5 | Müller",
)
COUNTS = table("group | 001 | b", "NAN | 1.5 | 0", "P2 | 20 | 3")
DESIGN = table("run | condition | sample", "001 | NA | s1", "002 | NA | s1", "003 | gérm | s2")
SDRF = table(
    "source name | characteristics[organism] | assay name | comment[label] | comment[modification parameters]"
    " | comment[modification parameters] | comment[fraction identifier] | comment[technical replicate]"
    " | comment[data file] | factor value[disease]",
    "s1 | human | run 1 | label free sample | NT=Oxidation;AC=UNIMOD:35 | NT=Acetyl | 1 | 1 | a1.raw | "
    "normal",
    "s1 | human | run 2 | label free sample | NT=Oxidation;AC=UNIMOD:35 | NT=Acetyl | 2 | 1 | a2.raw | "
    "normal",
    "s2 | human | run 3 | label free sample | NT=Oxidation;AC=UNIMOD:35 | NT=Acetyl | 1 | 1 | b1.raw | "
    "tumour",
)
TABLES = {"groups": GROUPS, "counts": COUNTS, "design": DESIGN, "sdrf": SDRF}

UNKNOWN_TABLES = {
    "long": table(
        "Run | Sequence | Modified Seq | Protein IDs | Target/Decoy | Mods | Ion score",
        "a | SAMPLCK | SAmPLcK | P12345|Q12345 | T | ox | 30",
        "b | PEPTIDER | PEPTIDER | P54321 | D | | 9",
    ),
    "wide": table(
        "Sequence | Protein | Intensity a | Intensity b", "SAMPLCK | P1 | 1500 | 0", "PEPTIDER | P2 | 5 | 7"
    ),
}
SEQUENCES = {
    "fasta": ">sp|P1|ONE_HUMAN One OS=Homo sapiens GN=ONE\nMKSAMPLCK\nAAAR*\n\n"
    ">NP_1.1 two\x01XP_2.1 three\nmpeptider\n",
    "peff": "# PEFF 1.0\n# //\n# DbName=own\n# Prefix=nxp\n# //\n"
    ">nxp:NX_P1 \\PName=One \\GName=ONE \\VariantSimple=(3|A)(5|*)\nMKSAMPLCK\n",
}


def parquet(text, **options):
    """A table as Parquet, with the types that pandas finds."""
    stream = io.BytesIO()
    pd.read_csv(io.StringIO(text), sep="\t", keep_default_na=False, na_values=[""]).to_parquet(
        stream, **options
    )
    return stream.getvalue()


def rows(psms, *names):
    return psms[list(names)].astype(object).where(psms[list(names)].notna(), None).to_numpy().tolist()


def with_columns(text, names, *cells):
    """A sample with further columns at its end, filled row by row."""
    lines = text.splitlines()
    return "".join(f"{line}\t{table(more)}" for line, more in zip(lines, (names, *cells), strict=True))
