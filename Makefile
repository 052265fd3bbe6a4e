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

KERNEL_TESTS := test/core test/tracking
SANITIZED := build/sanitize

.PHONY: demo test lint coverage sanitize bench

demo: $(VENV)/has-ros
	$(BIN)/lfr-localizer demo --scenario $(SCENARIO)

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses $(WORKERS) --dist worksteal $(ARGS)

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

coverage: $(VENV)/has-test $(VENV)/has-coverage
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest --numprocesses $(WORKERS) --dist worksteal $(ARGS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

# The tests run on a copy of the package, whose kernel checks every address and every operation.
# Python is not built for that, so the sanitizer's library is loaded first, and leaks go unchecked.
sanitize: $(VENV)/has-test $(SANITIZED)/_kernel.so
	rm -rf $(SANITIZED)/lfr_localizer
	cp -RL lfr_localizer $(SANITIZED)/
	rm $(SANITIZED)/lfr_localizer/core/_kernel*.so
	cp $(SANITIZED)/_kernel.so $(SANITIZED)/lfr_localizer/core/
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 PYTHONPATH=$(SANITIZED) \
	$(BIN)/pytest --capture sys --numprocesses $(WORKERS) $(or $(ARGS),$(KERNEL_TESTS))

$(SANITIZED)/_kernel.so: $(wildcard kernel/*.?pp kernel/*/*) $(VENV)/has-sanitize
	mkdir -p $(SANITIZED)
	$(CXX) -std=c++17 -O1 -g -shared -fPIC -D_GLIBCXX_ASSERTIONS $$($(BIN)/pybind11-config --includes) \
	  -fsanitize=address,undefined -fno-sanitize-recover=all $(filter %.cpp,$^) -o $@

bench: $(VENV)/has-bench
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/node.py
	$(BIN)/python benchmarks/warehouse.py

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
