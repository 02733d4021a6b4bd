- id: pending
  run: |
    if colonize bundle show colonize-ci/{{next}} --json | grep '"path"' >/dev/null; then echo any=yes >> "$GITHUB_OUTPUT"; fi
- uses: actions/upload-artifact@v4
  with:
    name: bundle-{{next}}-1
    path: colonize-ci/{{next}}
    retention-days: 7
