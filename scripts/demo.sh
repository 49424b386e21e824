#!/bin/sh
# Captures a good and a bad unit of each part on the simulated bench, and inspects their frames.
set -eu
pixgauge=$1
folder=$2
rm -rf "$folder"
mkdir -p "$folder"
export PIXGAUGE_DB="$folder/pixgauge.db"

# Runs a command that should end with a given exit status.
expect() {
    wanted=$1
    shift
    status=0
    "$@" || status=$?
    [ "$status" -eq "$wanted" ] || { echo "demo: $* ended with status $status, not $wanted" >&2 && exit 1; }
}

show() {
    part=$1
    status=$2
    serial=$3
    shift 3
    expect "$status" "$pixgauge" run --rig sim --device "$part" --serial "$serial" --seed 1 --keep "$folder/$part" "$@" \
        > /dev/null
    printf '\n$ pixgauge inspect %s\n' "$folder/$part/"*"-$serial"
    expect "$status" "$pixgauge" inspect "$folder/$part/"*"-$serial"
}

while read -r part defects; do
    show "$part" 0 GOOD < /dev/null
    show "$part" 1 BAD --defect "$defects" < /dev/null
done <<PARTS
ICX205AK weak,lag
ICX406AQF fast_smear,dead_column
ICX649BKA flicker
FC2R108-6410 dust
PARTS
expect 0 "$pixgauge" run --rig sim --device PAS6352 --serial CAMERA --seed 1

printf '\nTesting a simulated delivery of 500 line sensors by sampling:\n'
"$pixgauge" lot DEMO --lot-size 500 --aql 6.5 --supplier "Simulated bench" > /dev/null
expect 1 "$pixgauge" run --rig sim --device FC2R108-6410 --mode mono --lot DEMO --count 50 --seed 3 --defect-rate 0.1 > /dev/null
"$pixgauge" report --serial BAD --device ICX406AQF --out "$folder/unit.html"
"$pixgauge" report --lot DEMO --out "$folder/lot.html"
printf '\nOpen the reports in a browser:\n  %s\n  %s\n' "$folder/unit.html" "$folder/lot.html"
