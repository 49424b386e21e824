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
