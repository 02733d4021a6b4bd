domain   = "example.com"
replicas = 3
tags = {
  pager = "on"
}
