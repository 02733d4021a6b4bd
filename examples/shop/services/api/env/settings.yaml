inputs:
  database_password: { from: /platform/database, output: password }
