PYTHON ?= python3
BIN := .venv/bin
# Two processes fill two cores, so further threads would only contend.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(OPTIONS)

.PHONY: run test lint pins

run: .venv/installed
	$(BIN)/emweb serve --demo --data-dir emweb-data $(OPTIONS)

test: .venv/installed
	$(BIN)/python -m compileall -q compute emweb interpretation  # Tests start many processes.
	$(PYTEST)
	$(PYTEST) --postgresql tests/interpretation

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile pyproject.toml --extra development --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.txt

.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	touch $@
