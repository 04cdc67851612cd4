# Needs Python 3.11 or later. Each target first installs what it needs into .venv.
PYTHON ?= python3
BIN := .venv/bin
UV := $(BIN)/uv

# uv takes seconds where pip takes minutes, but only pip follows pip's own settings, such as a company's mirror.
# Without bytecode, Prefect's first start is very slow.
install = $(UV) pip install --quiet --compile-bytecode --python $(1)/bin/python $(2) || $(BIN)/python -m pip --python $(1)/bin/python install --quiet $(2)

.PHONY: run test lint docs fuzz bench wheel constraints

# Forecast the example, or: make run ARGS="my-input --direct"
run: .venv/.run
	$(BIN)/tirecast run $(ARGS)

test: .venv/.dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 8 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-cache
	$(BIN)/basedpyright

# Write the reference pages that are generated from the source.
docs: .venv/.run
	$(BIN)/python docs/generate.py

# Damage input files at random for 20 minutes, or: make fuzz ARGS="--minutes 2 --seed 7"
fuzz: .venv/.dev
	OMP_NUM_THREADS=1 MALLOC_ARENA_MAX=2 $(BIN)/python tests/tasks/reading/fuzz.py $(ARGS)

# The peers need an older pandas, and so an environment of their own.
bench: .venv/.dev .venv-peers/.peers
	$(BIN)/python benchmarks/run.py $(ARGS)

# Build the wheel into dist. With INTO=some/folder, also install it in a new environment there.
wheel: | $(UV)
	rm -rf build dist
	$(UV) build --quiet --wheel || $(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .
ifdef INTO
	$(BIN)/python -m venv --without-pip $(INTO)
	$(call install,$(INTO),--constraint constraints.txt dist/*.whl)
endif

# Pin the dependencies, for every system and Python. To move the pins: make constraints ARGS=--upgrade
constraints: $(UV)
	$(UV) pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command "make constraints" --output-file constraints.txt $(ARGS) pyproject.toml

$(UV):
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

.venv/.run: pyproject.toml constraints.txt | $(UV)
	$(call install,.venv,--constraint constraints.txt --editable .)
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(UV)
	$(call install,.venv,--constraint constraints.txt --editable '.[dev]')
	@touch .venv/.run $@

.venv-peers/.peers: benchmarks/peers.txt | $(UV)
	$(PYTHON) -m venv --without-pip .venv-peers
	$(call install,.venv-peers,--requirement benchmarks/peers.txt)
	@touch $@
