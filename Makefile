# Each target sets up what it needs in $(VENV), with ROS 2 from wheels. It needs Python, g++ and make.
PYTHON ?= python3
VENV ?= .venv
SCENARIO ?= hall
# More than there are cores, because the tests of live nodes mostly wait.
WORKERS ?= 4

BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
BUILD_INPUTS := setup.py pyproject.toml $(wildcard interfaces/*.* interfaces/msg/* kernel/*.* kernel/*/*)

# Keep a sourced ROS installation, or another venv's, out of this one.
unexport AMENT_PREFIX_PATH PYTHONPATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
# The tests start Python hundreds of times.
unexport PYTHONDONTWRITEBYTECODE
export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST

.PHONY: demo test lint bench

demo: $(VENV)/has-ros
	$(BIN)/lfr-localizer demo --scenario $(SCENARIO)

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses $(WORKERS) --dist worksteal $(ARGS)

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/has-bench
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/node.py

$(BIN)/uv:
	@$(PYTHON) -m venv $(VENV)
	@touch $(VENV)/COLCON_IGNORE
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

$(VENV)/has-ros: $(BUILD_INPUTS) | $(BIN)/uv
	@echo 'Setting up $(VENV) and building the messages, which takes a minute or two'
	@$(INSTALL) --reinstall-package lfr_localizer --editable '.[ros]'
	@touch $@

# By its name, uv finds the package installed, and adds the extra without building it again.
$(VENV)/has-%: $(VENV)/has-ros
	@$(INSTALL) 'lfr_localizer[$*]'
	@touch $@
