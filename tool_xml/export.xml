<tool id="protsift_export" name="protsift export" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <!-- Written by `make generate` from the declarations in tools/. -->
    <description>write mzIdentML, mzTab, GraphML, AnnData or a table for MSstats</description>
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
protsift export
#if $psms
    --psms #for $file in $psms# '$file' #end for#
#end if
#if $groups
    --groups '$groups'
#end if
--output '$output'
#if str($format) not in ('', 'None')
    --format=$word($format)
#end if
#for $item in $spectra
    --spectra=$word($item.value)
#end for
#if $fasta
    --fasta #for $file in $fasta# '$file' #end for#
#end if
#for $item in $fixed_modifications
    --fixed-modifications=$word($item.value)
#end for
#if $design
    --design '$design'
#end if
#if $abundances
    --abundances '$abundances'
#end if
#if $counts
    --counts '$counts'
#end if
#if $intensities
    --intensities #for $file in $intensities# '$file' #end for#
#end if
#if $differential
    --differential '$differential'
#end if
#if $advanced.design_formula
    --design-formula=$word($advanced.design_formula)
#end if
#if str($advanced.features) not in ('', 'None')
    --features=$word($advanced.features)
#end if
#if str($advanced.normalise) not in ('', 'None')
    --normalise=$word($advanced.normalise)
#end if
#for $item in $advanced.reference
    --reference=$word($item.value)
#end for
#if $psms
    #for $file in $psms
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $fasta
    #for $file in $fasta
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $intensities
    #for $file in $intensities
        --file-name=$word($real($file.element_identifier))
    #end for
#end if
#if $advanced.modification
    --modification=$word($advanced.modification)
#end if
#if str($advanced.min_localisation) not in ('', 'None')
    --min-localisation=$word($advanced.min_localisation)
#end if
#if str($advanced.fdr) not in ('', 'None')
    --fdr=$word($advanced.fdr)
#end if
#for $item in $advanced.columns
    --columns=$word($item.value)
#end for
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
--summary '$summary'
    ]]></command>
    <inputs>
        <param argument="--psms" type="data" format="tabular,txt,csv,xlsx,parquet,pepxml,mzid,idxml,tandem,mztab,percin,xml,tabular.gz" multiple="true" optional="true" label="PSMs" help="Search results in any known format, or PSM tables from protsift. For h5ad and msstats, the intensities may stand for them. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--groups" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Protein groups" help="A table of protein groups or clusters, such as parsimony writes. Intensities that are a table of proteins need none."/>
        <param argument="--format" type="select" label="Format" help="The format to write.">
            <option value="mzid" selected="true">mzid</option>
            <option value="mztab">mztab</option>
            <option value="graphml">graphml</option>
            <option value="h5ad">h5ad</option>
            <option value="msstats">msstats</option>
        </param>
        <repeat name="spectra" title="Peak files" help="The names of the peak files that were searched, as you will upload them. They are not opened. *.mzML stands for every run's name with that ending. Write RUN=FILE for a file with another name. (--spectra)">
            <param name="value" type="text" optional="false" label="Peak files">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--fasta" type="data" format="fasta,peff,fasta.gz" multiple="true" optional="true" label="Protein database" help="The FASTA that was searched. It adds the proteins' sequences and the peptides' places in them. Choose datasets, or one collection, which keeps its order."/>
        <repeat name="fixed_modifications" title="Fixed modifications" help="Those of the search, as in C=Carbamidomethyl N-term=TMT6plex K=229.1629, or the word none. They are added to peptides that lack them. Without it, a modification that is on all its sites is fixed. (--fixed-modifications)">
            <param name="value" type="text" optional="false" label="Fixed modifications">
                <sanitizer sanitize="false"/>
                <validator type="empty_field"/>
            </param>
        </repeat>
        <param argument="--design" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Design" help="For mztab, h5ad and msstats: the design, which names the samples and their conditions."/>
        <param argument="--abundances" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Abundances" help="For mztab and h5ad: the table from quantify."/>
        <param argument="--counts" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Counts" help="For mztab and h5ad without abundances: the table from count."/>
        <param argument="--intensities" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" multiple="true" optional="true" label="Intensities" help="For msstats, and for h5ad without abundances: the files that quantify takes. Choose datasets, or one collection, which keeps its order."/>
        <param argument="--differential" type="data" format="tabular,txt,csv,xlsx,parquet,tabular.gz" optional="true" label="Differences" help="For h5ad: the table from differentiate. Without it, the intensities are tested by default."/>
        <section name="advanced" title="Advanced options" expanded="false">
            <param argument="--design-formula" type="text" optional="true" label="Design formula" help="For h5ad and msstats: the formula, as in differentiate, for a design with factors.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--features" type="select" label="Rows" help="For h5ad and msstats: the rows, as in quantify.">
                <option value="auto" selected="true">auto</option>
                <option value="protein">protein</option>
                <option value="peptide">peptide</option>
                <option value="site">site</option>
            </param>
            <param argument="--normalise" type="select" label="Normalisation" help="For h5ad: how the samples are scaled, as in quantify.">
                <option value="robust" selected="true">robust</option>
                <option value="within">within</option>
                <option value="total">total</option>
                <option value="none">none</option>
            </param>
            <repeat name="reference" title="Reference protein" help="For h5ad: proteins that are made equal in all samples. (--reference)">
                <param name="value" type="text" optional="false" label="Reference protein">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
            <param argument="--modification" type="text" optional="true" label="Modification" help="The modification whose sites are the rows: a name such as Phospho, a Unimod accession or a mass. Without it, the commonest of those that samples are enriched for.">
                <sanitizer sanitize="false"/>
            </param>
            <param argument="--min-localisation" type="float" value="0.75" min="0" max="1" label="Least localisation probability" help="For sites: leave out the ions whose modification is localised less surely, if the input says that."/>
            <param argument="--fdr" type="float" value="0.01" min="0" max="1" label="Largest q-value" help="Leave out the intensities of rows whose q-value is above this. In a table of proteins, that is the protein's.">
                <validator type="in_range" min="0" exclude_min="true"/>
            </param>
            <repeat name="columns" title="Column" help="For a table of unknown format: which of its columns holds what, as in peptide=Sequence proteins=Accession score=Ions. Write run=none for what it does not hold, and samples=FIRST..LAST for a range of columns with one intensity or count per sample. It describes the intensities. (--columns)">
                <param name="value" type="text" optional="false" label="Column">
                    <sanitizer sanitize="false"/>
                    <validator type="empty_field"/>
                </param>
            </repeat>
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
        <data name="output" label="${tool.name} on ${on_string}: Exported file" format="mzid">
            <change_format>
                <when input="format" value="mztab" format="mztab"/>
                <when input="format" value="graphml" format="xml"/>
                <when input="format" value="h5ad" format="h5ad"/>
                <when input="format" value="msstats" format="tabular"/>
            </change_format>
        </data>
        <data name="summary" label="${tool.name} on ${on_string}: Summary" format="json"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <repeat name="spectra">
                <param name="value" value="*.mzML"/>
            </repeat>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="mzid">
                <assert_contents>
                    <has_text text="control_1.mzML"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="format" value="mztab"/>
            <repeat name="fixed_modifications">
                <param name="value" value="C=Carbamidomethyl"/>
            </repeat>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <output name="output" ftype="mztab">
                <assert_contents>
                    <has_text text="protein_abundance_study_variable"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="2">
            <param name="psms" value="psms.tsv" ftype="tabular"/>
            <param name="groups" value="clusters.tsv" ftype="tabular"/>
            <param name="format" value="msstats"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="intensities" value="intensities.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text="BioReplicate"/>
                </assert_contents>
            </output>
        </test>
        <test expect_num_outputs="2">
            <param name="format" value="h5ad"/>
            <param name="design" value="design.tsv" ftype="tabular"/>
            <param name="intensities" value="protein_intensities.tsv" ftype="tabular"/>
            <output name="output" ftype="h5ad">
                <assert_contents>
                    <has_text text="call_treated_versus_control"/>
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

Write PSMs, protein groups or quantities in a format that other software reads.

mzid is mzIdentML 1.2 with protein groups, and mztab is mzTab 1.0 with quantities. For a repository such as PRIDE, name the peak files and give the FASTA. graphml is the graph of protein groups and peptide groups, for Cytoscape. h5ad is AnnData for scanpy: samples by features, with the design and the changes. msstats is the long table of ions for MSstats or MSstatsTMT, with our groups as its proteins.

**Inputs**

- *PSMs (optional)*: Search results in any known format, or PSM tables from protsift. For h5ad and msstats, the intensities may stand for them.
- *Protein groups (optional)*: A table of protein groups or clusters, such as parsimony writes. Intensities that are a table of proteins need none.
- *Protein database (optional)*: The FASTA that was searched. It adds the proteins' sequences and the peptides' places in them.
- *Design (optional)*: For mztab, h5ad and msstats: the design, which names the samples and their conditions.
- *Abundances (optional)*: For mztab and h5ad: the table from quantify.
- *Counts (optional)*: For mztab and h5ad without abundances: the table from count.
- *Intensities (optional)*: For msstats, and for h5ad without abundances: the files that quantify takes.
- *Differences (optional)*: For h5ad: the table from differentiate. Without it, the intensities are tested by default.

The design says which runs, named after their raw files, are replicates of which condition::

    run         condition
    control_1   control
    control_2   control
    treated_1   treated
    treated_2   treated

**Outputs**

- *Exported file*: Exported file, the main result.
- *Summary*: A JSON file with the options, the inputs' checksums and what was counted.

Open an output's details to read what the tool detected and dropped, and any warning.

**Terms**

- *PSM*: A peptide-spectrum match: the peptide that a search engine proposes for one spectrum.
- *Group*: Proteins that the identified peptides cannot tell apart.
- *Parsimony*: Keeping only as many groups as it takes to explain all peptides.
- *Cluster*: Groups that share most of their evidence, such as close homologues, counted as one.
    ]]></help>
    <citations>
        <expand macro="zhang2007"/>
    </citations>
</tool>
