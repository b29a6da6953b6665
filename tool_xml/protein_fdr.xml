<tool id="protsift_protein_fdr" name="protsift protein-fdr" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>filter protein groups to a false discovery rate</description>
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
protsift protein-fdr
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
--output '$output'
#if str($fdr) not in ('', 'None')
    --fdr=$word($fdr)
#end if
#if str($method) not in ('', 'None')
    --method=$word($method)
#end if
#if $design
    --design '$design'
#end if
--failed '$failed'
--yields '$yields'
--yield-plot '$yield_plot'
$drop_decoys
$advanced.plain_picking
#if str($advanced.item_fdr) not in ('', 'None')
    --item-fdr=$word($advanced.item_fdr)
#end if
#if str($advanced.window) not in ('', 'None')
    --window=$word($advanced.window)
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
        <param argument="--fdr" type="float" optional="true" min="0" max="1" label="Protein FDR" help="The false discovery rate of the protein groups: the highest q-value that passes. 0.01 is 1%. If you give none and the list is too short to show 1%, the lowest value within reach is used, up to 5%.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <param argument="--method" type="select" label="Protein FDR method" help="picked lets each group compete with its own decoy. inferencer is the method of ProteinInferencer (Zhang 2015).">
            <option value="picked" selected="true">picked</option>
            <option value="inferencer">inferencer</option>
        </param>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."/>
        <param argument="--drop-decoys" type="boolean" truevalue="--drop-decoys" falsevalue="" checked="false" label="Drop decoys" help="Leave the decoys that pass out of the output. No q-value changes."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--plain-picking" type="boolean" truevalue="--plain-picking" falsevalue="" checked="false" label="Plain picking" help="Rank the groups of parsimony as they are, by their best unique peptide. Without this, only high-confidence peptides decide the groups and their leads, and one low-confidence peptide is not enough to report a group."/>
            <param argument="--item-fdr" type="float" value="0.05" min="0" max="1" label="Peptide ion FDR" help="For inferencer: the FDR of the peptide ions that count towards a group's score.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
            <param argument="--window" type="integer" value="200" min="2" label="Neighbours" help="For inferencer: from how many neighbours in the ranking a local confidence is estimated."/>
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
        <data name="failed" label="${tool.name} on ${on_string}: Failed proteins" format="tabular"/>
        <data name="yields" label="${tool.name} on ${on_string}: Yields" format="tabular"/>
        <data name="yield_plot" label="${tool.name} on ${on_string}: Yield plot" format="svg"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="5">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="fdr" value="0.01"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="SIM0"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="5">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <output name="yields" ftype="tabular">
                <assert_contents>
                    <has_text text="target_groups"/>
                </assert_contents>
            </output>
            <output name="yield_plot" ftype="svg">
                <assert_contents>
                    <has_text text="Protein FDR"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="target.psms" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="no decoys"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Keep the protein groups or clusters that pass a false discovery rate (FDR).

One percent of wrong PSMs makes many percent of wrong proteins, and more with each experiment added. By default the proteins are first grouped again by their high-confidence peptides, so that a poor match cannot put an isoform in the place of its protein. Each group then competes with its own decoy. The PSMs must still hold their decoys.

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
- *Failed proteins*: A table of the target proteins that this step loses, each with its q-value and the reason. Give it to summarise and report, so that they can say where those went.
- *Yields*: A table of the groups, peptides and FDRs that other thresholds would give, on PSMs or on groups.
- *Yield plot*: A chart of the yields, as SVG.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
- *q-value*: The lowest FDR at which an entry is still in the list.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="zhang2015"/>
    </citations>
</tool>
