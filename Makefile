# `make reproduce` and `make test` set up all that they need, in .venv/ and build/.

PYTHON ?= python3
VENV ?= .venv
# `make LOCK= ...` takes the newest releases instead of the pinned ones.
LOCK ?= $(wildcard requirements.lock)
ARGS ?=
COMMIT := $(shell git rev-parse --short HEAD 2>/dev/null)
ARCHIVE ?= dist/smoothsayer-archive-$(COMMIT)
EXTRAS := test lint docs bench wheel

BIN := $(abspath $(VENV))/bin
PIP := "$(BIN)/python" -m pip --quiet --disable-pip-version-check
BUILD := $(PIP) install --no-build-isolation --no-deps
TOOL := PYTHONPATH=tools "$(BIN)/python" -m
PYTEST := "$(BIN)/python" -m pytest -q -n auto --dist worksteal
# For the programs that tools start. Recipes name theirs by path: make 3.81 does not search this.
export PATH := $(BIN):$(PATH)

# Stamps are named after a checksum, so that a deleted or reverted file also counts as a change.
SOURCE_PATHS := pyproject.toml meson.build meson.options src wrappers pascal_port reference_outputs fortran
SOURCES := $(shell { find $(SOURCE_PATHS) \( -name build -o -name __pycache__ \) -prune -o -type f \
	-exec cksum {} + | sort; git rev-parse HEAD 2>/dev/null; } | cksum | cut -d' ' -f1)
NEEDS := $(VENV)/needs-$(shell cat pyproject.toml $(LOCK) | cksum | cut -d' ' -f1)

.PHONY: reproduce test install test-checked test-fortran test-oldest test-git lint format
.PHONY: test-editable test-portable wheel archive test-archive
.PHONY: docs bench pages pictures sweep record record-r adapters lock clean
.NOTPARALLEL:

reproduce: install
	@"$(BIN)/smoothsayer" reproduce $(ARGS)

test: $(NEEDS).test install
	$(PYTEST) $(ARGS)

install: $(VENV)/installed-$(SOURCES)

# The tests that reach Fortran, against an unoptimised build with every run-time check.
test-checked: $(NEEDS).test build/checked-$(SOURCES)
	PYTHONPATH="$(CURDIR)/build/checked-site" $(PYTEST) -m fortran $(ARGS)

# The Fortran without Python, optimised and with warnings as errors; then its example programs.
test-fortran:
	@tools/need-system-package gfortran
	@tools/need-system-package lapack
	$(MAKE) -s -j2 -C fortran WERROR=-Werror all run

# These three install the last commit, outside the checkout.
test-oldest:
	@tools/need-system-package gfortran
	$(PYTHON) tools/try_install.py sdist

test-git:
	@tools/need-system-package gfortran
	$(PYTHON) tools/try_install.py git

# ARGS=--no-build-isolation tries that route.
test-editable:
	@tools/need-system-package gfortran
	$(PYTHON) tools/try_install.py editable $(ARGS)

# The Fortran on other processors and another compiler. ARGS=--help lists the options.
test-portable: install
	$(TOOL) portable $(ARGS)

# The sdist and a self-contained wheel of the last commit, in dist/.
wheel: build/wheel-$(COMMIT)/tested
	@mkdir -p dist
	cp $(<D)/*.tar.gz $(<D)/*.whl dist/

# ARGS may give prefixes of claim ids, and --full.
archive: build/wheel-$(COMMIT)/tested
	$(TOOL) archive.write $(<D) "$(ARCHIVE)" $(ARGS)

test-archive: build/wheel-$(COMMIT)/tested
	@[ -d "$(ARCHIVE)" ] || $(MAKE) archive
	$(TOOL) archive.trial "$(ARCHIVE)"

lint: $(NEEDS).lint install
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy" -p smoothsayer
	"$(BIN)/python" tools/lint_docstrings.py

format: $(NEEDS).lint
	"$(BIN)/ruff" format $(or $(ARGS),.)
	"$(BIN)/ruff" check --fix $(or $(ARGS),.)

# ARGS may name some of the scripts in benchmarks/. Run it on a quiet machine.
bench: $(NEEDS).test $(NEEDS).bench install build/checked-$(SOURCES)
	"$(BIN)/python" tools/bench.py $(ARGS)

# The manual as a site. It starts afresh, since Sphinx does not repeat the warnings of a page
# that has not changed.
docs: $(NEEDS).docs install
	@rm -rf build/docs docs/api
	"$(BIN)/python" -m sphinx --quiet --fail-on-warning --conf-dir docs/site \
		--doctree-dir build/docs/.doctrees . build/docs
	@echo "Open build/docs/index.html." >&2

# The parts of the manual that are made from the package: the errata, and the README's tables.
pages: install
	"$(BIN)/python" tools/errata_page.py
	"$(BIN)/python" tools/front_page.py

# ARGS may name some of the scripts in docs/pictures/.
pictures: install
	"$(BIN)/python" tools/draw_pictures.py $(ARGS)

# ARGS may give prefixes of claim ids. `sweep` alters every printed value, the slow claims' too.
sweep: install
	"$(BIN)/python" tools/sweep_claims.py $(ARGS)

record: install
	"$(BIN)/python" tools/renew_record.py $(ARGS)

# It needs R, with fields and jsonlite.
record-r:
	Rscript tools/record_r.R

# R's and Octave's smoothers under the cross-check. It installs them, and renews docs/adapters.md.
adapters: install
	"$(BIN)/python" tools/adapters.py

# It keeps the versions that are pinned; ARGS=--upgrade takes the newest. pyGAM works with a
# later SciPy than it declares, and the override keeps it from holding SciPy back.
lock:
	$(PYTHON) -m venv build/lock
	build/lock/bin/python -m pip install --quiet --upgrade uv
	$(PYTHON) tools/requirements.py $(EXTRAS) > build/lock/wanted.txt
	grep '^scipy' build/lock/wanted.txt > build/lock/override.txt
	build/lock/bin/uv pip compile --quiet --universal --python-version 3.11 --fork-strategy fewest \
		--generate-hashes --annotation-style line --custom-compile-command 'make lock' \
		--override build/lock/override.txt -o requirements.lock $(ARGS) - < build/lock/wanted.txt

# It leaves archives alone.
clean:
	rm -rf build dist/*.whl dist/*.tar.gz fortran/build $(VENV)

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11 ...")'
	@echo "Making a virtual environment in $(VENV)." >&2
	@$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(addprefix $(NEEDS).,base $(EXTRAS)): $(NEEDS).%: | $(VENV)/pyvenv.cfg
	@echo "Installing Python packages ($*)." >&2
	@"$(BIN)/python" tools/requirements.py $(if $(LOCK),--lock $(LOCK)) $(filter-out base,$*) > $@.txt
	@$(PIP) install --no-compile $(if $(LOCK),--require-hashes --no-deps) -r $@.txt
	@# pip would compile on one core, and the packages' own tests too.
	@"$(BIN)/python" -m compileall -qq -j0 -x '/tests/|/mypyc?/' $(VENV)/lib || true
	@mv $@.txt $@

$(VENV)/installed-$(SOURCES): $(NEEDS).base
	@tools/need-system-package gfortran
	@echo "Building smoothsayer." >&2
	@rm -f $(VENV)/installed-*
	@$(BUILD) --force-reinstall -Cbuild-dir=build/release .
	@touch $@

build/wheel-$(COMMIT)/tested: | $(NEEDS).wheel
	@[ -n "$(COMMIT)" ] || { echo "The wheel is made from the last commit: use a git clone." >&2; exit 1; }
	@[ "$$(uname)" = Linux ] || { echo "This needs Linux. Elsewhere, try cibuildwheel." >&2; exit 1; }
	@git diff --quiet HEAD || echo "Changes that are not committed are left out." >&2
	@tools/need-system-package gfortran
	@rm -rf build/wheel-*
	"$(BIN)/python" -m build --quiet --no-isolation --outdir $(@D)/plain .
	"$(BIN)/python" tools/repair_wheel.py $(@D)/plain/*.whl $(@D)
	"$(BIN)/python" tools/try_install.py wheel $(@D)/*.whl $(@D)/plain/*.whl
	@mv $(@D)/plain/*.tar.gz $(@D)
	@touch $@

build/checked-$(SOURCES): $(NEEDS).base
	@tools/need-system-package gfortran
	@echo "Building smoothsayer with run-time checks." >&2
	@rm -rf build/checked-*
	@$(BUILD) --target build/checked-site -Cbuild-dir=build/checked \
		-Csetup-args=-Dchecked=true -Csetup-args=-Doptimization=0 .
	@touch $@
