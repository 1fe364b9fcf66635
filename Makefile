PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-quick test-lowest test-newest lint docs install picture

demo: install
	@mkdir -p out
	$(BIN)/heurmolp compare example:planning --plot out/front.png

test: install
	$(BIN)/python -m pytest -n 2

test-quick: install
	$(BIN)/python -m pytest -n 2 -m "not slow"

# The tests in a throwaway environment, with the oldest or the newest dependencies that pyproject.toml allows.
test-lowest test-newest:
	PYTHON=$(PYTHON) bash .ci/versions $(@:test-%=%)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# A broken link within the manual is an error. No outside address is tried.
docs: install
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs out/docs
	@echo "The manual is out/docs/index.html"

picture: install
	$(BIN)/heurmolp compare example:planning --plot docs/front.png

install: $(VENV)/installed

$(VENV)/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "heurmolp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev,docs]'
	@touch $@
