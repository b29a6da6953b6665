"""The peers' side of each benchmark, run in their own environment: `peer.py JOB FILE...` prints a count."""

import sys


def pyteomics_pepxml(path: str) -> int:
    from pyteomics import pepxml

    return sum(
        1 for query in pepxml.PepXML(path, read_schema=False, use_index=False) if query.get("search_hit")
    )


def pyteomics_mzid(path: str) -> int:
    """Less work than ours: the hits, without their sequences and proteins. Fetching those takes minutes."""
    import gzip
    from importlib import resources

    from psims.controlled_vocabulary import ControlledVocabulary
    from pyteomics import mzid

    with gzip.open(resources.files("psims") / "controlled_vocabulary/vendor/psi-ms.obo.gz") as stream:
        vocabulary = ControlledVocabulary.from_obo(stream)  # its own copy, so that nothing is fetched
    return sum(1 for _ in mzid.MzIdentML(path, retrieve_refs=False, use_index=False, cv=vocabulary))


def openms_pepxml(path: str) -> int:
    import pyopenms

    queries = pyopenms.PeptideIdentificationList()
    pyopenms.PepXMLFile().load(path, [], queries)
    return queries.size()


def openms_decoys(path: str, output: str) -> int:
    import pyopenms

    targets, both, generator = [], [], pyopenms.DecoyGenerator()
    pyopenms.FASTAFile().load(path, targets)
    generator.setSeed(1)
    for target in targets:
        decoy = pyopenms.FASTAEntry()
        decoy.identifier = "DECOY_" + target.identifier
        decoy.sequence = generator.shufflePeptides(
            pyopenms.AASequence.fromString(target.sequence), "Trypsin", 100
        ).toString()
        both += [target, decoy]
    pyopenms.FASTAFile().store(output, both)
    return len(both)


def openms_mapping(peptides: str, fasta: str) -> int:
    """Counts the pairs of a peptide and a protein that can yield it."""
    import pyopenms

    entries, queries = [], pyopenms.PeptideIdentificationList()
    pyopenms.FASTAFile().load(fasta, entries)
    with open(peptides) as lines:
        for line in list(lines)[1:]:
            hit, query = pyopenms.PeptideHit(), pyopenms.PeptideIdentification()
            hit.setSequence(pyopenms.AASequence.fromString(line.strip()))
            query.setHits([hit])
            queries.push_back(query)
    indexer = pyopenms.PeptideIndexing()
    settings = indexer.getParameters()
    exact = {"IL_equivalent": "true", "aaa_max": 0, "enzyme:name": "Trypsin/P", "enzyme:specificity": "full"}
    for name, value in (exact | {"decoy_string": "DECOY_", "missing_decoy_action": "silent"}).items():
        settings.setValue(name, value)
    indexer.setParameters(settings)
    indexer.run(entries, [pyopenms.ProteinIdentification()], queries)
    return sum(len(query.getHits()[0].extractProteinAccessionsSet()) for query in queries)


def directlfq(path: str) -> int:
    """It writes its table beside the input. Under pandas 3 it would skip its normalisation."""
    import pandas
    from directlfq import lfq_manager

    assert pandas.__version__.startswith("2.")
    lfq_manager.run_lfq(path, num_cores=2, log_processed_proteins=False, compile_normalized_ion_table=False)
    return len(pandas.read_csv(f"{path}.protein_intensities.tsv", sep="\t"))


if __name__ == "__main__":
    print("count", globals()[sys.argv[1]](*sys.argv[2:]))
