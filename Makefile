PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
SEEDS ?= 36
# The tests that only run notebooks, or run no search, gain nothing from other seeds.
UNSEEDED := add_a_paper batch book builds kernels page plan

.PHONY: help book draft pdf test check seeds lab reproduce lint browser bench clean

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

lint: $(READY) ## run ruff and mypy, and check that imports point one way
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

browser: .venv/.extra-browser .venv/.extra-lab ## check the built book and JupyterLab in Chromium
	$(BIN)/pytest -o addopts= tests/browser $(ARGS)

bench: .venv/.extra-bench ## measure speed and results against other libraries, and the frames' intervals
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/quality.py
	$(BIN)/python benchmarks/busy.py
	$(BIN)/python benchmarks/frames.py

clean: ## remove the built book
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/.extra-%: $(READY)
	$(BIN)/pip install --quiet -e ".[$*]"
	touch $@
