# Leaves that must wait for these are planned again, for the next approval.
{{colonize}} apply -e {{environment}} --bundle "$PWD/colonize-ci/{{round}}" --bundle-deferred "$PWD/colonize-ci/{{next}}/1.bundle"
