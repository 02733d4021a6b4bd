merge: [tags]
environments:
  prod: {}
  prod-eu: { extends: prod }
  "pr-*": { extends: dev }
