- doc: Simulated phosphopeptides, with the proteome of the same samples
  job:
    Enriched intensities:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: phospho.tsv, path: ../../test-data/phospho.tsv}
    Proteome:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: intensities.tsv, path: ../../test-data/intensities.tsv}
    Design: {class: File, path: ../../test-data/design.tsv}
    Protein database: {class: File, path: ../../test-data/proteins.fasta}
  outputs:
    Abundances:
      asserts:
        - {that: has_line_matching, expression: "group\\tfeature\\tcontrol_1\\t.*\\ttreated_3"}
    Differences:
      asserts:
        - {that: has_text, text: SIM0202_T45}
        - {that: has_text, text: protein_adjusted}
    Report:
      asserts:
        - {that: has_text, text: beyond their proteins}
    AnnData:
      asserts:
        - {that: has_h5_keys, keys: "X,var/window,var/call_treated_versus_control,obs/condition"}
