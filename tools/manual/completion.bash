# shellcheck shell=bash
# Bash completion for fanfold. Commands, options and values come from the command's own --help, and
# printers and jobs from the server. Where it offers nothing, bash completes file names.

# The values that --help gives for the option $2, if they are keywords: "YES|NO".
_fanfold_values() {
    sed -n "s/^  \(-., \)\?$2=\([^ ]*|[^ ]*\).*/\2/p" <<<"$1" | tr '|' '\n' |
        sed -n 's/\.\.\.$//; /^[A-Z0-9]\+$/p'
}

# The printers and jobs that the usage line $1 asks for. The rest is the command that lists them.
_fanfold_operands() {
    local patterns=()

    [[ $1 == *PRTn* ]] && patterns+=(-e '^PRT[0-9]+\b')
    [[ $1 == *JOBID* ]] && patterns+=(-e '^(JOB|STC|TSU|J0|S0|T0)[0-9]+\b')
    ((${#patterns[@]})) && "${@:2}" 2>/dev/null | grep -oE "${patterns[@]}"
}

_fanfold() {
    local program=${1/#\~/$HOME} current=$2 words=() spool=() command='' help choices i

    # Bash makes a word of the "=" in --name=value.
    for ((i = 1; i < COMP_CWORD; i++)); do
        [[ ${COMP_WORDS[i]} == = ]] || words+=("${COMP_WORDS[i]}")
    done
    for ((i = 0; i < ${#words[@]}; i++)); do
        if [[ ${words[i]} == --spool ]]; then
            ((++i))
            spool=(--spool "${words[i]/#\~/$HOME}")
        elif [[ -z $command ]]; then
            command=${words[i]}
        fi
    done

    local previous=${words[*]: -1}
    if [[ $previous == --spool ]]; then
        return
    elif [[ -z $command || $command == help ]]; then
        choices=$("$program" --help | sed -n 's/^  \([a-z-]\+\) .*/\1/p')
        [[ $current == -* ]] && choices='--help --spool --version'
    else
        help=$("$program" "$command" --help 2>/dev/null)
        if [[ $previous =~ ^--[a-z-]+$ && $help == *" $previous="* ]]; then
            choices=$(_fanfold_values "$help" "$previous")
            [[ $choices ]] && current=${current^^}
        elif [[ $current == -* ]]; then
            choices="--help $(sed -n 's/^  \(-., \)\?\(--[a-z-]\+\).*/\2/p' <<<"$help")"
        else
            choices=$(_fanfold_operands "$(sed -n 2p <<<"$help")" "$program" status "${spool[@]}")
            current=${current^^}
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _fanfold fanfold
