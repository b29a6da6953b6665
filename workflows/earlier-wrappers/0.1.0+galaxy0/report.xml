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
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" label="PSMs" help="PSM tables, or search results in any known format. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,tabular.gz" label="Protein groups" help="A group table, of groups or of clusters."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Design" help="For the counts per sample, and each peptide group's change."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="For the genes and descriptions of all proteins, dropped ones too. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fates" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Fates" help="From parsimony."/>
        <param argument="--merges" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Merges" help="From the clustering."/>
        <param argument="--differential" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Differences" help="From differentiate, on the same groups."/>
        <param argument="--summaries" type="data" format="json" multiple="true" optional="true" label="Summaries" help="Those of the steps, in their order: for what each kept, the methods, and the settings of the tests. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--tables" type="data" format="tabular,txt,csv,xlsx,tabular.gz" multiple="true" optional="true" label="Other tables" help="Any others, such as counts or a ranking. Their first rows are shown. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--title" type="text" value="protsift report" label="Title" help="The heading of the report.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--peptide-key" type="select" label="What counts as one peptide" help="A bare sequence, a modified form, or a form and charge. I always equals L.">
                <option value="sequence" selected="true">sequence</option>
                <option value="modified">modified</option>
                <option value="ion">ion</option>
            </param>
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
        <data name="output" label="${tool.name} on ${on_string}: Report" format="html"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="differential" value="differential.tsv" ftype="tabular"/>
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

- *PSMs*: PSM tables, or search results in any known format.
- *Protein groups*: A group table, of groups or of clusters.
- *Design (optional)*: For the counts per sample, and each peptide group's change.
- *Protein database (optional)*: For the genes and descriptions of all proteins, dropped ones too.
- *Fates (optional)*: From parsimony.
- *Merges (optional)*: From the clustering.
- *Differences (optional)*: From differentiate, on the same groups.
- *Summaries (optional)*: Those of the steps, in their order: for what each kept, the methods, and the settings of the tests.
- *Other tables (optional)*: Any others, such as counts or a ranking. Their first rows are shown.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Report*: Report, the main result.
- *Summary*: Options, input checksums and counts, as JSON.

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
