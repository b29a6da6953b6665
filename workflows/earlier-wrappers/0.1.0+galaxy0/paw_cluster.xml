<tool id="protsift_paw_cluster" name="protsift paw-cluster" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>cluster groups by PAW's extended parsimony</description>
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
protsift paw-cluster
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
#if str($preset) not in ('', 'None')
    --preset=$word($preset)
#end if
--merges '$merges'
#if str($advanced.max_unique) not in ('', 'None')
    --max-unique=$word($advanced.max_unique)
#end if
#if str($advanced.pseudo_ratio) not in ('', 'None')
    --pseudo-ratio=$word($advanced.pseudo_ratio)
#end if
#if str($advanced.max_unique_per_sample) not in ('', 'None')
    --max-unique-per-sample=$word($advanced.max_unique_per_sample)
#end if
#if str($advanced.min_shared_per_sample) not in ('', 'None')
    --min-shared-per-sample=$word($advanced.min_shared_per_sample)
#end if
#if str($advanced.shared_ratio) not in ('', 'None')
    --shared-ratio=$word($advanced.shared_ratio)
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
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Design" help="A table of run, condition and, to pool fractions, sample. Without one each run is a sample."/>
        <param argument="--preset" type="select" label="PAW thresholds" help="Those of the thesis, or of the released PAW pipeline, which has two of them the other way round.">
            <option value="thesis" selected="true">thesis</option>
            <option value="pipeline">pipeline</option>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--max-unique" type="float" optional="true" min="0" label="Most unique PSMs" help="Pseudo rules: the largest U. Both presets: 2."/>
            <param argument="--pseudo-ratio" type="float" optional="true" min="0" label="Pseudo ratio" help="Pseudo rules: the least S over U. Both presets: 10."/>
            <param argument="--max-unique-per-sample" type="float" optional="true" min="0" label="Most unique per sample" help="Third rule: the largest U per sample. Both presets: 2.5."/>
            <param argument="--min-shared-per-sample" type="float" optional="true" min="0" label="Shared per sample" help="Third rule: what S per sample must then exceed. thesis: 20, pipeline: 40."/>
            <param argument="--shared-ratio" type="float" optional="true" min="0" label="Shared ratio" help="Third rule: else, what S over U must exceed. thesis: 40, pipeline: 20."/>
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
        <data name="output" label="${tool.name} on ${on_string}: Group table" format="tabular"/>
        <data name="merges" label="${tool.name} on ${on_string}: Merges" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="merged_by"/>
                </assert_contents>
            </output>
            <output name="merges" ftype="tabular">
                <assert_contents>
                    <has_text text="pseudo-"/>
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

Merge protein groups that too little evidence tells apart, by the three rules of the PAW pipeline.

For two groups, S is the PSM count of the peptides that they share, and U that of the peptides which one has and the other lacks. They are pseudo-redundant if both U are tiny beside S, and one is a pseudo-subset if its U is. They also merge where shared evidence dominates one of them.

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

- *Group table*: Group table, the main result.
- *Merges*: A table of each merge, with its rule and counts.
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
