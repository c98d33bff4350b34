PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test check bench read-back lowest

demo: .venv/installed
	$(BIN)/planeops demo

test: .venv/installed
	$(BIN)/pytest -n 2 --dist worksteal

check: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed
	$(BIN)/python benchmarks/accuracy.py

# NEF-Pipelines reads our exports. It pins old libraries, so it has an environment of its own.
read-back: .venv/installed .venv/nef/bin/nef
	PATH="$$PATH:$(CURDIR)/.venv/nef/bin" $(BIN)/pytest tests/exchange -k nef_pipelines

# The tests, with each dependency at the lowest version that pyproject.toml allows.
lowest: .venv/installed
	$(PYTHON) -m venv --clear .venv/lowest
	$(BIN)/python -c "$$LOWEST" > .venv/lowest/constraints.txt
	.venv/lowest/bin/pip install --quiet -c .venv/lowest/constraints.txt --editable ".[dev,viewer]"
	.venv/lowest/bin/pytest

define LOWEST
import tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
for each in project["dependencies"] + project["optional-dependencies"]["viewer"]:
    print(each.replace(">=", "=="))
endef
export LOWEST

.venv/nef/bin/nef:
	$(PYTHON) -m venv .venv/nef
	.venv/nef/bin/pip install --quiet nef-pipelines==0.1.129

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev,viewer]"
	$(BIN)/python -m compileall -q planeops cli data
	touch $@
