PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --no-compile --disable-pip-version-check
# The pinned versions have no wheels for some Pythons and systems, and compiling them is no cure.
install = $(INSTALL) --only-binary :all: -c constraints.txt -e "$(1)" >$(VENV)/pinned.log 2>&1 || { \
	$(INSTALL) -q --prefer-binary -e "$(1)" && \
	echo "Note: the versions in constraints.txt could not be installed here ($(VENV)/pinned.log says why)," \
	"so others in the ranges of pyproject.toml are used. Scores may differ in the last digits."; }
# pip would compile on one core, and the libraries' own tests too.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x /tests/ $(VENV)/lib src baselines || true
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

export PULLBACK_DATA ?= $(CURDIR)/datasets/cache
ifneq ($(wildcard ../shared/datasets),)
export PULLBACK_MIRROR ?= $(abspath ../shared/datasets)
endif

.PHONY: help test test-slow test-all golden check lint data report bench

help:
	@echo "make reproduce-table4   a table of the paper, table1 to table9"
	@echo "make reproduce-all      all nine tables"
	@echo "make reproduce-bias     an experiment: bias, nodes, ranks or causes"
	@echo "make report             the verdicts, figures and page, from stored trials"
	@echo "make check              train afresh, and compare with results/reference"
	@echo "make data               fetch all the data sets"
	@echo "make test               the quick tests; test-slow runs the others, and test-all both"
	@echo "make golden             write anew the text that the tests hold a comparison to"
	@echo "make lint, bench        ruff and mypy; the speed benchmarks"
	@echo 'Pass options like this: make reproduce-table4 ARGS="--trials 5"'

reproduce-%: $(VENV)/.has-base
	@$(BIN)/pullback reproduce $* $(ARGS)

check report: $(VENV)/.has-base
	@$(BIN)/pullback $@ $(ARGS)

data: $(VENV)/.has-base
	@$(BIN)/pullback fetch $(ARGS)

test: $(VENV)/.has-dev
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: $(VENV)/.has-dev
	$(PYTEST) -m slow $(ARGS)

test-all: $(VENV)/.has-dev
	$(PYTEST) $(ARGS)

golden: $(VENV)/.has-dev
	WRITE_GOLDEN=1 $(BIN)/pytest tests/report/test_comparisons.py

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src baselines
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/windows src baselines

bench: $(VENV)/.has-bench
	@$(BIN)/python benchmarks/run.py $(ARGS)

$(VENV)/.has-base: pyproject.toml constraints.txt
	@echo "Setting up $(VENV) ..."
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Pullback needs Python 3.11 or later: pass PYTHON=python3.11')"
	@test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	@$(call install,.)
	@$(COMPILE)
	@touch $@

$(VENV)/.has-dev $(VENV)/.has-bench: $(VENV)/.has-%: $(VENV)/.has-base
	@echo "Adding the $* tools to $(VENV) ..."
	@$(call install,.[$*])
	@$(COMPILE)
	@touch $@
