report-{{round}}:
  stage: deploy
  needs: [{{previous}}]
  {{onBranch}}
  script:
    - |
      {{report}}
  artifacts:
    expire_in: 1 week
    paths: [colonize-ci/report-{{round}}.md]
    reports:
      junit: colonize-ci/report-{{round}}.xml

# Starting this job is the approval of what report-{{round}} shows.
apply-{{round}}:
  stage: deploy
  needs: [{{previous}}, report-{{round}}]
  rules:
    - if: $CI_COMMIT_BRANCH == "{{branch}}"
      when: manual
      allow_failure: false
  environment: "{{environment}}"
  resource_group: "colonize-{{environment}}"
  interruptible: false
  script:
    - |
      {{apply}}
  {{handOver}}
