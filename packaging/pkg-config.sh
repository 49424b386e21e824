#!/bin/sh
# Prints pixgauge.pc for PREFIX LIBDIR VERSION.
set -eu

escaped() {
    printf '%s' "$1" | sed 's/[ #]/\\&/g'
}

cat <<PC
prefix=$(escaped "$1")
libdir=$(escaped "$2")
includedir=\${prefix}/include

Name: pixgauge
Description: Measures, judges, logs and calibrates image sensors
Version: $3
Cflags: -I\${includedir}
Libs: -L\${libdir} -lpixgauge
PC
