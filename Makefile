# Each target installs what it needs into a local virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test quick lint bench compiled

demo: $(VENV)/.installed-all
	$(BIN)/lssc demo

test: compiled
	$(BIN)/python -m pytest -n 2

quick: compiled
	$(BIN)/python -m pytest -n 2 -q $(addprefix tests/,algebra models theory check answer_key) \
		--ignore tests/check/test_hostile.py

# The tests start hundreds of processes, and those in the sandbox cannot save their bytecode.
compiled: $(VENV)/.installed-dev
	@$(BIN)/python -m compileall -q lssc

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit( \
		f"lssc needs Python 3.11 or later, not {sys.version.split()[0]}: run make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# The stem is the name of an extra.
$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing lssc[$*] into $(VENV). The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --use-pep517 -c constraints.txt -e ".[$*]"
	@touch $@
