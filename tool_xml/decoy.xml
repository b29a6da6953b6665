<tool id="protsift_decoy" name="protsift decoy" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>add scrambled or reversed decoys to a protein database</description>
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
protsift decoy
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
--output '$output'
#if str($method) not in ('', 'None')
    --method=$word($method)
#end if
#if $decoy_tag
    --decoy-tag=$word($decoy_tag)
#end if
#if str($order) not in ('', 'None')
    --order=$word($order)
#end if
#if $map_in
    --map-in '$map_in'
#end if
#if str($method) == 'scramble'
    --map-out '$map_out'
#end if
#if str($advanced.seed) not in ('', 'None')
    --seed=$word($advanced.seed)
#end if
--threads \${GALAXY_SLOTS:-1}
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" label="Target proteins" help="Protein FASTA without decoys, in one file or several. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--method" type="select" label="Method" help="scramble shuffles each tryptic peptide. reverse reverses each whole protein. reverse-peptides reverses each tryptic peptide, but keeps its final K or R in place.">
            <option value="scramble" selected="true">scramble</option>
            <option value="reverse">reverse</option>
            <option value="reverse-peptides">reverse-peptides</option>
        </param>
        <param argument="--decoy-tag" type="text" value="DECOY_" label="Decoy tag" help="The text that marks a decoy. It goes before the accession, or after it if the tag starts with an underscore.">
            <sanitizer sanitize="false"/>
        </param>
        <param argument="--order" type="select" label="Order" help="interleaved writes each decoy after its target, appended all decoys after all targets, and decoys-only no targets.">
            <option value="interleaved" selected="true">interleaved</option>
            <option value="appended">appended</option>
            <option value="decoys-only">decoys-only</option>
        </param>
        <param argument="--map-in" type="data" format="txt" optional="true" label="Earlier scramble map" help="The scramble map of an earlier database. Its peptides get the same decoys again."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--seed" type="integer" value="1" min="0" label="Seed" help="The seed of the random numbers. The same seed gives the same result."/>
        </section>
    </inputs>
    <outputs>
        <data name="output" label="${tool.name} on ${on_string}: FASTA" format="fasta"/>
        <data name="map_out" label="${tool.name} on ${on_string}: Scramble map" format="txt">
            <filter>str(method) == 'scramble'</filter>
        </data>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="fasta" value="tiers/reviewed.fasta" ftype="fasta"/>
            <output name="output" ftype="fasta">
                <assert_contents>
                    <has_text text="DECOY_sp|Z0AA01|ALPHA_TOY"/>
                </assert_contents>
            </output>
            <output name="map_out" ftype="txt">
                <assert_contents>
                    <has_text text="format 1"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="2">
            <param name="fasta" value="tiers/reviewed.fasta" ftype="fasta"/>
            <param name="method" value="reverse"/>
            <param name="decoy_tag" value="rev_"/>
            <output name="output" ftype="fasta">
                <assert_contents>
                    <has_text text="rev_sp|Z0AA01|ALPHA_TOY"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="fasta" value="design.tsv" ftype="fasta"/>
            <assert_stderr>
                <has_text text="not FASTA"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Add one decoy protein for each target, for a search whose false discovery rate is to be estimated.

Scrambling keeps each protein's length, cleavage sites and peptide masses. A peptide gets one scramble wherever it occurs, so decoys are as redundant as targets; a saved map gives a later database the same scrambles. The tool reports how many decoy peptides equal a target.

**Inputs**

- *Target proteins*: Protein FASTA without decoys, in one file or several.
- *Earlier scramble map (optional)*: The scramble map of an earlier database. Its peptides get the same decoys again.

**Outputs**

- *FASTA*: FASTA, the main result.
- *Scramble map*: A file with every peptide's scramble, for --map-in of a later database.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
    ]]></help>
    <citations>
        <expand macro="deutsch2016"/>
    </citations>
</tool>
