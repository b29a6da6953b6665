PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint lint-galaxy generate test-data
.PHONY: accuracy bench bench-report claims designs galaxy nextflow sample-checks sites spike-ins
.PHONY: test-floors test-galaxy test-nextflow test-slurm

install: .venv/.installed

.venv/.installed: setup.cfg
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "protsift needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[h5ad]'
	@touch $@

.venv/.test .venv/.lint: .venv/.%: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

# A test opens the exported AnnData in it. Under Python 3.11 it needs an older pandas than protsift does.
.venv-scanpy/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --no-compile scanpy
	@touch $@

.venv-planemo/.installed:
	$(PYTHON) -m venv .venv-planemo
	.venv-planemo/bin/pip install --quiet --disable-pip-version-check planemo
	@touch $@

.venv-galaxy/.installed:
	$(PYTHON) -m venv .venv-galaxy
	.venv-galaxy/bin/pip install --quiet --disable-pip-version-check --no-compile \
		galaxy==26.1.1 bioblend playwright pytest
	@touch $@

.nextflow-jars/.installed: scripts/nextflow-pom.xml
	rm -rf $(@D)
	mvn --batch-mode --quiet --file $< dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(@D)"
	@touch $@

demo: install
	$(BIN)/protsift run --psms test-data/target.psms test-data/decoy.psms \
		--fasta test-data/proteins.fasta --design test-data/design.tsv --output-dir demo

test: .venv/.test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4

# The oldest Python that setup.cfg allows, and each dependency at exactly its floor.
OLDEST_PYTHON ?= python3.11
.venv-floors/.installed: setup.cfg
	$(OLDEST_PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m devtools.floors > $(@D)/floors.txt
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $(@D)/floors.txt --editable '.[test]'
	@touch $@

# The dry run fails if any installed version is not the floor.
test-floors: .venv-floors/.installed
	.venv-floors/bin/pip install --quiet --disable-pip-version-check --dry-run --no-index \
		--requirement .venv-floors/floors.txt
	OPENBLAS_NUM_THREADS=1 .venv-floors/bin/pytest --quiet --numprocesses auto --maxprocesses 4

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# version_bumped would ask the public Tool Shed.
lint-galaxy: .venv-planemo/.installed
	.venv-planemo/bin/planemo lint --fail_level warn tool_xml
	.venv-planemo/bin/planemo shed_lint --fail_level warn --report_level warn --skip version_bumped tool_xml
	.venv-planemo/bin/planemo workflow_lint --fail_level warn workflows/galaxy/*.ga

PORT ?= 8080
galaxy: install .venv-galaxy/.installed
	.venv-galaxy/bin/python scripts/galaxy_server.py --port $(PORT)

nextflow: install .nextflow-jars/.installed

# The tests in the engines themselves. ONLY='canvas or decoy' picks some by name.
test-galaxy: install .venv-galaxy/.installed .venv-planemo/.installed
	.venv-galaxy/bin/pytest --quiet workflows/tests/test_galaxy.py -k '$(ONLY)'

test-nextflow: nextflow .venv/.test
	$(BIN)/pytest --quiet workflows/tests/test_nextflow.py -k '$(or $(ONLY),not slurm)'

test-slurm: nextflow .venv/.test
	$(BIN)/pytest --quiet workflows/tests/test_nextflow.py -k slurm

# Wrappers, workflows, modules, descriptors and reference pages, from the declarations in tools/,
# and the conda recipe from setup.cfg.
generate: install
	$(BIN)/python -m devtools.wrappers .

test-data: install
	$(BIN)/python -m devtools.simulate test-data

.venv-peers/.installed:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --disable-pip-version-check lxml picked_group_fdr psims pyopenms pyteomics
	@touch $@

# Under pandas 3 directLFQ skips its normalisation.
.venv-directlfq/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check directlfq 'pandas<3' pyarrow pyyaml
	@touch $@

# CASES='decoy run' picks some. edgeR comes from Debian, which takes root.
bench: install .venv-peers/.installed .venv-directlfq/.installed
	Rscript -e 'library(edgeR)' >/dev/null 2>&1 || \
		(apt-get update && apt-get install -y --no-install-recommends r-bioc-edger)
	PYTHONPATH=. $(BIN)/python benchmarks/bench.py $(CASES)

# It needs Chromium.
bench-report: .venv/.test
	PYTHONPATH=. $(BIN)/python benchmarks/report_page.py

accuracy: install
	PYTHONPATH=. $(BIN)/python benchmarks/accuracy.py

DATA ?= $(or $(PROTSIFT_DATA),../shared/data)
claims: install
	PYTHONPATH=. $(BIN)/python benchmarks/claims.py $(DATA)

sample-checks: install
	PYTHONPATH=. $(BIN)/python benchmarks/sample_checks.py $(DATA)

# edgeR and limma come from Debian, which takes root.
designs: install
	Rscript -e 'library(edgeR); library(statmod)' >/dev/null 2>&1 || \
		(apt-get update && apt-get install -y --no-install-recommends r-bioc-edger r-cran-statmod)
	PYTHONPATH=. $(BIN)/python benchmarks/designs.py $(DATA)

# It needs R with limma, as `make spike-ins` installs it.
sites: install
	PYTHONPATH=. $(BIN)/python benchmarks/sites.py $(DATA)

# limma comes from Debian, which takes root.
spike-ins: install
	Rscript -e 'library(limma); library(statmod)' >/dev/null 2>&1 || \
		(apt-get update && apt-get install -y --no-install-recommends r-bioc-limma r-cran-statmod)
	PYTHONPATH=. $(BIN)/python benchmarks/spike_ins.py $(DATA)
