#!/bin/sh
# Data flows one way, so each folder may include only itself and those listed for it: check-includes.sh FOLDER...
set -eu

allowed_for() {
    engine="base devices measurements fixtures limits calibration db reports station"
    case $1 in
    base) ;;
    devices | limits) echo base ;;
    measurements | fixtures) echo base devices ;;
    calibration) echo base devices measurements fixtures limits ;;
    db) echo base limits ;;
    reports) echo base limits db ;;
    station | library | screen) echo "$engine" ;;
    cli) echo "$engine library screen" ;;
    *) echo "$1/ has no rule; give it one here, and a row in docs/architecture.md" >&2 && return 1 ;;
    esac
}

[ $# -gt 0 ] || set -- base devices measurements fixtures limits calibration db reports station library screen cli
status=0
for folder in "$@"; do
    allowed=$(allowed_for "$folder")
    pattern=$(echo "$folder $allowed" | sed 's/ *$//; s/ /|/g')
    if grep -srnE --include='*.[ch]' '^ *# *include *"' "$folder" | grep -vE "#include \"($pattern)/[^.]*\.h\""; then
        echo "$folder/ may include only: ${allowed:-itself}; see docs/architecture.md" >&2
        status=1
    fi
done

if grep -srnE --include='*.[ch]' '^#include "base/(file|output|clock|text)\.h"' measurements; then
    echo "measurements/ may not touch files or clocks; see docs/architecture.md" >&2
    status=1
fi
exit $status
