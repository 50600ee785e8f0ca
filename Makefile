# Builds ./sieve-deliver. README.md lists the targets.

VERSION := $(shell sed -n 's/.*PRODUCT_VERSION "\(.*\)"/\1/p' lib/base/version.h)
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g -flto=auto
UNICODE_DATA ?= $(firstword $(wildcard /usr/share/unicode/ucd/UnicodeData.txt) \
	/usr/share/unicode/UnicodeData.txt)
PYTHON ?= python3
# Loading zlib and libbsd as shared libraries would cost a third of a small delivery.
# They are shared if the system has no static ones, or with LINK=shared.
LINK ?= $(if $(call links,stdio.h,0,$(LIBS_static)),static,shared)

BUILD ?= build
PROGRAM ?= sieve-deliver

# The tarball of "make dist" carries these in generated/, and so needs no Python or Unicode data.
GENERATED = casemap_table.inc compositions_table.inc canonical_table.inc entities.inc charsets.inc
TABLES = $(if $(wildcard generated/*.inc),generated,$(BUILD))

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes -Wstrict-prototypes
LANGUAGE = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -I$(TABLES) -Ilib -I.
HARDENING = -fPIE -fstack-protector-strong -U_FORTIFY_SOURCE \
	$(if $(filter-out -O0,$(filter -O%,$(CFLAGS))),-D_FORTIFY_SOURCE=2)
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(HARDENING) -ffunction-sections $(CPPFLAGS) $(CFLAGS)
PIE = -pie
LINKER = $(CC) -ffunction-sections $(CFLAGS) $(PIE) -Wl,-z,relro,-z,now,--gc-sections $(LDFLAGS)
SYSTEM := $(shell $(CC) -dumpmachine 2>/dev/null)
LIBS_shared = -lz $(if $(findstring bsd,$(SYSTEM)),,-lbsd) -lmd
LIBS_static = -Wl,-Bstatic $(LIBS_shared) -Wl,-Bdynamic
# $(call links,HEADER,VALUE,FLAGS) is "yes" if a program that returns this value can be linked.
links = $(shell echo 'int main(void) { return $2; }' | $(CC) $(CPPFLAGS) $(LDFLAGS) $3 \
	-Wl,--fatal-warnings -include $1 -x c -o /dev/null - 2>/dev/null && echo yes)
ICONV = $(if $(call links,iconv.h,!iconv_open("", "")),,-liconv)
LIBS = $(LIBS_$(LINK)) $(ICONV) $(LDLIBS)

SOURCES := $(sort $(shell find lib maildir -name '*.c'))
OBJECTS = $(SOURCES:%.c=$(BUILD)/%.o)

# One short line for each file; V=1 shows the commands instead, and -s shows nothing.
SAY = $(if $(filter 1,$(V)),,@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,printf '  %-4s %s\n' $1 $2;))

.PHONY: all objects static deps demo install uninstall deb dist clean FORCE
.DELETE_ON_ERROR:

all: $(PROGRAM)

objects: $(BUILD)/sieve-deliver.o $(OBJECTS)

# One file that runs on any Linux. A system whose own C library is musl has all that it takes.
HAS_MUSL = $(findstring musl,$(SYSTEM))
MUSL_ROOT = $(abspath $(BUILD))/static/root
WITH_MUSL = CC=musl-gcc CPPFLAGS='-isystem $(MUSL_ROOT)/include' LDFLAGS=-L$(MUSL_ROOT)/lib

# musl-gcc does not know -static-pie, so this spells it out.
MUSL_LIB = $(wildcard /usr/lib/$(shell uname -m)-linux-musl)
STATIC_PIE = -nostartfiles -static -Wl,-pie,--no-dynamic-linker,-z,text \
	$(addprefix $(MUSL_LIB)/,rcrt1.o crti.o crtn.o)

static:
	@$(if $(HAS_MUSL),:,tools/install-packages musl && tools/build-libraries $(MUSL_ROOT) musl-gcc)
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/static/objects PROGRAM=$(BUILD)/static/sieve-deliver \
		LINK=shared CFLAGS='$(filter-out -g,$(CFLAGS)) -s' \
		$(if $(HAS_MUSL),PIE=-static-pie,PIE='$(STATIC_PIE)' $(WITH_MUSL))

$(PROGRAM): $(BUILD)/sieve-deliver.o $(OBJECTS)
	$(call SAY,LINK,$@)$(LINKER) -o $@ $^ $(LIBS)

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call SAY,CC,$<)$(COMPILE) -MMD -MP -c -o $@ $<

# Changes when the flags do, so that everything is rebuilt.
$(BUILD)/flags: FORCE | $(filter deps,$(MAKECMDGOALS))
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LINKER) $(LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(LINKER) $(LIBS)' >$@

$(BUILD)/lib/match/casemap.o: $(TABLES)/casemap_table.inc $(TABLES)/compositions_table.inc
$(BUILD)/lib/match/canonical.o: $(TABLES)/canonical_table.inc
$(BUILD)/%_table.inc: tools/%.awk $(BUILD)/flags
	@test -r $(UNICODE_DATA) || { echo 'Missing $(UNICODE_DATA): run "make deps".' >&2; exit 1; }
	$(call SAY,GEN,$@)awk -f $< $(UNICODE_DATA) >$@

$(BUILD)/lib/mime/html/entities.o: $(TABLES)/entities.inc
$(BUILD)/lib/mime/labels.o: $(TABLES)/charsets.inc
$(BUILD)/entities.inc $(BUILD)/charsets.inc: $(BUILD)/%.inc: tools/web-tables $(BUILD)/flags
	$(call SAY,GEN,$@)$(PYTHON) $< $* >$@

deps:
	@tools/install-packages build

demo: all
	@examples/demo $(abspath $(PROGRAM))

ROOT = $(DESTDIR)$(PREFIX)
DOCS = $(ROOT)/share/doc/sieve-deliver
COMPLETION = $(ROOT)/share/bash-completion/completions/sieve-deliver

install: all
	install -D -m 755 $(PROGRAM) "$(ROOT)/bin/sieve-deliver"
	install -D -m 644 sieve-deliver.1 "$(ROOT)/share/man/man1/sieve-deliver.1"
	install -D -m 644 tools/completion.bash "$(COMPLETION)"
	install -D -m 644 -t "$(DOCS)" README.md
	install -D -m 644 -t "$(DOCS)/docs" docs/*.md
	install -D -m 644 -t "$(DOCS)/examples" examples/config examples/*.sieve examples/*.eml

uninstall:
	rm -f "$(ROOT)/bin/sieve-deliver" "$(ROOT)/share/man/man1/sieve-deliver.1" "$(COMPLETION)"
	rm -rf "$(DOCS)"

# The package uses the system's libraries, so that it gets their security fixes.
deb: all
	@tools/install-packages packaging
	$(LINKER) -o $(BUILD)/shared $(BUILD)/sieve-deliver.o $(OBJECTS) $(LIBS_shared) $(ICONV) $(LDLIBS)
	rm -rf $(BUILD)/package
	$(MAKE) install DESTDIR=$(BUILD)/package PREFIX=/usr
	install -m 755 $(BUILD)/shared $(BUILD)/package/usr/bin/sieve-deliver
	tools/make-deb $(BUILD)/package $(VERSION) $(BUILD)

DIST = .ci .clang-format .clang-tidy .flake8 pyproject.toml Makefile README.md sieve-deliver.1 sieve-deliver.c \
	docs examples lib maildir tests tools

dist: $(addprefix $(TABLES)/,$(GENERATED))
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/sieve-deliver-$(VERSION).tar.gz --owner=0 --group=0 --sort=name \
		--transform 's,^\(.*/\)\?\([^/]*\.inc\)$$,generated/\2,' \
		--transform 's,^,sieve-deliver-$(VERSION)/,' $(DIST) $^

clean:
	rm -rf $(BUILD) $(PROGRAM)

include tests/tests.mk

-include $(wildcard $(OBJECTS:.o=.d) $(BUILD)/sieve-deliver.d $(BUILD)/tests/*/*.d)
