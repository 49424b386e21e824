# libpixgauge. The Makefile includes this.

LIBDIR ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/.*PIXGAUGE_VERSION "\(.*\)"/\1/p' base/version.h)
SONAME := libpixgauge.so.1
SHARED_LIBRARY := $(BUILD)/lib/libpixgauge.so.$(VERSION)
SHARED_LIBRARY_OBJECTS := $(call object,$(wildcard library/*.c fixtures/images/*_module.c))

.PHONY: install-library

all: $(SHARED_LIBRARY)
install: install-library

# The program's own objects, in an archive so that the linker takes only those that the library needs.
$(BUILD)/engine.a: $(filter-out $(call object,base/module.c cli/%.c screen/%.c),$(LIBRARY_OBJECTS))
	rm -f $@
	$(AR) qcsT $@ $^

$(SHARED_LIBRARY): $(SHARED_LIBRARY_OBJECTS) $(BUILD)/engine.a library/exports.map
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-soname,$(SONAME),--version-script=library/exports.map,-z,defs,-z,nodelete -o $@ \
		$(filter %.o %.a,$^) $(LIBS_tiff) $(LIBS_fits) $(LIBS)

install-library: all
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(SHARED_LIBRARY)
	ln -sf $(notdir $(SHARED_LIBRARY)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libpixgauge.so"
	install -D -m 644 -t "$(ROOT)/include" library/pixgauge.h
	install -D -m 644 -t "$(ROOT)/share/doc/pixgauge/examples" $(wildcard examples/*.c examples/*.py)
	packaging/pkg-config.sh "$(PREFIX)" "$(LIBDIR)" $(VERSION) \
		| install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/pixgauge.pc"
