<tool id="protsift_paw_cluster" name="protsift paw-cluster" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>merge groups that share most of their PSMs, by the rules of PAW</description>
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
--cluster-sizes '$cluster_sizes'
--shared-peptides '$shared_peptides'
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
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" label="Protein groups" help="A table of protein groups or clusters, such as parsimony writes."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."/>
        <param argument="--preset" type="select" label="PAW thresholds" help="Thresholds for merging. Choose pipeline to match results of the PAW software, or thesis for those in Madhira 2016.">
            <option value="thesis" selected="true">thesis</option>
            <option value="pipeline">pipeline</option>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--max-unique" type="float" optional="true" min="0" label="Most unique PSMs" help="Rules 1 and 2: U may be at most this. Both presets have 2."/>
            <param argument="--pseudo-ratio" type="float" optional="true" min="0" label="Pseudo ratio" help="Rules 1 and 2: S must be at least this many times U. Both presets have 10."/>
            <param argument="--max-unique-per-sample" type="float" optional="true" min="0" label="Most unique per sample" help="Rule 3: U per sample may be at most this. Both presets have 2.5."/>
            <param argument="--min-shared-per-sample" type="float" optional="true" min="0" label="Shared per sample" help="Rule 3: S per sample must be above this. thesis has 20, pipeline 40."/>
            <param argument="--shared-ratio" type="float" optional="true" min="0" label="Shared ratio" help="Rule 3 also merges if S is above this many times U. thesis has 40, pipeline 20."/>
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
        <data name="output" label="${tool.name} on ${on_string}: Group table" format="tabular"/>
        <data name="merges" label="${tool.name} on ${on_string}: Merges" format="tabular"/>
        <data name="cluster_sizes" label="${tool.name} on ${on_string}: Cluster sizes" format="tabular"/>
        <data name="shared_peptides" label="${tool.name} on ${on_string}: Shared peptides" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="5">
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
        <test expect_num_outputs="5">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <output name="cluster_sizes" ftype="tabular">
                <assert_contents>
                    <has_text text="clusters"/>
                </assert_contents>
            </output>
            <output name="shared_peptides" ftype="tabular">
                <assert_contents>
                    <has_text text="database"/>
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

For two groups, S is the number of PSMs that they share, and U the number that only one of them has. They merge if (1) U is very small beside S for both, (2) U is very small beside S for one of them, or (3) shared PSMs dominate one of them. The table of merges calls these rules pseudo-redundant, pseudo-subset and shared-dominates.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Protein groups*: A table of protein groups or clusters, such as parsimony writes.
- *Design (optional)*: A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Group table*: Group table, the main result.
- *Merges*: A table of each merge, with its rule and counts.
- *Cluster sizes*: A table of how many target clusters were merged from one group, from two, and so on.
- *Shared peptides*: A table of how many peptides and PSMs are shared among the accessions, the groups and the clusters.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="madhira2016"/>
    </citations>
</tool>
