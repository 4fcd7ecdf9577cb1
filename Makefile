PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-oldest coverage lint docs bench accuracy

demo: $(VENV)/.plot
	$(BIN)/python tutorials/demo.py build/demo.png

# Each core has a worker, so threads of BLAS would only wait for each other.
test: lint
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal

coverage: $(VENV)/.test
	$(BIN)/pytest --numprocesses auto --cov --cov-report term --cov-report html

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Pins every lower bound in pyproject.toml, but for the build backend's.
test-oldest:
	$(PYTHON) -m venv build/oldest
	sed -nE '/^requires/d; s/.*"([a-z]+)(\[[a-z]+\])?>=([0-9.]+)".*/\1==\3/p' pyproject.toml > build/oldest/pins.txt
	build/oldest/bin/pip install --quiet --constraint build/oldest/pins.txt --editable ".[test]"
	NUMBA_CACHE_DIR=build/oldest/cache build/oldest/bin/pytest --numprocesses auto

docs: $(VENV)/.docs
	$(BIN)/sphinx-build -W --keep-going -q docs build/html

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.field_speed
	$(BIN)/python -m benchmarks.cube
	NUMBA_CACHE_DIR=$$(mktemp -d) $(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.resources
	$(BIN)/python -m benchmarks.survey

# The figures of docs/accuracy.rst and docs/paper.rst. Needs PYLOPS_ZOEPPRITZ_DATA.
accuracy: $(VENV)/.bench
	$(BIN)/python -m benchmarks.fields
	$(BIN)/python -m benchmarks.oil
	$(BIN)/python -m benchmarks.one_well
	$(BIN)/python -m benchmarks.exact
	$(BIN)/python -m benchmarks.mistakes
	$(BIN)/python -m benchmarks.offsets
	$(BIN)/python -m benchmarks.paper

# A stamp for each extra, so that a target installs only what it needs.
$(VENV)/.%: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
