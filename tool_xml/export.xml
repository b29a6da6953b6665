<tool id="protsift_export" name="protsift export" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>write mzIdentML, mzTab or GraphML</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#import shlex
protsift export
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
--output '$output'
#if str($format) not in ('', 'None')
    --format=${shlex.quote(str($format))}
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
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx" label="Protein groups" help="A group table, of groups or of clusters."/>
        <param argument="--format" type="select" label="Format" help="What to write.">
            <option value="mzid" selected="true">mzid</option>
            <option value="mztab">mztab</option>
            <option value="graphml">graphml</option>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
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
        <data name="output" format="mzid" label="${tool.name} on ${on_string}: exported file"/>
        <data name="summary" format="json" label="${tool.name} on ${on_string}: summary"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <output name="output">
                <assert_contents>
                    <has_text text="ProteinAmbiguityGroup"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="design.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="a group table needs"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Write PSMs and protein groups in a format that other software reads.

mzid is mzIdentML 1.2 with protein groups, mztab is mzTab 1.0, and graphml is the graph of protein groups and peptide groups, for Cytoscape. The search's own settings and the spectra's files are not in our tables, so a repository may ask you to add them.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
    </citations>
</tool>
