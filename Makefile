# Every target sets up what it needs: the virtual environment, its packages and the build.

PYTHON ?= python3
VENV := .venv
PY := $(VENV)/bin/python
export PATH := $(abspath $(VENV))/bin:$(PATH)

COMPILED := CMakeLists.txt $(wildcard cmake/*) $(shell find csrc src -name '*.[ch]' -o -name '*.pyx' -o -name '*.pxd' -o -name CMakeLists.txt)
C_FILES = $(shell git ls-files --cached --others --exclude-standard '*.c' '*.h' '*.cpp')

.PHONY: build demo test bench lint format coefficients clean
.PRECIOUS: $(VENV)/group-%

build: $(VENV)/built

demo: build $(VENV)/group-demo
	$(PY) examples/ecg.py

test: build $(VENV)/group-test
	$(PY) -m pytest

bench: build $(VENV)/group-bench
	$(PY) -m pytest benchmarks

lint: build $(VENV)/group-lint $(VENV)/group-test
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy
	@clang-format --dry-run --Werror $(C_FILES)

format: $(VENV)/group-lint
	$(PY) -m ruff check --fix-only --quiet
	$(PY) -m ruff format --quiet
	@clang-format -i $(C_FILES)

coefficients: $(VENV)/group-lint $(VENV)/group-test
	$(PY) tools/generate_coefficients.py > csrc/kernels/coefficients.h
	@clang-format -i csrc/kernels/coefficients.h

clean:
	rm -rf build $(VENV)

$(VENV)/created:
	$(PYTHON) -m venv $(VENV)
	$(PY) -m pip install --quiet 'pip>=25.1'
	touch $@

$(VENV)/group-%: pyproject.toml $(VENV)/created
	$(PY) -m pip install --quiet --group $*
	touch $@

# Python files are used in place. The build tree is kept, so only what changed is compiled again.
$(VENV)/built: $(COMPILED) $(VENV)/group-build
	$(PY) -m pip install --quiet --no-build-isolation --no-deps --editable . \
		--config-settings=build-dir=build/editable --config-settings=install.strip=false
	touch $@
