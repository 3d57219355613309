# shellcheck shell=bash
# Completion for galaxy. Commands and options come from --help, so they are never out of date.

# The ids and plain names that `galaxy queue` lists with these options. It starts no daemon.
_galaxy_requests() {
  "${COMP_WORDS[0]}" status &>/dev/null || return 0
  COLUMNS=0 "${COMP_WORDS[0]}" queue "$@" 2>/dev/null |
    awk '/^ *[0-9]+  / { print $1; sub(/\[.*/, "", $2); if ($2 ~ /^[[:alnum:]_.-]+$/ && $3 ~ /^(batch|print)$/) print $2 }' | sort -u
}

_galaxy() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} command=("${COMP_WORDS[0]}") choices=""
  ((COMP_CWORD == 1)) || command+=("${COMP_WORDS[1]}")
  if ((COMP_CWORD > 2)) && [[ ${command[1]} == @(tape|cards|cosy) ]]; then command+=("${COMP_WORDS[2]}"); fi
  if ((COMP_CWORD == 1)); then
    choices=$("${command[@]}" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  elif [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
    if [[ $previous == -- && -n $word ]]; then choices=$(compgen -c -- "$word"); fi
  elif [[ $word == -* ]]; then
    choices=$("${command[@]}" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p')
  elif ((COMP_CWORD == 2)) && [[ ${command[1]} == @(tape|cards|cosy) ]]; then
    choices=$("${command[@]}" --help | sed -n "s/^\(Usage:\)\? *galaxy ${command[1]} \([a-z]*\).*/\2/p" | sort -u)
  else
    case "${command[1]} $previous" in
      *\ --needs | *\ --follows | *\ --drop) choices=$(_galaxy_requests) ;;
      modify\ --log | modify\ --stderr | rerun\ --log | rerun\ --stderr | *\ --directory) ;;
      queue\ --state) choices="waiting held running succeeded failed cancelled" ;;
      signal\ signal) choices="HUP INT QUIT KILL USR1 USR2 TERM" ;;
      pause\ * | resume\ * | signal\ * | send\ *) choices=$(_galaxy_requests --state running) ;;
      queue\ * | wait\ * | cancel\ * | hold\ * | release\ * | modify\ * | force\ *) choices=$(_galaxy_requests) ;;
      show\ * | log\ * | rerun\ * | clean\ *) choices=$(_galaxy_requests --all) ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _galaxy galaxy
