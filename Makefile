PYTHON ?= python3
SEEDS ?= 1000
BIN := .venv/bin

.PHONY: demo test quick lint soak bench

$(BIN)/auxtransform: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev,java]'
	$(BIN)/python -m compileall -q auxtransform rules
	touch $@

# Adds the paper's history variable to MinMax2, and has TLC show that it implements MinMax1.
demo: $(BIN)/auxtransform
	$(BIN)/auxtransform add-history fixtures/minmax/MinMax2.tla --var h \
	  --init '{}' --on Respond 'h \cup {x}' --refines MinMax1 --with y h \
	  --out build/demo --force --check

test: $(BIN)/auxtransform
	$(BIN)/python -m pytest -q -n auto

# The tests that need no Java.
quick: $(BIN)/auxtransform
	$(BIN)/python -m pytest -q -n auto --without-java

lint: $(BIN)/auxtransform
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict auxtransform benchmarks

# Many more random specs, models and graphs than `make test` tries.
soak: $(BIN)/auxtransform
	SEEDS=$(SEEDS) $(BIN)/python -m pytest -q -n auto tests/test_random_*.py tests/test_graphs.py \
	  tests/test_fair_inclusion.py tests/test_mutations.py

bench: $(BIN)/auxtransform
	$(BIN)/python -m benchmarks $(GROUPS)
