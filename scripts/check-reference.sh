#!/bin/sh
# Tries the program against an outside reference: its known units, its spoilt captures and its troublesome files.
set -eu

reference=$1
program=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$reference" mistakes "$program" "$scratch/spoilt" > "$scratch/mistakes.log" &
mistakes=$!
status=0
"$reference" make "$scratch/units" > /dev/null || status=1
"$reference" check "$program" "$scratch/units" || status=1
"$reference" files "$program" || status=1
wait $mistakes || status=1
cat "$scratch/mistakes.log"
exit $status
