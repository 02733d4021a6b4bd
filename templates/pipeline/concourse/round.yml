- name: report-{{round}}
  plan:
    - { get: source, passed: [{{previous}}] }
    - { get: bundle-{{round}}, trigger: true, passed: [{{previous}}] }
    - task: report
      config:
        <<: *task
        inputs: [{ name: bundle-{{round}}, path: colonize-ci/{{round}} }]
        run:
          path: sh
          args:
            - -ec
            - |
              {{install}}
              {{report}}

# Nothing triggers this job: starting it is the approval of what report-{{round}} shows.
- name: apply-{{round}}
  serial_groups: [colonize]
  plan:
    - { get: source, passed: [report-{{round}}] }
    - { get: bundle-{{round}}, passed: [report-{{round}}] }
    - { get: applied }
    - task: apply
      config:
        <<: *task
        inputs: [{ name: source }, { name: bundle-{{round}} }, { name: applied }]
        outputs: [{ name: source }]
        run:
          dir: source
          path: sh
          args:
            - -ec
            - |
              {{install}}
              mkdir -p colonize-ci/{{round}} && cp ../bundle-{{round}}/1.bundle colonize-ci/{{round}}/
              {{apply}}
              {{done}}
    - { put: applied, params: { file: source/colonize-ci/commit } }
    {{handOver}}
