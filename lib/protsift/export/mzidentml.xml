{# The document that mzidentml.py fills in. A form is a peptide with its modifications. #}
{% macro cv(accession, name, value=none) -%}
<cvParam cvRef="{{ 'PSI-MS' if accession.startswith('MS:') else 'UNIMOD' }}" accession="{{ accession }}" name="{{ name }}"
  {%- if value is not none %} value="{{ value }}"{% endif %}/>
{%- endmacro %}
{% macro modification_term(one) -%}
  {{ cv("UNIMOD:" ~ one.unimod, one.name) if one.unimod else cv("MS:1001460", "unknown modification", one.name or none) }}
{%- endmacro %}
<?xml version="1.0" encoding="UTF-8"?>
<MzIdentML xmlns="http://psidev.info/psi/pi/mzIdentML/1.2" id="protsift" version="1.2.0">
<cvList>
  <cv id="PSI-MS" fullName="PSI-MS" uri="https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo"/>
  <cv id="UNIMOD" fullName="UNIMOD" uri="http://www.unimod.org/obo/unimod.obo"/>
  <cv id="UO" fullName="Units of Measurement Ontology" uri="https://raw.githubusercontent.com/bio-ontology-research-group/unit-ontology/master/unit.obo"/>
</cvList>
<AnalysisSoftwareList>
{% for engine in engines %}
  <AnalysisSoftware id="ENGINE_{{ loop.index0 }}" name="{{ engine.name or 'unknown' }}">
    <SoftwareName>{{ cv(*software(engine.name)) }}</SoftwareName>
  </AnalysisSoftware>
{% endfor %}
  <AnalysisSoftware id="PROTSIFT" name="protsift" version="{{ version }}">
    <SoftwareName>{{ cv(*software("protsift")) }}</SoftwareName>
  </AnalysisSoftware>
</AnalysisSoftwareList>

<SequenceCollection>
{% for accession in submission.accessions %}
{% set entry = submission.entries.get(accession) %}
<DBSequence id="DB_{{ loop.index0 }}" accession="{{ accession }}" searchDatabase_ref="DATABASE"
  {%- if entry %} length="{{ entry.sequence | length }}"{% endif %}>
  {# The schema has no sign for a stop. #}
  {% if entry and entry.sequence.isalpha() %}
  <Seq>{{ entry.sequence }}</Seq>
  {% endif %}
  {% set description = descriptions.get(accession) or (entry and entry.description) %}
  {% if description %}
  {{ cv("MS:1001088", "protein description", description) }}
  {% endif %}
</DBSequence>
{% endfor %}
{% for form in forms %}
<Peptide id="PEP_{{ form.number }}">
  <PeptideSequence>{{ form.peptide }}</PeptideSequence>
  {% for position, site, one in modifications(form.peptidoform) %}
  <Modification{{ {"location": position, "residues": site.residue or none, "monoisotopicMassDelta": one.mass} | xmlattr }}>
    {{ modification_term(one) }}
  </Modification>
  {% endfor %}
</Peptide>
{% endfor %}
{% for number, peptide, _, proteins, _ in forms %}
{% for protein in proteins %}
<PeptideEvidence id="PE_{{ number }}_{{ protein }}" isDecoy="{{ is_decoy[protein] }}" peptide_ref="PEP_{{ number }}" dBSequence_ref="DB_{{ protein }}"
  {{- submission.place(peptide, submission.accessions[protein])._asdict() | xmlattr }}/>
{% endfor %}
{% endfor %}
</SequenceCollection>

<AnalysisCollection>
{% for engine in engines %}
  <SpectrumIdentification id="SEARCH_{{ loop.index0 }}" spectrumIdentificationProtocol_ref="PROTOCOL_{{ loop.index0 }}" spectrumIdentificationList_ref="LIST_{{ loop.index0 }}">
    {% for run in engine.runs %}
    <InputSpectra spectraData_ref="RUN_{{ run_numbers[run] }}"/>
    {% endfor %}
    <SearchDatabaseRef searchDatabase_ref="DATABASE"/>
  </SpectrumIdentification>
{% endfor %}
  <ProteinDetection id="DETECTION" proteinDetectionList_ref="GROUPS" proteinDetectionProtocol_ref="GROUPING">
    {% for engine in engines %}
    <InputSpectrumIdentifications spectrumIdentificationList_ref="LIST_{{ loop.index0 }}"/>
    {% endfor %}
  </ProteinDetection>
</AnalysisCollection>
<AnalysisProtocolCollection>
{% for engine in engines %}
  <SpectrumIdentificationProtocol id="PROTOCOL_{{ loop.index0 }}" analysisSoftware_ref="ENGINE_{{ loop.index0 }}">
    <SearchType>{{ cv("MS:1001083", "ms-ms search") }}</SearchType>
    <AdditionalSearchParams>
      {{ cv("MS:1002495", "no special processing") }}
      {% for name in engine.score_names if name %}
      <userParam name="score, of which higher is better" value="{{ name }}"/>
      {% endfor %}
    </AdditionalSearchParams>
    {% if engine.modifications %}
    <ModificationParams>
      {% for site, one, is_fixed in engine.modifications %}
      <SearchModification fixedMod="{{ is_fixed }}" massDelta="{{ one.mass }}" residues="{{ site.residue or '.' }}">
        {% if site.terminus == "n" %}
        <SpecificityRules>{{ cv("MS:1001189", "modification specificity peptide N-term") }}</SpecificityRules>
        {% elif site.terminus == "c" %}
        <SpecificityRules>{{ cv("MS:1001190", "modification specificity peptide C-term") }}</SpecificityRules>
        {% endif %}
        {{ modification_term(one) }}
      </SearchModification>
      {% endfor %}
    </ModificationParams>
    {% endif %}
    <Threshold>{{ cv(*engine.threshold) }}</Threshold>
  </SpectrumIdentificationProtocol>
{% endfor %}
  <ProteinDetectionProtocol id="GROUPING" analysisSoftware_ref="PROTSIFT">
    <Threshold>{{ cv(*group_threshold) }}</Threshold>
  </ProteinDetectionProtocol>
</AnalysisProtocolCollection>

<DataCollection>
<Inputs>
  <SearchDatabase id="DATABASE" location="{{ location(submission.database or 'unknown') }}">
    <FileFormat>{{ cv("MS:1001348", "FASTA format") }}</FileFormat>
    <DatabaseName><userParam name="{{ submission.database or 'unknown' }}"/></DatabaseName>
  </SearchDatabase>
  {% for run, file in submission.files.items() %}
  <SpectraData id="RUN_{{ run_numbers[run] }}" location="{{ location(file.name) }}" name="{{ file.name }}">
    <FileFormat>{{ cv(*file.likely_format) }}</FileFormat>
    <SpectrumIDFormat>{{ cv(*file.id_format) }}</SpectrumIDFormat>
  </SpectraData>
  {% endfor %}
</Inputs>
<AnalysisData>
{% for engine in engines %}
<SpectrumIdentificationList id="LIST_{{ loop.index0 }}">
{% for hits in engine.spectra %}
{% set first = hits[0] %}
<SpectrumIdentificationResult id="SIR_{{ first.row }}" spectrumID="{{ first.spectrum }}" spectraData_ref="RUN_{{ run_numbers[first.run] }}">
  {% for hit in hits %}
  <SpectrumIdentificationItem id="SII_{{ hit.row }}" peptide_ref="PEP_{{ hit.form }}" rank="1" passThreshold="true" chargeState="{{ hit.charge }}"
    {{- " " }}experimentalMassToCharge="{{ 'NaN' if hit.observed_mz is nan else hit.observed_mz }}"
    {%- if hit.calculated_mz is not nan %} calculatedMassToCharge="{{ hit.calculated_mz }}"{% endif %}>
    {% for protein in forms[hit.form].proteins %}
    <PeptideEvidenceRef peptideEvidence_ref="PE_{{ hit.form }}_{{ protein }}"/>
    {% endfor %}
    {% set own_score = engine_score(hit.engine, hit.score_name, hit.score) %}
    {% if own_score %}
    {{ cv(*own_score) }}
    {% endif %}
    {# The general term stands even where there is no score, since OpenMS drops a PSM without any. #}
    {{ cv("MS:1001143", "PSM-level search engine specific statistic", none if hit.score is nan else hit.score) }}
    {% if hit.q_value is not nan %}
    <cvParam cvRef="PSI-MS" accession="MS:1002354" name="PSM-level q-value" value="{{ hit.q_value }}"/>
    {% endif %}
    {% if hit.pep is not nan %}
    <userParam name="posterior error probability" value="{{ hit.pep }}"/>
    {% endif %}
  </SpectrumIdentificationItem>
  {% endfor %}
  {% if first.scan >= 0 %}
  <cvParam cvRef="PSI-MS" accession="MS:1000797" name="peak list scans" value="{{ first.scan }}"/>
  {% endif %}
  {% if first.retention_time_sec is not nan %}
  <cvParam cvRef="PSI-MS" accession="MS:1000016" name="scan start time" value="{{ first.retention_time_sec }}" unitCvRef="UO" unitAccession="UO:0000010" unitName="second"/>
  {% endif %}
</SpectrumIdentificationResult>
{% endfor %}
</SpectrumIdentificationList>
{% endfor %}
<ProteinDetectionList id="GROUPS">
{% for group in groups %}
{% set number = loop.index0 %}
<ProteinAmbiguityGroup id="PAG_{{ number }}">
  {% for protein, relation in group.members.items() %}
  {% set is_leading = relation in ("lead", "same-set") %}
  <ProteinDetectionHypothesis id="PDH_{{ number }}_{{ protein }}" dBSequence_ref="DB_{{ protein }}" passThreshold="{{ is_leading }}">
    {% for form in forms_of_protein[protein] %}
    <PeptideHypothesis peptideEvidence_ref="PE_{{ form.number }}_{{ protein }}">
      {% for row in form.rows %}
      <SpectrumIdentificationItemRef spectrumIdentificationItem_ref="SII_{{ row }}"/>
      {% endfor %}
    </PeptideHypothesis>
    {% endfor %}
    {{ cv("MS:1002401", "leading protein") if is_leading else cv("MS:1002402", "non-leading protein") }}
    {{ cv(*relations[relation], value=none if relation == "lead" else submission.accessions[group.lead]) }}
  </ProteinDetectionHypothesis>
  {% endfor %}
  {{ cv("MS:1002415", "protein group passes threshold", true) }}
  {{ cv("MS:1002407", "cluster identifier", group.cluster) }}
  {% if "q_value" in group.row and group.row["q_value"] is not nan %}
  {{ cv("MS:1002373", "protein group-level q-value", group.row["q_value"]) }}
  {% endif %}
</ProteinAmbiguityGroup>
{% endfor %}
{{ cv("MS:1002404", "count of identified proteins", groups | length) }}
</ProteinDetectionList>
</AnalysisData>
</DataCollection>
</MzIdentML>
