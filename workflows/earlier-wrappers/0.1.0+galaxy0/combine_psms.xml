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
        <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="FDR of the counts" help="The FDR at which counts are reported. Nothing is filtered.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--agreement" type="select" label="Agreement between engines" help="auto rewards it only where the engines searched the same decoys. Rewarding it otherwise makes the FDR too low.">
                <option value="auto" selected="true">auto</option>
                <option value="reward">reward</option>
                <option value="ignore">ignore</option>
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
        <data name="output" label="${tool.name} on ${on_string}: PSM table" format="tabular"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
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

Make several engines' PSMs one table, with one peptide and one score per spectrum.

Each engine's scores are calibrated on its own decoys. Agreement between engines raises a score only where they searched the same decoys. Give unfiltered results, and run fdr-filter next. Each engine's count is reported beside the combined one.

**Inputs**

- *PSMs*: PSM tables, or search results in any known format.

**Outputs**

- *PSM table*: PSM table, the main result.
- *Summary*: Options, input checksums and counts, as JSON.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *FDR*: The false discovery rate: the share of wrong entries to expect in a list. 0.01 is 1%.
    ]]></help>
    <citations>
        <expand macro="chen2012"/>
    </citations>
</tool>
