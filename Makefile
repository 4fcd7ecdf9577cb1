PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint bench

demo: $(VENV)/.plot
	$(BIN)/python tutorials/demo.py build/demo.png

test: lint
	$(BIN)/pytest

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.speed
	NUMBA_CACHE_DIR=$$(mktemp -d) $(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.resources

# A stamp for each extra, so that a target installs only what it needs.
$(VENV)/.%: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
