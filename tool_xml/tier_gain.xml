<tool id="protsift_tier_gain" name="protsift tier-gain" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>show which peptides each tier of a database gained</description>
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
protsift tier-gain
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
--output '$output'
--gains '$gains'
--gains-plot '$gains_plot'
--sources '$sources'
--sources-plot '$sources_plot'
--psm-tiers '$psm_tiers'
#if $origins
    --origins '$origins'
#end if
#if $mapping
    --mapping '$mapping'
#end if
#for $item in $advanced.search_times
    --search-times=$word($item.value)
#end for
#if str($advanced.formula) not in ('', 'None')
    --formula=$word($advanced.formula)
#end if
#if $fasta
    #for $file in $fasta
        --tier-name=$word($real($file.element_identifier))
    #end for
#end if
#if str($advanced.max_unmapped) not in ('', 'None')
    --max-unmapped=$word($advanced.max_unmapped)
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
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" label="PSMs" help="Search results in any known format, or PSM tables from protsift. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" label="Tiers" help="One FASTA for each tier, smallest first, with or without decoys. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--origins" type="data" format="tabular,tabular.gz" optional="true" label="Origins" help="The origins.tsv from build-tiers, to name each peptide's source. Without it, the source is the tier's file."/>
        <param argument="--mapping" type="data" format="fasta,fasta.gz" optional="true" label="Mapping database" help="The mapping.fasta from build-tiers. Peptides that looked unique are checked again in it."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <repeat name="search_times" title="Search time" help="How long the search of each tier took, in any one unit, as in 25 52 88 185. The plot of the gains then shows the time in place of the size. (--search-times)">
                <param name="value" type="text" optional="false" label="Search time">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--formula" type="select" label="FDR formula" help="How the FDR is estimated. tdc is (decoys + 1) / targets; idpicker is 2 x decoys / (targets + decoys).">
                <option value="tdc" selected="true">tdc</option>
                <option value="idpicker">idpicker</option>
            </param>
            <param argument="--max-unmapped" type="float" value="0.2" min="0" max="1" label="Largest unmapped share" help="Stop if more than this share of the target peptides is not in the FASTA, which is then likely the wrong one."/>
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
        <data name="output" label="${tool.name} on ${on_string}: Peptide table" format="tabular"/>
        <data name="gains" label="${tool.name} on ${on_string}: Gains" format="tabular"/>
        <data name="gains_plot" label="${tool.name} on ${on_string}: Plot of the gains" format="svg"/>
        <data name="sources" label="${tool.name} on ${on_string}: Gains by source" format="tabular"/>
        <data name="sources_plot" label="${tool.name} on ${on_string}: Plot of the sources" format="svg"/>
        <data name="psm_tiers" label="${tool.name} on ${on_string}: PSMs with tiers" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="7">
            <param name="psms" value="tiers/psms.tsv" ftype="tabular"/>
            <param name="fasta" value="tiers/reviewed.fasta,tiers/unreviewed.fasta,tiers/predicted.fasta" ftype="fasta"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="XP_000002.1"/>
                </assert_contents>
            </output>
            <output name="gains" ftype="tabular">
                <assert_contents>
                    <has_text text="peptide_fdr"/>
                </assert_contents>
            </output>
            <output name="sources_plot" ftype="svg">
                <assert_contents>
                    <has_text text="predicted.fasta"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="fasta" value="tiers/reviewed.fasta" ftype="fasta"/>
            <assert_stderr>
                <has_text text="are in no tier"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Say which tier of a database first holds each identified peptide, and what each tier gained.

Give filtered PSMs with their decoys. The few peptides that only a large tier has can be far less certain than the search as a whole, so the table of gains has the FDR among each tier's new peptides alone.

To give each tier an FDR of its own, give the unfiltered PSMs, write them with --psm-tiers, and filter that table with fdr-filter --by tier.

With a mapping database, peptides that looked unique are checked again, with isoforms, variants and I equal to L allowed for.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Tiers*: One FASTA for each tier, smallest first, with or without decoys.
- *Origins (optional)*: The origins.tsv from build-tiers, to name each peptide's source. Without it, the source is the tier's file.
- *Mapping database (optional)*: The mapping.fasta from build-tiers. Peptides that looked unique are checked again in it.

**Outputs**

- *Peptide table*: Peptide table, the main result.
- *Gains*: A table of each tier's new peptides, PSMs and proteins, and their FDR.
- *Plot of the gains*: A chart of the peptides gained against the size of the tier or its search time, as SVG.
- *Gains by source*: A table of each tier's new peptides by their source.
- *Plot of the sources*: A chart of each tier's gain by source, as SVG.
- *PSMs with tiers*: The PSM table, with each PSM's tier in the column tier.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
- *Tier*: One of several nested databases, from a small, curated one to a large, less certain one.
    ]]></help>
    <citations>
        <expand macro="deutsch2016"/>
    </citations>
</tool>
