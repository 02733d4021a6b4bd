- uses: actions/checkout@v4
  with:
    fetch-depth: 0
- uses: actions/setup-node@v4
  with:
    node-version: 22
- uses: {{setup}}
  with:
    {{engine}}_version: "{{version}}"
    {{engine}}_wrapper: false
- name: Install colonize
  run: |
    {{install}}
