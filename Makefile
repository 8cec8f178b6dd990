PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
NOTEBOOKS ?= $(wildcard book/*.ipynb book/reference/*.ipynb)

# Notebook kernels start as "python", which must be the one in .venv.
export PATH := $(CURDIR)/$(BIN):$(PATH)

# The matrices are small, so BLAS threads only get in each other's way on a busy machine.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: book test setup lint lab refresh bench reproduce scorecard students check-site check-package pins clean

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

lint: $(READY)  ## ruff, mypy, the import rules and the workflow schema
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

lab: $(READY)  ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab book

refresh: $(READY)  ## Run the notebooks and store their outputs; NOTEBOOKS=... picks some
	$(BIN)/python scripts/refresh_notebooks.py $(NOTEBOOKS)

bench: $(READY)  ## Time each method beside its baseline; ONLY=box picks one
	$(BIN)/python -m benchmarks $(ONLY)

# A kernel can round differently in the process that compiled it, so another process compiles.
reproduce: $(READY)  ## Recompute the stored tables in full; ONLY=cappiello picks one paper
	$(BIN)/python scripts/compile_kernels.py
	$(BIN)/python -m comovelib.replication $(ONLY)

scorecard: $(READY)  ## Score one paper on your own prices: PAPER=deng PRICES=folder
	$(BIN)/python -m comovelib.replication $(PAPER) --prices "$(PRICES)"

students: $(READY)  ## Write the chapters without solutions to _build/students
	$(BIN)/python scripts/student_notebooks.py _build/students

check-site: $(READY)  ## Open every built page in headless Chromium
	$(BIN)/python scripts/check_site.py _build/html

check-package: $(READY)  ## Install the last commit elsewhere, as a wheel and from git, and use it
	bash scripts/check_package.sh

pins: $(READY)  ## Bring constraints.txt in line with pyproject.toml
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate -o constraints.txt

clean:  ## Remove the built book and the compiled kernels
	rm -rf _build
	find comovelib -name '*.nb[ic]' -delete
