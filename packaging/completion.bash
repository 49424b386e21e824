# Bash completion for pixgauge. It asks the program, so it knows every command and option.

_pixgauge() {
    local typed=${COMP_WORDS[COMP_CWORD]} first=${COMP_WORDS[1]} commands words second=
    commands=$("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\( [a-z][a-z]*\)\{0,1\}\)  .*/\1/p')
    grep -qxF -- "$first ${COMP_WORDS[2]}" <<< "$commands" && second=${COMP_WORDS[2]}
    if ((COMP_CWORD == 1)); then
        words=$(cut -d ' ' -f 1 <<< "$commands" | uniq)
    elif [[ ${COMP_WORDS[COMP_CWORD - 1]} == --device ]]; then
        words=$("$1" devices | awk '$1 ~ /^[A-Z].*[0-9]/ { print $1 }')
    elif [[ $typed == -* ]]; then
        words=$("$1" "$first" ${second:+"$second"} --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
    elif ((COMP_CWORD == 2)); then
        words=$(awk -v first="$first" '$1 == first { print $2 }' <<< "$commands")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
}

complete -o default -F _pixgauge pixgauge
