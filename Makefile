SHELL := bash
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-installs lint bench

demo: .venv/has-product
	$(BIN)/voyager run first-light --out out/first-light

test: .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

test-installs: .venv/has-test
	VOYAGER_TEST_INSTALLS=1 $(BIN)/pytest -q -n 2 tests/test_installation.py

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-test
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-product: pyproject.toml | $(BIN)/python
	@echo "Installing into .venv. This happens once, and takes a minute or two."
	@set -o pipefail; $(BIN)/python -m pip install --editable . | sed -n -e 's/^Collecting \([A-Za-z0-9_.-]*\).*/  fetching \1/p' -e 's/^Installing collected.*/  unpacking them/p'
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
