- name: bundle-{{round}}
  type: s3
  source:
    bucket: ((bundle_bucket))
    region_name: ((bundle_region))
    access_key_id: ((bundle_access_key))
    secret_access_key: ((bundle_secret_key))
    versioned_file: colonize/{{environment}}/{{round}}/1.bundle
