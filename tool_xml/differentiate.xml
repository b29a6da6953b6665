<tool id="protsift_differentiate" name="protsift differentiate" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>find the groups that changed between conditions</description>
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
protsift differentiate
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $intensities
    --intensities #for $file in $intensities# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
#if $counts
    --counts '$counts'
#end if
#if $design
    --design '$design'
#end if
--output '$output'
--peptide-groups '$peptide_groups'
--any-difference '$any_difference'
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $proteome
    --proteome #for $file in $proteome# '$file' #end for#
#end if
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
#if $proteome
    #for $file in $proteome
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if str($advanced.peptide_key) not in ('', 'None')
    --peptide-key=$word($advanced.peptide_key)
#end if
#for $item in $contrast
    --contrast $word($item.a) $word($item.b)
#end for
#if $control
    --control=$word($control)
#end if
#if $design_formula
    --design-formula=$word($design_formula)
#end if
#if str($min_fold_change) not in ('', 'None')
    --min-fold-change=$word($min_fold_change)
#end if
#for $item in $block
    --block=$word($item.value)
#end for
#if str($level) not in ('', 'None')
    --level=$word($level)
#end if
#if str($test) not in ('', 'None')
    --test=$word($test)
#end if
#if str($normalise) not in ('', 'None')
    --normalise=$word($normalise)
#end if
#for $item in $reference
    --reference=$word($item.value)
#end for
#if str($advanced.adjust) not in ('', 'None')
    --adjust=$word($advanced.adjust)
#end if
#if str($advanced.alpha) not in ('', 'None')
    --alpha=$word($advanced.alpha)
#end if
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
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="PSMs" help="Search results in any known format, or PSM tables from protsift. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--intensities" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Intensities" help="Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. They are compared in place of the counts. Any PSMs then say which peptides are accepted, and which proteins hold them. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Protein groups" help="A table of protein groups or clusters, such as parsimony writes."/>
        <param argument="--counts" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Counts" help="In place of PSMs and groups: a table with a column group, Accession or Protein, and a column of counts per sample. Annotations such as gene or length are left out."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" label="Design" help="A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched. It gives the positions and windows of sites. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--proteome" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Proteome" help="The intensities of the same samples without enrichment, of peptides or proteins. The change of a site or a peptide is then that beyond its protein's. The design has the runs of both. Choose datasets, or one collection, which keeps its order."/>
        <repeat name="contrast" title="Contrast" help="Two conditions to compare; the fold change is B over A. May be repeated. Without it, all pairs are compared, in the order of the design. (--contrast)">
            <param name="a" type="text" optional="false" label="Contrast A">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
            <param name="b" type="text" optional="false" label="Contrast B">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--control" type="text" optional="true" label="Control" help="The condition with which every other is compared. With a formula, a level of one of its factors.">
            <sanitizer sanitize="false"/>
        </param>
        <param argument="--design-formula" type="text" optional="true" label="Design formula" help="Columns of the design to test in place of its conditions, as in R: ~ genotype * drug + age. A column of numbers is a covariate, unless it is written C(dose). Every term is tested, and a factor's first level is its reference. Donors and blocks apply as without it.">
            <sanitizer sanitize="false"/>
        </param>
        <param argument="--min-fold-change" type="float" value="1.0" min="1" label="Least fold change" help="Test whether a change is larger than this factor, such as 1.5. That is stricter than leaving out the smaller changes afterwards, and keeps the false discovery rate."/>
        <repeat name="block" title="Block" help="A column of the design whose samples belong together, such as those of one day or batch. The tests allow for it. A column called block, batch, pair, plex or mixture is used without this option. So is one such as donor, patient or animal, which also names the replicates. Give none to use neither. (--block)">
            <param name="value" type="text" optional="false" label="Block">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--level" type="select" label="What is tested" help="peptide-group gives a group's shared peptides less weight than its unique ones. protein tests its total count, and unique only the count of its unique peptides. With intensities, peptide-group takes shared peptides only for a group that has no others.">
            <option value="peptide-group" selected="true">peptide-group</option>
            <option value="protein">protein</option>
            <option value="unique">unique</option>
        </param>
        <param argument="--test" type="select" label="Test" help="The statistical test of counts. auto takes moderated, or fisher if no condition has replicates.">
            <option value="auto" selected="true">auto</option>
            <option value="moderated">moderated</option>
            <option value="fisher">fisher</option>
            <option value="quasi-poisson">quasi-poisson</option>
        </param>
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
            <param argument="--peptide-key" type="select" label="What counts as one peptide" help="sequence ignores modifications and charge; modified tells modified forms apart; ion also tells charges apart. I and L are always the same.">
                <option value="sequence" selected="true">sequence</option>
                <option value="modified">modified</option>
                <option value="ion">ion</option>
            </param>
            <param argument="--adjust" type="select" label="Adjust p-values of" help="Which p-values are adjusted for multiple testing. groups controls the false discovery rate. peptide-groups adjusts before the tests are combined, as in Chen 2012.">
                <option value="groups" selected="true">groups</option>
                <option value="peptide-groups">peptide-groups</option>
            </param>
            <param argument="--alpha" type="float" value="0.05" min="0" max="1" label="Significance level" help="A group is significant if its adjusted p-value is at most this.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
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
        <data name="output" label="${tool.name} on ${on_string}: Differences" format="tabular"/>
        <data name="peptide_groups" label="${tool.name} on ${on_string}: Peptide groups" format="tabular"/>
        <data name="any_difference" label="${tool.name} on ${on_string}: Any difference" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="4">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <repeat name="contrast">
                <param name="a" value="control"/>
                <param name="b" value="treated"/>
            </repeat>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="shared_driven"/>
                </assert_contents>
            </output>
            <output name="peptide_groups" ftype="tabular">
                <assert_contents>
                    <has_text text="occurrence"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="4">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="intensities" value="intensities.tsv" ftype="tabular"/>
            <param name="groups" value="groups.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="abundance_a"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="4">
            <param name="intensities" value="phospho.tsv" ftype="tabular"/>
            <param name="groups" value="phospho_groups.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="proteome" value="intensities.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="protein_adjusted"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="4">
            <param name="counts" value="counts.tsv" ftype="tabular"/>
            <param name="design" value="design_with_ages.tsv" ftype="tabular"/>
            <param name="control" value="treated"/>
            <param name="design_formula" value="~ condition * age"/>
            <param name="min_fold_change" value="1.2"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="condition:age"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="counts" value="counts.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <repeat name="contrast">
                <param name="a" value="control"/>
                <param name="b" value="mutant"/>
            </repeat>
            <assert_stderr>
                <has_text text="no condition mutant"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Find the protein groups whose spectral counts or intensities changed between conditions.

The column call says what happened to each group: up, down, none, or shared. Shared means that it is significant only by peptides that it shares, so another protein may be the one that changed. With intensities, only_a and only_b are significant changes of a group that has no value in the other condition. Donors in the design are the replicates, and pairs and batches are allowed for. A formula tests several factors and covariates. Give groups with PSMs or intensities, or else a table of proteins with their intensities, or a ready count table. The rows may also be peptides or modified sites, and for phosphopeptides they are sites by default.

**Inputs**

- *PSMs (optional)*: Search results in any known format, or PSM tables from protsift.
- *Intensities (optional)*: Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. They are compared in place of the counts. Any PSMs then say which peptides are accepted, and which proteins hold them.
- *Protein groups (optional)*: A table of protein groups or clusters, such as parsimony writes.
- *Counts (optional)*: In place of PSMs and groups: a table with a column group, Accession or Protein, and a column of counts per sample. Annotations such as gene or length are left out.
- *Design*: A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.
- *Protein database (optional)*: The FASTA that was searched. It gives the positions and windows of sites.
- *Proteome (optional)*: The intensities of the same samples without enrichment, of peptides or proteins. The change of a site or a peptide is then that beyond its protein's. The design has the runs of both.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Differences*: Differences, the main result.
- *Peptide groups*: A table of each peptide group's quantities and test. A peptide group is the peptides that belong to the same protein groups.
- *Any difference*: A table with one test per group, for any difference among all conditions that are compared. Use it with three conditions or more. With a formula it has that test for each term.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="chen2012"/>
        <expand macro="smyth2004"/>
        <expand macro="kohler2023"/>
    </citations>
</tool>
