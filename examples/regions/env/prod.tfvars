stage    = "prod"
replicas = 3
