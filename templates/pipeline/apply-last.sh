{{colonize}} apply -e {{environment}} --bundle "$PWD/colonize-ci/{{round}}"
