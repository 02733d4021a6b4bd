region   = "us-east"
replicas = 1
tags = {
  product = "shop"
}
