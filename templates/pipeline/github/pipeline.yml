# Written by "colonize pipeline github". Besides your cloud's credentials, it needs:
#   the variable COLONIZE_PACKAGE     the URL of a colonize tarball
#   the secret COLONIZE_BUNDLE_KEY    a long random text, which encrypts the plans between jobs
#   the environment "{{environment}}", with required reviewers: they are the approval
name: colonize {{environment}}

on:
  pull_request:
  push:
    branches: ["{{branch}}"]
  workflow_dispatch:

permissions:
  actions: read
  contents: read

env:
  COLONIZE_PACKAGE: ${{ vars.COLONIZE_PACKAGE }}
  COLONIZE_BUNDLE_KEY: ${{ secrets.COLONIZE_BUNDLE_KEY }}

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      {{prepare}}
      - name: Check
        run: |
          {{check}} --format github

  plan:
    needs: check
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [{{shardList}}]
    outputs:
      pending: ${{ steps.pending.outputs.any }}
    steps:
      {{prepare}}
      - name: Plan
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before }}
          SHARD: ${{ matrix.shard }}
        run: |
          {{plan}}
      - id: pending
        run: |
          if colonize bundle show colonize-ci/1 --json | grep '"path"' >/dev/null; then echo any=yes >> "$GITHUB_OUTPUT"; fi
      - uses: actions/upload-artifact@v4
        with:
          name: bundle-1-${{ matrix.shard }}
          path: colonize-ci/1
          retention-days: 7

  {{rounds}}
