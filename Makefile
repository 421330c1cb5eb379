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
COMPILED_SOURCES := $(wildcard lpcsweep/*.pyx lpcsweep/native/*.hpp lpcsweep/native/*/*)
PYTHON_SOURCES := $(wildcard lpcsweep/*.py lpcsweep/*/*.py lpcsweep/*/*/*.py)

.DELETE_ON_ERROR:
.PHONY: install demo test lint bench clean

install: $(INSTALLED)

# Some systems leave a python but no pip behind when creating the environment fails.
$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The install is editable, so only a change to the compiled code calls for another.
$(INSTALLED): pyproject.toml setup.py $(COMPILED_SOURCES) | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	touch $@

demo: out/demo.png
	@echo "The phase diagram is $<"

out/demo.h5: configs/demo.yaml $(INSTALLED) $(PYTHON_SOURCES)
	mkdir -p $(@D)
	$(LPCSWEEP) sweep $< -o $@ --force

out/demo.png: out/demo.h5
	$(LPCSWEEP) diagram $< -o $@

test: $(INSTALLED)
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks

clean:
	rm -rf build dist out *.egg-info .mypy_cache .pytest_cache .ruff_cache .venv/installed-*
	rm -f lpcsweep/*.so lpcsweep/*.cpp
	find . -name .venv -prune -o -name __pycache__ -prune -exec rm -rf {} +

-include figures/figures.mk
