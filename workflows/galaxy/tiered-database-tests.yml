- doc: Two tiers of made-up proteins, with contaminants
  job:
    Tier 1:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: reviewed.fasta, path: ../../test-data/tiers/reviewed.fasta}
    Tier 2:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: unreviewed.fasta, path: ../../test-data/tiers/unreviewed.fasta}
        - {class: File, identifier: predicted.fasta, path: ../../test-data/tiers/predicted.fasta}
    Contaminants: {class: File, path: ../../test-data/tiers/contaminants.fasta}
  outputs:
    Databases to search:
      class: Collection
      element_tests:
        tier1_decoy:
          asserts:
            - {that: has_text, text: DECOY_CONT_protease}
            - {that: not_has_text, text: XP_000002.1}
        tier2_decoy:
          asserts:
            - {that: has_text, text: DECOY_XP_000002.1}
    Origins:
      asserts:
        - {that: has_text, text: unreviewed.fasta}
    Size of each tier:
      asserts:
        - {that: has_n_lines, n: 3}
        - {that: has_line_matching, expression: "tier2\\t.*"}
