# Each target sets up what it needs in .venv, given Python 3.11 or later.
PYTHON ?= python3
# More extras for the tests, such as: make test EXTRAS="gwpy cluster app"
EXTRAS ?=
BIN := .venv/bin
TOOLS := $(addprefix .venv/has-,test $(EXTRAS))

.PHONY: lab test lint lowest notebooks benchmark
.NOTPARALLEL:

lab: .venv/has-linehunt
	$(BIN)/linehunt lab $(ARGS)

test: $(TOOLS)
	$(BIN)/python -m pytest --nbval --nbval-current-env interactive tests notebooks $(ARGS)

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The main job, with the lowest versions that pyproject.toml allows and with no test tools.
# Then again with the lowest ipywidgets that has live controls.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --no-compile -c .venv-lowest/pins.txt ".[gwpy]"
	.venv-lowest/bin/python .ci/main_job.py
	.venv-lowest/bin/python -m pip install --quiet --no-compile ipywidgets==8.1.0
	.venv-lowest/bin/python .ci/main_job.py

notebooks: .venv/has-test
	$(BIN)/python notebooks/refresh.py

benchmark: .venv/has-test .venv/has-benchmark
	$(BIN)/python tests/benchmarks/peers.py
	$(BIN)/python tests/benchmarks/zapline.py
	$(BIN)/python tests/benchmarks/pulsar.py
	$(BIN)/python tests/benchmarks/workbench.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "linehunt needs Python 3.11 or later; name one with PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/has-linehunt: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable ".[$*]"
	touch $@
