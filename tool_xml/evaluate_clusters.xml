<tool id="protsift_evaluate_clusters" name="protsift evaluate-clusters" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>judge clusters by sequence and GO terms</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="requirements"/>
    <command detect_errors="exit_code"><![CDATA[
#import shlex
protsift evaluate-clusters
#if $groups
    --groups '$groups'
#end if
--output '$output'
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#if $obo
    --obo '$obo'
#end if
#if $annotations
    --annotations '$annotations'
#end if
#if $differential
    --differential '$differential'
#end if
--enriched '$enriched'
#if str($advanced.alpha) not in ('', 'None')
    --alpha=${shlex.quote(str($advanced.alpha))}
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx" label="Protein groups" help="A group table, of groups or of clusters."/>
        <param argument="--fasta" type="data" format="fasta,peff" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched, for the silhouettes and the genes."/>
        <param argument="--obo" type="data" format="obo,txt" optional="true" label="Ontology" help="The Gene Ontology in OBO format."/>
        <param argument="--annotations" type="data" format="gaf,tabular,txt" optional="true" label="Annotations" help="A GAF file, or a table of protein and GO ids."/>
        <param argument="--differential" type="data" format="tabular,txt,csv,xlsx" optional="true" label="Differences" help="From differentiate, for the terms enriched among the changed groups."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--alpha" type="float" value="0.05" min="0" max="1" label="Significance level" help="The adjusted p at which a term is enriched, and a group changed."/>
        </section>
    </inputs>
    <outputs>
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: table of clusters"/>
        <data name="enriched" format="tabular" label="${tool.name} on ${on_string}: enriched terms"/>
        <data name="summary" format="json" label="${tool.name} on ${on_string}: summary"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="obo" value="terms.obo" ftype="obo"/>
            <param name="annotations" value="annotations.tsv" ftype="gaf"/>
            <output name="output">
                <assert_contents>
                    <has_text text="made-up function"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="obo" value="design.tsv" ftype="obo"/>
            <param name="annotations" value="annotations.tsv" ftype="gaf"/>
            <assert_stderr>
                <has_text text="no ontology"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Judge whether clusters join proteins that belong together, by sequence and by function.

With a FASTA, each cluster gets a silhouette from global alignments: near 1 where its members are far more like each other than like any other cluster. With an ontology and annotations, it gets its enriched GO terms, and is coherent if one of them covers all its genes. With a table of differences too, the terms enriched among the changed groups are listed.
    ]]></help>
    <citations>
        <expand macro="madhira2016"/>
    </citations>
</tool>
