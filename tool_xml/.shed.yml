# Written by `make generate` from the declarations in tools/.
# Whoever publishes adds homepage_url and remote_repository_url, and makes owner their account.
name: protsift
owner: protsift
description: From peptide-spectrum matches to proteins, clusters and differences
long_description: |
  Tools for the work before and after a shotgun proteomics database search: tiered databases with decoys,
  false discovery rates, parsimony, clustering of protein groups, quantities from spectral counts or
  intensities, differential tests and a report.
categories:
  - Proteomics
type: unrestricted
# Each repository gets its wrapper and macros.xml. test-data is a link, which planemo skips unless named.
include:
  - "*.xml"
  - test-data/**
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "{{ tool_name }}: {{ description }}"
suite:
  name: suite_protsift
  description: The protsift tools for protein inference and quantification
  type: repository_suite_definition
