# `make demo` and `make test` need only Python 3.11 or later and a C compiler.

PYTHON ?= python3
UV := $(or $(shell command -v uv),.tools/bin/uv)
RUN := $(UV) run --locked
C_FILES = $(shell find examples firmware_c ground onboard sim tests -name '*.[ch]' -not -path '*/build/*')

.PHONY: demo test test-slow same-bits sanitize lint lint-python lint-c format generate

demo: $(UV)
	$(RUN) --no-dev flockstep run swarm --out demo.mcap --force
	@echo
	@echo "To open the flight in the dashboard: .venv/bin/flockstep view demo.mcap"

# The tests start Python hundreds of times, so bytecode is kept even where the shell says not to.
test: $(UV)
	PYTHONDONTWRITEBYTECODE= $(RUN) pytest -n auto --dist worksteal -m "not slow"

# Those that need another tool, such as an emulator or a browser, or start many processes; the long
# sweeps; and the fuzzers.
test-slow: $(UV)
	PYTHONDONTWRITEBYTECODE= $(RUN) pytest -n auto --dist worksteal -m slow

# It compiles the core some thirty times, with the compilers and emulator of .ci/packages.
same-bits: $(UV)
	$(RUN) pytest -q -n auto --dist worksteal --no-skips tests/firmware_c/same_bits/matrix.py

sanitize: $(UV)
	$(UV) sync --locked
	.ci/sanitize $(UV)

lint: lint-python lint-c

lint-python: $(UV)
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) mypy --platform win32 --cache-dir .mypy_cache/win32
	$(RUN) mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(RUN) lint-imports

lint-c: $(UV)
	$(RUN) python .ci/core_layers.py
	$(RUN) clang-format --dry-run --Werror $(C_FILES)
	$(MAKE) -s -C firmware_c BUILD=build/lint CFLAGS="-O2 -Werror"
	$(CC) -fsyntax-only -std=c99 -Wall -Wextra -Wshadow -Werror -Ifirmware_c/core \
		onboard/binding/*.c sim/kernel/*.c
	cppcheck --quiet --std=c99 --enable=warning,performance,portability --error-exitcode=1 \
		--inline-suppr -UFS_LINKER_DROPS_COPIES -U__FRAMAC__ -Ifirmware_c/core --config-exclude=firmware_c/core/math/strict_fp.h \
		$(filter %.c,$(C_FILES))

format: $(UV)
	$(RUN) --no-sync ruff check --fix-only
	$(RUN) --no-sync ruff format
	$(RUN) --no-sync clang-format -i $(C_FILES)

# Without a rebuild first: C that uses a new packet does not compile until this has run.
generate: $(UV)
	test -d .venv || $(UV) sync --locked
	$(RUN) --no-sync python -m flockstep.onboard.generate
	$(RUN) --no-sync python -m flockstep.sim.missions.reference_page

.tools/bin/uv:
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet uv
