<tool id="protsift_report" name="protsift report" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>write an HTML page that explains the result</description>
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
protsift report
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
--output '$output'
#if $design
    --design '$design'
#end if
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $fates
    --fates '$fates'
#end if
#if $merges
    --merges '$merges'
#end if
#if $differential
    --differential '$differential'
#end if
#if $peptide_groups
    --peptide-groups '$peptide_groups'
#end if
#if $summaries
    --summaries #for $file in $summaries# '$file' #end for#
#end if
#if $tables
    --tables #for $file in $tables# '$file' #end for#
#end if
#if $advanced.title
    --title=$word($advanced.title)
#end if
#if str($advanced.peptide_key) not in ('', 'None')
    --peptide-key=$word($advanced.peptide_key)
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
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" label="Protein groups" help="A table of protein groups or clusters, such as parsimony writes."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="The design. It adds the counts per sample."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched. It adds every protein's gene and description. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fates" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Fates" help="The table of fates from parsimony."/>
        <param argument="--merges" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Merges" help="The table of merges from the clustering."/>
        <param argument="--differential" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Differences" help="The table from differentiate, for the same groups."/>
        <param argument="--peptide-groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Peptide groups" help="The table of peptide groups from differentiate. It shows which peptides carry each change. It may also be given among the other tables."/>
        <param argument="--summaries" type="data" format="json" multiple="true" optional="true" label="Summaries" help="The summaries of the earlier steps, in their order. They add what each step kept, and the paragraph of methods. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--tables" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Other tables" help="Any other tables, such as counts or a ranking. Their first rows are shown. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--title" type="text" value="protsift report" label="Title" help="The heading of the report.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--peptide-key" type="select" label="What counts as one peptide" help="sequence ignores modifications and charge; modified tells modified forms apart; ion also tells charges apart. I and L are always the same.">
                <option value="sequence" selected="true">sequence</option>
                <option value="modified">modified</option>
                <option value="ion">ion</option>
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
        <data name="output" label="${tool.name} on ${on_string}: Report" format="html"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="differential" value="differential.tsv" ftype="tabular"/>
            <param name="peptide_groups" value="peptide_groups.tsv" ftype="tabular"/>
            <output name="output" ftype="html">
                <assert_contents>
                    <has_text text="What changed"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="fates" value="design.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="a table of fates needs"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Write one HTML page that explains a result, and works offline.

It has an overview with charts and a paragraph of methods; a search that says what became of any protein; and for each cluster its graph, its merges and the peptides that carry its change. Only PSMs and groups are needed. Each further table adds its part.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Protein groups*: A table of protein groups or clusters, such as parsimony writes.
- *Design (optional)*: The design. It adds the counts per sample.
- *Protein database (optional)*: The FASTA that was searched. It adds every protein's gene and description.
- *Fates (optional)*: The table of fates from parsimony.
- *Merges (optional)*: The table of merges from the clustering.
- *Differences (optional)*: The table from differentiate, for the same groups.
- *Peptide groups (optional)*: The table of peptide groups from differentiate. It shows which peptides carry each change. It may also be given among the other tables.
- *Summaries (optional)*: The summaries of the earlier steps, in their order. They add what each step kept, and the paragraph of methods.
- *Other tables (optional)*: Any other tables, such as counts or a ranking. Their first rows are shown.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Report*: Report, the main result.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

If Galaxy shows the report as source code, download it, unpack it and open it in a browser, or ask the administrator to allow this tool's HTML.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
    </citations>
</tool>
