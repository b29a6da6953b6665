<tool id="protsift_run" name="protsift run" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>from search results to proteins, differences and a report</description>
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
protsift run
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $intensities
    --intensities #for $file in $intensities# '$file' #end for#
#end if
--output-dir results
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $design
    --design '$design'
#end if
#if $proteome
    --proteome #for $file in $proteome# '$file' #end for#
#end if
#if str($advanced.enzyme) not in ('', 'None')
    --enzyme=$word($advanced.enzyme)
#end if
#if str($advanced.max_unmapped) not in ('', 'None')
    --max-unmapped=$word($advanced.max_unmapped)
#end if
#if str($fdr) not in ('', 'None')
    --fdr=$word($fdr)
#end if
#for $item in $by
    --by=$word($item.value)
#end for
$prefiltered
#if str($advanced.formula) not in ('', 'None')
    --formula=$word($advanced.formula)
#end if
#if str($advanced.ambiguous) not in ('', 'None')
    --ambiguous=$word($advanced.ambiguous)
#end if
$learn
#if str($advanced.seed) not in ('', 'None')
    --seed=$word($advanced.seed)
#end if
#if str($advanced.agreement) not in ('', 'None')
    --agreement=$word($advanced.agreement)
#end if
$advanced.separate_engines
#if str($advanced.fdr_level) not in ('', 'None')
    --fdr-level=$word($advanced.fdr_level)
#end if
#if str($parsimony) not in ('', 'None')
    --parsimony=$word($parsimony)
#end if
#if str($min_peptides) not in ('', 'None')
    --min-peptides=$word($min_peptides)
#end if
$advanced.per_sample
#if str($protein_fdr) not in ('', 'None')
    --protein-fdr=$word($protein_fdr)
#end if
#if str($advanced.protein_method) not in ('', 'None')
    --protein-method=$word($advanced.protein_method)
#end if
$advanced.plain_picking
#if str($cluster) not in ('', 'None')
    --cluster=$word($cluster)
#end if
#if str($advanced.preset) not in ('', 'None')
    --preset=$word($advanced.preset)
#end if
#if str($advanced.min_shared_fraction) not in ('', 'None')
    --min-shared-fraction=$word($advanced.min_shared_fraction)
#end if
#if str($advanced.min_shared_probability) not in ('', 'None')
    --min-shared-probability=$word($advanced.min_shared_probability)
#end if
#if str($advanced.mode) not in ('', 'None')
    --mode=$word($advanced.mode)
#end if
#if str($advanced.level) not in ('', 'None')
    --level=$word($advanced.level)
#end if
#if $advanced.title
    --title=$word($advanced.title)
#end if
#if str($advanced.peptide_key) not in ('', 'None')
    --peptide-key=$word($advanced.peptide_key)
#end if
#for $item in $advanced.columns
    --columns=$word($item.value)
#end for
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $decoy_psms
    #for $file in $decoy_psms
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
#if $decoy_psms
    --decoy-psms #for $file in $decoy_psms# '$file' #end for#
#end if
#if $advanced.engine
    --engine=$word($advanced.engine)
#end if
#if $advanced.id_pattern
    --id-pattern=$word($advanced.id_pattern)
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
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="PSMs" help="Search results in any known format, or PSM tables from protsift. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--intensities" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Intensities" help="Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. Without PSMs, they are the identifications too. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched, in one file or several. For a tiered database give every tier, smallest first. If each holds the one before, an earlier tier then leads a group, and --by tier works. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT."/>
        <param argument="--proteome" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Proteome" help="The intensities of the same samples without enrichment, of peptides or proteins. The change of a site or a peptide is then that beyond its protein's. The design has the runs of both. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="FDR" help="The false discovery rate of the PSMs: the highest q-value that passes. 0.01 is 1%.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <repeat name="by" title="Column to split by" help="Estimate the FDR separately for each value of these columns, such as run, charge, modified, tryptic_termini or tier. mass_error_ppm gives a few mass windows. (--by)">
            <param name="value" type="text" optional="false" label="Column to split by">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--prefiltered" type="boolean" truevalue="--prefiltered" falsevalue="" checked="false" label="Already filtered" help="The PSMs are already filtered: keep them all, with the q-values that they have."/>
        <param argument="--learn" type="boolean" truevalue="--learn" falsevalue="" checked="false" label="Learn a score" help="Before filtering, combine all the scores of an engine into a better one, much as Percolator does."/>
        <param argument="--parsimony" type="select" label="Parsimony" help="Which groups to keep. exact: the fewest that explain every peptide. greedy: nearly the fewest, as in IDPicker. subset: all but those contained in another, as in PAW. none: all.">
            <option value="exact" selected="true">exact</option>
            <option value="greedy">greedy</option>
            <option value="subset">subset</option>
            <option value="none">none</option>
        </param>
        <param argument="--min-peptides" type="integer" value="1" min="1" label="Fewest peptides" help="Drop proteins with fewer peptides than this, before parsimony."/>
        <param argument="--protein-fdr" type="float" optional="true" min="0" max="1" label="Protein FDR" help="The false discovery rate of the protein groups: the highest q-value that passes. 0.01 is 1%. If you give none and the list is too short to show 1%, the lowest value within reach is used, up to 5%.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <param argument="--cluster" type="select" label="Clustering" help="How to merge groups that share most of their evidence.">
            <option value="paw" selected="true">paw</option>
            <option value="scaffold">scaffold</option>
            <option value="none">none</option>
        </param>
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
        <param argument="--decoy-psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="Decoy PSMs" help="The results of a separate decoy search. Every hit in them is a decoy, with or without a tag. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--enzyme" type="select" label="Enzyme" help="A peptide is given to the proteins in which it has the most termini of this enzyme. auto tells the enzyme from the peptides. none is a non-specific digest: every protein that contains the peptide gets it. A name that ends in -p also cuts before proline.">
                <option value="auto" selected="true">auto</option>
                <option value="trypsin">trypsin</option>
                <option value="trypsin-p">trypsin-p</option>
                <option value="lys-c">lys-c</option>
                <option value="lys-c-p">lys-c-p</option>
                <option value="arg-c">arg-c</option>
                <option value="asp-n">asp-n</option>
                <option value="glu-c">glu-c</option>
                <option value="chymotrypsin">chymotrypsin</option>
                <option value="pepsin-a">pepsin-a</option>
                <option value="cnbr">cnbr</option>
                <option value="none">none</option>
            </param>
            <param argument="--max-unmapped" type="float" value="0.2" min="0" max="1" label="Largest unmapped share" help="Stop if more than this share of the target peptides is not in the FASTA, which is then likely the wrong one."/>
            <param argument="--formula" type="select" label="FDR formula" help="How the FDR is estimated. tdc is (decoys + 1) / targets; idpicker is 2 x decoys / (targets + decoys).">
                <option value="tdc" selected="true">tdc</option>
                <option value="idpicker">idpicker</option>
            </param>
            <param argument="--ambiguous" type="select" label="Ties for best" help="What to do with a spectrum for which different peptides have the same best score. If it is kept, it counts once towards the FDR.">
                <option value="drop" selected="true">drop</option>
                <option value="keep">keep</option>
            </param>
            <param argument="--seed" type="integer" value="1" min="0" label="Seed" help="The seed of the random numbers. The same seed gives the same result."/>
            <param argument="--agreement" type="select" label="Agreement between engines" help="Whether a PSM scores higher when several engines found it. auto allows that only if the engines searched the same decoys, because otherwise the FDR comes out too low.">
                <option value="auto" selected="true">auto</option>
                <option value="reward">reward</option>
                <option value="ignore">ignore</option>
            </param>
            <param argument="--separate-engines" type="boolean" truevalue="--separate-engines" falsevalue="" checked="false" label="Keep engines apart" help="Do not combine the engines, but filter each on its own. Use this if they searched different runs."/>
            <param argument="--fdr-level" type="select" label="FDR level" help="psm controls the FDR among PSMs. peptide controls it among peptides, and keeps all PSMs of a peptide that passes.">
                <option value="psm" selected="true">psm</option>
                <option value="peptide">peptide</option>
            </param>
            <param argument="--per-sample" type="boolean" truevalue="--per-sample" falsevalue="" checked="false" label="Within one sample" help="A protein must reach --min-peptides within one sample, as in PAW. Otherwise all samples count together."/>
            <param argument="--protein-method" type="select" label="Protein FDR method" help="picked lets each group compete with its own decoy. inferencer is the method of ProteinInferencer (Zhang 2015).">
                <option value="picked" selected="true">picked</option>
                <option value="inferencer">inferencer</option>
            </param>
            <param argument="--plain-picking" type="boolean" truevalue="--plain-picking" falsevalue="" checked="false" label="Plain picking" help="Rank the groups of parsimony as they are, by their best unique peptide. Without this, only high-confidence peptides decide the groups and their leads, and one low-confidence peptide is not enough to report a group."/>
            <param argument="--preset" type="select" label="PAW thresholds" help="Thresholds for merging. Choose pipeline to match results of the PAW software, or thesis for those in Madhira 2016.">
                <option value="thesis" selected="true">thesis</option>
                <option value="pipeline">pipeline</option>
            </param>
            <param argument="--min-shared-fraction" type="float" value="0.5" min="0" max="1" label="Least shared fraction" help="To be linked, two groups must share at least this fraction of the summed peptide probability of one of them."/>
            <param argument="--min-shared-probability" type="float" value="0.95" min="0" label="Least shared probability" help="To be linked, two groups must share peptides whose probabilities add up to at least this."/>
            <param argument="--mode" type="select" label="Shared PSMs" help="How a PSM that several groups share is counted. total: for each of them. unique: for none. split: divided in proportion to their unique counts.">
                <option value="total" selected="true">total</option>
                <option value="unique">unique</option>
                <option value="split">split</option>
            </param>
            <param argument="--level" type="select" label="What is tested" help="peptide-group gives a group's shared peptides less weight than its unique ones. protein tests its total count, and unique only the count of its unique peptides. With intensities, peptide-group takes shared peptides only for a group that has no others.">
                <option value="peptide-group" selected="true">peptide-group</option>
                <option value="protein">protein</option>
                <option value="unique">unique</option>
            </param>
            <param argument="--title" type="text" value="protsift report" label="Title" help="The heading of the report.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--peptide-key" type="select" label="What counts as one peptide" help="sequence ignores modifications and charge; modified tells modified forms apart; ion also tells charges apart. I and L are always the same.">
                <option value="sequence" selected="true">sequence</option>
                <option value="modified">modified</option>
                <option value="ion">ion</option>
            </param>
            <repeat name="columns" title="Column" help="For a table of unknown format: which of its columns holds what, as in peptide=Sequence proteins=Accession score=Ions. Write run=none for what it does not hold, and samples=FIRST..LAST for a range of columns with one intensity or count per sample. If there are intensities, it describes those. (--columns)">
                <param name="value" type="text" optional="false" label="Column">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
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
            <param argument="--engine" type="text" optional="true" label="Engine" help="The name of the search engine. Without it, the name is taken from the file.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--id-pattern" type="text" optional="true" label="Pattern of PSM ids" help="For PSM ids that are not run_scan_charge_rank: a regular expression with a group named scan. Groups named run, charge and rank are optional.">
                <sanitizer sanitize="false"/>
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
        <data name="report_out" label="${tool.name} on ${on_string}: Report" format="html" from_work_dir="results/report.html"/>
        <data name="results_out" label="${tool.name} on ${on_string}: Results" format="tabular" from_work_dir="results/results.tsv"/>
        <data name="workbook_out" label="${tool.name} on ${on_string}: Workbook" format="xlsx" from_work_dir="results/results.xlsx"/>
        <data name="proteins_out" label="${tool.name} on ${on_string}: Proteins" format="tabular" from_work_dir="results/proteins.tsv"/>
        <data name="samples_out" label="${tool.name} on ${on_string}: Samples" format="tabular" from_work_dir="results/samples.tsv"/>
        <data name="psms_out" label="${tool.name} on ${on_string}: Psms" format="tabular" from_work_dir="results/psms.tsv"/>
        <data name="groups_out" label="${tool.name} on ${on_string}: Groups" format="tabular" from_work_dir="results/groups.tsv"/>
        <data name="fates_out" label="${tool.name} on ${on_string}: Fates" format="tabular" from_work_dir="results/fates.tsv"/>
        <data name="clusters_out" label="${tool.name} on ${on_string}: Clusters" format="tabular" from_work_dir="results/clusters.tsv"/>
        <data name="merges_out" label="${tool.name} on ${on_string}: Merges" format="tabular" from_work_dir="results/merges.tsv">
            <filter>cluster != 'none'</filter>
        </data>
        <data name="peptides_out" label="${tool.name} on ${on_string}: Peptides" format="tabular" from_work_dir="results/peptides.tsv"/>
        <data name="associations_out" label="${tool.name} on ${on_string}: Associations" format="tabular" from_work_dir="results/associations.tsv"/>
        <data name="counts_out" label="${tool.name} on ${on_string}: Counts" format="tabular" from_work_dir="results/counts.tsv"/>
        <data name="abundances_out" label="${tool.name} on ${on_string}: Abundances" format="tabular" from_work_dir="results/abundances.tsv">
            <filter>intensities</filter>
        </data>
        <data name="differential_out" label="${tool.name} on ${on_string}: Differential" format="tabular" from_work_dir="results/differential.tsv">
            <filter>design</filter>
        </data>
        <data name="peptide_groups_out" label="${tool.name} on ${on_string}: Peptide groups" format="tabular" from_work_dir="results/peptide_groups.tsv">
            <filter>design</filter>
        </data>
        <data name="any_difference_out" label="${tool.name} on ${on_string}: Any difference" format="tabular" from_work_dir="results/any_difference.tsv">
            <filter>design</filter>
        </data>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="17">
            <param name="psms" value="target.psms,decoy.psms" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <output name="differential_out" ftype="tabular">
                <assert_contents>
                    <has_text text="treated"/>
                </assert_contents>
            </output>
            <output name="proteins_out" ftype="tabular">
                <assert_contents>
                    <has_text text="failed-protein-fdr"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="18">
            <param name="intensities" value="intensities.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <output name="abundances_out" ftype="tabular">
                <assert_contents>
                    <has_text text="treated_3"/>
                </assert_contents>
            </output>
            <output name="differential_out" ftype="tabular">
                <assert_contents>
                    <has_text text="abundance_a"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="18">
            <param name="intensities" value="protein_intensities.tsv" ftype="tabular"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <output name="results_out" ftype="tabular">
                <assert_contents>
                    <has_text text="call_treated_versus_control"/>
                </assert_contents>
            </output>
            <output name="report_out" ftype="html">
                <assert_contents>
                    <has_text text="as the table lists them"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="18">
            <param name="intensities" value="intensities.tsv" ftype="tabular"/>
            <param name="design" value="design_with_ages.tsv" ftype="tabular"/>
            <param name="design_formula" value="~ condition + age"/>
            <output name="results_out" ftype="tabular">
                <assert_contents>
                    <has_text text="p_value_age"/>
                </assert_contents>
            </output>
            <output name="report_out" ftype="html">
                <assert_contents>
                    <has_text text="age, per unit"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="18">
            <param name="intensities" value="phospho.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="proteome" value="intensities.tsv" ftype="tabular"/>
            <output name="results_out" ftype="tabular">
                <assert_contents>
                    <has_text text="window"/>
                </assert_contents>
            </output>
            <output name="differential_out" ftype="tabular">
                <assert_contents>
                    <has_text text="protein_adjusted"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="design.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="unknown format"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

From search results to proteins, clusters and differences, in one step.

It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them, and tests for differences if the design has conditions. With intensities it also works out abundances, and the tests compare those. For phosphopeptides and the like, the rows are the modified sites. A table of proteins skips the steps that need peptides. It sums all that up in one table, a workbook and a report. The tables are the same, byte for byte, as those of the single tools in a row. Open report.html first.

**Inputs**

- *PSMs (optional)*: Search results in any known format, or PSM tables from protsift.
- *Intensities (optional)*: Results with the intensities of peptides or proteins, such as those of MaxQuant, FragPipe, Sage, DIA-NN, Spectronaut, Skyline or Proteome Discoverer. In another table, the design names the columns. Without PSMs, they are the identifications too.
- *Protein database (optional)*: The FASTA that was searched, in one file or several. For a tiered database give every tier, smallest first. If each holds the one before, an earlier tier then leads a group, and --by tier works.
- *Design (optional)*: A table with the columns run and condition. Add a column sample to pool fractions; otherwise each run is a sample. With TMT or iTRAQ it has a row per run and channel. An SDRF file works too, and so does the design for FragPipe, MaxQuant, MSstats or MSstatsTMT.
- *Proteome (optional)*: The intensities of the same samples without enrichment, of peptides or proteins. The change of a site or a peptide is then that beyond its protein's. The design has the runs of both.
- *Decoy PSMs (optional)*: The results of a separate decoy search. Every hit in them is a decoy, with or without a tag.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Report*: A page that explains the result.
- *Results*: One row per protein, with its names, evidence, quantities and changes.
- *Workbook*: The same as a workbook, with a sheet that explains the columns.
- *Proteins*: The fate of every target protein that was hit.
- *Samples*: Each sample's identifications and checks.
- *Psms*: The PSMs that passed.
- *Groups*: The protein groups that passed.
- *Fates*: What parsimony did with each protein.
- *Clusters*: The groups after clustering.
- *Merges*: Each merge, with its rule and counts.
- *Peptides*: Each peptide's groups and clusters.
- *Associations*: Which groups hold which peptide groups.
- *Counts*: PSMs per cluster and sample.
- *Abundances*: Abundance per cluster and sample, from intensities.
- *Differential*: Changes between conditions.
- *Peptide groups*: Each peptide group's quantities and test.
- *Any difference*: One test for any difference, where three conditions or more are compared.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

If Galaxy shows the report as source code, download it, unpack it and open it in a browser, or ask the administrator to allow this tool's HTML.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
- *Tier*: One of several nested databases, from a small, curated one to a large, less certain one.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
        <expand macro="madhira2016"/>
        <expand macro="chen2012"/>
    </citations>
</tool>
