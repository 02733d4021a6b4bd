report-{{round}}:
  needs: {{previous}}
  if: needs.{{previous}}.outputs.pending == 'yes'
  runs-on: ubuntu-latest
  steps:
    {{prepare}}
    - uses: actions/download-artifact@v4
      with:
        pattern: bundle-{{round}}-*
        merge-multiple: true
        path: colonize-ci/{{round}}
    - name: Report
      run: |
        {{report}} >> "$GITHUB_STEP_SUMMARY"

apply-{{round}}:
  needs: report-{{round}}
  if: github.event_name != 'pull_request' && github.ref == 'refs/heads/{{branch}}'
  runs-on: ubuntu-latest
  environment: "{{environment}}"
  concurrency:
    group: colonize-apply-{{environment}}
    cancel-in-progress: false
  outputs:
    pending: ${{ steps.pending.outputs.any }}
  steps:
    # An environment with no reviewers lets a job start at once.
    - name: Make sure that someone approved
      uses: actions/github-script@v7
      with:
        script: |
          const { data } = await github.rest.repos.getEnvironment({ ...context.repo, environment_name: '{{environment}}' });
          if (!data.protection_rules?.some((rule) => rule.type === 'required_reviewers')) {
            core.setFailed('Give the environment {{environment}} required reviewers.');
          }
    {{prepare}}
    - uses: actions/download-artifact@v4
      with:
        pattern: bundle-{{round}}-*
        merge-multiple: true
        path: colonize-ci/{{round}}
    - name: Apply
      run: |
        {{apply}}
    {{handOver}}
