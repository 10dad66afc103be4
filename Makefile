# Each target sets up what it needs in $(VENV). Python 3.11 or later is the only requirement.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow lint

demo: $(VENV)/.has-wgraph
	$(BIN)/wgraph run example:lesmis --weighting sampled --report demo.html

test: MARKS = not slow
test-slow: MARKS = slow
test test-slow: $(VENV)/.has-test
	$(BIN)/python tests/compile_kernels.py
	$(BIN)/python -m pytest -n auto --dist worksteal -m '$(MARKS)' $(PYTEST_ARGS)

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("wgraph needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-wgraph: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@
