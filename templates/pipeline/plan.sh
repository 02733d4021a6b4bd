# With no earlier commit to compare with, everything is planned.
set --
if git cat-file -e "${BASE:-none}^{commit}" 2>/dev/null; then set -- "--changed=$BASE" --with-dependents; fi
{{colonize}} plan -e {{environment}}{{paths}} "$@" --keep-going --shard "${SHARD:-1}/{{shards}}" --bundle "$PWD/colonize-ci/1/${SHARD:-1}.bundle"
