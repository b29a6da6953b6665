<tool id="protsift_evaluate_clusters" name="protsift evaluate-clusters" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>judge clusters by sequence and GO terms</description>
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
#if $differential
    --enriched '$enriched'
#end if
#if $obo
    --coherence '$coherence'
#end if
#if $obo
    --coherence-plot '$coherence_plot'
#end if
#if str($advanced.alpha) not in ('', 'None')
    --alpha=$word($advanced.alpha)
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" label="Protein groups" help="A table of protein groups or clusters, such as parsimony writes."/>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched, for the silhouettes and the genes. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--obo" type="data" format="obo,txt" optional="true" label="Ontology" help="The Gene Ontology in OBO format."/>
        <param argument="--annotations" type="data" format="tabular,txt,tabular.gz" optional="true" label="Annotations" help="A GAF file, or a table of proteins and their GO ids."/>
        <param argument="--differential" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Differences" help="The table from differentiate, to find the terms enriched among the changed groups."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--alpha" type="float" optional="true" min="0" max="1" label="Significance level" help="A term is enriched if its adjusted p-value is at most this. If you give it, the changed groups are called anew at this value too. Otherwise the column call of the differences is used.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
        </section>
    </inputs>
    <outputs>
        <data name="output" label="${tool.name} on ${on_string}: Table of clusters" format="tabular"/>
        <data name="enriched" label="${tool.name} on ${on_string}: Enriched terms" format="tabular">
            <filter>differential</filter>
        </data>
        <data name="coherence" label="${tool.name} on ${on_string}: Coherence" format="tabular">
            <filter>obo</filter>
        </data>
        <data name="coherence_plot" label="${tool.name} on ${on_string}: Coherence plot" format="svg">
            <filter>obo</filter>
        </data>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="4">
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <param name="obo" value="terms.obo" ftype="obo"/>
            <param name="annotations" value="annotations.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="made-up function"/>
                </assert_contents>
            </output>
            <output name="coherence" ftype="tabular">
                <assert_contents>
                    <has_text text="biological_process"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="obo" value="design.tsv" ftype="obo"/>
            <param name="annotations" value="annotations.tsv" ftype="tabular"/>
            <assert_stderr>
                <has_text text="no ontology"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Judge whether clusters join proteins that belong together, by sequence and by function.

With a FASTA, each cluster gets a silhouette from global alignments: near 1 where its members are far more like each other than like any other cluster. With an ontology and annotations, it gets its enriched GO terms, and is coherent if one of them covers all its genes. That is also given for process terms and for function terms separately. With a table of differences too, the terms enriched among the changed groups are listed.

**Inputs**

- *Protein groups*: A table of protein groups or clusters, such as parsimony writes.
- *Protein database (optional)*: The FASTA that was searched, for the silhouettes and the genes.
- *Ontology (optional)*: The Gene Ontology in OBO format.
- *Annotations (optional)*: A GAF file, or a table of proteins and their GO ids.
- *Differences (optional)*: The table from differentiate, to find the terms enriched among the changed groups.

**Outputs**

- *Table of clusters*: Table of clusters, the main result.
- *Enriched terms*: A table of the terms enriched among the changed groups. The summary has the first ten.
- *Coherence*: A table of the share of clusters of several genes that are coherent, by process and by function.
- *Coherence plot*: A chart of those shares, as SVG.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="madhira2016"/>
    </citations>
</tool>
