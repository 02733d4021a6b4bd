merge: [tags]
environments:
  prod: {}
  prod-eu: { extends: prod }
