PYTHON ?= python3
BIN := .venv/bin

.PHONY: all test lint bench calibration

all: .venv/ready
	@echo "Rebuilding the three papers' figures and tables, and the report."
	@$(BIN)/forecause run

test: .venv/ready
	$(BIN)/pytest -n auto

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules

bench: .venv/ready
	$(BIN)/python benchmarks/run.py

calibration: .venv/ready
	$(BIN)/python benchmarks/calibration.py

.venv/ready: pyproject.toml constraints.txt
	@echo "Making a Python environment in .venv."
	@$(PYTHON) -m venv .venv
	@echo "Installing Forecause and what it needs. The first time, this takes a few minutes."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev]"
	@touch $@
