# The tests and the checks. The Makefile includes this.

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/*/test_*.c)))
TEST_SOURCES := $(sort $(shell find tests -name '*.c'))
TEST_PROGRAMS := $(UNIT_TESTS)
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: test test-programs test-sanitized lint format

test:
	@scripts/need.sh build test
	$(MAKE) -j$(JOBS) test-programs
	@set -e; for program in $(UNIT_TESTS); do $$program; done
	PIXGAUGE_BUILD=$(BUILD) PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m pytest -q -n $(JOBS) tests $(PYTEST_FLAGS)

test-sanitized:
	$(MAKE) test BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)'

test-programs: all $(TEST_PROGRAMS)

$(BUILD)/tests/%: $(BUILD)/objects/tests/%.o $(LIBRARY_OBJECTS) $(BUILD)/exports
	@mkdir -p $(@D)
	$(LINK_PROGRAM) -lcmocka
