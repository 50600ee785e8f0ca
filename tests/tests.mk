# The test targets. docs/reliability.md says what each shows.

.PHONY: check check-peers check-mta check-faults check-mounts check-packaging check-sanitized check-ports
.PHONY: fuzz run-fuzzers coverage bench server-packages

TEST_ENVIRONMENT = BUILD=$(BUILD) PROGRAM=$(PROGRAM)
RUN_TESTS = $(TEST_ENVIRONMENT) $(PYTHON) tests/run
SANITIZERS = -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -DSANITIZED
FUZZ_SECONDS ?= 600
FUZZERS = $(addprefix $(BUILD)/fuzz-,script header mime ere procmailrc state delivery)

check: all $(BUILD)/properties $(BUILD)/intruder.so $(BUILD)/shim.so
	$(RUN_TESTS) cli property

check-peers: all
	@tools/install-packages peers scanners office
	$(RUN_TESTS) peers -j 8

PACKAGES_exim = exim4-base exim4-config exim4-daemon-light
PACKAGES_opensmtpd = opensmtpd
PACKAGES_dma = dma
PACKAGES_nullmailer = nullmailer
PACKAGES_imap = dovecot-core dovecot-imapd
PACKAGES_managesieve = dovecot-managesieved

check-mta: all $(addprefix $(BUILD)/servers/,exim opensmtpd dma nullmailer imap managesieve)
	$(RUN_TESTS) mta

$(BUILD)/servers/%: | server-packages
	tools/unpack-packages $@ $(PACKAGES_$*)

server-packages:
	@tools/install-packages peers servers

check-faults: all $(BUILD)/shim.so
	@tools/install-packages peers faults
	$(RUN_TESTS) faults

check-mounts: all
	@tools/install-packages mounts
	$(RUN_TESTS) mounts

check-packaging: all static
	@tools/install-packages packaging lintian
	$(RUN_TESTS) packaging -j 1

check-sanitized:
	SANITIZED=1 $(MAKE) check BUILD=$(BUILD)/sanitized PROGRAM=$(BUILD)/sanitized/sieve-deliver \
		CFLAGS='$(SANITIZERS)'

# "posix" is this machine with unsigned char and without Linux's own calls.
PORTS ?= freebsd posix musl glibc-2.28 arm64 i386 s390x
PORT_TESTS ?= cli property ports

check-ports: all
	@set -e; for port in $(PORTS); do \
		echo "$$port:"; \
		MAKE='$(MAKE)' tests/ports/build $$port $(BUILD)/ports/$$port; \
		[ $$port != freebsd ] || continue; \
		PORT=$$port NATIVE=$(PROGRAM) BUILD=$(BUILD)/ports/$$port PROGRAM=$(BUILD)/ports/$$port/sieve-deliver \
			$(PYTHON) tests/run $(PORT_TESTS); \
	done

fuzz:
	@tools/install-packages clang
	$(MAKE) run-fuzzers CC=clang BUILD=$(BUILD)/fuzz CFLAGS='$(SANITIZERS) -fsanitize=fuzzer-no-link'

run-fuzzers: $(FUZZERS)
	$(TEST_ENVIRONMENT) $(PYTHON) tests/fuzz/run.py $(FUZZ_SECONDS) $(ONLY)

coverage:
	@tools/install-packages peers faults clang
	tests/coverage

bench: all static $(BUILD)/floor $(BUILD)/timer
	@tools/install-packages peers faults profiling
	$(TEST_ENVIRONMENT) $(PYTHON) tests/bench/run.py $(ONLY)

$(BUILD)/properties: $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/property/*.c)) $(OBJECTS)
	$(call SAY,LINK,$@)$(LINKER) -o $@ $^ $(LIBS)

$(FUZZERS): $(BUILD)/fuzz-%: $(BUILD)/tests/fuzz/%.o $(BUILD)/tests/fuzz/fuzz.o $(OBJECTS)
	$(call SAY,LINK,$@)$(LINKER) -fsanitize=fuzzer -o $@ $^ $(LIBS)

PRELOAD = $(call SAY,CC,$<)$(CC) $(LANGUAGE) $(WARNINGS) -O1 -shared -fPIC -o $@ $(filter %.c,$^) -ldl

$(BUILD)/shim.so: $(addprefix tests/faults/,shim.c imitation.c shim.h) $(BUILD)/flags
	$(PRELOAD)

$(BUILD)/intruder.so: tests/cli/intruder.c $(BUILD)/flags
	$(PRELOAD)

$(BUILD)/floor $(BUILD)/timer: $(BUILD)/%: tests/bench/%.c $(BUILD)/flags
	$(call SAY,CC,$<)$(COMPILE) -o $@ $<
