<tool id="protsift_quantify" name="protsift quantify" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>work out abundances per group and sample from intensities</description>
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
protsift quantify
#if $intensities
    --intensities #for $file in $intensities# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
--output '$output'
#if $design
    --design '$design'
#end if
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if str($normalise) not in ('', 'None')
    --normalise=$word($normalise)
#end if
#for $item in $reference
    --reference=$word($item.value)
#end for
$drop_contaminants
#if str($features) not in ('', 'None')
    --features=$word($features)
#end if
#if $advanced.modification
    --modification=$word($advanced.modification)
#end if
#if str($advanced.min_localisation) not in ('', 'None')
    --min-localisation=$word($advanced.min_localisation)
#end if
#if str($advanced.fdr) not in ('', 'None')
    --fdr=$word($advanced.fdr)
#end if
#for $item in $advanced.columns
    --columns=$word($item.value)
#end for
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $intensities
    #for $file in $intensities
        --file-name=$word($real($file.element_identifier))
    #end for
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
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--intensities" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" label="Intensities" help="Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Protein groups" help="A table of protein groups or clusters, such as parsimony writes. A table of proteins needs none."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."/>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="PSMs" help="The filtered PSMs that the groups were made from, if those are not the intensities' own. They say which peptides are accepted, and which proteins hold them. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched. It gives the positions and windows of sites. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--normalise" type="select" label="Normalisation" help="How samples are scaled. robust finds the unchanged proteins, even where most have changed. within scales only the replicates of each condition, which suits a pull-down against a control from equal amounts of material. total uses the samples' totals. none does not scale them.">
            <option value="robust" selected="true">robust</option>
            <option value="within">within</option>
            <option value="total">total</option>
            <option value="none">none</option>
        </param>
        <repeat name="reference" title="Reference protein" help="The accession or gene of a protein that is made equal in all samples: a bait, a spiked standard or known background. Several are made equal on average. (--reference)">
            <param name="value" type="text" optional="false" label="Reference protein">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--drop-contaminants" type="boolean" truevalue="--drop-contaminants" falsevalue="" checked="false" label="Drop contaminants" help="Leave out the groups that no evidence sets apart from a contaminant."/>
        <param argument="--features" type="select" label="Rows" help="What is quantified: proteins, peptides with each modified form apart, or modified sites. auto takes sites where most ions carry a modification that samples are enriched for, such as Phospho, GlyGly or Acetyl on lysine, and otherwise proteins.">
            <option value="auto" selected="true">auto</option>
            <option value="protein">protein</option>
            <option value="peptide">peptide</option>
            <option value="site">site</option>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--modification" type="text" optional="true" label="Modification" help="The modification whose sites are the rows: a name such as Phospho, a Unimod accession or a mass. Without it, the commonest of those that samples are enriched for.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--min-localisation" type="float" value="0.75" min="0" max="1" label="Least localisation probability" help="For sites: leave out the ions whose modification is localised less surely, if the input says that."/>
            <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="Largest q-value" help="Leave out the intensities of rows whose q-value is above this. In a table of proteins, that is the protein's.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
            <repeat name="columns" title="Column" help="For a table of unknown format: which of its columns holds what, as in peptide=Sequence proteins=Accession score=Ions. Write run=none for what it does not hold, and samples=FIRST..LAST for a range of columns with one intensity or count per sample. It describes the intensities. (--columns)">
                <param name="value" type="text" optional="false" label="Column">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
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
        <data name="output" label="${tool.name} on ${on_string}: Abundances" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="intensities" value="intensities.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="treated_3"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="2">
            <param name="intensities" value="phospho.tsv" ftype="tabular"/>
            <param name="groups" value="phospho_groups.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="feature"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="intensities" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="have none"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Work out the abundance of each protein group or cluster in each sample, from intensities.

A group is quantified from the ions that no other group has, so a protein that is absent does not get the signal of a relative. The abundances are normalised and not logged. A cell is empty where nothing was measured: nothing is imputed. Label-free, DIA, TMT and iTRAQ results are read, and tables of proteins. The rows may also be peptides, or the sites of a modification. For phosphopeptides they are sites by default.

**Inputs**

- *Intensities*: Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns.
- *Protein groups (optional)*: A table of protein groups or clusters, such as parsimony writes. A table of proteins needs none.
- *Design (optional)*: A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.
- *PSMs (optional)*: The filtered PSMs that the groups were made from, if those are not the intensities' own. They say which peptides are accepted, and which proteins hold them.
- *Protein database (optional)*: The FASTA that was searched. It gives the positions and windows of sites.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Abundances*: Abundances, the main result.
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
