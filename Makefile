PYTHON ?= python3
BIN := .venv/bin

# One more than two cores, since a test spends part of its time waiting.
TEST_PROCESSES ?= 3

.PHONY: install demo test torture bench lint format protos

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/with-%: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[$*]'
	touch $@

demo: install
	$(BIN)/chartrier demo

test: .venv/with-test
	$(BIN)/pytest --numprocesses $(TEST_PROCESSES) --dist loadgroup --no-loadscope-reorder

torture: .venv/with-test
	$(BIN)/pytest tests/proof -m '' --verbose --numprocesses $(TEST_PROCESSES)

bench: install
	$(BIN)/python -m benchmarks

lint: .venv/with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/buf format --diff --exit-code

format: .venv/with-lint
	$(BIN)/ruff check --fix
	$(BIN)/ruff format
	$(BIN)/buf format --write

protos: .venv/with-lint
	$(BIN)/python tools/generate_protos.py
