# shellcheck shell=bash
# Completion for galaxy. Commands and options come from --help, so they are never out of date.
_galaxy() {
  local word=${COMP_WORDS[COMP_CWORD]} command=("${COMP_WORDS[0]}") choices="" listing=(queue)
  ((COMP_CWORD == 1)) || command+=("${COMP_WORDS[1]}")
  if ((COMP_CWORD > 2)) && [[ ${command[1]} == @(tape|cards|cosy) ]]; then command+=("${COMP_WORDS[2]}"); fi
  if ((COMP_CWORD == 1)); then
    choices=$("${command[@]}" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  elif [[ $word == -* ]]; then
    choices=$("${command[@]}" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p')
  elif ((COMP_CWORD == 2)) && [[ ${command[1]} == @(tape|cards|cosy) ]]; then
    choices=$("${command[@]}" --help | sed -n "s/^\(Usage:\)\? *galaxy ${command[1]} \([a-z]*\).*/\2/p" | sort -u)
  elif [[ ${command[1]} == signal ]] && ((COMP_CWORD == 2)); then
    choices="HUP INT QUIT KILL USR1 USR2 TERM"
  elif [[ ${command[1]} == @(show|log|wait|cancel|hold|release|modify|pause|resume|signal|force|send|rerun|clean) ]] &&
    "${command[0]}" status &>/dev/null; then
    [[ ${command[1]} != @(show|log|rerun|clean) ]] || listing+=(--all)
    choices=$("${command[0]}" "${listing[@]}" | awk '/^ *[0-9]+  / { print $1 }')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _galaxy galaxy
