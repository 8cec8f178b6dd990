PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
NOTEBOOKS ?= $(wildcard book/*.ipynb book/reference/*.ipynb)

# Notebook kernels start as "python", which must be the one in .venv.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test setup lint lab refresh bench reproduce pins clean

book: $(READY)  ## Execute every chapter and build _build/html
	$(BIN)/jupyter-book build . -W -n --keep-going --all

test: $(READY)  ## Unit tests, then every notebook against its stored outputs
	$(BIN)/pytest -q --nbval --nbval-current-env tests $(NOTEBOOKS)

setup: $(READY)  ## Only make .venv

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -c constraints.txt -e ".[dev]"
	touch $@

lint: $(READY)  ## ruff, mypy and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: $(READY)  ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab book

refresh: $(READY)  ## Run the notebooks and store their outputs; NOTEBOOKS=... picks some
	$(BIN)/python scripts/refresh_notebooks.py $(NOTEBOOKS)

bench: $(READY)  ## Time each method beside its baseline; ONLY=box picks one
	$(BIN)/python -m benchmarks $(ONLY)

reproduce: $(READY)  ## Recompute the stored tables in full; ONLY=cappiello picks one paper
	$(BIN)/python -m comovelib.replication $(ONLY)

pins: $(READY)  ## Bring constraints.txt in line with pyproject.toml
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate -o constraints.txt

clean:
	rm -rf _build
