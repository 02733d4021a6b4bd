- name: bundle-{{round}}
  type: s3
  source:
    <<: *bucket
    versioned_file: colonize/{{environment}}/{{round}}/1.bundle
