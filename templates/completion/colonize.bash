_colonize() {
  local line=${COMP_LINE:0:COMP_POINT} words word
  # Without -r, a backslash keeps a space inside a word.
  # shellcheck disable=SC2162
  read -a words <<<"$line"
  [[ $line == *[^\\]' ' ]] && words+=('')
  COMPREPLY=()
  while IFS= read -r word; do
    # Bash completes only what follows the = of --flag=value.
    [[ $word == --*=* && $COMP_WORDBREAKS == *=* ]] && word=${word#*=}
    COMPREPLY+=("$(printf '%q' "$word")")
  done < <(colonize completion bash -- "${words[@]:1}" 2>/dev/null)
}
complete -o default -F _colonize colonize
