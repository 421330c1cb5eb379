# Every target first builds what it needs, in a virtual environment of its own.
#   make demo    sweep a grid at N=5 and draw out/demo.png
#   make test    run the tests
#   make lint    run ruff and mypy
#   make bench   run the benchmarks
#   make clean   remove what was built, but for the environment

PYTHON ?= python3
EXTRAS ?= test,lint,bench

BIN := .venv/bin
LPCSWEEP := $(BIN)/lpcsweep
INSTALLED := .venv/installed-$(EXTRAS)
WANTED := $(EXTRAS)
BUILD := all
BYTECODE := 1
# A first run needs no tools, and only this processor's instruction set. Any other target builds
# the rest, and the demo then uses that build.
ifeq ($(MAKECMDGOALS)$(wildcard .venv/installed-*),demo)
INSTALLED := .venv/demo-installed
WANTED :=
BUILD := native
# Python compiles the few modules that the demo imports sooner than pip compiles them all.
BYTECODE := 0
endif
LOG := .venv/install.log
PIP_INSTALL := PIP_COMPILE=$(BYTECODE) $(BIN)/python -m pip install --disable-pip-version-check
LIST_NEEDS := import sys, tomllib; project = tomllib.load(sys.stdin.buffer)["project"]; \
	extras = [project["optional-dependencies"][name] for name in sys.argv[1].split(",") if name]; \
	print(*sum(extras, project["dependencies"]), sep="\n")
PROGRESS := while read -r line; do case $$line in \
	"lpcsweep: compiling"* | "Installing collected"*) echo "  $$line" | cut -c1-78;; \
	esac; done
COMPILED_SOURCES := $(wildcard lpcsweep/*.pyx lpcsweep/*.pxd) $(shell find lpcsweep/native -name '*.[ch]pp')
PYTHON_SOURCES := $(shell find lpcsweep -name '*.py')

.DELETE_ON_ERROR:
.PHONY: install demo test lint bench clean

install: $(INSTALLED)

# Some systems leave a python but no pip behind when creating the environment fails.
$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The install is editable, so only a change to the compiled code calls for another. That code links
# against none of the packages, so they are fetched while it compiles.
$(INSTALLED): pyproject.toml setup.py $(COMPILED_SOURCES) | $(BIN)/pip
	@echo "Installing into .venv. Compiling takes a minute or two; the whole log is $(LOG)."
	@rm -f $@
	@$(BIN)/python -c '$(LIST_NEEDS)' "$(WANTED)" < pyproject.toml > .venv/needs.txt
	@{ $(PIP_INSTALL) --requirement .venv/needs.txt & fetching=$$!; \
		LPCSWEEP_BUILD=$(BUILD) $(PIP_INSTALL) --verbose --no-deps --editable .; built=$$?; \
		wait $$fetching && test $$built = 0 && touch $@; } 2>&1 | tee $(LOG) | $(PROGRESS)
	@test -f $@ || { tail -n 40 $(LOG); exit 1; }

demo: out/demo.png
	@echo "The phase diagram is $<, and its transitions are listed in out/demo.txt"

out/demo.h5: configs/demo.yaml $(INSTALLED) $(PYTHON_SOURCES)
	mkdir -p $(@D)
	$(LPCSWEEP) sweep $< -o $@ --force

out/demo.png: out/demo.h5
	$(LPCSWEEP) diagram $< -o $@ > out/demo.txt

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks

clean:
	rm -rf build dist out *.egg-info .mypy_cache .pytest_cache .ruff_cache .venv/*installed*
	rm -f lpcsweep/*.so lpcsweep/*.cpp
	find . -name .venv -prune -o -name __pycache__ -prune -exec rm -rf {} +

-include figures/figures.mk
