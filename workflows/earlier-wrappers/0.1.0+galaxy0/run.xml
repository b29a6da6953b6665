<tool id="protsift_run" name="protsift run" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>do the main job, from search results to differences</description>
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
--output-dir results
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $design
    --design '$design'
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
#for $item in $contrast
    --contrast $word($item.a) $word($item.b)
#end for
#if str($test) not in ('', 'None')
    --test=$word($test)
#end if
#if str($normalise) not in ('', 'None')
    --normalise=$word($normalise)
#end if
#if str($advanced.adjust) not in ('', 'None')
    --adjust=$word($advanced.adjust)
#end if
#if str($advanced.alpha) not in ('', 'None')
    --alpha=$word($advanced.alpha)
#end if
$drop_contaminants
#if $decoy_psms
    --decoy-psms #for $file in $decoy_psms# '$file' #end for#
#end if
#if $advanced.engine
    --engine=$word($advanced.engine)
#end if
#for $item in $advanced.columns
    --columns=$word($item.value)
#end for
#if $advanced.id_pattern
    --id-pattern=$word($advanced.id_pattern)
#end if
#if str($advanced.max_unmapped) not in ('', 'None')
    --max-unmapped=$word($advanced.max_unmapped)
#end if
#if $advanced.title
    --title=$word($advanced.title)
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
#if $decoy_psms
    #for $file in $decoy_psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" label="PSMs" help="PSM tables, or search results in any known format. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched, in one file or several. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,tabular.gz" optional="true" label="Design" help="A table of run, condition and, to pool fractions, sample. Without one each run is a sample."/>
        <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="FDR" help="The highest q-value that passes.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <repeat name="by" title="Column to split by" help="Rank separately for each value of these columns, such as run, charge, modified or tryptic_termini. (--by)">
            <param name="value" type="text" optional="false" label="Column to split by">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--prefiltered" type="boolean" truevalue="--prefiltered" falsevalue="" checked="false" label="Already filtered" help="Take the PSMs as they are: no competition, no new q-values, no filter."/>
        <param argument="--learn" type="boolean" truevalue="--learn" falsevalue="" checked="false" label="Learn a score" help="First join all of an engine's scores and features into one, by a cross-validated linear discriminant."/>
        <param argument="--parsimony" type="select" label="Parsimony" help="exact finds a smallest set of groups that explains every peptide; greedy is IDPicker's approximation; subset only drops groups contained in another, as PAW does; none keeps all.">
            <option value="exact" selected="true">exact</option>
            <option value="greedy">greedy</option>
            <option value="subset">subset</option>
            <option value="none">none</option>
        </param>
        <param argument="--min-peptides" type="integer" value="1" min="1" label="Fewest peptides" help="Drop proteins with fewer peptides, before parsimony."/>
        <param argument="--protein-fdr" type="float" value="0.01" min="0" max="1" label="Protein FDR" help="The highest q-value of a group that passes.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <param argument="--cluster" type="select" label="Clustering" help="How to merge groups that share most of their evidence.">
            <option value="paw" selected="true">paw</option>
            <option value="scaffold">scaffold</option>
            <option value="none">none</option>
        </param>
        <repeat name="contrast" title="Contrast" help="Two conditions; a fold change is B over A. May be repeated. Without it, all pairs in the order of the design. (--contrast)">
            <param name="a" type="text" optional="false" label="Contrast A">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
            <param name="b" type="text" optional="false" label="Contrast B">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--test" type="select" label="Test" help="auto is moderated where both conditions have replicates, else fisher.">
            <option value="auto" selected="true">auto</option>
            <option value="moderated">moderated</option>
            <option value="fisher">fisher</option>
            <option value="quasi-poisson">quasi-poisson</option>
        </param>
        <param argument="--normalise" type="select" label="Normalisation" help="Scale samples by their totals, or robustly, so that a few dominant proteins cannot skew the rest.">
            <option value="total" selected="true">total</option>
            <option value="robust">robust</option>
        </param>
        <param argument="--drop-contaminants" type="boolean" truevalue="--drop-contaminants" falsevalue="" checked="false" label="Drop contaminants" help="Leave out groups of nothing but contaminants."/>
        <param argument="--decoy-psms" type="data" format="tabular,txt,csv,xlsx,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="Decoy PSMs" help="Results of a separate decoy search, whose every hit is a decoy, tagged or not. Choose datasets, or one collection, which keeps its order."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--formula" type="select" label="FDR formula" help="tdc is (decoys + 1) / targets; idpicker is 2 x decoys / (targets + decoys).">
                <option value="tdc" selected="true">tdc</option>
                <option value="idpicker">idpicker</option>
            </param>
            <param argument="--ambiguous" type="select" label="Ties for best" help="What happens to a spectrum whose best score different peptides share. If kept, it counts once towards the FDR.">
                <option value="drop" selected="true">drop</option>
                <option value="keep">keep</option>
            </param>
            <param argument="--seed" type="integer" value="1" min="0" label="Seed" help="Where all randomness comes from."/>
            <param argument="--agreement" type="select" label="Agreement between engines" help="auto rewards it only where the engines searched the same decoys. Rewarding it otherwise makes the FDR too low.">
                <option value="auto" selected="true">auto</option>
                <option value="reward">reward</option>
                <option value="ignore">ignore</option>
            </param>
            <param argument="--separate-engines" type="boolean" truevalue="--separate-engines" falsevalue="" checked="false" label="Keep engines apart" help="Filter each engine on its own, as when they searched different runs."/>
            <param argument="--fdr-level" type="select" label="FDR level" help="Control the FDR among PSMs, or among peptides, each of which then keeps all its PSMs.">
                <option value="psm" selected="true">psm</option>
                <option value="peptide">peptide</option>
            </param>
            <param argument="--per-sample" type="boolean" truevalue="--per-sample" falsevalue="" checked="false" label="Within one sample" help="One sample must have --min-peptides, as in PAW, not just the whole experiment."/>
            <param argument="--protein-method" type="select" label="Protein FDR method" help="picked lets a group compete with its own decoy; inferencer is ProteinInferencer's local confidence.">
                <option value="picked" selected="true">picked</option>
                <option value="inferencer">inferencer</option>
            </param>
            <param argument="--plain-picking" type="boolean" truevalue="--plain-picking" falsevalue="" checked="false" label="Plain picking" help="Do without the two rules by which a doubtful peptide can neither carry a group alone nor rule out a protein."/>
            <param argument="--preset" type="select" label="PAW thresholds" help="Those of the thesis, or of the released PAW pipeline, which has two of them the other way round.">
                <option value="thesis" selected="true">thesis</option>
                <option value="pipeline">pipeline</option>
            </param>
            <param argument="--min-shared-fraction" type="float" value="0.5" min="0" max="1" label="Least shared fraction" help="The share of either group's summed peptide probability that two groups must have in common."/>
            <param argument="--min-shared-probability" type="float" value="0.95" min="0" label="Least shared probability" help="What the shared peptides' probabilities must add up to."/>
            <param argument="--mode" type="select" label="Shared PSMs" help="total counts a shared PSM for each of its groups, unique for none, and split divides it by their unique counts.">
                <option value="total" selected="true">total</option>
                <option value="unique">unique</option>
                <option value="split">split</option>
            </param>
            <param argument="--level" type="select" label="What is tested" help="Each peptide group, combined per protein group; a group's total count; or its unique count.">
                <option value="peptide-group" selected="true">peptide-group</option>
                <option value="protein">protein</option>
                <option value="unique">unique</option>
            </param>
            <param argument="--adjust" type="select" label="Adjust p-values of" help="The groups, which gives a false discovery rate, or the peptide groups before they are combined, as Chen does.">
                <option value="groups" selected="true">groups</option>
                <option value="peptide-groups">peptide-groups</option>
            </param>
            <param argument="--alpha" type="float" value="0.05" min="0" max="1" label="Significance level" help="The adjusted p at which a group is called, for the tally and for shared_driven.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
            <param argument="--engine" type="text" optional="true" label="Engine" help="The search engine's name, in place of the one detected.">
                <sanitizer sanitize="false"/>
            </param>
            <repeat name="columns" title="Column" help="For any table of peptides: our column names and the file's, as in peptide=Sequence proteins=Accession score=Ions. (--columns)">
                <param name="value" type="text" optional="false" label="Column">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--id-pattern" type="text" optional="true" label="Pattern of PSM ids" help="A regular expression with the named groups scan and, at will, run, charge and rank, for ids that are not run_scan_charge_rank.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--max-unmapped" type="float" value="0.2" min="0" max="1" label="Most unmapped" help="Stop if more than this share of the target peptides is in no protein."/>
            <param argument="--title" type="text" value="protsift report" label="Title" help="The heading of the report.">
                <sanitizer sanitize="false"/>
            </param>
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
        <data name="report_out" label="${tool.name} on ${on_string}: Report" format="html" from_work_dir="results/report.html"/>
        <data name="psms_out" label="${tool.name} on ${on_string}: Psms" format="tabular" from_work_dir="results/psms.tsv"/>
        <data name="groups_out" label="${tool.name} on ${on_string}: Groups" format="tabular" from_work_dir="results/groups.tsv"/>
        <data name="fates_out" label="${tool.name} on ${on_string}: Fates" format="tabular" from_work_dir="results/fates.tsv"/>
        <data name="clusters_out" label="${tool.name} on ${on_string}: Clusters" format="tabular" from_work_dir="results/clusters.tsv"/>
        <data name="merges_out" label="${tool.name} on ${on_string}: Merges" format="tabular" from_work_dir="results/merges.tsv">
            <filter>cluster != 'none'</filter>
        </data>
        <data name="peptides_out" label="${tool.name} on ${on_string}: Peptides" format="tabular" from_work_dir="results/peptides.tsv"/>
        <data name="counts_out" label="${tool.name} on ${on_string}: Counts" format="tabular" from_work_dir="results/counts.tsv"/>
        <data name="differential_out" label="${tool.name} on ${on_string}: Differential" format="tabular" from_work_dir="results/differential.tsv">
            <filter>design</filter>
        </data>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="10">
            <param name="psms" value="target.psms,decoy.psms" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <output name="differential_out" ftype="tabular">
                <assert_contents>
                    <has_text text="treated"/>
                </assert_contents>
            </output>
            <output name="fates_out" ftype="tabular">
                <assert_contents>
                    <has_text text="lead"/>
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

It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them, and tests for differences if the design has conditions. The tables are the same, byte for byte, as those of the single tools in a row. Open report.html first.

**Inputs**

- *PSMs*: PSM tables, or search results in any known format.
- *Protein database (optional)*: The FASTA that was searched, in one file or several.
- *Design (optional)*: A table of run, condition and, to pool fractions, sample. Without one each run is a sample.
- *Decoy PSMs (optional)*: Results of a separate decoy search, whose every hit is a decoy, tagged or not.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Report*: A page that explains the result.
- *Psms*: The PSMs that passed.
- *Groups*: The protein groups that passed.
- *Fates*: What became of each protein.
- *Clusters*: The groups after clustering.
- *Merges*: Each merge, with its rule and counts.
- *Peptides*: Each peptide's groups and clusters.
- *Counts*: PSMs per cluster and sample.
- *Differential*: Changes between conditions.
- *Summary*: Options, input checksums and counts, as JSON.

If Galaxy shows the report as source code, download it, unpack it and open it in a browser, or ask the administrator to allow this tool's HTML.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
        <expand macro="madhira2016"/>
        <expand macro="chen2012"/>
    </citations>
</tool>
