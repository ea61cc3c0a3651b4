PYTHON ?= python3
BIN := .venv/bin
# Two processes fill two cores, so further threads would only contend.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(OPTIONS)

PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
WHEELS := uv pip compile requirements.txt --only-binary :all: --quiet

.PHONY: run test lint pins wheels

run:
	$(PYTHON) start.py $(OPTIONS)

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
	$(PIN) --extra development --output-file requirements-development.txt
	$(PIN) --constraint requirements-development.txt --output-file requirements.txt

# Needs uv. Fails unless every pin has a wheel on each system that the README names.
wheels:
	set -e; for python in 3.11 3.12 3.13; do \
		for system in x86_64-pc-windows-msvc:0 x86_64-manylinux_2_28:0 \
				x86_64-apple-darwin:13 aarch64-apple-darwin:14; do \
			MACOSX_DEPLOYMENT_TARGET=$${system#*:}.0 $(WHEELS) --python-version $$python \
				--python-platform $${system%:*} >/dev/null; \
		done; \
	done

# The tools for tests and checks, on top of what serving needs.
.venv/installed: pyproject.toml requirements.txt requirements-development.txt
	$(PYTHON) start.py --install-only
	$(BIN)/python -m pip install --quiet --requirement requirements-development.txt
	touch $@
