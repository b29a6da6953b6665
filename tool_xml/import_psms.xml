<tool id="protsift_import_psms" name="protsift import-psms" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>read search results into a PSM table</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#import re
#import shlex
## Text as one word of the shell. Behind an apostrophe, a leading dash does not make a flag.
#set $word = lambda text: shlex.quote(re.sub("^(?='*-)", "'", str(text)))
## A dataset's name may name a run, so it is taken as the user wrote it, not as Galaxy garbles it.
#set $real = lambda name: getattr(name, 'unsanitized', name)
protsift import-psms
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
--output '$output'
#if $advanced.modification
    --modification=$word($advanced.modification)
#end if
#if $decoy_psms
    --decoy-psms #for $file in $decoy_psms# '$file' #end for#
#end if
#if $advanced.engine
    --engine=$word($advanced.engine)
#end if
#for $item in $advanced.columns
    --columns=$word($item.value)
#end for
#if $advanced.id_pattern
    --id-pattern=$word($advanced.id_pattern)
#end if
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $decoy_psms
    #for $file in $decoy_psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--threads \${GALAXY_SLOTS:-1}
#if $advanced.decoy_tag
    --decoy-tag=$word($advanced.decoy_tag)
#end if
#if $advanced.contaminant_tag
    --contaminant-tag=$word($advanced.contaminant_tag)
#end if
#if $advanced.score
    --score=$word($advanced.score)
#end if
#if str($advanced.score_direction) not in ('', 'None')
    --score-direction=$word($advanced.score_direction)
#end if
$advanced.chimeric
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" label="PSMs" help="Search results in any known format, or PSM tables from protsift. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--decoy-psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="Decoy PSMs" help="The results of a separate decoy search. Every hit in them is a decoy, with or without a tag. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--modification" type="text" optional="true" label="Modification" help="The modification whose localisation and positions are kept for later steps. Without it, those of all modifications that samples are enriched for, such as Phospho.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--engine" type="text" optional="true" label="Engine" help="The name of the search engine. Without it, the name is taken from the file.">
                <sanitizer sanitize="false"/>
            </param>
            <repeat name="columns" title="Column" help="For a table of unknown format: which of its columns holds what, as in peptide=Sequence proteins=Accession score=Ions. Write run=none for what it does not hold, and samples=FIRST..LAST for a range of columns with one intensity or count per sample. (--columns)">
                <param name="value" type="text" optional="false" label="Column">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--id-pattern" type="text" optional="true" label="Pattern of PSM ids" help="For PSM ids that are not run_scan_charge_rank: a regular expression with a group named scan. Groups named run, charge and rank are optional.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--decoy-tag" type="text" optional="true" label="Decoy tag" help="The prefix or suffix of decoy accessions. Usual ones, such as DECOY_ and rev_, are found without it.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--contaminant-tag" type="text" optional="true" label="Contaminant tag" help="The prefix or suffix of contaminant accessions. Usual ones, such as CON__, are found without it.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--score" type="text" optional="true" label="Score" help="The name of the score that ranks the PSMs. Without it, protsift chooses one and says which.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--score-direction" type="select" optional="true" label="Better scores are" help="Whether higher or lower scores are better. Needed only for a score that protsift does not know.">
                <option value="higher">higher</option>
                <option value="lower">lower</option>
            </param>
            <param argument="--chimeric" type="boolean" truevalue="--chimeric" falsevalue="" checked="false" label="Chimeric spectra" help="Let a spectrum keep several peptides, of any rank. Use it for searches that look for them, such as MSFragger's DDA+ and Sage's chimera mode."/>
        </section>
    </inputs>
    <outputs>
        <data name="output" label="${tool.name} on ${on_string}: PSM table" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="target.psms,decoy.psms" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="DECOY_"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="design.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="unknown format"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Read the results of any search engine into one PSM table.

The tool detects the format, the score and its direction, and the decoy and contaminant tags, and says what it found. It keeps the first-ranked hits of each spectrum. Nothing is filtered: run fdr-filter next.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Decoy PSMs (optional)*: The results of a separate decoy search. Every hit in them is a decoy, with or without a tag.

**Outputs**

- *PSM table*: PSM table, the main result.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
    </citations>
</tool>
