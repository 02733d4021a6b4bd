stage    = "dev"
replicas = 1
