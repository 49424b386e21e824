#!/bin/sh
# Packs what `make deb` installed under FOLDER/debian/pixgauge, and leaves the package beside FOLDER.
set -eu
umask 022
cd "$1"
root=debian/pixgauge
version=$("$root/usr/bin/pixgauge" --version | cut -d ' ' -f 2)

set -- "$root/usr/bin/pixgauge" "$root"/usr/lib/pixgauge/*.so "$root/usr/lib/libpixgauge.so.$version"
strip "$@"
gzip -9n "$root/usr/share/man/man1/pixgauge.1"
echo 'pixgauge is free software under GPL-3.0-or-later; see /usr/share/common-licenses/GPL-3.' \
    > "$root/usr/share/doc/pixgauge/copyright"

# The dependencies are read from the binaries. Modules call back into the program, which is no cause for warning.
mkdir -p "$root/DEBIAN"
echo 'Source: pixgauge' > debian/control
depends=$(dpkg-shlibdeps -O --warnings=0 "$@")
echo "libpixgauge 1 pixgauge (>= $version)" > "$root/DEBIAN/shlibs"
echo 'activate-noawait ldconfig' > "$root/DEBIAN/triggers"

cat > "$root/DEBIAN/control" <<CONTROL
Package: pixgauge
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-The pixgauge project}${DEBEMAIL:+ <$DEBEMAIL>}
Installed-Size: $(du -sk "$root" | cut -f 1)
Depends: ${depends#shlibs:Depends=}
Section: science
Priority: optional
Description: production test and calibration station for image sensors
 Measures a sensor by its datasheet's methods, judges it against a limit
 table, logs the result to SQLite and writes its white and dark tables.
 The same engine is included as a C library, with its header.
CONTROL
dpkg-deb --root-owner-group --build "$root" ..
