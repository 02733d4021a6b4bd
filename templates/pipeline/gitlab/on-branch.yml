rules:
  - if: $CI_COMMIT_BRANCH == "{{branch}}"
