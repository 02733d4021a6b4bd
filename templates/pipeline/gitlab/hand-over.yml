artifacts:
  expire_in: 1 week
  paths: [colonize-ci/{{next}}]
