# Every target sets up what it needs. Only Python 3.11 or later and make are assumed.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable
FROM := $(if $(DATA),--data "$(DATA)")

.PHONY: reproduce test lab bench publish lock

reproduce: .venv/.runtime
	$(BIN)/nikkei-options run $(FROM) $(ARGS)

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 $(ARGS)

lab: .venv/.runtime
	$(if $(DATA),NIKKEI_OPTIONS_DATA="$$(cd "$(DATA)" && pwd)") $(BIN)/jupyter lab notebooks $(ARGS)

bench: .venv/.dev
	$(BIN)/python benchmarks/run.py $(FROM) $(ARGS)

# Starts from an empty folder, so that everything committed comes from this one run.
publish: .venv/.runtime
	@test -n "$(DATA)" || { echo "make publish needs DATA=DIR" >&2; exit 1; }
	rm -rf results/publish
	$(BIN)/nikkei-options run $(FROM) --out results/publish
	rm -rf figures
	cp -R results/publish/figures figures
	cp results/publish/notebooks/*.ipynb notebooks/
	cp results/publish/scorecard.csv scorecard.csv

lock: .venv/.dev
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --quiet --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --output-file requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/.dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) ".[dev]"
	@touch $@ .venv/.runtime
