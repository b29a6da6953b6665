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
        <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="Protein FDR" help="The highest q-value of a group that passes.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <param argument="--method" type="select" label="Protein FDR method" help="picked lets a group compete with its own decoy; inferencer is ProteinInferencer's local confidence.">
            <option value="picked" selected="true">picked</option>
            <option value="inferencer">inferencer</option>
        </param>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Design" help="A table of run, condition and, to pool fractions, sample. Without one each run is a sample."/>
        <param argument="--drop-decoys" type="boolean" truevalue="--drop-decoys" falsevalue="" checked="false" label="Drop decoys" help="Leave the passing decoys out of the output. No q-value changes."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--plain-picking" type="boolean" truevalue="--plain-picking" falsevalue="" checked="false" label="Plain picking" help="Do without the two rules by which a doubtful peptide can neither carry a group alone nor rule out a protein."/>
            <param argument="--item-fdr" type="float" value="0.05" min="0" max="1" label="Peptide false rate" help="For inferencer: the false rate to which peptide ions are kept.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
            <param argument="--window" type="integer" value="200" min="2" label="Neighbours" help="For inferencer: how many neighbours give a local confidence."/>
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
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="SIM0"/>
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

Keep the protein groups or clusters that pass a false discovery rate.

One percent of wrong PSMs makes many percent of wrong proteins, and more with each experiment added. By default a group is scored by its best unique peptide and competes with its own decoy; a group of one peptide also answers for that peptide's own chance of error. Both tables must still hold their decoys.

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
- *Summary*: Options, input checksums and counts, as JSON.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="zhang2015"/>
    </citations>
</tool>
