<tool id="protsift_build_tiers" name="protsift build-tiers" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>build nested search databases with decoys</description>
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
protsift build-tiers
--output-dir results
#for $item in $tier
    --tier #for $file in $item.data# '$file' #end for#
#end for
#if $contaminants
    --contaminants #for $file in $contaminants# '$file' #end for#
#end if
#if $variants
    --variants #for $file in $variants# '$file' #end for#
#end if
#if $recipe
    --recipe '$recipe'
#end if
#for $item in $source
    --source '$item.data'
    --source-name=$word($item.title)
#end for
--given-only
$merge_identical
#if $advanced.decoy_tag
    --decoy-tag=$word($advanced.decoy_tag)
#end if
#if $advanced.contaminant_tag
    --contaminant-tag=$word($advanced.contaminant_tag)
#end if
#if str($advanced.order) not in ('', 'None')
    --order=$word($advanced.order)
#end if
#if $advanced.map_in
    --map-in '$advanced.map_in'
#end if
#if $advanced.previous
    --previous '$advanced.previous'
#end if
#if str($advanced.seed) not in ('', 'None')
    --seed=$word($advanced.seed)
#end if
--threads \${GALAXY_SLOTS:-1}
#for $item in $tier
    #for $file in $item.data
        --file-name=$word($real($file.element_identifier))
    #end for
#end for
#if $contaminants
    #for $file in $contaminants
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $variants
    #for $file in $variants
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--summary '$summary'
    ]]></command>
    <inputs>
        <repeat name="tier" title="Tier" help="The files that one tier adds to the one before. Give it once per tier. FASTA, PEFF, and UniProt text or XML are read. (--tier)">
            <param name="data" type="data" format="fasta,peff,txt,uniprotxml,xml,fasta.gz" multiple="true" label="Tier"/>
        </repeat>
        <param argument="--contaminants" type="data" format="fasta,peff,txt,uniprotxml,xml,fasta.gz" multiple="true" optional="true" label="Contaminants" help="With --tier: proteins to tag as contaminants and add to tier 1. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--variants" type="data" format="fasta,peff,txt,uniprotxml,xml,fasta.gz" multiple="true" optional="true" label="Variants" help="With --tier: PEFF, or UniProt text or XML, whose substitutions go into the mapping database. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--recipe" type="data" format="toml,txt" optional="true" label="Recipe" help="A recipe in TOML, in place of --tier."/>
        <repeat name="source" title="Source of the recipe" help="A file to use in place of one source's path or URL. May be repeated. (--source)">
            <param name="title" type="text" optional="false" label="Name">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
            <param name="data" type="data" format="fasta,peff,txt,uniprotxml,xml,fasta.gz" label="Source of the recipe"/>
        </repeat>
        <param argument="--merge-identical" type="boolean" truevalue="--merge-identical" falsevalue="" checked="false" label="Merge identical sequences" help="Keep only the first entry of each sequence. origins.tsv lists every accession that is dropped."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--decoy-tag" type="text" value="DECOY_" label="Decoy tag" help="The text that marks a decoy. It goes before the accession, or after it if the tag starts with an underscore.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--contaminant-tag" type="text" value="CONT_" label="Contaminant tag" help="The tag for contaminants that have none yet.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--order" type="select" label="Order" help="interleaved writes each decoy after its target, and appended all decoys after all targets.">
                <option value="interleaved" selected="true">interleaved</option>
                <option value="appended">appended</option>
            </param>
            <param argument="--map-in" type="data" format="txt" optional="true" label="Earlier scramble map" help="A scramble map to keep, in place of the one in the output folder."/>
            <param argument="--previous" type="data" format="tabular,tabular.gz" optional="true" label="Earlier origins" help="An origins.tsv to list the changes against, in place of the one in the output folder."/>
            <param argument="--seed" type="integer" value="1" min="0" label="Seed" help="The seed of the random numbers. The same seed gives the same result."/>
        </section>
    </inputs>
    <outputs>
        <collection name="tiers_out" label="${tool.name} on ${on_string}: Tiers" type="list" format="fasta">
            <discover_datasets pattern="(?P&lt;designation&gt;tier\d+)\.fasta$" directory="results" format="fasta"/>
        </collection>
        <collection name="tiers_decoy_out" label="${tool.name} on ${on_string}: Tiers decoy" type="list" format="fasta">
            <discover_datasets pattern="(?P&lt;designation&gt;tier\d+_decoy)\.fasta$" directory="results" format="fasta"/>
        </collection>
        <data name="mapping_out" label="${tool.name} on ${on_string}: Mapping" format="fasta" from_work_dir="results/mapping.fasta"/>
        <data name="stats_out" label="${tool.name} on ${on_string}: Stats" format="tabular" from_work_dir="results/stats.tsv"/>
        <data name="origins_out" label="${tool.name} on ${on_string}: Origins" format="tabular" from_work_dir="results/origins.tsv"/>
        <data name="changes_out" label="${tool.name} on ${on_string}: Changes" format="tabular" from_work_dir="results/changes.tsv"/>
        <data name="scrambles_out" label="${tool.name} on ${on_string}: Scrambles" format="txt" from_work_dir="results/scrambles.txt"/>
        <data name="manifest_out" label="${tool.name} on ${on_string}: Manifest" format="json" from_work_dir="results/manifest.json"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="9">
            <repeat name="tier">
                <param name="data" value="tiers/reviewed.fasta" ftype="fasta"/>
            </repeat>
            <repeat name="tier">
                <param name="data" value="tiers/unreviewed.fasta" ftype="fasta"/>
            </repeat>
            <param name="contaminants" value="tiers/contaminants.fasta" ftype="fasta"/>
            <output_collection name="tiers_decoy_out" type="list">
                <element name="tier2_decoy">
                    <assert_contents>
                        <has_text text="DECOY_CONT_protease"/>
                    </assert_contents>
                </element>
            </output_collection>
            <output name="origins_out" ftype="tabular">
                <assert_contents>
                    <has_text text="unreviewed.fasta"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="9">
            <param name="recipe" value="tiers/recipe.toml" ftype="toml"/>
            <repeat name="source">
                <param name="title" value="reviewed"/>
                <param name="data" value="tiers/reviewed.fasta" ftype="fasta"/>
            </repeat>
            <repeat name="source">
                <param name="title" value="unreviewed"/>
                <param name="data" value="tiers/unreviewed.fasta" ftype="fasta"/>
            </repeat>
            <repeat name="source">
                <param name="title" value="predicted"/>
                <param name="data" value="tiers/predicted.fasta" ftype="fasta"/>
            </repeat>
            <repeat name="source">
                <param name="title" value="contaminants"/>
                <param name="data" value="tiers/contaminants.fasta" ftype="fasta"/>
            </repeat>
            <repeat name="source">
                <param name="title" value="annotated"/>
                <param name="data" value="tiers/annotated.peff" ftype="fasta"/>
            </repeat>
            <output_collection name="tiers_out" type="list">
                <element name="tier4">
                    <assert_contents>
                        <has_text text="XP_000002.1"/>
                    </assert_contents>
                </element>
            </output_collection>
            <output name="mapping_out" ftype="fasta">
                <assert_contents>
                    <has_text text="change=D"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="recipe" value="tiers/recipe.toml" ftype="toml"/>
            <assert_stderr>
                <has_text text="only given files may be read"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Build nested search databases, each with and without decoys, from FASTA files or from a recipe.

Each tier holds the one before, and all share one scramble map. A recipe names sources, derives components from them, and lists each tier's components. Variant peptides go into a mapping database, which is for tier-gain and not for searching.

Building again into the same folder fetches only the sources that changed, keeps every scramble, and lists the entries added, removed and changed. A build that fails leaves the earlier one whole.

In Galaxy every build starts anew and nothing is fetched. A recipe's paths and URLs are not followed: give each of its sources as a dataset, under the source's name. To keep an earlier build's scrambles and to list the changes, give its scrambles and origins under the advanced options.

**Inputs**

- *Tier (optional)*: The files that one tier adds to the one before. Give it once per tier. FASTA, PEFF, and UniProt text or XML are read.
- *Contaminants (optional)*: With --tier: proteins to tag as contaminants and add to tier 1.
- *Variants (optional)*: With --tier: PEFF, or UniProt text or XML, whose substitutions go into the mapping database.
- *Recipe (optional)*: A recipe in TOML, in place of --tier.
- *Source of the recipe (optional)*: A file to use in place of one source's path or URL. May be repeated.
- *Earlier scramble map (optional)*: A scramble map to keep, in place of the one in the output folder.
- *Earlier origins (optional)*: An origins.tsv to list the changes against, in place of the one in the output folder.

**Outputs**

- *Tiers*: The targets of each tier, from tier1.fasta on.
- *Tiers decoy*: Each tier with its decoys, to search.
- *Mapping*: Every entry, merged or not, and the variant peptides.
- *Stats*: What db-stats says of each database of targets.
- *Origins*: Each accession's first tier, source and component, and what was merged into it.
- *Changes*: The entries added, removed and changed since the earlier build.
- *Scrambles*: The scramble map.
- *Manifest*: Each source's checksum and release, the options, and each file's checksum.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
- *Tier*: One of several nested databases, from a small, curated one to a large, less certain one.
    ]]></help>
    <citations>
        <expand macro="deutsch2016"/>
    </citations>
</tool>
