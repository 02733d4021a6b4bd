# Written by "colonize pipeline concourse". Add your cloud's credentials under params, and set these vars:
#   repository, repository_key     the git URL, and a key that may read it
#   bundle_bucket, bundle_region,  an S3 bucket with versioning, which carries the plans between jobs
#   bundle_access_key, bundle_secret_key
#   colonize_package               the URL of a colonize tarball
#   colonize_bundle_key            a long random text, which encrypts the plans
task: &task
  platform: linux
  image_resource:
    type: registry-image
    source: { repository: {{image}}, tag: "{{version}}" }
  params:
    COLONIZE_PACKAGE: ((colonize_package))
    COLONIZE_BUNDLE_KEY: ((colonize_bundle_key))

resources:
  - name: source
    type: git
    source:
      uri: ((repository))
      private_key: ((repository_key))
      branch: "{{branch}}"
  {{bundles}}

jobs:
  - name: check
    plan:
      - { get: source, version: every, trigger: true }
      - task: check
        config:
          <<: *task
          inputs: [{ name: source }]
          run:
            dir: source
            path: sh
            args:
              - -ec
              - |
                {{install}}
                {{check}}

  - name: plan
    serial_groups: [colonize]
    plan:
      - { get: source, version: every, trigger: true, passed: [check] }
      - task: plan
        config:
          <<: *task
          inputs: [{ name: source }]
          outputs: [{ name: source }]
          run:
            dir: source
            path: sh
            args:
              - -ec
              - |
                {{install}}
                BASE='HEAD^'
                {{plan}}
      - { put: bundle-1, params: { file: source/colonize-ci/1/1.bundle } }

  {{rounds}}
