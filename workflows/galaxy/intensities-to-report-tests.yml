- doc: Two simulated TMT plexes, each with a pooled channel
  job:
    Intensities:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: tmt.tsv, path: ../../test-data/tmt.tsv}
    Design: {class: File, path: ../../test-data/tmt_design.tsv}
  outputs:
    Abundances:
      asserts:
        - {that: has_line_matching, expression: "group\\tpool_1\\tcontrol_1\\t.*\\ttreated_3"}
    Differences:
      asserts:
        - {that: has_text, text: "control\ttreated\tSIM0"}
        - {that: has_text, text: abundance_a}
    Report:
      asserts:
        - {that: has_text, text: What changed}
