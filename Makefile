PYTHON ?= python3
BIN := .venv/bin

.PHONY: all test lint bench calibration

all: .venv/ready
	$(BIN)/snakemake --cores all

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
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
