<tool id="protsift_count" name="protsift count" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>count PSMs per group and sample</description>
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
protsift count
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
#if str($mode) not in ('', 'None')
    --mode=$word($mode)
#end if
#if str($level) not in ('', 'None')
    --level=$word($level)
#end if
$drop_contaminants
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
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Design" help="A table of run, condition and, to pool fractions, sample. Without one each run is a sample."/>
        <param argument="--mode" type="select" label="Shared PSMs" help="total counts a shared PSM for each of its groups, unique for none, and split divides it by their unique counts.">
            <option value="total" selected="true">total</option>
            <option value="unique">unique</option>
            <option value="split">split</option>
        </param>
        <param argument="--level" type="select" label="Rows" help="A row per group, or per peptide group: the peptides that the same groups share.">
            <option value="group" selected="true">group</option>
            <option value="peptide-group">peptide-group</option>
        </param>
        <param argument="--drop-contaminants" type="boolean" truevalue="--drop-contaminants" falsevalue="" checked="false" label="Drop contaminants" help="Leave out groups of nothing but contaminants."/>
        <section name="advanced" title="Advanced options" expanded="false">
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
        <data name="output" label="${tool.name} on ${on_string}: Count table" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="mode" value="split"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="treated_3"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="design.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="a group table needs"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Count the target PSMs of each protein group or cluster in each sample.

It also reports the quantitative information content (QIC), the share of PSMs that are unique, for the database, the groups and the clusters.

**Inputs**

- *PSMs*: PSM tables, or search results in any known format.
- *Protein groups*: A group table, of groups or of clusters.
- *Design (optional)*: A table of run, condition and, to pool fractions, sample. Without one each run is a sample.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Count table*: Count table, the main result.
- *Summary*: Options, input checksums and counts, as JSON.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="madhira2016"/>
    </citations>
</tool>
