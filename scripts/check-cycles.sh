#!/bin/sh
# Refuses object files that call each other, directly or by way of others: neither can then be read or tested alone.
# The list of families is left out. It alone points upwards, from a profile to the code of the family that it names.
# Usage: check-cycles.sh OBJECT...
set -eu

uses=$(nm -A -g "$@" | awk '
    { object = $1; sub(/:[0-9a-f]*$/, "", object); sub(/^.*\/objects\//, "", object) }
    object == "station/families/list.o" { next }
    $2 == "U" { users[$3] = users[$3] " " object; next }
    { home[$3] = object }
    END {
        for (symbol in home)
            for (i = split(users[symbol], list, " "); i > 0; i--)
                print list[i], home[symbol]
    }')
[ -n "$uses" ] || { echo "no object uses another; name those of the program" >&2; exit 1; }
if ! echo "$uses" | sort -u | tsort > /dev/null; then
    echo "the files above call each other; lift what they share into a file of its own" >&2
    exit 1
fi
