function __colonize_complete
    set -l words (commandline -opc)
    set -e words[1]
    set -l partial (commandline -ct | string unescape)
    colonize completion fish -- $words "$partial" 2>/dev/null
end
complete -c colonize -f -a '(__colonize_complete)'
