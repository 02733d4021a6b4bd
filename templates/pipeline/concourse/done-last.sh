git rev-parse HEAD > colonize-ci/commit
