# Builds and installs the C library, with GNU make: `make`, then `make install PREFIX=/usr/local`.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
# `dev` builds sooner and runs slower.
PROFILE ?= release
CARGO ?= cargo
CARGOFLAGS ?=
CARGO_TARGET_DIR ?= ../../target

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
BUILT := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))

# build.rs gives the shared library the name in SONAME.
ifeq ($(shell uname),Darwin)
SHARED := dylib
SONAME := libucz.0.dylib
SYSTEM_LIBS := -liconv -lm
else
SHARED := so
SONAME := libucz.so.0
SYSTEM_LIBS := -lpthread -lm $(if $(filter Linux,$(shell uname)),-ldl -lrt -lutil,-lexecinfo)
endif

.PHONY: all install uninstall

all:
	$(CARGO) build --locked --package ucz-c --profile $(PROFILE) --target-dir "$(CARGO_TARGET_DIR)" $(CARGOFLAGS)

# Root often has no cargo. It then installs what `make` has built.
install: $(if $(shell command -v $(CARGO)),all)
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/ucz.h "$(DESTDIR)$(INCLUDEDIR)/ucz.h"
	install -m 644 "$(BUILT)/libucz_c.a" "$(DESTDIR)$(LIBDIR)/libucz.a"
	install -m 755 "$(BUILT)/libucz_c.$(SHARED)" "$(DESTDIR)$(LIBDIR)/$(SONAME)"
ifeq ($(SHARED),dylib)
	install_name_tool -id "$(LIBDIR)/$(SONAME)" "$(DESTDIR)$(LIBDIR)/$(SONAME)"
endif
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libucz.$(SHARED)"
	sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	    -e 's|@VERSION@|$(VERSION)|; s|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' ucz.pc.in >"$(DESTDIR)$(LIBDIR)/pkgconfig/ucz.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/ucz.pc"

uninstall:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/ucz.h"
	cd "$(DESTDIR)$(LIBDIR)" && rm -f libucz.a libucz.$(SHARED) $(SONAME) pkgconfig/ucz.pc
