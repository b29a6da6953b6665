<tool id="protsift_map_peptides" name="protsift map-peptides" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>find every protein that could yield each peptide</description>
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
protsift map-peptides
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
--output '$output'
#if str($enzyme) not in ('', 'None')
    --enzyme=$word($enzyme)
#end if
#if str($advanced.max_unmapped) not in ('', 'None')
    --max-unmapped=$word($advanced.max_unmapped)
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
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" label="Protein database" help="The FASTA that was searched, in one file or several. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--enzyme" type="select" label="Enzyme" help="A peptide is given to the proteins in which it has the most termini of this enzyme. auto tells the enzyme from the peptides. none is a non-specific digest: every protein that contains the peptide gets it. A name that ends in -p also cuts before proline.">
            <option value="auto" selected="true">auto</option>
            <option value="trypsin">trypsin</option>
            <option value="trypsin-p">trypsin-p</option>
            <option value="lys-c">lys-c</option>
            <option value="lys-c-p">lys-c-p</option>
            <option value="arg-c">arg-c</option>
            <option value="asp-n">asp-n</option>
            <option value="glu-c">glu-c</option>
            <option value="chymotrypsin">chymotrypsin</option>
            <option value="pepsin-a">pepsin-a</option>
            <option value="cnbr">cnbr</option>
            <option value="none">none</option>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--max-unmapped" type="float" value="0.2" min="0" max="1" label="Largest unmapped share" help="Stop if more than this share of the target peptides is not in the FASTA, which is then likely the wrong one."/>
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
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="SIM0001"/>
                </assert_contents>
            </output>
        </test>
        <test expect_failure="true">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="fasta" value="design.tsv" ftype="fasta"/>
            <assert_stderr>
                <has_text text="not FASTA"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Give each peptide every protein of a FASTA that could have yielded it, with I equal to L.

Engines cut their protein lists short, and differ in what they list. A peptide goes to the proteins in which it has the most enzymatic termini, and their number is written as tryptic_termini. A peptide in both a target and a decoy becomes a target. Reported proteins that the FASTA lacks stay, such as the engine's own decoys and contaminants.

**Inputs**

- *PSMs*: Search results in any known format, or PSM tables from protsift.
- *Protein database*: The FASTA that was searched, in one file or several.

**Outputs**

- *PSM table*: PSM table, the main result.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
    ]]></help>
    <citations>
        <expand macro="deutsch2016"/>
    </citations>
</tool>
