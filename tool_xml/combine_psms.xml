<tool id="protsift_combine_psms" name="protsift combine-psms" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>combine several engines' PSMs</description>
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
protsift combine-psms
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
--output '$output'
#if str($fdr) not in ('', 'None')
    --fdr=$word($fdr)
#end if
#if str($advanced.agreement) not in ('', 'None')
    --agreement=$word($advanced.agreement)
#end if
--failed '$failed'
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
        <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="FDR of the counts" help="The FDR at which the numbers of PSMs are reported. Nothing is filtered.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--agreement" type="select" label="Agreement between engines" help="Whether a PSM scores higher when several engines found it. auto allows that only if the engines searched the same decoys, because otherwise the FDR comes out too low.">
                <option value="auto" selected="true">auto</option>
                <option value="reward">reward</option>
                <option value="ignore">ignore</option>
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
            <param name="psms" value="engine_a.tsv,engine_b.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="A;B"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="engine_a.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="from one engine"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Combine the PSMs of several search engines into one table, with one peptide and one score per spectrum.

Each engine's scores are calibrated on its own decoys. Agreement between engines raises a score only if they searched the same decoys. Give unfiltered results, and run fdr-filter next. The tool says how many PSMs pass for each engine alone, and for all combined.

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
        <expand macro="chen2012"/>
    </citations>
</tool>
