<tool id="protsift_parsimony" name="protsift parsimony" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>infer the protein groups that explain the peptides</description>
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
protsift parsimony
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
--output '$output'
#if str($method) not in ('', 'None')
    --method=$word($method)
#end if
#if str($min_peptides) not in ('', 'None')
    --min-peptides=$word($min_peptides)
#end if
$advanced.per_sample
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $design
    --design '$design'
#end if
--fates '$fates'
--associations '$associations'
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
        <param argument="--method" type="select" label="Parsimony" help="Which groups to keep. exact: the fewest that explain every peptide. greedy: nearly the fewest, as in IDPicker. subset: all but those contained in another, as in PAW. none: all.">
            <option value="exact" selected="true">exact</option>
            <option value="greedy">greedy</option>
            <option value="subset">subset</option>
            <option value="none">none</option>
        </param>
        <param argument="--min-peptides" type="integer" value="1" min="1" label="Fewest peptides" help="Drop proteins with fewer peptides than this, before parsimony."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched, in one file or several. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--per-sample" type="boolean" truevalue="--per-sample" falsevalue="" checked="false" label="Within one sample" help="A protein must reach --min-peptides within one sample, as in PAW. Otherwise all samples count together."/>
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
        <data name="fates" label="${tool.name} on ${on_string}: Fates" format="tabular"/>
        <data name="associations" label="${tool.name} on ${on_string}: Associations" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="4">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="coverage"/>
                </assert_contents>
            </output>
            <output name="fates" ftype="tabular">
                <assert_contents>
                    <has_text text="subset"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="4">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <output name="associations" ftype="tabular">
                <assert_contents>
                    <has_text text="peptide_group"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="design" value="groups.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="a design needs the column"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Make protein groups from filtered PSMs, and keep those that are needed to explain the peptides.

Proteins with the same peptides form one group, led by the reviewed, canonical and whole entry if there is one. The table of fates says what became of every protein that was hit, and which groups explain its peptides. A FASTA helps to choose the leads, and gives each group its description, gene, length and coverage. To take the proteins themselves from a FASTA, run map-peptides first.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Protein database (optional)*: The FASTA that was searched, in one file or several.
- *Design (optional)*: A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Group table*: Group table, the main result.
- *Fates*: A table of what became of every protein, and which groups explain it.
- *Associations*: A table of each set of peptides that the same groups hold, with those groups and its PSMs. This is IDPicker's association table.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Group*: Proteins that the identified peptides cannot tell apart.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
        <expand macro="madhira2016"/>
    </citations>
</tool>
