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
    source: { repository: node, tag: 22-alpine }
  params:
    COLONIZE_PACKAGE: ((colonize_package))
    COLONIZE_BUNDLE_KEY: ((colonize_bundle_key))

bucket: &bucket
  bucket: ((bundle_bucket))
  region_name: ((bundle_region))
  access_key_id: ((bundle_access_key))
  secret_access_key: ((bundle_secret_key))

resources:
  - name: source
    type: git
    source:
      uri: ((repository))
      private_key: ((repository_key))
      branch: "{{branch}}"
  # The last commit that was wholly applied, which "changed" is measured from.
  - name: applied
    type: s3
    source:
      <<: *bucket
      versioned_file: colonize/{{environment}}/commit
      initial_version: none
      initial_content_text: none
  {{bundles}}

jobs:
  - name: check
    plan:
      - { get: source, trigger: true }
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
      - { get: source, trigger: true, passed: [check] }
      - { get: applied }
      - task: plan
        config:
          <<: *task
          inputs: [{ name: source }, { name: applied }]
          outputs: [{ name: source }]
          run:
            dir: source
            path: sh
            args:
              - -ec
              - |
                {{install}}
                BASE="$(cat ../applied/commit 2>/dev/null || true)"
                {{plan}}
      - { put: bundle-1, params: { file: source/colonize-ci/1/1.bundle } }

  {{rounds}}
