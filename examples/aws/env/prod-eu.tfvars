region = "eu-west-1"
cidr   = "10.30.0.0/16"
