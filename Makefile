# Needs only Python 3.11+ and make: uv goes into .uv, and installs the lock into .venv.
PYTHON ?= python3
CORES ?= 2
UV := .uv/bin/uv
BIN := .venv/bin
SYNC := $(UV) sync --frozen --inexact --python $(PYTHON)

.PHONY: all quick record test faults lint report bench book notebooks docs setup

all: setup
	$(BIN)/python -m gmxb.replication.watch --cores $(CORES)

quick: setup
	$(BIN)/python -m gmxb.replication.watch --cores $(CORES) --config quick=true

record: setup
	$(BIN)/python -m gmxb.replication.record

test: setup
	$(BIN)/pytest -n $(CORES)

faults: setup
	$(BIN)/python tests/planted_faults.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

report: setup
	$(BIN)/gmxb report . --out build/report.html

bench: setup
	$(SYNC) --group bench
	$(BIN)/python benchmarks/run.py

book: setup
	$(BIN)/python -m book build/book

notebooks: setup
	$(SYNC) --extra lab
	$(BIN)/jupyter lab --notebook-dir=. notebooks/tour.ipynb $(JUPYTER)

docs: setup
	$(BIN)/python docs/generate.py

# Where Python may not write bytecode, as in many containers, every process would compile the package again.
setup: .venv/.synced
	@$(BIN)/python -m compileall -qq -j $(CORES) src || true

.venv/.synced: pyproject.toml uv.lock | $(UV)
	$(SYNC)
	touch $@

$(UV):
	$(PYTHON) -m venv .uv
	.uv/bin/pip install --quiet 'uv>=0.8'
