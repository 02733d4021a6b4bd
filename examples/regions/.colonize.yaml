environments:
  # Stages and regions are layers. They do not run by themselves.
  dev: { abstract: true }
  prod: { abstract: true, protected: true }
  eu: { abstract: true }
  us: { abstract: true }

  dev-eu: { extends: [dev, eu] }
  dev-us: { extends: [dev, us] }
  prod-eu: { extends: [prod, eu] }
  prod-us: { extends: [prod, us] }
