- id: colonize-check
  name: colonize check
  description: Find mistakes in every leaf and environment, with no engine.
  entry: colonize check
  language: system
  pass_filenames: false
  always_run: true
