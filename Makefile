BIN := .venv/bin
READY := .venv/.ready
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
INSTALL := $(PIP) --build-constraint constraints.txt
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --fork-strategy fewest \
	--no-annotate --custom-compile-command "make lock"
SEEDS ?= 36
# The tests that only run notebooks, or run no search, gain nothing from other seeds.
UNSEEDED := add_a_paper batch book builds environment kernels page plan

.PHONY: help book draft pdf test check seeds lab reproduce lint browser bench lock clean ALWAYS

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

book: $(READY) ## run every notebook and build _build/html/index.html
	$(BIN)/jupyter-book build . --warningiserror --keep-going

draft: $(READY) ## the same, but run only the notebooks whose code, parameters or library changed
	PSWARM_DRAFT=1 $(BIN)/jupyter-book build . --warningiserror --keep-going

pdf: draft .venv/.extra-browser ## print the book to _build/pswarm.pdf, with Chromium
	$(BIN)/python -m pswarm.batch.pdf _build/html _build/pswarm.pdf

test: $(READY) ## run the quick tests
	$(BIN)/pytest -n auto --dist worksteal -m "not slow" $(ARGS)

check: $(READY) ## run the slow tests, among them every notebook at a tiny size
	$(BIN)/pytest -n auto --dist worksteal -m slow $(ARGS)

seeds: $(READY) ## repeat the searching tests, quick and slow, under other seeds, as in SEEDS=5 ARGS=tests/test_auto.py
	@failed=; for shift in $$(seq $(SEEDS)); do \
		$(BIN)/pytest -q --shift-seeds $$shift $(UNSEEDED:%=--ignore=tests/test_%.py) $(ARGS) \
			|| failed="$$failed $$shift"; \
	done; test -z "$$failed" || { echo "Failed with --shift-seeds:$$failed"; exit 1; }

lab: .venv/.extra-lab ## open the notebooks in JupyterLab
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter lab book --LabApp.default_url=/lab/tree/guide/start.ipynb $(ARGS)

reproduce: $(READY) ## run notebooks in a batch, as in ARGS="gradient -p seed 7"
	$(BIN)/pswarm reproduce $(ARGS)

lint: $(READY) ## run ruff, mypy and actionlint, and check that imports point one way
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	@if command -v actionlint >/dev/null; then echo actionlint; actionlint .github/workflows/*.yml; \
	else echo "The workflow was not checked, because actionlint is not on the PATH."; fi

browser: .venv/.extra-browser .venv/.extra-lab ## check the built book and JupyterLab in Chromium
	$(BIN)/pytest -o addopts= tests/browser $(ARGS)

bench: .venv/.extra-bench ## measure speed and results against other libraries, and the frames' intervals
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/quality.py
	$(BIN)/python benchmarks/busy.py
	$(BIN)/python benchmarks/frames.py

lock: .venv/pyvenv.cfg ## pin what pyproject.toml asks for; ARGS=--upgrade moves every pin to the newest
	$(PIP) uv
	$(COMPILE) pyproject.toml --all-extras --group tools --output-file constraints.txt $(ARGS)
	echo "-e .[book,dask,dev]" | $(COMPILE) - --constraints constraints.txt --output-file requirements.txt

clean: ## remove the built book
	rm -rf _build

# This file changes only if the script makes a new environment.
.venv/pyvenv.cfg: ALWAYS
	@sh scripts/venv.sh "$(PYTHON)"

$(READY): .venv/pyvenv.cfg requirements.txt constraints.txt pyproject.toml
	$(PIP) pip
	$(INSTALL) -r requirements.txt
	touch $@

.venv/.extra-%: $(READY)
	$(INSTALL) -e ".[$*]"
	touch $@
