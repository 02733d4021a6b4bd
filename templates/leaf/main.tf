# The Terraform of {{path}}. Values from each env/ above are there as var.<name>.
