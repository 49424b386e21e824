#!/bin/sh
# The engine runs inside other people's programs, so it must leave their terminal, signals and life alone.
# This reads what its objects call, which no macro or spelling can hide: check-engine.sh OBJECT...
set -eu

calls=$(nm -A -u "$@")
echo "$calls" | awk '
    BEGIN {
        prints = "^(std(in|out|err)|(__)?v?printf(_chk)?|puts|putchar|getchar|perror|v?warnx?|terminal_.*)$"
        exits = "^(_?exit|_Exit|quick_exit|abort|v?errx?|error|error_at_line|raise)$"
        takes_over = "^((__sysv_)?signal|sigaction|getopt.*|argp_parse|setlocale|chdir)$"
    }
    # The exceptions: the end when memory runs out outside the library, an output that is named "-", and the
    # reports that write to a terminal which a front end hands them.
    /reports\/terminal\.o:/ || (/reports\// && $NF ~ /^terminal_(text|format|cell|paragraph)$/) { next }
    /base\/memory\.o:/ && ($NF == "stderr" || $NF == "exit") { next }
    /base\/output\.o:/ && $NF == "stdout" { next }
    $NF ~ prints || $NF ~ exits || $NF ~ takes_over {
        sub(/ +[A-Za-z] [^ ]+$/, " uses " $NF)
        print $0 ", which the engine may not; tell the attendant or return an error (docs/architecture.md)"
        status = 1
    }
    END { exit status }
' >&2
