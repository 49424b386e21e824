#!/bin/sh
# Prints the manual page, made from the program's own help so that the two cannot differ.
set -eu
pixgauge=$1

cat <<HEAD
.TH PIXGAUGE 1 "" "$("$pixgauge" --version)"
.SH NAME
pixgauge \\- production test and calibration for image sensors
.SH SYNOPSIS
.B pixgauge
.I COMMAND
[\\fIOPTION\\fR]...
.SH DESCRIPTION
Measures a sensor by its datasheet's methods, judges it against a limit table, logs the result and writes its
white and dark tables. The full manual is in share/doc/pixgauge.
.SH "EXIT STATUS"
0 for a pass or success, 1 for FAIL, 2 for ERROR or bad input, 3 for ABORTED. With several units it is the highest.
.SH ENVIRONMENT
PIXGAUGE_DB, PIXGAUGE_STATION, PIXGAUGE_OPERATOR and PIXGAUGE_TOKEN are the defaults of their options.
PIXGAUGE_THREADS limits the threads, and NO_COLOR turns colour off.
.SH COMMANDS
HEAD

"$pixgauge" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\( [a-z][a-z]*\)\{0,1\}\)  .*/\1/p' | while read -r command; do
    printf '.SS "%s"\n.nf\n' "$command"
    # shellcheck disable=SC2086 # a command may be two words
    "$pixgauge" $command --help | sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e 's/^/\\\&/'
    echo .fi
done
