<tool id="protsift_db_stats" name="protsift db-stats" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>count the sequences and peptides of protein databases</description>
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
protsift db-stats
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
--output '$output'
--plot '$plot'
#if str($preset) not in ('', 'None')
    --preset=$word($preset)
#end if
#if str($enzyme) not in ('', 'None')
    --enzyme=$word($enzyme)
#end if
#if str($missed_cleavages) not in ('', 'None')
    --missed-cleavages=$word($missed_cleavages)
#end if
#if str($min_length) not in ('', 'None')
    --min-length=$word($min_length)
#end if
#if str($max_length) not in ('', 'None')
    --max-length=$word($max_length)
#end if
#if str($min_mass) not in ('', 'None')
    --min-mass=$word($min_mass)
#end if
#if str($max_mass) not in ('', 'None')
    --max-mass=$word($max_mass)
#end if
#if str($advanced.cysteine_shift) not in ('', 'None')
    --cysteine-shift=$word($advanced.cysteine_shift)
#end if
#if $fasta
    #for $file in $fasta
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
--threads \${GALAXY_SLOTS:-1}
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" label="Protein databases" help="The FASTA files. Each gets a row. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--preset" type="select" label="Digest" help="thisp is trypsin with no missed cleavage, and peptides of 7 to 50 residues. paw allows two missed cleavages, and takes peptides of 7 or more residues from 500 to 5000 Da.">
            <option value="thisp" selected="true">thisp</option>
            <option value="paw">paw</option>
        </param>
        <param argument="--enzyme" type="select" optional="true" label="Enzyme" help="The enzyme, as the PSI-MS vocabulary defines it. A name that ends in -p also cuts before P.">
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
        </param>
        <param argument="--missed-cleavages" type="integer" optional="true" min="0" max="20" label="Missed cleavages" help="The most missed cleavages in a peptide."/>
        <param argument="--min-length" type="integer" optional="true" min="1" label="Least length" help="The fewest residues of a peptide."/>
        <param argument="--max-length" type="integer" optional="true" min="1" label="Greatest length" help="The most residues of a peptide."/>
        <param argument="--min-mass" type="float" optional="true" min="0" label="Least mass" help="The lowest peptide mass, monoisotopic and neutral, in Da."/>
        <param argument="--max-mass" type="float" optional="true" min="0" label="Greatest mass" help="The highest peptide mass, monoisotopic and neutral, in Da.">
            <validator type="in_range" min="0" exclude_min="true"/>
        </param>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--cysteine-shift" type="float" optional="true" min="-100" max="1000" label="Mass added to cysteine" help="The mass added to each cysteine for the mass limits. Both presets have 57.021464, for carbamidomethyl."/>
        </section>
    </inputs>
    <outputs>
        <data name="output" label="${tool.name} on ${on_string}: Statistics" format="tabular"/>
        <data name="plot" label="${tool.name} on ${on_string}: Plot" format="svg"/>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="fasta" value="tiers/reviewed.fasta,proteins.fasta" ftype="fasta"/>
            <param name="preset" value="paw"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="reviewed.fasta"/>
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

Count the entries, sequences and peptides of protein databases, one row for each file.

Peptides are taken from the distinct sequences, with I equal to L. A shared peptide occurs in more than one sequence, and a repeated one more than once anywhere. Decoys count like any other entry. An option for the enzyme, length or mass replaces that one value of the preset.

**Inputs**

- *Protein databases*: The FASTA files. Each gets a row.

**Outputs**

- *Statistics*: Statistics, the main result.
- *Plot*: A chart of the databases' sizes, in entries and in distinct peptides, as SVG.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *Decoy*: A made-up protein. Hits on decoys are wrong, so they show how many of the others are.
    ]]></help>
    <citations>
        <expand macro="deutsch2016"/>
        <expand macro="madhira2016"/>
    </citations>
</tool>
