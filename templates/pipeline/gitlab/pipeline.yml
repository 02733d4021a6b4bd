# Written by "colonize pipeline gitlab". It needs these CI/CD variables, besides your cloud's credentials:
#   COLONIZE_PACKAGE     the URL of a colonize tarball, unless the image has colonize
#   COLONIZE_BUNDLE_KEY  a long random text, which encrypts the plans between jobs
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == "{{branch}}"

variables:
  GIT_DEPTH: "0"

default:
  image: node:22-alpine
  before_script:
    - |
      {{install}}

check:
  stage: test
  script:
    - |
      {{check}}

plan:
  stage: test
  needs: [check]
  parallel: {{shards}}
  script:
    - |
      BASE="${CI_MERGE_REQUEST_DIFF_BASE_SHA:-${CI_COMMIT_BEFORE_SHA:-}}"
      SHARD="${CI_NODE_INDEX:-1}"
      {{plan}}
  artifacts:
    when: always
    expire_in: 1 week
    paths: [colonize-ci/1]

{{rounds}}
