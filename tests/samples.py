"""One small search, written as each engine would. Tests vary these, and the fuzzer starts from them.

Run r1. Scan 10 is acetyl-SAM(ox)PLC(cam)K of P1 and P2, at charge 2, 863.3881 Da; where the format has
ranks, a decoy is second. Scan 11 is the decoy PEPTIDER of DECOY_P3, at charge 3, 955.4611 Da.
"""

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

# By the name of the module that reads it.
SEARCHES = {
    **{
        "pepxml": PEPXML,
        "mzidentml": MZIDENTML,
        "tandem": TANDEM,
        "idxml": IDXML,
        "mztab": MZTAB,
        "sqt": SQT,
    },
    **{"pin": PIN, "percolator": PERCOLATOR, "mokapot": MOKAPOT, "comet": COMET, "crux": CRUX, "sage": SAGE},
    **{"fragpipe": FRAGPIPE, "maxquant": MAXQUANT, "dtaselect": DTASELECT, "paw": PAW},
    **{"peptide_table": PEPTIDES, "psm_table": PSM_TABLE},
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
