#!/bin/sh
# Data flows one way, so each folder may include only itself and those listed after it.
set -eu

status=0
while read -r folder allowed; do
    pattern=$(echo "$folder $allowed" | sed 's/ *$//; s/ /|/g')
    if grep -rnE --include='*.[ch]' '^#include "' "$folder" | grep -vE "#include \"($pattern)/"; then
        echo "$folder/ may include only: ${allowed:-itself}; see docs/architecture.md" >&2
        status=1
    fi
done <<RULES
base
devices base
measurements base devices
fixtures base devices
limits base
db base limits
reports base limits db
calibration base devices measurements fixtures limits
station base devices measurements fixtures limits calibration db reports
screen base devices measurements fixtures limits calibration db reports station
cli base devices measurements fixtures limits calibration db reports station screen
RULES

if grep -rnE --include='*.[ch]' '^#include "base/(file|output|clock|text)\.h"' measurements; then
    echo "measurements/ may not touch files or clocks; see docs/architecture.md" >&2
    status=1
fi
exit $status
