PYTHON ?= python3
BIN := .venv/bin
# Two processes fill two cores, so further threads would only contend. Files keep their order, so
# that a package's servers start once.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(OPTIONS)

PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
WHEELS := uv pip compile requirements.txt --only-binary :all: --quiet

# The tests that are about queries, locks and transactions. test_queries.py opens every page.
ON_BOTH_DATABASES := $(addprefix tests/interpretation/,team history runs/test_runs.py \
	runs/test_workers.py runs/test_waiting.py common/test_queries.py common/test_partners.py \
	surveys/test_administration.py datasets/test_importing.py geology/test_sections.py)

TEMPLATES := $(shell find frontend/templates -name '*.html' -o -name '*.svg')
NODE_BIN := node_modules/.bin

.PHONY: run test test-thorough lint lint-python lint-templates lint-scripts format format-scripts pins wheels

run:
	$(PYTHON) start.py $(OPTIONS)

test: .venv/installed
	$(BIN)/python -m compileall -q compute emweb interpretation  # Tests start many processes.
	$(PYTEST) -m "not thorough"
	$(PYTEST) --postgresql $(ON_BOTH_DATABASES)

# What `make test` leaves out for its time. Run it before a release.
test-thorough: .venv/installed
	$(PYTEST) -m thorough
	$(PYTEST) --postgresql tests/interpretation

lint: lint-python lint-templates lint-scripts

lint-python: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-templates: .venv/installed
	@$(BIN)/djangofmt --check $(TEMPLATES)
	@$(BIN)/djangofmt check $(TEMPLATES)
	@$(BIN)/python -m tests.template_rules $(TEMPLATES)

format: .venv/installed format-scripts
	$(BIN)/ruff format .
	@$(BIN)/djangofmt $(TEMPLATES)
	@$(BIN)/djangofmt check --fix $(TEMPLATES)

# The tools for scripts and styles come from npm, which is optional.
ifneq ($(shell command -v npm),)
lint-scripts: node_modules/installed
	$(NODE_BIN)/biome ci --error-on-warnings
	$(NODE_BIN)/tsc

format-scripts: node_modules/installed
	$(NODE_BIN)/biome check --write --linter-enabled=false
else
lint-scripts format-scripts:
	@echo "Skipped $@: needs npm."
	@test "$(CI)" != true
endif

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

node_modules/installed: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
	touch $@
