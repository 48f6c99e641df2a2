PYTHON ?= python3
BIN := .venv/bin
ARGS ?= scenario=20M

.PHONY: setup train test lint

setup: .venv/installed

train: setup
	$(BIN)/python train.py $(ARGS)

test: setup
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e '.[dev]'
	$(BIN)/pip install --disable-pip-version-check -c constraints.txt -e '.[exact]' \
		|| echo "The exact solver cannot be installed here. All else works, and its tests skip."
	$(BIN)/reopt-gnn compile
	touch $@
