<tool id="protsift_fdr_filter" name="protsift fdr-filter" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>filter PSMs to a false discovery rate</description>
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
protsift fdr-filter
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
--output '$output'
#if str($level) not in ('', 'None')
    --level=$word($level)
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
--failed '$failed'
$drop_decoys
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
        <param argument="--level" type="select" label="FDR level" help="psm controls the FDR among PSMs. peptide controls it among peptides, and keeps all PSMs of a peptide that passes.">
            <option value="psm" selected="true">psm</option>
            <option value="peptide">peptide</option>
        </param>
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
        <param argument="--drop-decoys" type="boolean" truevalue="--drop-decoys" falsevalue="" checked="false" label="Drop decoys" help="Leave the decoys that pass out of the output. No q-value changes."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--formula" type="select" label="FDR formula" help="How the FDR is estimated. tdc is (decoys + 1) / targets; idpicker is 2 x decoys / (targets + decoys).">
                <option value="tdc" selected="true">tdc</option>
                <option value="idpicker">idpicker</option>
            </param>
            <param argument="--ambiguous" type="select" label="Ties for best" help="What to do with a spectrum for which different peptides have the same best score. If it is kept, it counts once towards the FDR.">
                <option value="drop" selected="true">drop</option>
                <option value="keep">keep</option>
            </param>
            <param argument="--seed" type="integer" value="1" min="0" label="Seed" help="The seed of the random numbers. The same seed gives the same result."/>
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
        <data name="output" label="${tool.name} on ${on_string}: PSM table" format="tabular"/>
        <data name="failed" label="${tool.name} on ${on_string}: Failed proteins" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="psms" value="target.psms,decoy.psms" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="peptide_q_value"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <repeat name="by">
                <param name="value" value="run"/>
            </repeat>
            <repeat name="by">
                <param name="value" value="tier"/>
            </repeat>
            <assert_stderr>
                <has_text text="no column tier"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Keep the PSMs that pass a false discovery rate (FDR), estimated from decoys.

Each spectrum first keeps only its best hit, across charges and files. These hits get a q-value among PSMs, a q-value among peptides, and a probability. Each search engine is ranked on its own. Decoys that pass stay in the table with a flag, because the protein FDR needs them.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.

**Outputs**

- *PSM table*: PSM table, the main result.
- *Failed proteins*: A table of the target proteins that this step loses, each with its q-value and the reason. Give it to summarise and report, so that they can say where those went.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
- *q-value*: The lowest FDR at which an entry is still in the list.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
    </citations>
</tool>
