# Builds ./sieve-deliver. README.md lists the targets.

VERSION := $(shell sed -n 's/.*PRODUCT_VERSION "\(.*\)"/\1/p' lib/base/version.h)
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g -flto=auto
UNICODE_DATA ?= /usr/share/unicode/UnicodeData.txt
PYTHON ?= python3
# Loading zlib and libbsd as shared libraries would cost a third of a small delivery.
# Distributions can set LINK=shared.
LINK ?= static

BUILD ?= build
PROGRAM ?= sieve-deliver

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wmissing-prototypes -Wstrict-prototypes
LANGUAGE = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -I$(BUILD) -Ilib -I.
HARDENING = -fPIE -fstack-protector-strong -U_FORTIFY_SOURCE \
	$(if $(filter-out -O0,$(filter -O%,$(CFLAGS))),-D_FORTIFY_SOURCE=2)
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(HARDENING) -ffunction-sections $(CPPFLAGS) $(CFLAGS)
LINKER = $(CC) -ffunction-sections $(CFLAGS) -pie -Wl,-z,relro,-z,now,--gc-sections $(LDFLAGS)
LIBS_shared = -lz -lbsd -lmd
LIBS_static = -Wl,-Bstatic $(LIBS_shared) -Wl,-Bdynamic
# $(call links,HEADER,VALUE,FLAGS) is "yes" if a program that returns this value can be linked.
links = $(shell echo 'int main(void) { return $2; }' | $(CC) $(CPPFLAGS) $(LDFLAGS) $3 \
	-Wl,--fatal-warnings -include $1 -x c -o /dev/null - 2>/dev/null && echo yes)
ICONV = $(if $(call links,iconv.h,!iconv_open("", "")),,-liconv)
# Each page that a delivery touches costs a fault, so what it needs is packed, where that is possible.
ORDER = -Wl,-T,$(BUILD)/order.ld
PACKING = $(if $(call links,stdio.h,0,$(ORDER)),$(ORDER))
LIBS = $(LIBS_$(LINK)) $(ICONV) $(LDLIBS)

SOURCES := $(sort $(shell find lib maildir -name '*.c'))
OBJECTS = $(SOURCES:%.c=$(BUILD)/%.o)

# One short line for each file; V=1 shows the commands instead, and -s shows nothing.
SAY = $(if $(filter 1,$(V)),,@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,printf '  %-4s %s\n' $1 $2;))

.PHONY: all deps demo install uninstall deb dist clean FORCE
.DELETE_ON_ERROR:

all: $(PROGRAM)

$(PROGRAM): $(BUILD)/sieve-deliver.o $(OBJECTS) $(BUILD)/order.ld
	$(call SAY,LINK,$@)$(LINKER) $(PACKING) -o $@ $(filter %.o,$^) $(LIBS)

$(BUILD)/order.ld: tools/order.awk tools/hot-functions $(BUILD)/flags
	$(call SAY,GEN,$@)awk -f $< tools/hot-functions >$@

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call SAY,CC,$<)$(COMPILE) -MMD -MP -c -o $@ $<

# Changes when the flags do, so that everything is rebuilt.
$(BUILD)/flags: FORCE | $(filter deps,$(MAKECMDGOALS))
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LINKER) $(LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(LINKER) $(LIBS)' >$@

$(BUILD)/lib/match/casemap.o: $(BUILD)/casemap_table.inc $(BUILD)/compositions_table.inc
$(BUILD)/lib/match/canonical.o: $(BUILD)/canonical_table.inc
$(BUILD)/%_table.inc: tools/%.awk $(BUILD)/flags
	@test -r $(UNICODE_DATA) || { echo 'Missing $(UNICODE_DATA): run "make deps".' >&2; exit 1; }
	$(call SAY,GEN,$@)awk -f $< $(UNICODE_DATA) >$@

$(BUILD)/lib/mime/entities.o: $(BUILD)/entities.inc
$(BUILD)/lib/mime/labels.o: $(BUILD)/charsets.inc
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
	$(LINKER) $(PACKING) -o $(BUILD)/shared $(BUILD)/sieve-deliver.o $(OBJECTS) $(LIBS_shared) $(ICONV) $(LDLIBS)
	rm -rf $(BUILD)/package
	$(MAKE) install DESTDIR=$(BUILD)/package PREFIX=/usr
	install -m 755 $(BUILD)/shared $(BUILD)/package/usr/bin/sieve-deliver
	tools/make-deb $(BUILD)/package $(VERSION) $(BUILD)

DIST = .ci .clang-format .clang-tidy Makefile README.md sieve-deliver.1 sieve-deliver.c \
	docs examples lib maildir tests tools

dist:
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/sieve-deliver-$(VERSION).tar.gz --owner=0 --group=0 --sort=name \
		--transform 's,^,sieve-deliver-$(VERSION)/,' $(DIST)

clean:
	rm -rf $(BUILD) $(PROGRAM)

include tests/tests.mk

-include $(wildcard $(OBJECTS:.o=.d) $(BUILD)/sieve-deliver.d $(BUILD)/tests/*/*.d)
