region = "us-east-1"
tags = {
  ManagedBy = "terraform"
}
