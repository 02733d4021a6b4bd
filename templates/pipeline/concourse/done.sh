if colonize bundle show colonize-ci/{{next}} --json | grep '"path"' >/dev/null; then
  cat ../applied/commit > colonize-ci/commit 2>/dev/null || true
else
  git rev-parse HEAD > colonize-ci/commit
fi
