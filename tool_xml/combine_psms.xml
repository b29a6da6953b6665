<tool id="protsift_combine_psms" name="protsift combine-psms" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>combine several engines' PSMs</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#import shlex
protsift combine-psms
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
--output '$output'
#if str($fdr) not in ('', 'None')
    --fdr=${shlex.quote(str($fdr))}
#end if
#if str($advanced.agreement) not in ('', 'None')
    --agreement=${shlex.quote(str($advanced.agreement))}
#end if
#if $advanced.decoy_tag
    --decoy-tag=${shlex.quote(str($advanced.decoy_tag))}
#end if
#if $advanced.contaminant_tag
    --contaminant-tag=${shlex.quote(str($advanced.contaminant_tag))}
#end if
#if $advanced.score
    --score=${shlex.quote(str($advanced.score))}
#end if
#if str($advanced.score_direction) not in ('', 'None')
    --score-direction=${shlex.quote(str($advanced.score_direction))}
#end if
#if $psms
    #for $file in $psms
        --file-name=${shlex.quote(str($file.element_identifier))}
    #end for
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,pepxml,mzid,idxml,tandem,mztab,percin,xml" multiple="true" label="PSMs" help="PSM tables, or search results in any known format."/>
        <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="FDR of the counts" help="The FDR at which counts are reported. Nothing is filtered."/>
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
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: psm table"/>
        <data name="summary" format="json" label="${tool.name} on ${on_string}: summary"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="engine_a.tsv,engine_b.tsv" ftype="tabular"/>
            <output name="output">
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
    ]]></help>
    <citations>
        <expand macro="chen2012"/>
    </citations>
</tool>
