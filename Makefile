# Every target first sets up .venv from the pins in envs/, if that is needed.
PYTHON ?= python3
CORES ?= all

READY := .venv/.installed
IN_VENV := PATH="$(CURDIR)/.venv/bin:$$PATH"

.DEFAULT_GOAL := quick
.PHONY: quick paper extended realistic public random ablation ablation-small baselines setup test lint benchmark docs site reference pins wheels

# `all` is forced, so that a run with nothing to do still prints its table.
RUN := $(IN_VENV) snakemake --cores $(CORES) --logger mdlh --forcerun all

paper: $(READY)
	@$(RUN)

quick extended realistic public random ablation ablation-small: $(READY)
	@$(RUN) --configfile workflow/configs/$@.yaml

setup: $(READY)

# THP and PCMCI+, which are no part of the usual set-up: torch is large, and tigramite is under the GPL.
baselines: $(READY)
	.venv/bin/python -m pip install --quiet --constraint envs/requirements.txt --editable '.[baselines]'

test: $(READY)
	$(IN_VENV) pytest --numprocesses 2 --dist loadfile

lint: $(READY)
	$(IN_VENV) ruff check .
	$(IN_VENV) ruff format --check .
	$(IN_VENV) mypy
	$(IN_VENV) snakefmt --check Snakefile workflow
	$(IN_VENV) snakemake --lint

benchmark: export OMP_NUM_THREADS = 1
benchmark: export OPENBLAS_NUM_THREADS = 1
benchmark: $(READY)
	$(IN_VENV) python benchmarks/against_tick.py
	$(IN_VENV) python benchmarks/targets.py
	$(IN_VENV) python benchmarks/scaling.py
	$(IN_VENV) python benchmarks/reading.py
	$(IN_VENV) python benchmarks/status_round.py
	$(IN_VENV) python benchmarks/fitted_model.py
	$(IN_VENV) python benchmarks/accuracy.py
	$(IN_VENV) python benchmarks/forecasts.py
	$(IN_VENV) python benchmarks/monitoring.py
	$(IN_VENV) python benchmarks/held_out_stretches.py
	$(IN_VENV) python benchmarks/beside_peers.py

# The config reference, the options of `mdlh discover` and the rule graph.
docs: $(READY)
	$(IN_VENV) python tools/generate_docs.py

# The manual as a site, in site/. A broken link or heading fails it.
site: $(READY)
	$(IN_VENV) sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir .sphinx_cache . site

# Copy the finished runs to results/reference/, or only those in RUNS.
reference: $(READY)
	$(IN_VENV) python tools/publish_reference.py $(RUNS)

# Needs uv. The file names versions only, so it installs from any index.
pins:
	uv pip compile pyproject.toml --extra cluster --extra flights --extra hdf5 --extra templates --extra docs --extra dev --universal --python-version 3.11 --no-header --no-annotate -o envs/requirements.txt

# Needs uv, and the package index.
wheels:
	$(PYTHON) tools/check_wheels.py

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mdlh needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --no-compile --no-deps --requirement envs/requirements.txt
	@# Quicker than pip's own pass: on all cores, and without the packages' test suites.
	@# Some packages ship templates that do not compile, which pip ignores too.
	.venv/bin/python -W ignore -m compileall -qq -j 0 -x 'site-packages/.*/tests?/' .venv/lib src || true
	.venv/bin/python -m pip install --quiet --no-deps --editable .
	touch $@
