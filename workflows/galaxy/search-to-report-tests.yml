- doc: The simulated study, from Percolator's targets and decoys
  job:
    Search results:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: target.psms, path: ../../test-data/target.psms}
        - {class: File, identifier: decoy.psms, path: ../../test-data/decoy.psms}
    Design: {class: File, path: ../../test-data/design.tsv}
    Protein database: {class: File, path: ../../test-data/proteins.fasta}
    PSM FDR: 0.01
    Protein FDR: 0.01
  outputs:
    Clusters:
      asserts:
        - {that: has_text, text: coverage}
        - {that: has_text, text: pseudo-}
    Counts:
      asserts:
        - {that: has_line, line: "group\tcontrol_1\tcontrol_2\tcontrol_3\ttreated_1\ttreated_2\ttreated_3"}
    Differences:
      asserts:
        - {that: has_text, text: "control\ttreated\tSIM0"}
    Results:
      asserts:
        - {that: has_text, text: call_treated_versus_control}
    Fate of each protein:
      asserts:
        - {that: has_text, text: failed-psm-fdr}
        - {that: has_text, text: failed-protein-fdr}
    Report:
      asserts:
        - {that: has_text, text: What changed}
        - {that: has_text, text: "9,600 PSMs of 6 runs"}
