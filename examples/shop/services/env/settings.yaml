# The services do not depend on each other, so they run together.
parallel: true
tags: [service]
inputs:
  database_host: { from: /platform/database, output: host }
