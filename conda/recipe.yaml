# Written by `make generate` from setup.cfg.
schema_version: 1

package:
  name: protsift
  version: "0.2.0"

# A channel needs the url and sha256 of a published archive in place of this path.
source:
  path: ..

build:
  number: 0
  noarch: python
  script: python -m pip install . --no-deps --no-build-isolation
  python:
    entry_points:
      - protsift = protsift.cli.main:main
      - protsift-build-tiers = protsift.tools.build_tiers:TOOL.main
      - protsift-combine-engines = protsift.tools.combine_engines:TOOL.main
      - protsift-combine-psms = protsift.tools.combine_psms:TOOL.main
      - protsift-compare = protsift.tools.compare:TOOL.main
      - protsift-count = protsift.tools.count:TOOL.main
      - protsift-db-stats = protsift.tools.db_stats:TOOL.main
      - protsift-decoy = protsift.tools.decoy:TOOL.main
      - protsift-differentiate = protsift.tools.differentiate:TOOL.main
      - protsift-evaluate-clusters = protsift.tools.evaluate_clusters:TOOL.main
      - protsift-export = protsift.tools.export:TOOL.main
      - protsift-fdr-filter = protsift.tools.fdr_filter:TOOL.main
      - protsift-import-psms = protsift.tools.import_psms:TOOL.main
      - protsift-map-peptides = protsift.tools.map_peptides:TOOL.main
      - protsift-parsimony = protsift.tools.parsimony:TOOL.main
      - protsift-paw-cluster = protsift.tools.paw_cluster:TOOL.main
      - protsift-protein-fdr = protsift.tools.protein_fdr:TOOL.main
      - protsift-quantify = protsift.tools.quantify:TOOL.main
      - protsift-report = protsift.tools.report:TOOL.main
      - protsift-run = protsift.tools.run:TOOL.main
      - protsift-scaffold-cluster = protsift.tools.scaffold_cluster:TOOL.main
      - protsift-summarise = protsift.tools.summarise:TOOL.main
      - protsift-tier-gain = protsift.tools.tier_gain:TOOL.main

requirements:
  host:
    - python >=3.11
    - pip
    - setuptools >=68
  run:
    - python >=3.11
    - biopython >=1.81
    - formulaic >=1.2
    - jinja2 >=3.1
    - lazy-loader >=0.4
    - loky >=3.5
    - lxml >=5.0
    - markupsafe >=2.0
    - matplotlib-base >=3.10
    - networkx >=3.2
    - numpy >=2.0
    - obonet >=1.1
    - openpyxl >=3.1
    - pandas >=3.0
    - psims >=1.3.4
    - pyarrow >=18
    - pyteomics >=4.7.1
    - requests >=2.32.2
    - scipy >=1.15
    - tenacity >=8.2
    - tqdm >=4.66
    - urllib3 >=2.6.3
    - xlsxwriter >=3.2
    - xopen >=2.1
    - h5py >=3.11

tests:
  - python:
      imports:
        - protsift
      pip_check: true
  - files:
      source:
        - test-data/
    script:
      - protsift --version
      - protsift-build-tiers --version
      - protsift-combine-engines --version
      - protsift-combine-psms --version
      - protsift-compare --version
      - protsift-count --version
      - protsift-db-stats --version
      - protsift-decoy --version
      - protsift-differentiate --version
      - protsift-evaluate-clusters --version
      - protsift-export --version
      - protsift-fdr-filter --version
      - protsift-import-psms --version
      - protsift-map-peptides --version
      - protsift-parsimony --version
      - protsift-paw-cluster --version
      - protsift-protein-fdr --version
      - protsift-quantify --version
      - protsift-report --version
      - protsift-run --version
      - protsift-scaffold-cluster --version
      - protsift-summarise --version
      - protsift-tier-gain --version
      - protsift run --psms test-data/target.psms test-data/decoy.psms --fasta test-data/proteins.fasta --design test-data/design.tsv --output-dir results

about:
  summary: "From peptide-spectrum matches to proteins, clusters and differences"
  license: MIT
  license_file: LICENSE
