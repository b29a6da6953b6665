<tool id="protsift_map_peptides" name="protsift map-peptides" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>find every protein that contains each peptide</description>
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
protsift map-peptides
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
--output '$output'
#if str($advanced.max_unmapped) not in ('', 'None')
    --max-unmapped=$word($advanced.max_unmapped)
#end if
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
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" label="PSMs" help="PSM tables, or search results in any known format. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" label="Protein database" help="The FASTA that was searched, in one file or several. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--max-unmapped" type="float" value="0.2" min="0" max="1" label="Most unmapped" help="Stop if more than this share of the target peptides is in no protein."/>
            <param argument="--decoy-tag" type="text" optional="true" label="Decoy tag" help="The prefix or suffix of decoy accessions, if it is not a usual one.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--contaminant-tag" type="text" optional="true" label="Contaminant tag" help="The prefix or suffix of contaminant accessions, if it is not a usual one.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--score" type="text" optional="true" label="Score" help="The name of the score to rank by, in place of the one detected.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--score-direction" type="select" optional="true" label="Better scores are" help="Which values of the score are better, if that is not known.">
                <option value="higher">higher</option>
                <option value="lower">lower</option>
            </param>
        </section>
    </inputs>
    <outputs>
        <data name="output" label="${tool.name} on ${on_string}: PSM table" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="SIM0001"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="fasta" value="design.tsv" ftype="fasta"/>
            <assert_stderr>
                <has_text text="not FASTA"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Give each peptide every protein of a FASTA that contains it, with I equal to L.

Engines cut their protein lists short, and differ in what they list. A peptide in both a target and a decoy becomes a target. A peptide that the FASTA lacks, such as a decoy that the engine made itself, keeps the proteins it was reported with.

**Inputs**

- *PSMs*: PSM tables, or search results in any known format.
- *Protein database*: The FASTA that was searched, in one file or several.

**Outputs**

- *PSM table*: PSM table, the main result.
- *Summary*: Options, input checksums and counts, as JSON.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
    ]]></help>
    <citations>
        <expand macro="deutsch2016"/>
    </citations>
</tool>
