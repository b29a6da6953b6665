<tool id="protsift_summarise" name="protsift summarise" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>write one table and one workbook of the result, and each protein's fate</description>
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
protsift summarise
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
--output-dir results
#if $design
    --design '$design'
#end if
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $counts
    --counts '$counts'
#end if
#if $abundances
    --abundances '$abundances'
#end if
#if $differential
    --differential '$differential'
#end if
#if $fates
    --fates '$fates'
#end if
#if $failed
    --failed #for $file in $failed# '$file' #end for#
#end if
#if str($advanced.features) not in ('', 'None')
    --features=$word($advanced.features)
#end if
#if str($advanced.peptide_key) not in ('', 'None')
    --peptide-key=$word($advanced.peptide_key)
#end if
#if $advanced.modification
    --modification=$word($advanced.modification)
#end if
#if str($advanced.min_localisation) not in ('', 'None')
    --min-localisation=$word($advanced.min_localisation)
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
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched. It adds genes, descriptions and coverage. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--counts" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Counts" help="The table from count. Without it, a shared PSM is counted for each of its groups."/>
        <param argument="--abundances" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Abundances" help="The table from quantify. It is shown in place of the counts."/>
        <param argument="--differential" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Differences" help="The table from differentiate, for the same groups."/>
        <param argument="--fates" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Fates" help="The table of fates from parsimony."/>
        <param argument="--failed" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Failed proteins" help="The tables that fdr-filter, protein-fdr and combine-psms write with --failed, or a proteins.tsv. They say where the proteins that did not pass went. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--features" type="select" label="Rows" help="The rows, where no table of abundances gives them. auto takes those of the differences, and otherwise is as in quantify.">
                <option value="auto" selected="true">auto</option>
                <option value="protein">protein</option>
                <option value="peptide">peptide</option>
                <option value="site">site</option>
            </param>
            <param argument="--peptide-key" type="select" label="What counts as one peptide" help="sequence ignores modifications and charge; modified tells modified forms apart; ion also tells charges apart. I and L are always the same.">
                <option value="sequence" selected="true">sequence</option>
                <option value="modified">modified</option>
                <option value="ion">ion</option>
            </param>
            <param argument="--modification" type="text" optional="true" label="Modification" help="The modification whose sites are the rows: a name such as Phospho, a Unimod accession or a mass. Without it, the commonest of those that samples are enriched for.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--min-localisation" type="float" value="0.75" min="0" max="1" label="Least localisation probability" help="For sites: leave out the ions whose modification is localised less surely, if the input says that."/>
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
        <data name="results_out" label="${tool.name} on ${on_string}: Results" format="tabular" from_work_dir="results/results.tsv"/>
        <data name="workbook_out" label="${tool.name} on ${on_string}: Workbook" format="xlsx" from_work_dir="results/results.xlsx"/>
        <data name="proteins_out" label="${tool.name} on ${on_string}: Proteins" format="tabular" from_work_dir="results/proteins.tsv"/>
        <data name="samples_out" label="${tool.name} on ${on_string}: Samples" format="tabular" from_work_dir="results/samples.tsv"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="5">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="differential" value="differential.tsv" ftype="tabular"/>
            <output name="results_out" ftype="tabular">
                <assert_contents>
                    <has_text text="call_treated_versus_control"/>
                </assert_contents>
            </output>
            <output name="proteins_out" ftype="tabular">
                <assert_contents>
                    <has_text text="subset"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="failed" value="design.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="a table of failed proteins needs"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Sum an analysis up for people: one table, one workbook, and the fate of every protein.

results.tsv has a row per protein or site, with its names, its evidence, each sample's quantity and each contrast's change. results.xlsx is the same for a spreadsheet, and explains the columns. proteins.tsv says what became of every target protein that was hit. samples.tsv says whether a sample looks like an outlier or swapped. Only PSMs and groups are needed. Each further table adds its part.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Protein groups*: A table of protein groups or clusters, such as parsimony writes.
- *Design (optional)*: A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.
- *Protein database (optional)*: The FASTA that was searched. It adds genes, descriptions and coverage.
- *Counts (optional)*: The table from count. Without it, a shared PSM is counted for each of its groups.
- *Abundances (optional)*: The table from quantify. It is shown in place of the counts.
- *Differences (optional)*: The table from differentiate, for the same groups.
- *Fates (optional)*: The table of fates from parsimony.
- *Failed proteins (optional)*: The tables that fdr-filter, protein-fdr and combine-psms write with --failed, or a proteins.tsv. They say where the proteins that did not pass went.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Results*: One row per protein, with its names, evidence, quantities and changes.
- *Workbook*: The same as a workbook, with a sheet that explains the columns.
- *Proteins*: The fate of every target protein that was hit.
- *Samples*: Each sample's identifications and checks.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
    </citations>
</tool>
