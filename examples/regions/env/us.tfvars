region = "us-east"
cidr   = "10.2.0.0/16"
