merge: [tags]
environments:
  prod: { protected: true }
  prod-eu: { extends: prod }
  "pr-*": { extends: dev }
