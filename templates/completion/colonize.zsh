#compdef colonize
_colonize() {
  local -a found
  found=(${(f)"$(colonize completion zsh -- "${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  if ((${#found})); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _colonize ]]; then _colonize "$@"; else compdef _colonize colonize; fi
